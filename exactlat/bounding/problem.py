"""A ball as the bounding methods see it: a cost for each value of each axis (coordinate).

The slack is what the point nearest the centre leaves of the bound. The cost of a value is what it
adds to that point's distance**degree, divided by the slack. So the sphere is at total cost 1.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from exactlat.axes.reduced import Axis, Reduced
from exactlat.bounding.arbs import Arb, absolutely, floor_of, log2_size, power, relatively, root
from exactlat.reals.decide import floor_below
from exactlat.reals.functions import HALF
from exactlat.reals.precision import working_precision

# Leaves every cost good to 2**-250, far below anything that a float can tell.
_BASE_PRECISION = 272
# Costs on a finer grid than this are treated as arbitrary reals: no method could use the grid.
_MAX_STEPS = 1 << 50


class Ray(NamedTuple):
    """One side of an axis: `size` values at `start`, `start + 1`, ... from the centre."""

    start: Arb
    size: int
    copies: int = 1  # 2 if it also stands for its mirror image


class Group(NamedTuple):
    """`times` equal axes, whose nearest value is `offset` from the centre."""

    axis: Axis
    times: int
    offset: Arb
    least: Arb  # offset**degree
    rays: tuple[Ray, ...]


class Problem:
    """The axes with two or more values, for a positive slack. Use it at `precision` bits.

    A point is in the ball if its costs add up to less than 1, and is not if they add up to more.
    If `steps` is not None, every cost is a multiple of `1/steps`, and a sum of exactly 1 is in.
    """

    def __init__(self, reduced: Reduced, extra_bits: int = 0) -> None:
        self.degree = reduced.degree
        sizes = [log2_size(relatively(value, 8)) for value in (reduced.bound, reduced.slack)]
        # Bits lost in subtracting powers as large as the bound, and in raising to the degree.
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

    def max_cost(self, group: Group) -> Arb:
        """Return an upper bound on the costs of an axis."""
        return max(self.cost(group, ray.start + (ray.size - 1)).upper() for ray in group.rays)

    def distance(self, group: Group, cost: Arb) -> Arb:
        """Return the distance from the centre at which an axis has this cost."""
        return root(cost * self.slack + group.least, self.degree)

    def about_within(self, group: Group, ray: Ray, cost: float) -> int:
        """Return about how many values of a ray have at most this cost. No proof rests on it."""
        position = self.distance(group, arb(cost)) - ray.start
        return min(max(floor_of(position.mid()) + 1, 0), ray.size)

    def _group(self, axis: Axis, times: int) -> Group:
        offset = absolutely(axis.offset, self.precision)
        if axis.offset == 0 and axis.low == -axis.high:
            rays = [Ray(offset, 1), Ray(arb(1), axis.high, 2)]
        elif axis.offset == HALF and axis.low == 1 - axis.high:
            rays = [Ray(offset, axis.high, 2)]
        else:
            rays = [Ray(offset, 1 - axis.low), Ray(1 - offset, axis.high)]
        least = power(offset, self.degree)
        return Group(axis, times, offset, least, tuple(ray for ray in rays if ray.size))


def _spacing(reduced: Reduced) -> Fraction | None:
    """Return the gcd of the costs times the slack, or None if it is irrational or too small."""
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
