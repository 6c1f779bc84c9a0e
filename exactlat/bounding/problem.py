"""A ball as the bounding methods see it: costs that start at 0 and may add up to 1."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from exactlat.axes.reduced import Axis, Reduced
from exactlat.bounding.arbs import (
    Arb,
    absolutely,
    floor_of,
    log2_size,
    power,
    relatively,
    root,
)
from exactlat.reals.decide import floor_below
from exactlat.reals.functions import HALF
from exactlat.reals.precision import working_precision

# Leaves every cost good to 2**-250, far below anything that a float can tell.
_BASE_PRECISION = 272
# Costs on a finer grid than this are treated as arbitrary reals: no method could use the grid.
_MAX_STEPS = 1 << 50


class Ray(NamedTuple):
    """`size` values at the distances `start`, `start + 1`, ..., each taken `copies` times."""

    start: Arb
    size: int
    copies: int = 1


class Group(NamedTuple):
    """`times` equal axes. `least` is the offset to the degree."""

    axis: Axis
    times: int
    offset: Arb
    least: Arb
    rays: tuple[Ray, ...]


class Problem:
    """The free axes of a ball with a positive slack. Use it at `precision` bits.

    A point is in the ball if its costs add up to less than 1, and is not if they add up to more.
    If `steps` is not None, every cost is a multiple of `1/steps`, and a sum of exactly 1 is in.
    """

    def __init__(self, reduced: Reduced, extra_bits: int = 0) -> None:
        self.degree = reduced.degree
        sizes = [log2_size(relatively(value, 8)) for value in (reduced.bound, reduced.slack)]
        cancelled = max(sizes[0] - sizes[1], 0) + 2 * self.degree.bit_length()
        self.precision = _BASE_PRECISION + cancelled + extra_bits
        self.steps: int | None = None
        slack = reduced.slack
        if spacing := _spacing(reduced):
            steps = floor_below(slack * (1 / spacing), reduced.strict)
            if steps <= _MAX_STEPS:
                self.steps, slack = steps, steps * spacing
        with working_precision(self.precision):
            self.slack = relatively(slack, self.precision)
            groups = [self._group(axis, times) for axis, times in reduced.free_groups.items()]
        self.groups = sorted(groups, key=lambda g: (g.times, g.axis.width), reverse=True)
        self.dim = sum(group.times for group in groups)

    @property
    def box(self) -> Arb:
        """The number of ways to choose a value on every axis."""
        return math.prod(arb(group.axis.width) ** group.times for group in self.groups)

    def cost(self, group: Group, distance: Arb) -> Arb:
        """Return the cost of a value at this distance from the centre."""
        return (power(distance, self.degree) - group.least) / self.slack

    def dearest(self, group: Group) -> Arb:
        """Return an upper bound on the costs of an axis."""
        return max(self.cost(group, ray.start + (ray.size - 1)).upper() for ray in group.rays)

    def distance(self, group: Group, cost: Arb) -> Arb:
        """Return the distance from the centre at which an axis has this cost."""
        return root(cost * self.slack + group.least, self.degree)

    def about_within(self, group: Group, ray: Ray, cost: float) -> int:
        """Return about how many values of a ray have at most this cost. It only places cuts."""
        position = self.distance(group, arb(cost)) - ray.start
        return min(max(floor_of(position.mid()) + 1, 0), ray.size)

    def _group(self, axis: Axis, times: int) -> Group:
        offset = absolutely(axis.offset, self.precision)
        rays: tuple[Ray, ...]
        if axis.offset == 0 and axis.low == -axis.high:
            rays = (Ray(offset, 1), Ray(arb(1), axis.high, 2))
        elif axis.offset == HALF and axis.low == 1 - axis.high:
            rays = (Ray(offset, axis.high, 2),)
        else:
            rays = (Ray(offset, 1 - axis.low), Ray(1 - offset, axis.high))
        least = power(offset, self.degree)
        return Group(axis, times, offset, least, tuple(ray for ray in rays if ray.size))


def _spacing(reduced: Reduced) -> Fraction | None:
    """Return the greatest common divisor of all costs, or None if it is not a usable fraction."""
    numerator, denominator, largest = 0, 1, Fraction(0)
    for axis in reduced.free_groups:
        if reduced.degree > 1 and not isinstance(axis.offset, Fraction):
            return None
        for u in axis.gcd_values(reduced.degree):
            excess = reduced.excess(axis, u)
            if not isinstance(excess, Fraction):
                return None
            numerator = math.gcd(numerator, excess.numerator)
            denominator = math.lcm(denominator, excess.denominator)
            largest = max(largest, excess)
            if largest * denominator > _MAX_STEPS * numerator:
                return None
    return Fraction(numerator, denominator)
