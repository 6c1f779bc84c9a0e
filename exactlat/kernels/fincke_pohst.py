"""The search of Fincke and Pohst in floats, a block of nodes at a time.

A node of level k has fixed the coordinates above k. It keeps what they leave of the limit, and
the middle of each lower coordinate. Each step works on a whole block, so its loops have no branch
to mispredict. The proof of the margin follows these float operations, so none may be reordered.
A node of level 0 is a row.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from exactlat.kernels.float_levels import FloatLevels
from exactlat.kernels.jit import kernel, require
from exactlat.reals.interrupts import check_interrupt

_BLOCK = 512  # the most nodes of one level; measured, as larger blocks leave the cache
_MOST_MIDDLES = 1 << 20  # floats in all the blocks together; it shrinks them in high dimensions
_NODES_PER_CALL = 1 << 21  # tens of milliseconds, between which Ctrl-C is noticed
_ROWS_PER_CALL = 1 << 14
_AT_ONCE = 4  # Children are written this many at a time, wanted or not, to save a branch.
_PRUNED_LEVEL = 8  # From here up a node has so many middles that dropping childless ones pays.


def self_test() -> bool:
    """Say whether the kernel finds the points that a test of each does, where floats are exact."""
    mu = np.array([[0, 0, 0], [0.5, 0, 0], [-0.25, 0.5, 0]])
    lengths, center, reach = np.array([1, 0.25, 4]), np.array([0.5, 0, 0.25]), np.full(3, 40.0)
    points = np.array(list(product(range(-40, 41), range(-40, 41), range(-8, 9))))
    costs = ((points - center + points @ mu) ** 2 * lengths).sum(axis=1)
    inside = int((costs <= 200.01).sum())
    for band, lists in ((-math.inf, False), (3.0, False), (3.0, True)):
        floats = FloatLevels(mu, lengths, center, 200.01, band, reach)
        found = list(_calls(floats, -reach, reach, lists))
        if sum(n + int((rows[:, 1] - rows[:, 0] + 1).sum()) for n, rows in found) != inside:
            return False
    return True


def search(floats: FloatLevels, low: Any, high: Any, lists: bool) -> Iterator[tuple[int, Any]]:
    """Search the box from `low` to `high`. Yield counts of sure points, and the rows not counted.

    Those are the doubtful rows, or all if it `lists`. Each is (first, last, the other
    coordinates, whether it is doubtful).
    """
    require(self_test)
    return _calls(floats, low, high, lists)


def _calls(floats: FloatLevels, low: Any, high: Any, lists: bool) -> Iterator[tuple[int, Any]]:
    dim = len(floats.center)
    block = max(min(_BLOCK, _MOST_MIDDLES // dim**2), 2 * _AT_ONCE)
    width = block + 2 * _AT_ONCE
    left, firsts, lasts, values = np.empty((4, dim, width))
    middles = np.empty((dim * (dim + 1) // 2, width))
    parents = np.empty((dim, width), np.uint32)
    sizes, cursors = np.zeros((2, dim), np.int64)
    level = dim - 1
    sizes[level], left[level, 0], middles[-dim:, 0] = 1, floats.limit, floats.center
    state = (left, middles, firsts, lasts, values, parents, sizes, cursors)
    _spans(floats.lengths, low, high, left, middles, firsts, lasts, level, 1)
    while level < dim:
        check_interrupt()
        rows = np.empty((_ROWS_PER_CALL if lists else 2 * block, dim + 2), np.int64)
        fixed = (floats.mu, floats.lengths, floats.band, low, high, lists)
        found, written, level = _advance(*fixed, *state, level, rows)
        yield found, rows[:written]


@kernel
def _spans(
    lengths: Any,
    low: Any,
    high: Any,
    left: Any,
    middles: Any,
    firsts: Any,
    lasts: Any,
    k: int,
    size: int,
) -> None:
    """Find the first and last value of coordinate k, for each node of its level."""
    inverse, lowest, highest = 1 / lengths[k], low[k], high[k]
    remaining, middle, first, last = left[k], middles[k * (k + 3) // 2], firsts[k], lasts[k]
    for i in range(size):
        half = math.sqrt(max(remaining[i], 0.0) * inverse)
        first[i] = max(np.ceil(middle[i] - half), lowest)
        last[i] = min(np.floor(middle[i] + half), highest)


@kernel
def _branch(first: Any, last: Any, value: Any, parent: Any, i: int, end: int) -> tuple[int, int]:
    """Fill a block with children of the nodes from i on. Return its size, and the next node."""
    size, block = np.uint64(0), np.uint64(len(value) - 2 * _AT_ONCE)
    node = np.uint64(i)
    while node < np.uint64(end):
        start = first[node]
        wanted = np.uint64(max(int(last[node] - start) + 1, 0))
        taken = min(wanted, block - size)
        for step in range(_AT_ONCE):
            value[size + np.uint64(step)], parent[size + np.uint64(step)] = start + step, node
        if taken > _AT_ONCE:
            for step in range(_AT_ONCE, np.int64(taken)):
                value[size + np.uint64(step)], parent[size + np.uint64(step)] = start + step, node
        size += taken
        if taken < wanted:
            first[node] = start + taken
            break
        node += np.uint64(1)
    return int(np.int64(size)), int(np.int64(node))


@kernel
def _advance(
    mu: Any,
    lengths: Any,
    band: float,
    low: Any,
    high: Any,
    lists: bool,
    left: Any,
    middles: Any,
    firsts: Any,
    lasts: Any,
    values: Any,
    parents: Any,
    sizes: Any,
    cursors: Any,
    k: int,
    rows: Any,
) -> tuple[int, int, int]:
    """Go on from level k for a while. Return the points counted, the rows written and the level.

    Row k*(k + 1)/2 + j of `middles` belongs to coordinate j, for the nodes of level k.
    """
    found = written = nodes = 0
    while k < len(sizes) and nodes < _NODES_PER_CALL and written + left.shape[1] <= len(rows):
        if k == 0:
            counted, doubtful = _count(
                lengths[0], band, left[0], middles[0], firsts[0], lasts[0], sizes[0]
            )
            if lists or doubtful:
                start = written
                written = _write(
                    lengths[0],
                    band,
                    lists,
                    left,
                    middles,
                    firsts,
                    lasts,
                    values,
                    parents,
                    sizes[0],
                    rows,
                    start,
                )
                for row in range(start, written):
                    counted -= rows[row, 1] - rows[row, 0] + 1
            found, k = found + counted, 1
            continue
        if cursors[k] == sizes[k]:
            k += 1
            continue
        j, above, below = k - 1, k * (k + 1) // 2, k * (k - 1) // 2
        value, parent = values[j], parents[j]
        size, cursors[k] = _branch(firsts[k], lasts[k], value, parent, cursors[k], sizes[k])
        nodes += size + 1
        length, slope = lengths[k], mu[k, j]
        for i in range(size):
            gap = value[i] - middles[above + k, parent[i]]
            left[j, i] = left[k, parent[i]] - length * gap * gap
            middles[below + j, i] = middles[above + j, parent[i]] - slope * value[i]
        _spans(lengths, low, high, left, middles, firsts, lasts, j, size)
        if j >= _PRUNED_LEVEL:
            kept = np.uint64(0)
            for i in range(size):
                is_live = firsts[j, i] <= lasts[j, i]
                firsts[j, kept], lasts[j, kept] = firsts[j, i], lasts[j, i]
                value[kept], parent[kept] = value[i], parent[i]
                left[j, kept], middles[below + j, kept] = left[j, i], middles[below + j, i]
                kept += np.uint64(is_live)
            size = int(np.int64(kept))
        for lower in range(j):
            slope, source, target = mu[k, lower], middles[above + lower], middles[below + lower]
            for i in range(size):
                target[i] = source[parent[i]] - slope * value[i]
        k, sizes[j], cursors[j] = j, size, 0
    return found, written, k


@kernel
def _is_doubtful(
    length: float, band: float, left: float, middle: float, first: float, last: float
) -> bool:
    gap = max(middle - first, last - middle)
    return (first <= last) & (left - length * gap * gap <= band)


@kernel
def _count(
    length: float, band: float, left: Any, middle: Any, first: Any, last: Any, size: int
) -> tuple[int, int]:
    """Return the number of points in a block of rows, and the number of doubtful rows."""
    points = doubtful = 0
    for i in range(size):
        points += max(int(last[i] - first[i]) + 1, 0)
        doubtful += _is_doubtful(length, band, left[i], middle[i], first[i], last[i])
    return points, doubtful


@kernel
def _write(
    length: float,
    band: float,
    lists: bool,
    left: Any,
    middles: Any,
    firsts: Any,
    lasts: Any,
    values: Any,
    parents: Any,
    size: int,
    rows: Any,
    written: int,
) -> int:
    """Append rows of the block, with the coordinates of their ancestors. Return the new total."""
    for i in range(size):
        first, last = firsts[0, i], lasts[0, i]
        is_doubtful = _is_doubtful(length, band, left[0, i], middles[0, i], first, last)
        if is_doubtful or (lists and first <= last):
            rows[written, 0], rows[written, 1], rows[written, -1] = first, last, is_doubtful
            node = i
            for k in range(len(values) - 1):
                rows[written, k + 2], node = values[k, node], parents[k, node]
            written += 1
    return written
