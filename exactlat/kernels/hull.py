"""The walk of counting/hull/walk.py along the convex hull, for degree 2, in 64-bit integers.

A point is inside when I + F <= 0. The integer I = q*(x*x + y*y + z*z) + a.(x, y, z) - n may wrap:
a float copy of it decides when it is large, and otherwise the wrapped value is the true one.
F = f.(x, y, z) - f0 holds the fractional parts for an irrational centre. When I + F is within
F's rounding error the kernel stops, and the caller settles that point by algebra.
"""

from __future__ import annotations

from collections.abc import Callable
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from exactlat.kernels.jit import kernel, require
from exactlat.kernels.quadric import Quadric
from exactlat.reals.interrupts import check_interrupt

_SURELY_LARGE = float(1 << 61)  # twice the float's error; a smaller value still fits int64

ExactTest = Callable[[int, int, int], bool]  # whether a point is inside, by algebra


class _Conic(NamedTuple):
    """One slice. The `rough_` fields are floats of the integers before they were wrapped."""

    q: int
    ax: int
    ay: int
    n: Any
    rough_q: float
    rough_ax: float
    rough_ay: float
    rough_n: float
    fx: float
    fy: float
    f0: float
    tolerance: float
    may_wrap: bool


def self_test() -> bool:
    """Say whether the kernels agree with a test of each point, in every kind of arithmetic."""
    side, huge = 14, (1 << 70) + 1
    centred = Quadric(1, (0, 0, 0), 170, (0.0, 0.0, 0.0), 0.0, 0.0, False)
    wrapping = Quadric(huge, (huge // 3, 5, huge), 170 * huge + 9, (0.0, 0.0, 0.0), 0.0, 0.0, True)
    fractional = Quadric(1, (1, 0, 0), 170, (0.25, 0.5, 0.75), 0.125, 2.0**-40, False)
    x, y, z = np.indices((side,) * 3).astype(object)
    for quadric, symmetries in ((centred, (1, 2, 3)), (wrapping, (1,)), (fractional, (1,))):
        # In eighths, every term is an integer.
        a, b, c = (
            8 * n + int(8 * f) for n, f in zip(quadric.linear, quadric.fractions, strict=True)
        )
        costs = 8 * quadric.q * (x * x + y * y + z * z) + a * x + b * y + c * z
        inside = int((costs <= 8 * quadric.n + int(8 * quadric.f0)).sum())
        for symmetry in symmetries:
            answers = np.zeros((1, 4), np.int64)
            if _run(quadric, side, symmetry, range(side), range(side), answers) != (inside, side):
                return False
    return True


def count_piece(
    quadric: Quadric, rows: int, holds: ExactTest, symmetry: int, columns: range, slices: range
) -> int:
    """Count the points inside with x in `columns`, y in range(rows) and z in `slices`.

    If `symmetry` is 2 or 3, that many coordinates are interchangeable. Only sorted points are
    visited, and each counts for all its permutations.
    """
    require(self_test)
    found = 0
    # The kernel writes an undecided point to row 0. Later rows hold answers: (x, y, z, is inside).
    answers = np.zeros((1, 4), np.int64)
    while slices:
        check_interrupt()
        part, done = _run(quadric, rows, symmetry, columns, slices, answers)
        found, slices = found + part, slices[done:]
        if slices:
            point = answers[0, :3].tolist()
            kept = answers[1:] if done == 0 else answers[:0]
            answers = np.vstack([[0, 0, 0, 0], kept, [*point, holds(*point)]])
    return found


def _run(
    quadric: Quadric, rows: int, symmetry: int, columns: range, slices: range, answers: Any
) -> tuple[int, int]:
    exact = (quadric.q, *quadric.linear, quadric.n)
    wrapped = np.array([value % (1 << 64) for value in exact], np.uint64).view(np.int64)
    floats = np.array([*map(float, exact), *quadric.fractions, quadric.f0, quadric.tolerance])
    results = np.empty((3, len(slices)), np.int64)
    # Directions on the stack have increasing dx, and none exceeds the number of columns.
    stack = np.empty((len(columns) + 2, 2), np.int64)
    bounds = (rows, symmetry, columns.start, columns.stop, slices.start)
    done = _count_slices(wrapped, floats, quadric.may_wrap, *bounds, stack, answers, results)
    widths, levels, rests = results[:, :done].tolist()
    return sum(map(mul, widths, levels)) + sum(rests), done


@kernel
def _side(curve: _Conic, x: int, y: int) -> int:
    """Return -1 inside, 1 outside, and 0 if it is too close to call."""
    if curve.may_wrap:
        across = (curve.rough_q * x + curve.rough_ax) * x
        up = (curve.rough_q * y + curve.rough_ay) * y
        if abs(across + up - curve.rough_n) > _SURELY_LARGE:
            return 1 if across + up > curve.rough_n else -1
    # Unsigned, because LLVM may assume that signed arithmetic does not wrap.
    q, u, v = np.uint64(curve.q), np.uint64(x), np.uint64(y)
    cost = (q * u + np.uint64(curve.ax)) * u + (q * v + np.uint64(curve.ay)) * v
    whole = np.int64(cost - np.uint64(curve.n))
    if curve.tolerance == 0:
        return 1 if whole > 0 else -1
    over = whole + (curve.fx * x + curve.fy * y - curve.f0)
    return 1 if over > curve.tolerance else -1 if over < -curve.tolerance else 0


@kernel
def _recall(answers: Any, x: int, y: int) -> bool:
    """Look up the caller's answer for a close point. If there is none, ask for it in row 0."""
    for k in range(1, len(answers)):
        if answers[k, 0] == x and answers[k, 1] == y and answers[k, 2] == answers[0, 2]:
            return bool(answers[k, 3])
    if not answers[0, 3]:
        answers[0, 0], answers[0, 1], answers[0, 3] = x, y, 1
    return True


@kernel
def _first_outside(curve: _Conic, answers: Any, x: int, y: int, dx: int, dy: int, size: int) -> int:
    """Return the least t < size for which (x + t*dx, y + t*dy) is outside, or size."""
    low, high = 0, size
    while low < high:
        t = (low + high) >> 1
        side = _side(curve, x + t * dx, y + t * dy)
        if side < 0 or (side == 0 and _recall(answers, x + t * dx, y + t * dy)):
            low = t + 1
        else:
            high = t
    return low


@kernel
def _walk(curve: _Conic, answers: Any, stack: Any, x: int, y: int, last: int) -> int:
    """Sum y - top(c) over columns c from x to `last`; top(c) is the highest y inside at c."""
    first_y, missing, depth = y, 0, 1
    stack[0, 0], stack[0, 1] = 0, 1
    dx, dy, sx, sy = 1, 0, 0, 1
    while True:
        while x + dx <= last:
            side = _side(curve, x + dx, y - dy) if y > dy else -1
            if side > 0 or (side == 0 and not _recall(answers, x + dx, y - dy)):
                break
            missing += dx * (first_y - y) + (((dx - 1) * (dy + 1)) >> 1) + dy
            x, y = x + dx, y - dy
        if x == last or answers[0, 3]:
            return missing
        while True:
            sx, sy = stack[depth - 1, 0], stack[depth - 1, 1]
            if depth == 1:
                break
            if x + sx <= last:
                side = _side(curve, x + sx, y - sy) if y > sy else -1
                if side < 0 or (side == 0 and _recall(answers, x + sx, y - sy)):
                    break
            dx, dy, depth = sx, sy, depth - 1
        while x + dx + sx <= last:
            mx, my = x + dx + sx, y - dy - sy
            side = _side(curve, mx, my) if my > 0 else -1
            if side < 0 or (side == 0 and _recall(answers, mx, my)):
                sx, sy = sx + dx, sy + dy
                stack[depth, 0], stack[depth, 1] = sx, sy
                depth += 1
                continue
            # The cost's slope along (sx, sy). Every term is positive, so 1e-12 covers rounding.
            rise = (2 * curve.rough_q * mx + curve.rough_ax + curve.fx) * sx
            if rise > (2 * curve.rough_q * my + curve.rough_ay + curve.fy) * sy * (1 + 1e-12):
                break
            dx, dy = dx + sx, dy + sy
        if answers[0, 3]:
            return missing
        dx, dy, depth = sx, sy, depth - 1


@kernel
def _count_slices(
    exact: Any,
    floats: Any,
    may_wrap: bool,
    rows: int,
    symmetry: int,
    x0: int,
    x1: int,
    z0: int,
    stack: Any,
    answers: Any,
    results: Any,
) -> int:
    """Write each slice's count as width*level + rest, and return how many slices are done."""
    zero, one = rows - rows, rows // rows  # Literals would make Numba compile each callee again.
    for k in range(results.shape[1]):
        z = z0 + k
        answers[0, 2] = z
        depth = (np.uint64(exact[0]) * np.uint64(z) + np.uint64(exact[3])) * np.uint64(z)
        curve = _Conic(
            exact[0],
            exact[1],
            exact[2],
            np.int64(np.uint64(exact[4]) - depth),
            floats[0],
            floats[1],
            floats[2],
            floats[4] - (floats[0] * z + floats[3]) * z,
            floats[5],
            floats[6],
            floats[8] - floats[7] * z,
            floats[9],
            may_wrap,
        )
        # With symmetry, count only z <= x <= y.
        start = max(x0, z) if symmetry == 3 else x0
        rise = one if symmetry > 1 else zero
        width = _first_outside(curve, answers, start, start * rise, one, rise, max(x1 - start, 0))
        full = _first_outside(curve, answers, start, rows - 1, one, zero, width)
        level, rest = rows, 0
        if full < width:
            level = _first_outside(curve, answers, start + full, zero, zero, one, rows)
            missing = _walk(curve, answers, stack, start + full, level - 1, start + width - 1)
            rest = full * (rows - level) - missing
        first_height = rows if full else level
        if symmetry > 1:
            level, rest = 2 * level - 2 * start - width, 2 * rest
        if symmetry == 3:
            level, rest = 3 * level, 3 * rest
            if width and start == z:
                rest += 1 - 3 * (first_height - z)
        if answers[0, 3]:
            return k
        results[0, k], results[1, k], results[2, k] = width, level, rest
    return int(results.shape[1])
