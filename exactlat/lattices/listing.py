"""The points of a ball in arrays, by the quicker of the two searches."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from exactlat.bases.matrix import int_rows
from exactlat.lattices.arrays import IntArray, int_array, narrowed, product, sorted_rows
from exactlat.lattices.enumeration import exact_rows
from exactlat.lattices.fincke_pohst import float_rows
from exactlat.lattices.layers import Layer
from exactlat.lattices.searches import Searches
from exactlat.reals.interrupts import check_interrupt
from exactlat.runtime.budget import Budget

_BATCH_COORDINATES = 1 << 18  # a few megabytes at a time
_PYTHON_ROWS = 2048
# Measured: the time to list and sort one coordinate, and its bytes meanwhile.
_COORDINATE_SECONDS, _COORDINATE_BYTES = 4e-8, 24
_LOAD_SECONDS = 0.1  # A longer search in Python repays loading the compiled one.
_QUICK_SECONDS = 1  # So short a search is never refused for its time, however late it comes.


class Listing:
    """The way to list some layers, with its cost. Their `points` are estimated if not given."""

    def __init__(
        self, layers: Sequence[Layer], budget: Budget, points: float | None = None
    ) -> None:
        self._searches = [Searches(layer, budget) for layer in layers]
        self.points = (
            sum(search.size.points for search in self._searches) if points is None else points
        )
        self.nodes = sum(search.size.inner for search in self._searches)
        self._dim = layers[0].vectors.ncols() if layers else 1
        self._budget, self._done = budget, 0

    @property
    def seconds(self) -> float:
        searching = sum(min(s.python_seconds, s.compiled_seconds) for s in self._searches)
        return searching + _COORDINATE_SECONDS * self._dim * self.points

    @property
    def memory(self) -> float:
        """The bytes to hold and sort all the points."""
        return _COORDINATE_BYTES * self._dim * self.points

    def admit(self, job: str, instead: str, memory: float = 0) -> None:
        """Raise LimitError unless the search fits the limits, if need be in a better basis."""
        self._searches = [search.deepened() for search in self._searches]
        seconds = self.seconds
        self._budget.admit(job, seconds if seconds > _QUICK_SECONDS else 0, memory, instead)

    def by_layer(self) -> Iterator[tuple[Layer, Iterator[IntArray]]]:
        """Yield each layer, with arrays of its points in its own coordinates."""
        for search in self._searches:
            rows = _rows(search, self._budget)
            yield search.layer, map(self._reported, _points(rows, search.layer.dim))

    def batches(self) -> Iterator[IntArray]:
        """Yield arrays of the points, in the caller's coefficients and in no order."""
        for layer, arrays in self.by_layer():
            yield from (placed(layer, points) for points in arrays)

    def sorted(self) -> IntArray:
        """Return all the points, in lexicographic order."""
        found, size = [np.empty((0, self._dim), np.int64)], 0
        for points in self.batches():
            size += points.size * (1 if points.dtype != object else 3)
            self._budget.admit("holding the points", memory=size * _COORDINATE_BYTES)
            found.append(points)
        return sorted_rows(np.concatenate(found))

    def _reported(self, points: IntArray) -> IntArray:
        self._done += len(points)
        self._budget.report("listing points", self._done, max(int(self.points), self._done + 1))
        return points


def placed(layer: Layer, points: IntArray) -> IntArray:
    """Return points of a layer in the caller's coefficients."""
    moved = product(points, int_array(int_rows(layer.vectors)))
    return narrowed(moved + int_array(int_rows(layer.origin)))


def _rows(search: Searches, budget: Budget) -> Iterator[IntArray]:
    layer = search.layer
    load = 0 if "numba" in sys.modules else _LOAD_SECONDS
    if search.python_seconds > load + search.compiled_seconds and search.floats:
        yield from float_rows(layer, search.floats, budget)
        return
    rows = exact_rows(layer.ellipsoid, layer.levels)
    while batch := [(first, last, *others) for first, last, others in islice(rows, _PYTHON_ROWS)]:
        yield int_array(batch)


def _points(batches: Iterator[IntArray], dim: int) -> Iterator[IntArray]:
    """Expand rows (first, last, the other coordinates) into arrays of a bounded size."""
    most = _BATCH_COORDINATES // dim
    for rows in filter(len, batches):
        sizes: Any = rows[:, 1] - rows[:, 0] + 1
        ends = (sizes if sizes.max() < 1 << 40 else sizes.astype(object)).cumsum()
        for start in range(0, int(ends[-1]), most):
            check_interrupt()
            places = np.arange(start, min(start + most, int(ends[-1])))
            owners = ends.searchsorted(places, "right")
            points = rows[owners, 1:]
            points[:, 0] = points[:, 0] + (places + 1 - ends[owners])
            yield points
