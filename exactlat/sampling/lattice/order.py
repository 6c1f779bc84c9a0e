"""Rank and unrank the points of a lattice's ball: from a sorted list, or by counting slices."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate

from exactlat.axes.size import capped
from exactlat.counting.lattice.points import SLICE_SECONDS, Slicing, only_row
from exactlat.counting.planner import count_geometry, planner_of
from exactlat.geometry import Point
from exactlat.lattices.arrays import IntArray
from exactlat.lattices.ellipsoid import Ellipsoid
from exactlat.lattices.enumeration import exact_rows
from exactlat.lattices.layers import layers_of
from exactlat.lattices.listing import Listing
from exactlat.lattices.tree_size import by_volumes
from exactlat.runtime.budget import Budget

_NODE_SECONDS = 2e-6  # of the exact search
_SLICE_BYTES = 100  # a slice's place in the running totals
_LISTED_SECONDS = 0.02  # So quick a listing beats any slicing.
# A list answers every later query at once, so it may cost this many times more.
_LISTING_WORTH = 10
# Slices are kept for later queries: this many of the whole ball, and fewer of each slice in turn.
_KEPT_SLICES, _KEPT_SHARE = 64, 8
_INSTEAD = "Use sample(ball) for uniform points"


class LatticeOrder:
    """Making one counts the ball. The first query prepares the rest."""

    def __init__(
        self,
        ellipsoid: Ellipsoid,
        budget: Budget,
        size: int | None = None,
        kept: int = _KEPT_SLICES,
    ) -> None:
        self._ellipsoid, self._kept = ellipsoid, kept
        self.size = count_geometry(ellipsoid, budget) if size is None else size
        self._listed: IntArray | None = None
        # The least first coefficient, and the number of points before each slice from there on.
        self._first = 0
        self._before: list[int] = []
        self._slices: dict[int, LatticeOrder] = {}

    def rank(self, point: Sequence[int], budget: Budget) -> int:
        """Return the number of points before a point of the ball."""
        if self._ellipsoid.dim == 1:
            return point[0] - only_row(self._ellipsoid).start
        self._prepare(budget)
        if (listed := self._listed) is not None:
            return bisect_left(range(len(listed)), list(point), key=lambda k: listed[k].tolist())
        place = point[0] - self._first
        return self._before[place] + self._slice(place, budget).rank(point[1:], budget)

    def unrank(self, index: int, budget: Budget) -> Point:
        """Return the point with `index` points before it."""
        if self._ellipsoid.dim == 1:
            return (only_row(self._ellipsoid).start + index,)
        self._prepare(budget)
        if self._listed is not None:
            return tuple(self._listed[index].tolist())
        place = bisect_right(self._before, index) - 1
        rest = self._slice(place, budget).unrank(index - self._before[place], budget)
        return (self._first + place, *rest)

    def _slice(self, place: int, budget: Budget) -> LatticeOrder:
        if (found := self._slices.get(place)) is None:
            size = self._before[place + 1] - self._before[place]
            section = self._ellipsoid.section(0, self._first + place)
            found = LatticeOrder(section, budget, size, self._kept // _KEPT_SHARE)
            if len(self._slices) >= self._kept:
                self._slices = {}
            self._slices[place] = found
        return found

    def _prepare(self, budget: Budget) -> None:
        if self._listed is not None or self._before:
            return
        ellipsoid = self._ellipsoid
        listing = Listing(layers_of(ellipsoid), budget, capped(self.size))
        if listing.seconds > _LISTED_SECONDS or not budget.fits_memory(listing.memory):
            slicing, plan = Slicing(ellipsoid), planner_of(ellipsoid, budget, 1, None, 0).choose()
            by_rows = _NODE_SECONDS * by_volumes(slicing.levels).inner
            # A search shares its time among the slices, but a trellis takes as long for each.
            repeats = 1 if plan.method in ("enumerate", "fincke-pohst") else slicing.width / 2
            by_counts = SLICE_SECONDS * slicing.width + plan.seconds * repeats
            seconds, memory = min(by_rows, by_counts), _SLICE_BYTES * slicing.width
            # Many slices may be kept, so one is listed only if that is the quicker.
            worth = _LISTING_WORTH if self._kept == _KEPT_SLICES else 1
            if listing.seconds > worth * seconds or not budget.fits_memory(listing.memory):
                budget.admit("counting the slices of this ball", seconds, memory, _INSTEAD)
                sizes = (
                    _by_rows(slicing) if by_rows < by_counts else self._by_counts(slicing, budget)
                )
                self._first, self._before = slicing.values.start, [0, *accumulate(sizes)]
                return
        listing.admit("sorting the points", _INSTEAD, listing.memory)
        self._listed = listing.sorted()

    def _by_counts(self, slicing: Slicing, budget: Budget) -> list[int]:
        sizes = []
        for done, value in enumerate(slicing.values):
            budget.report("counting slices", done, len(slicing.values))
            with Budget("inf", budget.memory) as quiet:
                sizes.append(count_geometry(self._ellipsoid.section(0, value), quiet))
        return sizes


def _by_rows(slicing: Slicing) -> list[int]:
    sizes = [0] * len(slicing.values)
    for first, last, others in exact_rows(slicing.ellipsoid, slicing.levels):
        sizes[others[-1] - slicing.values.start] += last - first + 1
    return sizes
