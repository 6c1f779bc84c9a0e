"""Split a ball by how many coordinates take an extreme: a costly first or last value of an axis.

At a high degree the extremes use up most of the bound and other values next to none, so many points
lie very near the sphere. Each part is a smaller ball without the extremes, and easier to bound.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from exactlat.axes.reduced import Axis, Reduced
from exactlat.bounding.problem import Problem
from exactlat.bounding.result import OUT_OF_REACH, Cost, Enclosure
from exactlat.errors import LimitError
from exactlat.geometry import Geometry
from exactlat.reals.functions import integer_power
from exactlat.reals.irrational import Real, total

# An end value is extreme if a point can hold under 32 like it, and it costs over twice the value
# before it. Both are rough choices: any set of extremes splits the count correctly.
_MOST_EXTREMES, _LEAST_JUMP = 32, 2
# More parts take seconds even if each is easy.
_MAX_PARTS = 256
_SECONDS_PER_PART = 0.005  # a rough guess, only for choosing among methods

_Enclose = Callable[[Geometry, Fraction], Enclosure]  # bounds one part, within a relative width


class _Extreme(NamedTuple):
    """`copies` values at the ends of an axis that each cost `excess` more than its cheapest."""

    axis: Axis
    copies: int
    excess: Real


class _Part(NamedTuple):
    """`ways` choices of extremes that cost `spent` in all, and the axes `left` without one."""

    ways: int
    spent: Real
    left: dict[Axis, int]


class Split:
    """The count is a sum of the counts of the parts, so it is as narrow as they all are."""

    def __init__(self, reduced: Reduced, problem: Problem, enclose: _Enclose) -> None:
        self._reduced, self._enclose = reduced, enclose
        self._sides: dict[Axis, tuple[int, int]] = {}
        self._parts: list[_Part] = []
        extremes: list[_Extreme] = []
        for group in problem.groups:
            axis, ends = group.axis, {}
            for step, u in ((-1, axis.low), (1, axis.high)):
                last, before = (problem.cost(group, abs(v - group.offset)) for v in (u, u - step))
                if u != 0 and last * _MOST_EXTREMES > 1 and last > before * _LEAST_JUMP:
                    ends[step] = reduced.excess(axis, u)
            self._sides[axis] = axis.low + (-1 in ends), axis.high - (1 in ends)
            excesses = list(ends.values())
            extremes += [_Extreme(axis, excesses.count(c), c) for c in dict.fromkeys(excesses)]
            if len(extremes) >= _MAX_PARTS:  # Each extreme alone makes a part.
                return
        if extremes:
            whole = _Part(1, Fraction(0), reduced.free_groups)
            self._parts = list(islice(self._divide(whole, extremes), _MAX_PARTS + 1))

    def cost(self, target: float) -> Cost:
        parts = len(self._parts)
        return Cost(parts * _SECONDS_PER_PART) if 0 < parts <= _MAX_PARTS else OUT_OF_REACH

    def run(self, target: float) -> tuple[int, int] | None:
        lower = upper = 0
        for part in self._parts:
            try:
                found = self._enclose(self._rest(part), Fraction(target))
            except LimitError:
                self._parts = []  # A finer run would fail too.
                return None
            lower, upper = lower + part.ways * found.lower, upper + part.ways * found.upper
        return lower, upper

    def _divide(self, part: _Part, extremes: list[_Extreme]) -> Iterator[_Part]:
        """Yield every way to add some of these extremes to a part without leaving the ball."""
        if not extremes:
            yield part
            return
        (axis, copies, excess), free = extremes[0], part.left[extremes[0].axis]
        for taken in range(free + 1):
            spent = part.spent + excess * taken
            if taken and not self._reduced.allows(spent):
                return
            ways = part.ways * math.comb(free, taken) * copies**taken
            left = part.left | {axis: free - taken}
            yield from self._divide(_Part(ways, spent, left), extremes[1:])

    def _rest(self, part: _Part) -> Geometry:
        """Return the ball of the coordinates that take no extreme."""
        reduced, degree = self._reduced, self._reduced.degree
        least = total(integer_power(axis.offset, degree) * n for axis, n in part.left.items())
        axes = [axis for axis, times in part.left.items() for _ in range(times)]
        center, box = tuple(a.offset for a in axes), tuple(self._sides[a] for a in axes)
        return Geometry(center, reduced.slack - part.spent + least, degree, reduced.strict, box)
