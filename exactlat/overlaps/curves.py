"""What each value of a coordinate costs, as an integer that stands for the exact real cost.

A cost is a term of the ball's sum, and an allowance is what some costs leave of its bound. Unlike
`axes.scaled`, which rounds, these integers are exact, so a count can merge equal allowances.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

from exactlat.axes.reduced import integer_root, span
from exactlat.geometry import HIGH_DEGREE
from exactlat.reals.decide import floor, floor_below, is_within
from exactlat.reals.enclosure import enclose
from exactlat.reals.interrupts import check_interrupt
from exactlat.reals.irrational import UNIT, Real, from_terms, rational_power, terms_of
from exactlat.runtime.budget import Budget

Extent: TypeAlias = tuple[int, int]

# Only sums within 2**-64 of the bound, and not equal to it term by term, need an exact sign test.
GUARD_BITS = 64


class Scale:
    """The units of one ball's costs. A real cost of 1 is the integer `one`."""

    def __init__(self, one: int) -> None:
        self.one = one

    def fits(self, allowance: int) -> bool:
        """Say whether the costs that leave this allowance are within the bound."""
        return allowance >= 0


class Curve:
    """The cost |y - center|**degree of one coordinate, in the units of `scale`."""

    __slots__ = ("center", "degree", "nearest", "twice", "unit")

    def __init__(self, center: int, unit: int, degree: int, twice: int) -> None:
        """The centre is `center / unit`, and `twice` is the floor of twice the centre."""
        self.center, self.unit, self.degree, self.twice = center, unit, degree, twice
        self.nearest = (twice + 1) // 2

    def cost(self, y: int) -> int:
        if self.degree > HIGH_DEGREE:
            check_interrupt()
        cost: int = abs(y * self.unit - self.center) ** self.degree
        return cost

    def reach(self, allowance: int, low: int, high: int) -> Extent:
        """Return the least and greatest y in [low, high] with cost <= allowance. One must exist."""
        first, last = span(self.center, self.unit, self.degree, allowance)
        return (first if first > low else low), (last if last < high else high)

    def cheapest(self, low: int, high: int) -> int:
        return low if self.nearest < low else high if self.nearest > high else self.nearest

    def costliest(self, low: int, high: int) -> int:
        return high if low + high > self.twice else low


