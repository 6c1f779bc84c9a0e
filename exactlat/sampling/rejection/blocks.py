"""Cut each axis into blocks, on each of which a tangent bounds the convex cost from below.

A cost is a coordinate's term |y - center|**degree. Coordinates with nearly equal centre and range
form a class and share their blocks. The sampler draws a block from a table of equally likely slots.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from exactlat.runtime.budget import Budget
from exactlat.sampling.rejection.classes import AxisClass
from exactlat.sampling.rejection.membership import Membership
from exactlat.sampling.source import Array

# Measured on one core: the time to bound a block, and its bytes with those of its slots.
_BLOCK_SECONDS, _BLOCK_BYTES = 2e-6, 250
# Long costs add this much for each of their bits.
_BIT_SECONDS = 4e-9
# Up to this many classes, fine tables still fit in the processor's cache.
_FEW_CLASSES = 32


@dataclass(frozen=True)
class Resolution:
    """How finely the sampler works. This sets its speed; the law is uniform for every choice."""

    coin_bits: int  # each unit of rounded cost scales a weight by 1 - 2**-coin_bits
    fineness: int  # a block's length is at most max(its start, `_Branch._plateau()`) / fineness
    slots_per_block: int
    cell_bits: int = 52  # a side has at most 2**cell_bits cells, so their numbers are exact floats


@dataclass(frozen=True)
class Blocks:
    """The blocks of all classes in turn, an entry for each.

    The values on one side of 0 are v = 0, 1, ..., and u = v ^ flip is v or -1 - v. A cell is
    2**shift consecutive values, and a block is `length` cells from cell `start`. On its t-th
    cell, cost/limit lies between `base + t*slope` and that plus `bend`, for every
    axis of the class that has the value in its range.
    """

    owner: Array  # the class
    flip: Array
    start: Array
    length: Array
    base: Array
    slope: Array
    bend: Array
    shifts: list[int]  # for each class

    @property
    def firsts(self) -> Array:
        """The first block of each class."""
        return np.searchsorted(self.owner, np.arange(len(self.shifts)))


def cut_axes(
    ball: Membership, classes: list[AxisClass], resolution: Resolution, budget: Budget
) -> Blocks:
    """Return blocks that cover the range of every class."""
    shifts = [
        max(0, max(axes.high, -1 - axes.low).bit_length() - resolution.cell_bits)
        for axes in classes
    ]
    halves = [(k, flip) for k, f in enumerate(classes) for flip in (0, -1) if f.low <= flip]
    sides = [_Branch(ball, classes[k], flip, shifts[k], resolution.fineness) for k, flip in halves]
    sizes = [side.size for side in sides]
    bits = ball.limit.bit_length() + ball.degree * (ball.unit >> 1).bit_length()
    seconds = sum(sizes) * (_BLOCK_SECONDS + bits * _BIT_SECONDS)
    memory = sum(sizes) * _BLOCK_BYTES + max(sizes) * bits // 2
    budget.admit("preparing to sample", seconds, memory)
    starts, lengths, lines = [], [], []
    for done, side in enumerate(sides):
        budget.report("preparing to sample", done, len(sides))
        edges = side.edges()
        lines.append(side.lines(edges))
        starts.append(np.array(edges[:-1]))
        lengths.append(np.array(edges[1:]) - starts[-1])
    base, slope, bend = np.concatenate(lines, axis=1)
    return Blocks(
        owner=np.repeat([k for k, _ in halves], sizes),
        flip=np.repeat([side.flip for side in sides], sizes),
        start=np.concatenate(starts),
        length=np.concatenate(lengths),
        base=base,
        slope=slope,
        bend=bend,
        shifts=shifts,
    )


class _Branch:
    """The values v = 0, ..., `last` on one side of a class's axes. The cost rises with v."""

    def __init__(
        self, ball: Membership, axes: AxisClass, flip: int, shift: int, fineness: int
    ) -> None:
        self.ball, self.flip, self.shift = ball, flip, shift
        self.last = (axes.low if flip else axes.high) ^ flip
        # The centre that lies farthest to this side makes its values cheapest.
        centers = axes.least_center, axes.most_center
        self._near_center, self._far_center = centers if flip else centers[::-1]
        self.cells = (self.last >> shift) + 1
        plateau = self._plateau() if self.cells > 2 * fineness else 0
        self._grid = _grid(plateau, fineness, 1 << self.cells.bit_length())
        self.size = bisect_left(self._grid, self.cells)

    def edges(self) -> list[int]:
        """Return the first cell of each block, and then the number of cells."""
        return [*self._grid[: self.size], self.cells]

    def lines(self, edges: list[int]) -> Array:
        """Return the rows `base`, `slope` and `bend`, each entry one rounding from exact."""
        shift, limit = self.shift, max(self.ball.limit, 1)
        inner = [edge << shift for edge in edges[:-1]]
        bases = self._costs(self._near_center, inner)
        if (
            len(inner) > self.last and self._near_center == self._far_center
        ):  # Each block has one cost.
            return np.array([[base / limit for base in bases], *[[0.0] * len(bases)] * 2])
        outer = [v - 1 for v in inner[1:]] + [self.last]
        seconds = [v + (v < end) for v, end in zip(inner, outer, strict=True)]
        nexts, tops = self._costs(self._near_center, seconds), self._costs(self._far_center, outer)
        rows = []
        ends = zip(inner, outer, bases, nexts, tops, strict=True)
        for first, last, base, following, top in ends:
            rise, span = following - base, last - first
            within_cell = min(span, (1 << shift) - 1)
            bend = min(top - base - rise * (span - within_cell), limit)
            slope = rise << shift if span >> shift else 0
            rows.append((base / limit, slope / limit, bend / limit))
        return np.array(rows).T

    def _costs(self, center: int, values: list[int]) -> list[int]:
        return self.ball.costs(center, [v ^ self.flip for v in values])

    def _plateau(self) -> int:
        """Return a cell up to which the weights are nearly constant, so blocks can be equal."""
        plateau, level = 1 << (self.cells - 1).bit_length() >> 1, self.ball.limit // self.ball.dim
        while plateau and 2 * self._costs(self._near_center, [plateau << self.shift])[0] > level:
            plateau >>= 1
        return plateau


@lru_cache(maxsize=64)
def _grid(plateau: int, fineness: int, end: int) -> tuple[int, ...]:
    starts = [0]
    while starts[-1] < end:
        starts.append(starts[-1] + max(1, max(starts[-1], plateau) // fineness))
    return tuple(starts)


def fitting_resolution(ball: Membership, classes: int) -> Resolution:
    """Return a resolution at which rounding wastes only a small share of the trials."""
    dim = ball.dim
    # Rounding costs down wastes about dim * 2**-coin_bits. The cap keeps their sums in int64.
    coin_bits = min(dim.bit_length() + 10, 60 - 2 * dim.bit_length())
    # Tangents waste about dim * (degree - 1) / fineness**2 / 12, and at most dim / fineness.
    needed = math.isqrt(dim * min(max(ball.degree - 1, 1), 4 * dim))
    # Finer blocks let more trials be rejected early, but each class pays for them.
    fineness = (2 * needed if classes <= _FEW_CLASSES else needed // 2) + 8 + 100 // classes
    # About one slot per block needs an extra accept/reject step, so more slots make those rare.
    return Resolution(coin_bits, fineness, slots_per_block=max(32, 256 // classes))
