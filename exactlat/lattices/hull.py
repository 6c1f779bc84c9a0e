"""The points of a large ellipse, by walking the convex hull of those under short arcs of it.

A column is the points with one value x of coordinate 1, and y is coordinate 0. Integers find each
arc's ends, and floats walk between them: see "The hull" in docs/lattice-proofs.md.
"""

from __future__ import annotations

import math
from itertools import pairwise

from exactlat.axes.size import capped, from_log, log_of
from exactlat.lattices.ellipsoid import Ellipsoid
from exactlat.lattices.enumeration import count_rows, exact_rows, scaled_levels
from exactlat.lattices.layers import Layer
from exactlat.lattices.levels import Levels, levels_of
from exactlat.reals.interrupts import check_interrupt
from exactlat.runtime.workers import Workers, even_runs, task_count

# The most width plus height of an arc. On a longer one floats leave too many points in doubt.
_LONGEST_ARC = 1 << 23
_FEW_COLUMNS = 4  # These cost less one by one than an arc does.
_MOST_CUTS = 64  # of one arc at a time, which keeps the list of arcs short
_ROUNDING = 2.0**-50  # eight roundings, relative to the sum of the sizes of the terms
_EDGE_SECONDS, _ARC_SECONDS = 5e-8, 2.5e-5  # measured: an edge of the hull, and setting up an arc


def expected_seconds(levels: Levels) -> tuple[float, float]:
    """Return the estimated times in the kernel and in Python."""
    height, width = (
        from_log((log_of(levels.sure_out) - log_of(r)) / 2) for r in levels.basis.lengths
    )
    edges = min(3.5 * (width * height) ** (1 / 3), 4 * width)
    arcs = min(8 * (width + height) / _LONGEST_ARC, 4 * width) + 6 * math.log2(width + 2)
    share = 0.5 if levels.is_symmetric else 1
    return share * _EDGE_SECONDS * edges, share * _ARC_SECONDS * capped(arcs)