class Encoding(Scale):
    """Integers for the sums of one ball's irrational costs, which add as the sums do.

    A sum is a vector of integer coefficients on monomials, such as 1 or sqrt(2)*pi. Its integer
    holds a fixed-point value in the high bits, which nearly always settles the sign, and the
    coefficients themselves below them. So equal integers are equal sums, and a near tie can be
    decoded and decided exactly. The lowest bit marks the bound of a strict ball.
    """

    def __init__(self, values: Sequence[Real], weights: Sequence[int], budget: Budget) -> None:
        """Cover every combination of `values` with integer factors up to `weights` in size."""
        forms = [terms_of(value) for value in values]
        self._denominator = math.lcm(*(c.denominator for form in forms for c in form.values()))
        height = sum(  # bounds the total size of a sum's coefficients
            weight * abs(c.numerator) * (self._denominator // c.denominator)
            for form, weight in zip(forms, weights, strict=True)
            for c in form.values()
        )
        self._monomials = list({m: None for form in forms for m in form if m != UNIT})
        self._width = height.bit_length() + 2
        self._shift = self._width * len(self._monomials) + 1
        # In the last place, each monomial is off by at most 2, and the low bits add less than 1.
        error = 2 * height + 1
        precision = error.bit_length() + GUARD_BITS
        memory = (len(self._monomials) + len(values)) * (self._shift + precision) / 7  # in bytes
        budget.admit("holding a ball's irrational costs", memory=memory)
        self._codes = {UNIT: 1 << precision << self._shift}
        for place, monomial in enumerate(self._monomials):
            budget.check()
            value = enclose(from_terms({monomial: Fraction(1)}), precision)[0]
            self._codes[monomial] = (value << self._shift) + (2 << place * self._width)
        self.tolerance = error << self._shift
        super().__init__(self._codes[UNIT] * self._denominator)

    def encode(self, value: Real) -> int:
        return sum(int(c * self._denominator) * self._codes[m] for m, c in terms_of(value).items())

    def fits(self, allowance: int) -> bool:
        if abs(allowance) > self.tolerance or allowance in (0, -1):  # A tie; -1 if strict.
            return allowance >= 0
        is_strict = allowance & 1
        return is_within(self._decode(allowance + is_strict), bool(is_strict))

    def _decode(self, code: int) -> Real:
        terms, half = {}, 1 << self._width - 1
        for place, monomial in enumerate(self._monomials):
            coefficient = ((code >> place * self._width + 1) + half) % (2 * half) - half
            terms[monomial] = Fraction(coefficient, self._denominator)
            code -= coefficient * self._codes[monomial]
        terms[UNIT] = Fraction(code, self.one)
        return from_terms(terms)


class EncodedCurve(Curve):
    """A cost in an Encoding. Here `center / unit` only approximates the centre."""

    __slots__ = ("_encoding", "_polynomial")

    def __init__(self, center: Real, polynomial: list[Real], encoding: Encoding) -> None:
        fixed, twice = enclose(center, GUARD_BITS)[0], floor(center * 2)
        super().__init__(fixed, 1 << GUARD_BITS, len(polynomial) - 1, twice)
        self._encoding, self._polynomial = encoding, [encoding.encode(c) for c in polynomial]

    def cost(self, y: int) -> int:
        u, value = y - self.twice // 2, 0
        for coefficient in self._polynomial:
            value = value * u + coefficient
        return -value if u <= 0 and self.degree % 2 else value

    def reach(self, allowance: int, low: int, high: int) -> Extent:
        encoding, cheapest = self._encoding, self.cheapest(low, high)
        # The radius is rounded up by more than the centre is off, so no value is missed.
        scaled = (allowance + encoding.tolerance << GUARD_BITS * self.degree) // encoding.one
        radius = integer_root(scaled + 1, self.degree) + 3
        first = max(low, -((radius - self.center) >> GUARD_BITS))
        last = min(high, (self.center + radius) >> GUARD_BITS)
        while first < cheapest and not encoding.fits(allowance - self.cost(first)):
            check_interrupt()
            first += 1
        while last > cheapest and not encoding.fits(allowance - self.cost(last)):
            check_interrupt()
            last -= 1
        return first, last


def make_curves(
    centers: dict[Real, int], bound: Real, degree: int, strict: bool, budget: Budget
) -> tuple[list[Curve], int, Scale, int]:
    """Return a curve for each centre, the limit on their sum, their scale, and a radius.

    `centers` says how many coordinates have each centre. No point of the ball is further than
    the radius from a curve's `nearest`, and the curves may be used only that far.
    """
    radius = integer_root(max(enclose(bound, 0)[1], 0), degree) + 1
    rationals = [center for center in centers if isinstance(center, Fraction)]
    if len(rationals) == len(centers):
        unit = math.lcm(*(center.denominator for center in rationals))
        scale = Scale(rational_power(Fraction(unit), degree).numerator)
        scaled = [center.numerator * (unit // center.denominator) for center in rationals]
        curves = [Curve(center, unit, degree, 2 * center // unit) for center in scaled]
        # An integer centre needs no extra 1 in the radius, which could cost a huge 2**degree.
        return curves, floor_below(bound * scale.one, strict), scale, radius - (unit == 1)

    polynomials = [_expand(center - floor(center), degree, budget) for center in centers]
    # A sum that is tested holds at most three costs of each coordinate; 4 leaves a margin.
    weights = [
        4 * times * (radius + 1) ** power
        for times in centers.values()
        for power in range(degree, -1, -1)
    ]
    encoding = Encoding([bound, *(c for p in polynomials for c in p)], [1, *weights], budget)
    curves = [EncodedCurve(c, p, encoding) for c, p in zip(centers, polynomials, strict=True)]
    return curves, encoding.encode(bound) - strict, encoding, radius


def _expand(offset: Real, degree: int, budget: Budget) -> list[Real]:
    """Return the coefficients of (u - offset)**degree, the leading one first."""
    # Refuses a degree at which the powers would be too long to hold.
    rational_power(Fraction(1 << GUARD_BITS), degree * degree)
    powers: list[Real] = [Fraction(1)]
    for _ in range(degree):
        budget.check()
        powers.append(powers[-1] * -offset)
    return [power * math.comb(degree, place) for place, power in enumerate(powers)]
