"""Rank and unrank by counting slices of the ball. It is slower than tables, and needs none."""

from collections.abc import Sequence
from dataclasses import replace

from exactlat.axes.reduced import Reduced
from exactlat.counting.planner import cheapest, count_geometry
from exactlat.geometry import Geometry, Point
from exactlat.runtime.budget import Budget


class Slices:
    """The points before a given one fall into d slices, each of them the ball within a box."""

    def __init__(self, geometry: Geometry, reduced: Reduced) -> None:
        self._geometry = geometry
        ends = [
            (shift + sign * axis.low, shift + sign * axis.high)
            for axis, shift, sign in reduced.placements
        ]
        self._ranges = [(min(pair), max(pair)) for pair in ends]
        self._free = [k for k, (low, high) in enumerate(self._ranges) if low < high]

    def seconds_per_query(self) -> float:
        """Return an estimate of the time of one `unrank`."""
        if not self._free:
            return 0.0
        low, high = self._ranges[self._free[0]]
        first = cheapest(
            self._slice([y for y, _ in self._ranges], self._free[0], (low + high) // 2)
        )
        counts = sum((high - low).bit_length() for low, high in self._ranges)
        # Later slices have fewer free coordinates.
        return float(first.seconds) * counts / 2

    def rank(self, point: Sequence[int], budget: Budget) -> int:
        """Return the number of points before a point of the ball."""
        index = 0
        for done, k in enumerate(self._free):
            budget.report("ranking", done, len(self._free))
            index += count_geometry(self._slice(point, k, point[k] - 1), budget)
        return index

    def unrank(self, index: int, budget: Budget) -> Point:
        """Return the point with `index` points before it, by bisection on each coordinate."""
        point = [low for low, _ in self._ranges]
        for done, k in enumerate(self._free):
            (low, high), skipped = self._ranges[k], 0
            while low < high:
                budget.report("unranking", done, len(self._free))
                middle = (low + high) // 2
                through = count_geometry(self._slice(point, k, middle), budget)
                if through > index:
                    high = middle
                else:
                    low, skipped = middle + 1, through
            point[k], index = low, index - skipped
        return tuple(point)

    def _slice(self, point: Sequence[int], k: int, last: int) -> Geometry:
        """Return the part of the ball with y[:k] == point[:k] and y[k] <= last."""
        sides = self._geometry.sides
        box = (*((y, y) for y in point[:k]), (sides[k][0], last), *sides[k + 1 :])
        return replace(self._geometry, box=box)
