"""A ball as integer costs and a limit: exact, or with a proved margin for a rounded centre."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from exactlat.axes.reduced import Axis, Reduced, span
from exactlat.geometry import HIGH_DEGREE
from exactlat.reals.decide import floor, floor_below
from exactlat.reals.enclosure import enclose
from exactlat.reals.interrupts import check_interrupt, paced
from exactlat.reals.irrational import Real, rational_power

# Only points within about 2**-64 of the sphere need a test in exact real arithmetic.
_GUARD_BITS = 64
# Two integers of this length add up without overflow in int64.
WORD_BITS = 62
# From this length on, GMP's powers repay the conversions.
_GMP_BITS = 4000


@dataclass(frozen=True)
class IntegerProblem:
    """The value u costs (|u*unit - center|**degree - |center|**degree) // divisor on its axis.

    A point within the axes' ranges is in the ball if its costs add up to at most
    `limit - margin`, and outside if they add up to more than `limit + margin`.
    """

    centers: dict[Axis, int]
    unit: int
    degree: int
    limit: int
    margin: int = 0
    divisor: int = 1

    @property
    def step(self) -> Fraction:
        """The real cost that an integer cost of 1 stands for."""
        return Fraction(self.divisor, self.unit**self.degree)

    def cost(self, center: int, u: int) -> int:
        """Return the cost of `u` around one of `centers`: 0 at u = 0, and growing to each side."""
        if self.degree > HIGH_DEGREE:
            check_interrupt()
        gap: int = abs(u * self.unit - center) ** self.degree - abs(center) ** self.degree
        return gap if self.divisor == 1 else gap // self.divisor  # It is a hot path.

    def costs(self, center: int, values: Iterable[int]) -> list[int]:
        """Return the `cost` of each value."""
        unit, degree, divisor = self.unit, self.degree, self.divisor
        if max(self.limit.bit_length(), degree * (unit >> 1).bit_length()) > _GMP_BITS:
            from gmpy2 import mpz

            least, unit = mpz(abs(center)) ** degree, mpz(unit)
            return [int(abs(u * unit - center) ** degree - least) // divisor for u in paced(values)]
        least, values = abs(center) ** degree, paced(values) if degree > HIGH_DEGREE else values
        return [(abs(u * unit - center) ** degree - least) // divisor for u in values]

    def costs_along(self, axis: Axis) -> list[int]:
        """Return the cost of each value from `axis.low` to `axis.high`."""
        return self.costs(self.centers.get(axis, 0), range(axis.low, axis.high + 1))

    def span(self, center: int, allowance: int) -> tuple[int, int]:
        """Return the least and the greatest u that cost at most `allowance`."""
        most = allowance if self.divisor == 1 else (allowance + 1) * self.divisor - 1
        return span(center, self.unit, self.degree, most + abs(center) ** self.degree)


def scaled_problem(reduced: Reduced, guard_bits: int = _GUARD_BITS) -> IntegerProblem:
    """Return the costs of any ball. The margin is 0 if the centre has a small denominator."""
    groups, degree = reduced.free_groups, reduced.degree
    extent = max((floor(axis.offset) + axis.width + 1 for axis in groups), default=1)
    bits = guard_bits + (degree * extent * len(reduced.placements)).bit_length()
    common = common_denominator((axis.offset for axis in groups), bits)
    unit = common or 1 << bits
    scale = int(rational_power(Fraction(unit), degree))
    if common:
        centers = {axis: floor(axis.offset * unit) for axis in paced(groups)}
        limit = floor_below(reduced.slack * scale, reduced.strict)
        return IntegerProblem(centers, unit, degree, limit)
    centers = {axis: enclose(axis.offset, bits)[0] for axis in groups}
    # If a coordinate takes two values, the bound is at least 2**-degree, so this precision will do.
    slack_bits = min(bits + degree, bits * degree)
    slack_unit = scale >> slack_bits
    limit = enclose(reduced.slack, slack_bits)[0] * slack_unit
    farthest = 2 + max(abs(u * unit - c) for a, c in centers.items() for u in (a.low, a.high))
    # A centre is off by at most 2, which moves a cost, and that of u = 0, by at most `drift`.
    drift = 2 * degree * farthest ** (degree - 1)
    margin = 2 * drift * sum(groups.values()) + 3 * slack_unit
    return IntegerProblem(centers, unit, degree, limit, margin)


def int64_problem(reduced: Reduced) -> IntegerProblem:
    """Return `scaled_problem` with enough low bits dropped that its sums fit in int64."""
    problem = scaled_problem(reduced)
    shift = (problem.limit + 2 * problem.margin).bit_length() + 1 - WORD_BITS
    if shift <= 0:
        return problem
    # Each coordinate's cost, the limit and the old margin lose less than 1 each.
    margin = (problem.margin >> shift) + sum(reduced.free_groups.values()) + 2
    return replace(problem, limit=problem.limit >> shift, margin=margin, divisor=1 << shift)


def common_denominator(values: Iterable[Real], max_bits: int) -> int | None:
    """Return the least common denominator, or None if there is none of up to `max_bits` bits."""
    common = 1
    for value in values:
        if not isinstance(value, Fraction):
            return None
        common = math.lcm(common, value.denominator)
        if common.bit_length() > max_bits:
            return None
    return common
