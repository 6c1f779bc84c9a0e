"""Shift and reflect each coordinate, and group the equal ones. Every count starts here.

A coordinate's cost is its term of the sum that is compared with the ball's bound.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from exactlat.geometry import Geometry, Side, cost
from exactlat.reals.decide import floor, floor_below, is_within, sign
from exactlat.reals.enclosure import enclose
from exactlat.reals.functions import HALF, integer_power
from exactlat.reals.interrupts import check_interrupt, paced
from exactlat.reals.irrational import Real, total

# The ends of a range are found with this many fractional bits, and exactly if that is ambiguous.
_RANGE_BITS = 40
# The balls of one union or formula have few distinct coordinates, so those are cached.
_REMEMBERED_CENTERS = 1024
# Python's square root takes quadratic time, which from this length on repays importing GMP.
_GMP_BITS = 50_000


class Axis(NamedTuple):
    """The values `low <= u <= high` that a coordinate takes, at a cost |u - offset|**degree.

    The cost is least at u = 0. So 0 <= offset <= 1/2, unless a box makes `high` 0.
    """

    offset: Real
    low: int
    high: int

    @property
    def width(self) -> int:
        return self.high - self.low + 1

    @property
    def is_symmetric(self) -> bool:
        """Whether the reflection in the offset takes the values to themselves."""
        return self.offset * 2 == self.low + self.high

    def gcd_values(self, degree: int) -> list[int]:
        """Return a few values, nearest first, whose costs have the gcd of all the axis's costs.

        On each side the cost is a polynomial, and degree + 1 consecutive values generate the rest.
        """
        return sorted(range(max(self.low, -degree), min(self.high, degree + 1) + 1), key=abs)


class Placement(NamedTuple):
    """How a coordinate of the ball follows from its axis: y = shift + sign*u."""

    axis: Axis
    shift: int
    sign: int


@dataclass(frozen=True)
class Reduced:
    """A ball in shifted coordinates u, whose cheapest point is u = 0, at `slack` under the bound.

    `groups` counts the coordinates with each axis, and `placements` has one entry per coordinate.
    """

    placements: tuple[Placement, ...]
    groups: dict[Axis, int]
    bound: Real
    slack: Real
    degree: int
    strict: bool

    @property
    def free_groups(self) -> dict[Axis, int]:
        """The groups whose coordinates take more than one value."""
        return {axis: times for axis, times in self.groups.items() if axis.width > 1}

    def excess(self, axis: Axis, u: int) -> Real:
        """Return how much more `u` costs than 0 does."""
        return cost(u, axis.offset, self.degree) - _least_cost(axis.offset, self.degree)

    def allows(self, excess: Real) -> bool:
        """Say exactly whether a point that costs this much more than u = 0 is in the ball."""
        return is_within(self.slack - excess, self.strict)


def reduce_ball(geometry: Geometry) -> Reduced | None:
    """Return the ball as groups of equal axes, or None if it is empty."""
    degree, strict = geometry.degree, geometry.strict
    kinds = _Kinds(geometry)
    if any(lo is not None and hi is not None and lo > hi for _, (lo, hi) in kinds.distinct):
        return None
    nearest = [_nearest(center, side) for center, side in paced(kinds.distinct)]
    least = [_least_cost(offset, degree) for offset, _, _ in paced(nearest)]
    slack = geometry.bound - total(c * n for c, n in zip(least, kinds.times, strict=True))
    if not is_within(slack, strict):
        return None
    offsets = {offset for offset, _, _ in nearest}
    reaches = {offset: _reach(offset, slack, degree, strict) for offset in paced(offsets)}
    placements = []
    groups: Counter[Axis] = Counter()
    for (_, side), (offset, shift, direction), times in zip(
        paced(kinds.distinct), nearest, kinds.times, strict=True
    ):
        low, high = reaches[offset]
        first, last = (None if end is None else (end - shift) * direction for end in side)
        if direction < 0:
            first, last = last, first
        low = low if first is None else max(low, first)
        high = high if last is None else min(high, last)
        placements.append(Placement(Axis(offset, low, high), shift, direction))
        groups[placements[-1].axis] += times
    ordered = tuple(placements[kind] for kind in kinds.of_coordinate)
    return Reduced(ordered, dict(groups), geometry.bound, slack, degree, strict)


class _Kinds:
    """The distinct (centre, box limits) pairs of the coordinates, with their multiplicities."""

    def __init__(self, geometry: Geometry) -> None:
        # Hashing a Fraction is slow, and a million coordinates are mostly one object repeated.
        by_identity: dict[tuple[int, Side], int] = {}
        by_value: dict[tuple[Real, Side], int] = {}
        self.of_coordinate = []
        for center, side in zip(geometry.center, geometry.sides, strict=True):
            if (kind := by_identity.get((id(center), side))) is None:
                check_interrupt()
                kind = by_value.setdefault((center, side), len(by_value))
                by_identity[id(center), side] = kind
            self.of_coordinate.append(kind)
        self.distinct = list(by_value)
        self.times = list(Counter(self.of_coordinate).values())


@lru_cache(maxsize=_REMEMBERED_CENTERS)
def _nearest(center: Real, side: Side) -> tuple[Real, int, int]:
    """Return (|center - y|, y, sign of center - y or 1) for the nearest integer y in `side`."""
    shift = floor(center + HALF)
    if side[0] is not None:
        shift = max(shift, side[0])
    if side[1] is not None:
        shift = min(shift, side[1])
    direction = sign(center - shift)
    return (center - shift) * direction, shift, direction or 1


@lru_cache(maxsize=_REMEMBERED_CENTERS)
def _least_cost(offset: Real, degree: int) -> Real:
    return integer_power(offset, degree)


def _reach(offset: Real, slack: Real, degree: int, strict: bool) -> tuple[int, int]:
    """Return the least and the greatest u that cost at most `slack` more than u = 0."""
    least = _least_cost(offset, degree)
    if isinstance(offset, Fraction) and isinstance(slack, Fraction):
        scale = integer_power(Fraction(offset.denominator), degree)
        allowance = floor_below((slack + least) * scale, strict)
        return span(offset.numerator, offset.denominator, degree, allowance)
    bits = _RANGE_BITS
    center_low, center_high = enclose(offset, bits)
    below, above = map(sum, zip(*(enclose(v, bits * degree) for v in (slack, least)), strict=True))
    inner, outer = integer_root(max(below, 0), degree) - 1, integer_root(above, degree) + 1

    def end(direction: int, sure: int, possible: int) -> int:
        # `sure` and `possible` differ by at most 1, and u = 0 is known to be in the ball.
        if possible <= max(sure, 0):
            return max(sure, 0)
        is_in = is_within(slack + least - cost(direction * possible, offset, degree), strict)
        return possible if is_in else possible - 1

    high = end(1, (center_low + inner) >> bits, (center_high + outer) >> bits)
    return -end(-1, (inner - center_high) >> bits, (outer - center_low) >> bits), high


def span(center: int, unit: int, degree: int, allowance: int) -> tuple[int, int]:
    """Return the least and the greatest u with |u*unit - center|**degree <= allowance.

    If there is no such u, the first result exceeds the second.
    """
    if allowance < 0:
        return 1, 0
    root = integer_root(allowance, degree)
    return -((root - center) // unit), (center + root) // unit


def integer_root(value: int, degree: int) -> int:
    """Return the floor of the root of a non-negative integer."""
    if degree == 1:
        return value
    if degree == 2 and value.bit_length() < _GMP_BITS:
        return math.isqrt(value)
    if degree >= value.bit_length():
        return min(value, 1)
    import gmpy2

    return int(gmpy2.iroot(value, degree)[0])


def first_false(holds: Callable[[int], bool], low: int, high: int) -> int:
    """Return where `holds` turns false, or `high`. The `bisect` module stops at 2**63."""
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if holds(middle) else (low, middle)
    return low
