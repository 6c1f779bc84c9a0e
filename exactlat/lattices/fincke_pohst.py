"""The compiled search: cut it into tasks, and settle the rows that floats leave in doubt."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from exactlat.kernels.float_levels import FloatLevels
from exactlat.lattices.arrays import IntArray
from exactlat.lattices.distances import Distances
from exactlat.lattices.ellipsoid import Ellipsoid
from exactlat.lattices.layers import Layer
from exactlat.lattices.reduction import unimodular
from exactlat.runtime.budget import Budget
from exactlat.runtime.workers import Workers, task_count

_TASKS_PER_THREAD = 3  # so that threads end at about the same time


def count_points(layer: Layer, floats: FloatLevels, seconds: float, workers: Workers) -> int:
    """Return the number of points, by a search that is estimated to take `seconds`."""
    from exactlat.kernels import fincke_pohst, jit

    jit.load(fincke_pohst.self_test, workers.budget)
    threads = workers.threads(seconds)
    pieces = task_count(seconds, _TASKS_PER_THREAD * (threads - 1))
    tasks, weights = [], []
    for k, low, high, weight in _halves(floats.reach, layer.levels.is_symmetric):
        share = 0.3 ** (layer.dim - 1 - k)  # a guess at the part of the work that is in this box
        for box in _cut(floats, low, high, k, floats.limit, floats.center, pieces * share):
            tasks.append((layer.ellipsoid, floats, *box))
            weights.append(weight)
    counts = workers.run(count_box, tasks, threads)
    return sum(weight * count for weight, count in zip(weights, counts, strict=True))


def count_box(ellipsoid: Ellipsoid, floats: FloatLevels, low: Any, high: Any) -> int:
    """Return the number of points in a box."""
    from exactlat.kernels.fincke_pohst import search

    found, distances = 0, None
    for counted, rows in search(floats, low, high, False):
        found += counted
        if len(rows):
            distances = distances or Distances(ellipsoid)
            rows = _settled(rows, distances)
            found += int((rows[:, 1] - rows[:, 0] + 1).sum())
    return found


def float_rows(layer: Layer, floats: FloatLevels, budget: Budget) -> Iterator[IntArray]:
    """Yield the ball's rows in arrays, each row as (first, last, the other coordinates)."""
    from exactlat.kernels import fincke_pohst, jit

    jit.load(fincke_pohst.self_test, budget)
    distances = Distances(layer.ellipsoid)
    for _, rows in fincke_pohst.search(floats, -floats.reach, floats.reach, True):
        yield _settled(rows, distances)


def deeply_reduced(layer: Layer, floats: FloatLevels, seconds: float, budget: Budget) -> Layer:
    """Return the layer in a basis with a smaller search tree, found in about `seconds` at most."""
    import flint

    from exactlat.kernels import deep_lll, jit

    jit.load(deep_lll.self_test, budget)
    transform = deep_lll.reduce(floats.mu, floats.lengths, seconds)
    return layer.in_basis(unimodular(flint.fmpz_mat(transform.tolist())))


def _settled(rows: IntArray, distances: Distances) -> IntArray:
    """Move the ends of doubtful rows inward until they are in the ball, and drop empty rows."""
    doubtful = np.flatnonzero(rows[:, -1])
    rows = rows[:, :-1]
    for end, step in ((0, 1), (1, -1)):
        moving = doubtful
        # Once the first point is known to be inside, a row of one point needs no second test.
        while len(moving := moving[rows[moving, 0] + end <= rows[moving, 1]]):
            points = np.delete(rows[moving], 1 - end, axis=1)
            moving = moving[~distances.holds(points)]
            rows[moving, end] += step
    return rows[rows[:, 0] <= rows[:, 1]] if len(doubtful) else rows


def _halves(reach: Any, is_symmetric: bool) -> Iterator[tuple[int, Any, Any, int]]:
    """Yield (top free level, low, high, weight) for boxes whose weighted counts add to the whole.

    Of x and -x, only the one whose last coordinate other than 0 is positive is visited.
    """
    low, high = -reach, reach.copy()
    for k in reversed(range(len(reach))):
        if k == 0 or not is_symmetric:
            yield k, low, high, 1
            return
        low[k] = 1
        yield k, low.copy(), high.copy(), 2
        low[k] = high[k] = 0


def _cut(
    floats: FloatLevels, low: Any, high: Any, k: int, left: float, middles: Any, pieces: float
) -> Iterator[tuple[Any, Any]]:
    """Cut a box into about `pieces` of like work. Floats only choose where: no point is lost."""
    half = math.sqrt(max(left, 0) / floats.lengths[k])
    first = int(max(math.ceil(middles[k] - half), low[k]))
    size = int(min(math.floor(middles[k] + half), high[k])) - first + 1
    if pieces < 2 or k == 0 or size <= 0:
        yield low, high
        return
    runs = min(size, math.ceil(pieces))
    starts = [first + size * run // runs for run in range(runs)]
    lefts = [max(left - floats.lengths[k] * (x - middles[k]) ** 2, 0) for x in starts]
    # The widest level is about halfway down, and its nodes go with the volume that is left.
    weights = [(rest / left if left > 0 else 0) ** (k / 4) + 1e-9 for rest in lefts]
    edges = pairwise([low[k], *starts[1:], high[k] + 1])
    whole = sum(weights)
    for x, rest, weight, (start, stop) in zip(starts, lefts, weights, edges, strict=True):
        bottom, top = low.copy(), high.copy()
        bottom[k], top[k] = start, stop - 1
        share = pieces * weight / whole if runs == size else 0
        yield from _cut(floats, bottom, top, k - 1, rest, middles - x * floats.mu[k], share)
