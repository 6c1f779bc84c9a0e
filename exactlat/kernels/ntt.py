"""Products modulo x**size - 1 and x**size + 1, and a prime, by number-theoretic transforms.

Block b of any level is a polynomial modulo x**length - w[b]**2, and splits into blocks 2b and
2b + 1. Forward passes take and give values up to 3p in size, and backward passes up to p.
Rows of 64 are scaled by roots of unity and transposed, so that inner loops are long and vectorise.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import uint64

from exactlat.kernels.doubles import reduced, times
from exactlat.kernels.jit import kernel
from exactlat.reals.interrupts import check_interrupt

_ROW = 64  # a square tile of doubles then takes 32 KiB, about the first-level cache
_TILE = _ROW * _ROW
# Blocks of up to this many elements fit in the second-level cache, and are done in one call.
_LEAF = 4 * _TILE


class Transform:
    """The roots of unity for a prime that is 1 modulo 2*size. `size` is at least 4096."""

    def __init__(self, size: int, prime: int) -> None:
        order = 2 * size
        generator = next(g for g in range(2, prime) if pow(g, prime // 2, prime) != 1)
        root = pow(generator, prime // order, prime)
        self._p, self._scale = float(prime), float(pow(order, -1, prime))
        # The twiddles w, their inverses, and for each row a 64th root of its w**2 and its inverse.
        self._tables = np.ones((4, order // _ROW))
        for row, (first_order, direction) in enumerate(((4, 1), (4, -1), (128, 1), (128, -1))):
            levels = range((order // _ROW).bit_length() - 1)
            steps = [pow(root, direction * order // (first_order << k), prime) for k in levels]
            _fill_roots(self._tables[row], np.array(steps, np.float64), self._p)

    def multiply(self, a: Any, b: Any, block: int) -> None:
        """Set `a` to a*b/2 modulo x**size - (-1)**block. Overwrites `b`, which may be `a`."""
        self._descend(a, b, a is b, block)

    def _descend(self, a: Any, b: Any, is_square: bool, block: int) -> None:
        check_interrupt()
        size, tables, p = len(a), self._tables, self._p
        if size in (_TILE, _LEAF):
            _multiply_leaf(a, b, is_square, block, tables, self._scale, p)
            return
        parts = 4 if size.bit_length() % 2 else 2
        for operand in [a] if is_square else [a, b]:
            (_forward if parts == 4 else _split)(operand, 0, size // parts, block, tables[0], p)
        for k, start in enumerate(range(0, size, size // parts)):
            piece = slice(start, start + size // parts)
            self._descend(a[piece], b[piece], is_square, parts * block + k)
        (_backward if parts == 4 else _join)(a, 0, size // parts, block, tables[1], p)


@kernel
def _fill_roots(table: Any, steps: Any, p: float) -> None:
    for level in range(len(steps)):
        for k in range(1 << level):
            table[(1 << level) + k] = times(table[k], steps[level], p, 1 / p)


@kernel
def _split(a: Any, start: int, half: int, block: int, roots: Any, p: float) -> None:
    w, r = roots[block], 1 / p
    for k in range(half):
        i, j = uint64(start + k), uint64(start + half + k)
        x, y = reduced(a[i], p, r), times(a[j], w, p, r)
        a[i], a[j] = x + y, x - y


@kernel
def _join(a: Any, start: int, half: int, block: int, roots: Any, p: float) -> None:
    w, r = roots[block], 1 / p
    for k in range(half):
        i, j = uint64(start + k), uint64(start + half + k)
        a[i], a[j] = reduced(a[i] + a[j], p, r), times(a[i] - a[j], w, p, r)


@kernel
def _forward(a: Any, start: int, quarter: int, block: int, roots: Any, p: float) -> None:
    w, w_even, w_odd, r = roots[block], roots[2 * block], roots[2 * block + 1], 1 / p
    step = uint64(quarter)
    for k in range(quarter):
        i0 = uint64(start) + uint64(k)
        i1, i2, i3 = i0 + step, i0 + step + step, i0 + step + step + step
        x0, x2, x3 = reduced(a[i0], p, r), times(a[i2], w, p, r), times(a[i3], w, p, r)
        y1, y3 = times(a[i1] + x3, w_even, p, r), times(a[i1] - x3, w_odd, p, r)
        a[i0], a[i1], a[i2], a[i3] = x0 + x2 + y1, x0 + x2 - y1, x0 - x2 + y3, x0 - x2 - y3


@kernel
def _backward(a: Any, start: int, quarter: int, block: int, roots: Any, p: float) -> None:
    w, w_even, w_odd, r = roots[block], roots[2 * block], roots[2 * block + 1], 1 / p
    step = uint64(quarter)
    for k in range(quarter):
        i0 = uint64(start) + uint64(k)
        i1, i2, i3 = i0 + step, i0 + step + step, i0 + step + step + step
        y0, y1 = a[i0] + a[i1], times(a[i0] - a[i1], w_even, p, r)
        y2, y3 = a[i2] + a[i3], times(a[i2] - a[i3], w_odd, p, r)
        a[i0], a[i1] = reduced(y0 + y2, p, r), reduced(y1 + y3, p, r)
        a[i2], a[i3] = times(y0 - y2, w, p, r), times(y1 - y3, w, p, r)


@kernel
def _down_to_rows(a: Any, block: int, roots: Any, p: float) -> None:
    blocks = 1
    while blocks * _ROW < len(a):
        length = len(a) // blocks
        for k in range(blocks):
            _forward(a, k * length, length // 4, block * blocks + k, roots, p)
        blocks *= 4


@kernel
def _up_from_rows(a: Any, block: int, roots: Any, p: float) -> None:
    blocks = len(a) // (4 * _ROW)
    while blocks:
        length = len(a) // blocks
        for k in range(blocks):
            _backward(a, k * length, length // 4, block * blocks + k, roots, p)
        blocks //= 4


@kernel
def _transpose(source: Any, target: Any) -> None:
    for i in range(_ROW):
        for j in range(_ROW):
            target[uint64(j * _ROW + i)] = source[uint64(i * _ROW + j)]


@kernel
def _twist(tile: Any, twists: Any, powers: Any, first: float, p: float) -> None:
    """Multiply entry (j, i) by first * twists[i]**j."""
    r = 1 / p
    powers[:] = first
    for j in range(_ROW):
        for i in range(_ROW):
            tile[uint64(j * _ROW + i)] = times(tile[uint64(j * _ROW + i)], powers[i], p, r)
            powers[i] = times(powers[i], twists[i], p, r)


@kernel
def _multiply_leaf(
    a: Any, b: Any, is_square: bool, block: int, tables: Any, scale: float, p: float
) -> None:
    left, powers, r = np.empty(_TILE), np.empty(_ROW), 1 / p
    right = left if is_square else np.empty(_TILE)
    top = block - block  # Not a literal 0, for which Numba would compile the passes again.
    for side in range(1 if is_square else 2):
        _down_to_rows(b if side else a, block, tables[0], p)
    for start in range(0, len(a), _TILE):
        row = (block * len(a) + start) // _ROW
        for side in range(1 if is_square else 2):
            tile = right if side else left
            _transpose((b if side else a)[start : start + _TILE], tile)
            _twist(tile, tables[2, row : row + _ROW], powers, 1.0, p)
            _down_to_rows(tile, top, tables[0], p)
        if is_square:
            for k in range(_TILE):
                left[k] = times(reduced(left[k], p, r), left[k], p, r)
        else:
            for k in range(_TILE):
                left[k] = times(reduced(left[k], p, r), right[k], p, r)
        _up_from_rows(left, top, tables[1], p)
        _twist(left, tables[3, row : row + _ROW], powers, scale, p)
        _transpose(left, a[start : start + _TILE])
    _up_from_rows(a, block, tables[1], p)
