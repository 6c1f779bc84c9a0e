"""Count the last two coordinates of a union or intersection in NumPy, many rows at a time.

A state says what the earlier coordinates leave of each ball's bound, and `prefixes` is how many
choices of them lead to it. Each entry is: what is left * (number of balls) + the ball's index.

Floats propose the ends of each row's interval. A proposal stands only if both ends are inside
and both their neighbours outside, by more than a proved error; any other row is done exactly.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from exactlat.overlaps.curves import Curve, Encoding
from exactlat.overlaps.levels import Level, LiveBall, State
from exactlat.overlaps.pieces import Box, Piece
from exactlat.runtime.budget import Budget

# The arrays of one batch stay in the processor's cache.
_BATCH_ROWS = 1 << 13
# Up to this far from a centre, floats are exact and row * width + column fits in 63 bits.
_MAX_OFFSET = 1 << 40
# Up to this degree such a distance's power fits a float. If a scaled one overflows, it is outside.
_MAX_DEGREE = 24
# Floats add and multiply integers up to this without error.
_EXACT = 1 << 52
# Times (degree + 1) * (radius + 4)**degree, this bounds the error of a test (docs/reductions.md).
_RELATIVE_ERROR = 2.0**-48


class _Band(NamedTuple):
    """The rows `first` to `last` of one ball."""

    first: int
    last: int
    entry: LiveBall


def suits_planes(pieces: Sequence[Piece], box: Box, *coordinates: int) -> bool:
    """Say whether every centre is near enough to the box, and every degree low enough."""
    return all(
        piece.geometry.degree <= _MAX_DEGREE and abs(end - piece.curves[k].nearest) < _MAX_OFFSET
        for piece in pieces
        for k in coordinates
        for end in box[k]
    )


class Planes:
    """Counts the ways to choose the coordinates `rows` and `columns`. `work` is for progress."""

    def __init__(self, rows: Level, columns: Level, box: Box, budget: Budget, work: int) -> None:
        self._rows, self._columns, self._budget = rows, columns, budget
        self._origin, last = box[columns.k]
        self._width = last - self._origin + 1
        self._work, self._done = work, 0
        self._shapes = [self._shape(piece) for piece in rows.pieces]

    def count(self, states: Iterable[tuple[State, int]]) -> int:
        """Return the sum of each state's points, times its number of prefixes."""
        total = size = 0
        batch: list[tuple[list[_Band], int, int, int]] = []
        for state, prefixes in states:
            for strip in self._strips(state):
                first, last = min(strip).first, max(part.last for part in strip)
                batch.append((strip, first, last - first + 1, prefixes))
                size += max(last - first + 1, sum(part.last - part.first + 1 for part in strip))
                if size >= _BATCH_ROWS:
                    total += self._count_batch(batch)
                    batch, size = [], 0
        return total + (self._count_batch(batch) if batch else 0)

    def _strips(self, state: State) -> Iterator[list[_Band]]:
        """Cut a state's balls into horizontal strips that each fit in a batch."""
        pairs = zip(self._rows.ranges(state), state, strict=True)
        waiting = sorted((_Band(*ends, e) for ends, e in pairs if ends[0] <= ends[1]), reverse=True)
        edges = sorted([(s.first, 1) for s in waiting] + [(s.last + 1, -1) for s in waiting])
        height = _BATCH_ROWS // max(accumulate(step for _, step in edges), default=1) + 1
        height = max(height, _BATCH_ROWS // 512)
        active: list[_Band] = []
        while waiting or active:
            end = (active or waiting)[-1].first + height
            while waiting and waiting[-1].first < end:
                active.append(waiting.pop())
            yield [s if s.last < end else _Band(s.first, end - 1, s.entry) for s in active]
            active = [_Band(end, s.last, s.entry) for s in active if s.last >= end]

    def _shape(self, piece: Piece) -> tuple[bool, tuple[float, ...]]:
        """Return whether floats are exact for the ball, and its constants for `_intervals`."""
        row, column = piece.curves[self._rows.k], piece.curves[self._columns.k]
        largest = max(piece.limit, row.unit << 8)  # with a margin for the values next to the ends
        is_exact = not isinstance(piece.scale, Encoding) and largest < _EXACT
        unit = row.unit if is_exact else 1

        def offset(curve: Curve) -> float:
            return (curve.center - curve.nearest * curve.unit) * unit / curve.unit

        low, high = (end - self._origin for end in piece.box[self._columns.k])
        shift = column.nearest - self._origin
        return is_exact, (unit, offset(row), offset(column), shift, low, high, not is_exact)

    def _count_batch(self, batch: list[tuple[list[_Band], int, int, int]]) -> int:
        by_degree: dict[int, list[tuple[_Band, int]]] = {}
        pieces, starts = self._rows.pieces, [0]
        for strip, first, height, _ in batch:
            for part in strip:
                degree = pieces[part.entry % len(pieces)].geometry.degree
                by_degree.setdefault(degree, []).append((part, starts[-1] + part.first - first))
            starts.append(starts[-1] + height)
        with np.errstate(over="ignore", under="ignore"):
            groups = [self._intervals(parts, degree) for degree, parts in by_degree.items()]
        rows, low, high = map(np.concatenate, zip(*groups, strict=True))
        combine = self._unite if self._rows.is_union else self._intersect
        sizes = combine(rows, low, high, np.array(starts))
        self._done += len(rows)
        self._budget.report("counting rows", self._done, max(self._work, self._done + 1))
        return sum(size * ways for size, (*_, ways) in zip(sizes.tolist(), batch, strict=True))

    def _intervals(self, parts: list[tuple[_Band, int]], degree: int) -> tuple[Any, Any, Any]:
        """Return, for each row of each band, its number in the batch and its exact interval."""
        rows, columns, table = self._rows, self._columns, []
        for (first, last, entry), start in parts:
            left, place = divmod(entry, len(rows.pieces))
            piece, (is_exact, shape) = rows.pieces[place], self._shapes[place]
            left += rows.least[place] + columns.least[place]  # Entries exclude the least costs.
            # What is left can be far above what the two coordinates can spend, and above any float.
            bound = left if is_exact else min(left, piece.scale.one << 1000) / piece.scale.one
            u = first - piece.curves[rows.k].nearest
            table.append((last - first + 1, start, u, bound, *shape))
        heights, starts, first_u, bound, *shapes, is_rounded = np.array(table, dtype=float).T
        error = is_rounded * _RELATIVE_ERROR * (degree + 1)
        error *= _power(np.maximum(bound, 0) ** (1 / degree) + 4, degree)
        counts = heights.astype(np.int64)
        offsets = np.cumsum(counts) - counts
        constants = [starts - offsets, first_u - offsets, bound, error, *shapes]
        row, u, bound, error, unit, row_center, center, shift, first_column, last_column = (
            np.repeat(constants, counts, axis=1)
        )
        steps = np.arange(len(row), dtype=float)
        left = bound - _power((u + steps) * unit - row_center, degree)
        radius = np.maximum(left, 0) ** (1 / degree)
        low, high = np.ceil((center - radius) / unit), np.floor((center + radius) / unit)
        below, above = low * unit - center, high * unit - center
        inner = np.maximum(_power(below, degree), _power(above, degree))
        outer = np.minimum(_power(below - unit, degree), _power(above + unit, degree))
        is_sure = (low <= high) & (inner <= left - error) & (outer > left + error)
        low = np.clip(low + shift, first_column, last_column).astype(np.int64)
        high = np.clip(high + shift, first_column, last_column).astype(np.int64)
        doubtful = np.flatnonzero(~is_sure)
        owners = np.searchsorted(offsets, doubtful, side="right") - 1
        for index, owner in zip(doubtful.tolist(), owners.tolist(), strict=True):
            part = parts[owner][0]
            (entry,) = rows.after(part.entry, [part.first + index - int(offsets[owner])])
            low[index], high[index] = (end - self._origin for end in columns.reach(entry))
        return (row + steps).astype(np.int64), low, high

    def _unite(self, rows: Any, low: Any, high: Any, starts: Any) -> Any:
        # Lay the rows end to end. Sorting starts and ends separately does not change the union.
        base = rows * self._width
        low, past = np.sort(base + low), np.sort(base + high + 1)
        fresh = past - np.maximum(low, np.concatenate(([0], past[:-1])))
        return np.add.reduceat(fresh, np.searchsorted(low, starts[:-1] * self._width))

    def _intersect(self, rows: Any, low: Any, high: Any, starts: Any) -> Any:
        # In an intersection, `Level.ranges` gives every ball the same rows.
        first, last = np.zeros(starts[-1], np.int64), np.full(starts[-1], self._width, np.int64)
        np.maximum.at(first, rows, low)
        np.minimum.at(last, rows, high)
        return np.add.reduceat(np.maximum(last - first + 1, 0), starts[:-1])


def _power(values: Any, degree: int) -> Any:
    """Return |values|**degree by multiplication, whose rounding is known."""
    result = np.abs(values) if degree % 2 else values
    for _ in range(degree - 1):
        result = result * (values if degree % 2 == 0 else np.abs(values))
    return result
