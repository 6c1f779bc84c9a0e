"""Unions and intersections of balls of one lattice, or of ellipsoids, by listing their points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from exactlat.axes.size import capped
from exactlat.ball import AnyGeometry
from exactlat.counting.planner import count_geometry
from exactlat.counting.points import iterate_points
from exactlat.geometry import Geometry
from exactlat.lattices.arrays import IntArray, int_array
from exactlat.lattices.distances import Distances
from exactlat.lattices.ellipsoid import ellipsoid_of
from exactlat.lattices.layers import layers_of
from exactlat.lattices.listing import Listing
from exactlat.reals.interrupts import paced
from exactlat.runtime.budget import Budget

_PLAIN_SECONDS, _PLAIN_BATCH = 3e-6, 4096  # for a point of a ball in Z^d, which is handled alone


class _ListedBall:
    """A ball of either kind, with its estimated number of points and the time to list them."""

    def __init__(self, geometry: AnyGeometry, budget: Budget) -> None:
        self.geometry = geometry
        if isinstance(geometry, Geometry):
            self.points = capped(count_geometry(geometry, budget))
            self.seconds = _PLAIN_SECONDS * self.points
        else:
            ellipsoid = ellipsoid_of(geometry)
            self._listing, self._distances = (
                Listing(layers_of(ellipsoid), budget),
                Distances(ellipsoid),
            )
            self.points, self.seconds = self._listing.points, self._listing.seconds

    def batches(self, job: str, instead: str) -> Iterator[IntArray]:
        if isinstance(self.geometry, Geometry):
            walk = iterate_points(self.geometry)
            while batch := list(islice(walk, _PLAIN_BATCH)):
                yield int_array(batch)
        else:
            self._listing.admit(job, instead)
            yield from self._listing.batches()

    def holds(self, points: IntArray) -> Any:
        if isinstance(self.geometry, Geometry):
            return np.array([self.geometry.holds(point) for point in paced(points.tolist())], bool)
        return self._distances.holds(points)


def listed_union(geometries: Sequence[AnyGeometry], budget: Budget) -> int:
    """Count the largest ball, and then the points that each other one adds."""
    job, instead = "the exact union", "Use estimate_union, or `exactlat union` without --exact"
    largest, *others = _by_size(geometries, budget)[::-1]
    budget.admit(job, sum(ball.seconds for ball in others), instead=instead)
    found = count_geometry(largest.geometry, budget)
    # The boxes around the balls listed so far, so that distant ones need no test.
    lows, highs = np.zeros((2, len(others), largest.geometry.dim), object)
    for done, ball in enumerate(others):
        for place, points in enumerate(ball.batches(job, instead)):
            low, high = points.min(axis=0).astype(object), points.max(axis=0).astype(object)
            lows[done] = np.minimum(low, lows[done]) if place else low
            highs[done] = np.maximum(high, highs[done]) if place else high
            near = np.flatnonzero(((lows[:done] <= high) & (highs[:done] >= low)).all(axis=1))
            for other in paced([largest, *(others[k] for k in near)]):
                if not len(points := points[~other.holds(points)]):
                    break
            found += len(points)
    return found


def listed_intersection(geometries: Sequence[AnyGeometry], budget: Budget) -> int:
    """Count the points of the smallest ball that all the others hold."""
    job, instead = "the exact intersection", "Use sample on one ball to estimate it"
    smallest, *others = _by_size(geometries, budget)
    if not others:
        return count_geometry(smallest.geometry, budget)
    budget.admit(job, smallest.seconds, instead=instead)
    found = 0
    for points in smallest.batches(job, instead):
        for other in paced(others):
            if not len(points := points[other.holds(points)]):
                break
        found += len(points)
    return found


def _by_size(geometries: Sequence[AnyGeometry], budget: Budget) -> list[_ListedBall]:
    balls = [_ListedBall(geometry, budget) for geometry in paced(dict.fromkeys(geometries))]
    return sorted(balls, key=lambda ball: ball.points)
