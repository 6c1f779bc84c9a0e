"""A ball in 2 or 3 dimensions as octants, in each of which the cost grows with every coordinate."""

from collections import Counter
from itertools import product
from typing import NamedTuple

from exactlat.axes.reduced import Axis, Reduced
from exactlat.reals.functions import ZERO
from exactlat.reals.irrational import Real, total


class HalfAxis(NamedTuple):
    """The values u = first + direction*t of an axis, for 0 <= t < length."""

    axis: Axis
    first: int
    direction: int
    length: int

    def at(self, t: int) -> int:
        return self.first + self.direction * t


class Octant(NamedTuple):
    """Columns run along `y`, the longest half-axis, and slices are cut across `z`, the shortest."""

    reduced: Reduced
    x: HalfAxis
    y: HalfAxis
    z: HalfAxis

    def excess(self, *steps: int) -> Real:
        """Return the cost of the point (x, y, z) over that of u = 0."""
        return total(
            self.reduced.excess(half.axis, half.at(t))
            for half, t in zip(self[1:], steps, strict=True)
        )

    def holds(self, *steps: int) -> bool:
        """Say exactly whether the point (x, y, z) is in the ball."""
        return self.reduced.allows(self.excess(*steps))


def octants(reduced: Reduced) -> list[tuple[Octant, int]]:
    """Return the distinct octants, each with the number of times that it occurs."""
    axes = [axis for axis, times in reduced.free_groups.items() for _ in range(times)]
    axes += [Axis(ZERO, 0, 0)] * (3 - len(axes))
    found: Counter[tuple[HalfAxis, ...]] = Counter()
    for halves in product(*map(_half_axes, axes)):
        ordered = sorted(halves, key=lambda half: (half.length, axes.index(half.axis), half.first))
        found[tuple(ordered)] += 1
    return [(Octant(reduced, x, y, z), times) for (z, x, y), times in found.items()]


def _half_axes(axis: Axis) -> list[HalfAxis]:
    left, right = HalfAxis(axis, 0, -1, 1 - axis.low), HalfAxis(axis, 1, 1, axis.high)
    if not axis.high:
        return [left]
    if not axis.is_symmetric:
        return [left, right]
    return [left._replace(length=1), right, right] if axis.offset == 0 else [left, left]
