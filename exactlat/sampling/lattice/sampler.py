"""Exactly uniform points of a lattice's ball: from lists, by trials, or else by unranking."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from exactlat.axes.size import capped, from_log
from exactlat.bases.matrix import int_rows
from exactlat.counting.planner import planner_of
from exactlat.errors import InputError
from exactlat.lattice_geometry import LatticeGeometry
from exactlat.lattices.arrays import IntArray, int_array, largest
from exactlat.lattices.ellipsoid import ellipsoid_of
from exactlat.lattices.layers import Layer, layers_of
from exactlat.lattices.listing import Listing, placed
from exactlat.lattices.tree_size import log_volumes
from exactlat.runtime.budget import Budget
from exactlat.runtime.caching import cached_property
from exactlat.sampling.lattice.order import LatticeOrder
from exactlat.sampling.lattice.tilted import Tilted
from exactlat.sampling.sampler import first_rows
from exactlat.sampling.source import Array, Generator, Source

# Choices rest on these fixed times and not on a clock, so that a seed always gives the same points.
_COORDINATE_SECONDS, _NODE_SECONDS = 1e-7, 1e-8  # in a trial or a list; in a search
_LISTED_SECONDS, _MOST_LISTED = 0.02, 1 << 24  # Always list so quick a layer; never more numbers.
_EXPECTED_POINTS = 1000  # A list may cost as much as this many points from trials.
_COUNTS_PER_UNRANK = 30  # Unranking a point costs about this many counts of the ball.
_BENEFIT_OF_DOUBT = 4  # Trials are credited with this many extra points, for bad luck.
_FIRST_BATCH, _LARGEST_BATCH = 1 << 8, 1 << 18  # trials, and coordinates


class _Listed:
    """Trials that never fail."""

    def __init__(self, listing: Listing) -> None:
        listing.admit("listing the ball", "Use a larger radius, or a lattice of lower rank")
        self.points = listing.sorted()
        self.capacity = len(self.points)

    def run(self, trials: int, source: Source) -> tuple[Array, IntArray]:
        return np.arange(trials), self.points[source.each_below(np.full(trials, self.capacity))]


class _Tried:
    """Tilted trials, whose points are given in the caller's coefficients."""

    def __init__(self, layer: Layer) -> None:
        self._layer, self._tilted = layer, Tilted(layer)
        self.capacity = self._tilted.capacity
        sizes = (largest(int_array(int_rows(m))) for m in (layer.vectors, layer.origin))
        self.largest = next(sizes) * self._tilted.size + next(sizes)

    def run(self, trials: int, source: Source) -> tuple[Array, IntArray]:
        alive, points = self._tilted.run(trials, source)
        return alive, placed(self._layer, points)


class LatticeSampler:
    """Draws independent, exactly uniform points. An empty ball is an InputError.

    A trial picks a layer in proportion to its capacity, so every point has the same chance.
    """

    def __init__(self, geometry: LatticeGeometry, budget: Budget) -> None:
        self._ellipsoid = ellipsoid_of(geometry)
        self._layers: list[_Listed | _Tried] = []
        self._order: LatticeOrder | None = None
        expected = []  # for each layer, the logarithm of its estimated number of points
        for layer in layers_of(self._ellipsoid):
            trials, log_points = _trials_of(layer, budget)
            if trials.capacity:
                self._layers.append(trials)
                expected.append(log_points)
        if not self._layers:
            raise _empty()
        self._ends = list(accumulate(trials.capacity for trials in self._layers))
        self._trials_per_point = from_log(max(math.log(self._ends[-1]) - max(expected), 0))
        sizes = (t.largest if isinstance(t, _Tried) else largest(t.points) for t in self._layers)
        self.bits = max(sizes).bit_length()

    def draw(self, n: int, rng: Generator, budget: Budget) -> Array:
        """Return `n` points as rows."""
        return first_rows(self.batches(Source(rng), budget, n), n, self._ellipsoid.dim)

    def seconds_per_point(self, budget: Budget) -> float:
        """Return an estimate of the time that one more point takes."""
        seconds = self._trials_per_point * self._trial_seconds
        return seconds if seconds < _LISTED_SECONDS else min(seconds, self._unrank_seconds)

    def batches(self, source: Source, budget: Budget, expected: int = 1) -> Iterator[Array]:
        """Yield arrays of points without end, some of them empty. `expected` sizes the first.

        It may switch from trials to unranking, based only on how many trials failed. That is
        independent of which points were drawn, so the points stay independent and uniform.
        """
        budget.admit(
            "drawing one point", self.seconds_per_point(budget), instead="Use a larger radius"
        )
        most = max(_LARGEST_BATCH // (self._ellipsoid.dim * (1 + self.bits // 64)), 1)
        size = int(min(max(1.25 * self._trials_per_point * capped(expected), _FIRST_BATCH), most))
        trials = drawn = 0
        while True:
            budget.check()
            yield (points := self._run(size, source))
            trials, drawn, size = trials + size, drawn + len(points), min(2 * size, most)
            seconds = trials * self._trial_seconds / (drawn + _BENEFIT_OF_DOUBT)
            if seconds > _LISTED_SECONDS and seconds > self._unrank_seconds:
                break
        self._order = self._order or LatticeOrder(self._ellipsoid, budget)
        if not self._order.size:
            raise _empty()
        while True:
            budget.check()
            yield int_array([self._order.unrank(source.below(self._order.size), budget)])

    @property
    def _trial_seconds(self) -> float:
        return _COORDINATE_SECONDS * self._ellipsoid.dim

    @cached_property
    def _unrank_seconds(self) -> float:
        return (
            _COUNTS_PER_UNRANK * planner_of(self._ellipsoid, Budget(), 1, None, 0).choose().seconds
        )

    def _run(self, trials: int, source: Source) -> IntArray:
        if len(self._layers) == 1:
            return self._layers[0].run(trials, source)[1]
        owners = np.array(
            [bisect_right(self._ends, source.below(self._ends[-1])) for _ in range(trials)]
        )
        numbers, points = [], []
        for owner in np.unique(owners):
            own = np.flatnonzero(owners == owner)
            alive, found = self._layers[owner].run(len(own), source)
            numbers.append(own[alive])
            points.append(found)
        # In the order of the trials, so that any prefix of the batch is uniform too.
        return np.concatenate(points)[np.concatenate(numbers).argsort()]


def _trials_of(layer: Layer, budget: Budget) -> tuple[_Listed | _Tried, float]:
    """Return the cheaper kind of trial, and the logarithm of the estimated number of points."""
    listing = Listing([layer], budget)
    log_points = max(log_volumes(layer.levels)[0], math.log(listing.points))
    seconds = _NODE_SECONDS * listing.nodes + _COORDINATE_SECONDS * layer.dim * listing.points
    if seconds > _LISTED_SECONDS and layer.levels.sure_out > 0:
        tried = _Tried(layer)
        per_point = (
            from_log(math.log(tried.capacity) - log_points) * _COORDINATE_SECONDS * layer.dim
        )
        is_too_large = listing.points * layer.dim > _MOST_LISTED
        if is_too_large or seconds > _EXPECTED_POINTS * per_point:
            return tried, log_points
    listed = _Listed(listing)
    return listed, math.log(max(listed.capacity, 1))


def _empty() -> InputError:
    return InputError("the ball holds no point of its lattice to sample; widen its radius")