def count_points(layer: Layer, workers: Workers) -> int:
    """Return the number of points of a layer of dimension 2."""
    from exactlat.kernels import ellipse, jit

    jit.load(ellipse.self_test, workers.budget)
    ellipsoid, levels, columns = layer.ellipsoid, layer.levels, layer.levels.top_values()
    # Between two columns that have two points each, every column has a point.
    found, ends = 0, [columns.start, columns.stop - 1]
    for side, step in ((0, 1), (1, -1)):
        while ends[0] <= ends[1]:
            check_interrupt()
            if (size := count_rows(ellipsoid, range(ends[side], ends[side] + 1), levels)) > 1:
                break
            found, ends[side] = found + size, ends[side] + step
    if (width := ends[1] - ends[0] + 1) <= 0:
        return found
    in_kernel, in_python = expected_seconds(levels)
    threads = workers.threads(in_kernel) if in_kernel > 3 * in_python else 1
    runs = even_runs(range(ends[0], ends[1] + 1), task_count(in_kernel + in_python, threads))
    signs = [1] if levels.is_symmetric else [1, -1]
    tasks = [(ellipsoid, sign, run.start, run.stop - 1) for sign in signs for run in runs]
    return found + width + sum(workers.run(sum_heights, tasks, threads)) * (2 // len(signs))


def sum_heights(ellipsoid: Ellipsoid, sign: int, first: int, last: int) -> int:
    """Sum the greatest sign*y of the columns `first` to `last`, none of which is empty."""
    from exactlat.kernels import ellipse, jit

    jit.require(ellipse.self_test)
    half, total, pending = _HalfEllipse(ellipsoid, sign, last - first + 1), 0, [(first, last)]
    while pending:
        check_interrupt()
        first, last = pending.pop()
        if last - first < _FEW_COLUMNS:
            total += sum(half.height(x) for x in range(first, last + 1))
            continue
        heights, cuts = half.walk(first, last)
        total += heights
        pending += [(a, b - 1) for a, b in pairwise([first, *cuts, last + 1])] if cuts else []
    return total


class _HalfEllipse:
    """The upper half, once y is times `sign`. A point's *excess* is its cost less the limit."""

    def __init__(self, ellipsoid: Ellipsoid, sign: int, columns: int) -> None:
        import numpy as np

        self._ellipsoid, self._levels, self._sign = ellipsoid, levels_of(ellipsoid), sign
        weights, units, overlaps, starts, self._limit, band = scaled_levels(self._levels)
        self._band = max(band, 0) if self._levels.grain is None else -1
        self._weight_y, self._weight_x = weights
        self._along_y = (units[0], sign * overlaps[0][0], sign * starts[0])
        self._along_x = (units[1], starts[1])
        self._stack = np.empty((min(columns, _LONGEST_ARC), 2), np.int64)  # mostly untouched

    def height(self, x: int) -> int:
        """Return the greatest y of a column."""
        if (y := self._sure_height(x)) is not None:
            return y
        ((first, last, _),) = exact_rows(self._ellipsoid, self._levels, range(x, x + 1))
        return last if self._sign > 0 else -first

    def walk(self, first: int, last: int) -> tuple[int, list[int]]:
        """Return the sum of these columns' heights; or 0, and the columns to start new arcs at."""
        from exactlat.kernels.ellipse import FloatArc, walk

        left, right, width = self._sure_height(first), self._sure_height(last), last - first
        if left is None or right is None:
            return 0, [first + 1, last]
        top, base = max(left, right), min(left, right)
        if (parts := (width + top - base) // _LONGEST_ARC + 1) > 1:
            parts = min(parts, _MOST_CUTS, width)
            return 0, [first + width * i // parts for i in range(1, parts)]
        # Between equal heights, only the slope tells which way the curve falls.
        falls = left > right or (left == right and self._around(first, base, 1)[3] >= 0)
        (start, step), rise = (first, 1) if falls else (last, -1), top - base
        a, b, c, d, e, f = self._around(start, base, step)
        # The walk needs the excess to grow with u and with v, from the row above the base upward.
        corners = [(u, v) for u in (0, width) for v in (1, rise + 1)]
        if any(2 * a * u + b * v + d < 0 or b * u + 2 * c * v + e < 0 for u, v in corners):
            return 0, [first + width // 2]
        slopes = (2 * a + abs(b)) * width + (2 * c + abs(b)) * rise + abs(d) + abs(e)
        size = (a * width + abs(b) * rise + abs(d)) * width + (c * rise + abs(e)) * rise + abs(f)
        tolerance = _ROUNDING + 2 * max(self._band, 0) / size
        scaled = [n / size for n in (a, b, c, d, e, f)]
        arc = FloatArc._make([*scaled, tolerance, _ROUNDING * (slopes / size)])
        heights, doubt = walk(arc, width, rise, self._stack)
        if doubt < 0:
            return heights + base * (width + 1), []
        column = start + step * doubt
        return 0, sorted({column, column + 1} - {first, last + 1})

    def _sure_height(self, x: int) -> int | None:
        """Return the height of a column, or None if its top point is in the band."""
        (unit, slope, start), (unit_x, start_x) = self._along_y, self._along_x
        left = self._limit - self._weight_x * (unit_x * x - start_x) ** 2
        y = (math.isqrt(left // self._weight_y) - slope * x + start) // unit
        left -= self._weight_y * (unit * y + slope * x - start) ** 2
        return y if left > self._band else None

    def _around(self, x: int, y: int, step: int) -> tuple[int, int, int, int, int, int]:
        """Return the coefficients of the excess at (x + step*u, y + v), in the kernel's order."""
        (unit, slope, start), (unit_x, start_x) = self._along_y, self._along_x
        p, q = self._weight_y, self._weight_x
        up, across = unit * y + slope * x - start, unit_x * x - start_x
        return (
            p * slope**2 + q * unit_x**2,
            2 * step * p * slope * unit,
            p * unit**2,
            2 * step * (p * slope * up + q * unit_x * across),
            2 * p * unit * up,
            p * up**2 + q * across**2 - self._limit,
        )
