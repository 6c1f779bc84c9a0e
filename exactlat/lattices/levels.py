"""A ball as a sum of squares in rational numbers, one for each level of a search.

Level k is coordinate k. A search fixes the top level, d - 1, first. A point's *cost* is

    sum over k of r[k] * (x[k] - middle)**2,   middle = center[k] - sum of mu[j][k] * x[j] for j > k

with r and mu the Gram-Schmidt data of an integer matrix. Where the ball's own numbers are not
multiples of rational ones, they are rounded, and a thin band of costs is left undecided.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from operator import mul

from exactlat.lattices.ellipsoid import Ellipsoid
from exactlat.lattices.gram_schmidt import GramSchmidt
from exactlat.reals.decide import floor_below
from exactlat.reals.enclosure import enclose
from exactlat.reals.functions import ONE, divide
from exactlat.reals.interrupts import check_interrupt
from exactlat.reals.irrational import Real
from exactlat.reals.zlambda import rational_gcd

_FIRST_BITS = 128  # enough for the band of nearly every ball
# The band is kept below this share of the least r[k], so that only true near ties fall in it.
_BAND_SHARE = Fraction(1, 1 << 64)


@dataclass(frozen=True)
class Levels:
    """A point is in the ball if its cost is below `sure_in`, and is not if above `sure_out`.

    If `grain` is not None nothing was rounded. Every cost is then `sure_out` plus a multiple of
    `grain`, and `sure_in` is the next one, so no point is undecided.
    """

    basis: GramSchmidt
    center: list[Fraction]
    sure_in: Fraction
    sure_out: Fraction
    grain: Fraction | None

    @property
    def dim(self) -> int:
        return len(self.center)

    @property
    def is_symmetric(self) -> bool:
        """Whether -x is in the ball whenever x is, as far as is known."""
        return self.grain is not None and not any(self.center)

    @property
    def origin_cost(self) -> Fraction:
        """The cost of the point x = 0."""
        return _cost_of_origin(self.basis, self.center)

    @property
    def steps(self) -> int:
        """The number of whole grains in the bound."""
        assert self.grain
        return self.sure_out // self.grain

    def top_values(self) -> range:
        """Return the values of the top coordinate that are not surely outside."""
        if self.sure_out < 0:
            return range(0)
        top, unit = self.center[-1].as_integer_ratio()
        reach = math.isqrt(math.floor(self.sure_out * unit**2 / self.basis.lengths[-1]))
        return range(-((reach - top) // unit), (top + reach) // unit + 1)

    def recentered(self) -> tuple[list[int], Levels]:
        """Return Babai's point near the centre, and the levels of x less that point."""
        point, center = [0] * self.dim, self.center[:]
        for k in reversed(range(self.dim if any(center) else 0)):
            overlap = sum(map(mul, self.basis.overlaps[k], point[k + 1 :]))
            middle = center[k] - Fraction(overlap, self.basis.minors[k + 1])
            point[k] = round(middle)
            center[k] = middle - point[k]
        return point, replace(self, center=center)


def levels_of(ellipsoid: Ellipsoid) -> Levels:
    """Return the levels of a ball, in the basis that it has."""
    form, bits = ellipsoid.form, _FIRST_BITS
    unit = form.multiple[0] if form.multiple else ONE
    linear = [b if b == 0 else divide(b, unit) for b in ellipsoid.linear.rows[0]]
    limit = divide(ellipsoid.bound - ellipsoid.constant, unit)
    rational = [b for b in linear if isinstance(b, Fraction)]
    if form.multiple and len(rational) == len(linear) and (basis := form.integer(0)):
        return _exact(basis, rational, limit, ellipsoid.strict)
    while True:
        check_interrupt()
        basis, step = form.integer(bits), Fraction(1, 1 << bits if form.multiple else 1)
        if basis and (levels := _rounded(basis, linear, limit, bits, step)):
            return levels
        bits *= 2


def _exact(basis: GramSchmidt, linear: list[Fraction], limit: Real, strict: bool) -> Levels:
    # x.A.x - 2*l.x is a combination of x[k], of x[k]*(x[k] - 1)/2 and of x[j]*x[k]. The entries of
    # A are coprime, so the coefficients of the last two kinds have the divisor 2 and no larger one.
    slopes = (int(basis.gram[k, k]) - 2 * b for k, b in enumerate(linear))
    grain = rational_gcd([Fraction(2), *slopes])
    center, at_origin = _completed(basis, linear)
    last = floor_below(limit * (1 / grain), strict) * grain + at_origin
    return Levels(basis, center, last + grain, last, grain)


def _rounded(
    basis: GramSchmidt, linear: list[Real], limit: Real, bits: int, step: Fraction
) -> Levels | None:
    """Round to within 2*step, or return None if the band is too wide.

    docs/lattice-proofs.md derives these thresholds, under "Rounding".
    """
    center, at_origin = _completed(basis, [enclose(b, bits)[0] * step for b in linear])
    low, high = (end * step + at_origin for end in enclose(limit, bits))
    sizes = basis.expansion_sizes()
    reach = 1 + sum(math.ceil(abs(t)) * size for t, size in zip(center, sizes, strict=True))
    fixed = 4 * step * reach**2
    shortest = min(basis.lengths)
    share = 4 * step * sum(size * size for size in sizes) / shortest
    if share >= 1:
        return None
    sure_in, sure_out = (low - fixed) / (1 + share), (high + fixed) / (1 - share)
    is_narrow = sure_out - sure_in <= _BAND_SHARE * shortest
    return Levels(basis, center, sure_in, sure_out, None) if is_narrow else None


def _completed(basis: GramSchmidt, linear: list[Fraction]) -> tuple[list[Fraction], Fraction]:
    """Complete the squares of x.A.x - 2*linear.x. Return `center`, and the cost of x = 0."""
    if not any(linear):
        return linear, Fraction(0)
    common = math.lcm(*(b.denominator for b in linear))
    whole = [b.numerator * (common // b.denominator) for b in linear]
    center = [
        Fraction(sum(map(mul, row, whole)), minor * common)
        for row, minor in zip(basis.expansions, basis.minors[1:], strict=True)
    ]
    return center, _cost_of_origin(basis, center)


def _cost_of_origin(basis: GramSchmidt, center: list[Fraction]) -> Fraction:
    return sum((r * t * t for r, t in zip(basis.lengths, center, strict=True)), Fraction(0))
