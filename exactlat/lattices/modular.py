"""The theta series of a lattice of level 1 to 4, from its first few coefficients.

It is a modular form, and so a polynomial in two known series f = 1 + ... and g = q + ...; see
"Modular forms" in docs/lattice-proofs.md. The exponent of q is a point's cost in grains.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import accumulate
from operator import mul
from typing import Any, NamedTuple

from exactlat.axes.size import capped
from exactlat.errors import UndecidedError
from exactlat.lattices.levels import Levels
from exactlat.runtime.budget import Budget

# For each level, the ranks of the lattices whose theta series have the weights of f and of g.
_RANKS = {1: (8, 24), 2: (4, 8), 3: (2, 6), 4: (1, 4)}
# Measured: the time and bytes of a product of series, for each bit of the result; a sieved term.
_BIT_SECONDS, _BIT_BYTES, _TERM_SECONDS = 2e-9, 3.0, 3e-7
_HALF_BITS = 26  # For a shorter series the sums over divisors stay in 64-bit integers.


class ModularTheta(NamedTuple):
    """The series to `length` terms, of which `known` are the first."""

    level: int
    rank: int
    length: int
    known: Sequence[int] = ()

    @property
    def unknowns(self) -> int:
        """The number of coefficients that fix the series."""
        return self.rank // _RANKS[self.level][1] + 1

    def cost(self) -> tuple[float, float]:
        """Return the estimated seconds and bytes."""
        terms, (small, large) = capped(self.length), _RANKS[self.level]
        bits = terms * (self.rank / 2 * math.log2(terms + 1) + 16)
        products = 1.5 * (self.unknowns - 1) + math.log2(min(self.rank, large) / small)
        seconds = _BIT_SECONDS * bits * products + _TERM_SECONDS * terms + 1e-3
        return seconds, _BIT_BYTES * bits + 100 * terms


def modular_theta(levels: Levels) -> ModularTheta | None:
    """Return the series to be found, if the centre is a lattice point and the level at most 4."""
    basis = levels.basis
    if not levels.is_symmetric or basis.minors[-1] > 4**levels.dim:
        return None
    assert levels.grain
    # The level is the least N for which N times the inverse of this even matrix is even too.
    even = basis.gram * (2 // int(levels.grain))
    inverse, level = even.inv().numer_denom()
    level *= 1 + any(inverse[k, k] % 2 for k in range(levels.dim))
    return ModularTheta(int(level), levels.dim, levels.steps + 1) if level <= 4 else None


def count_points(theta: ModularTheta, budget: Budget) -> int:
    left, right, rest = _last_product(theta, budget)
    if left.degree() <= 0:
        return int(left(1) * right(1) + rest(1))
    # The sum of a product's coefficients is an inner product, at half the cost of the product.
    sums = list(accumulate(_padded(right.coeffs(), theta.length)))
    return int(sum(map(mul, left.coeffs(), reversed(sums))) + rest(1))


def coefficients(theta: ModularTheta, budget: Budget) -> list[int]:
    left, right, rest = _last_product(theta, budget)
    return _padded(
        list(map(int, (left.mul_low(right, theta.length) + rest).coeffs())), theta.length
    )


def _padded(values: list[int], length: int) -> list[int]:
    return values + [0] * (length - len(values))


def _weights(theta: ModularTheta) -> list[Any]:
    """Return the weight of each term. That with g**j starts at q**j, so they come one by one."""
    import flint

    (small, large), length = _RANKS[theta.level], len(theta.known)
    f, g = (series[theta.level](length) for series in (_F, _G))
    rest, weights = flint.fmpz_poly(list(theta.known)), []
    for j in range(theta.unknowns):
        weights.append(rest[j])
        power = _power(f, (theta.rank - j * large) // small, length)
        rest -= weights[-1] * power.mul_low(_power(g, j, length), length)
    if rest != 0:
        raise UndecidedError(
            "the first shells are not those of a modular form, so there is no answer; "
            'use method="trellis", and please report this lattice'
        )
    return weights


def _last_product(theta: ModularTheta, budget: Budget) -> tuple[Any, Any, Any]:
    """Return three series, such that theta is the product of the first two plus the third."""
    import flint

    (small, large), length, weights = _RANKS[theta.level], theta.length, _weights(theta)
    budget.report("counting", 0, theta.unknowns)
    f, g = _F[theta.level](length), _G[theta.level](length if len(weights) > 1 else 1)
    # Every term has the factor f**shared, but for a last one that is a power of g alone.
    shared = theta.rank % large // small
    last, shared = (0, shared) if shared else (weights.pop(), large // small)
    if len(weights) == 1:
        return weights[0] * _power(f, shared - 1, length), f, last * g
    step = _power(f, large // small, length)
    total, g_power = flint.fmpz_poly([weights[0]]), flint.fmpz_poly([1])
    for j, weight in enumerate(weights[1:], 1):
        budget.report("counting", j, theta.unknowns)
        g_power = g_power.mul_low(g, length)
        total = total.mul_low(step, length) + weight * g_power
    factor = step if shared == large // small else _power(f, shared, length)
    return total, factor, (last * g_power).mul_low(g, length)


def _power(series: Any, exponent: int, length: int) -> Any:
    """Return a power by squaring, which was measured to beat FLINT's `pow_trunc`."""
    if exponent <= 1:
        return series**exponent
    half = _power(series, exponent // 2, length)
    square = half.mul_low(half, length)
    return square.mul_low(series, length) if exponent % 2 else square


def _divisor_series(length: int, power: int, of_divisor: list[int], of_cofactor: list[int]) -> Any:
    """Return the sum of a**power * of_divisor[a] * of_cofactor[b] * q**(a*b). The lists repeat."""
    import numpy as np

    numbers = np.arange(length, dtype=np.int64 if length < 1 << _HALF_BITS else object)
    left, right = (
        np.array(period)[np.arange(length) % len(period)] for period in (of_divisor, of_cofactor)
    )
    # A coefficient is at most n**power times the sum of 1/b for b up to n, which is below 32.
    if length**power < 1 << 58 or numbers.dtype == object:
        return _convolved(numbers**power * left, right)
    # Only cubes get here. Cut in two, each is below 2**52, and n has under 2**10 divisors.
    high, low = (part * numbers * left for part in divmod(numbers**2, 1 << _HALF_BITS))
    return _convolved(high, right) * (1 << _HALF_BITS) + _convolved(low, right)


def _convolved(left: Any, right: Any) -> Any:
    """Return the sum of left[a] * right[b] * q**(a*b) over positive a and b."""
    import flint

    sums, last = left * 0, len(left) - 1
    for a in range(1, math.isqrt(last) + 1):
        stop = last // a + 1
        sums[a * a :: a] += left[a] * right[a:stop].astype(left.dtype, copy=False)
        sums[a * a + a :: a] += int(right[a]) * left[a + 1 : stop]
    return flint.fmpz_poly(sums.tolist())


def _sparse_series(length: int, terms: Callable[[int], tuple[int, int]]) -> Any:
    """Return the series of the (exponent, coefficient) in terms(0), terms(1), ... that fit."""
    import flint

    series = [0] * length
    for exponent, coefficient in map(terms, range(math.isqrt(2 * length) + 1)):
        if exponent < length:
            series[exponent] = coefficient
    return flint.fmpz_poly(series)


def _discriminant(length: int) -> Any:
    """Return q times the eighth power of Jacobi's series for the cube of Euler's product."""
    cube = _sparse_series(length, lambda n: (n * (n + 1) // 2, (-1) ** n * (2 * n + 1)))
    return _power(cube, 8, length).left_shift(1).truncate(length)


_ALL, _ODD, _MOD_3 = [1], [0, 1], [0, 1, -1]
# For each level, the theta series f of E8, D4, A2 or Z, to a given length.
_F: dict[int, Callable[[int], Any]] = {
    1: lambda length: 1 + 240 * _divisor_series(length, 3, _ALL, _ALL),
    2: lambda length: 1 + 24 * _divisor_series(length, 1, _ODD, _ALL),
    3: lambda length: 1 + 6 * _divisor_series(length, 0, _MOD_3, _ALL),
    4: lambda length: _sparse_series(length, lambda n: (n * n, 2 if n else 1)),
}
_G: dict[int, Callable[[int], Any]] = {
    1: _discriminant,
    2: lambda length: _divisor_series(length, 3, _ALL, _ODD),
    3: lambda length: _divisor_series(length, 2, _ALL, _MOD_3),
    4: lambda length: _divisor_series(length, 1, _ODD, _ODD),
}
