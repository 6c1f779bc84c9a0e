"""Draw each coordinate with probability proportional to q**level, from a table of slots.

A level is an integer lower bound on a multiple of the cost. docs/sampling.md has the proofs.
"""

from __future__ import annotations

import math

import numpy as np

from exactlat.budget import Budget
from exactlat.sampling.blocks import Blocks, Resolution, cut_axes
from exactlat.sampling.coins import MARGIN, coins_for
from exactlat.sampling.membership import Membership
from exactlat.sampling.source import Array, Source

# Each block has about one slot that needs a coin, so this many slots a block make those rare.
_SLOTS_PER_BLOCK = 32
# More slots than this, for one axis or for all, lose more in cache misses than they save.
_MAX_AXIS_SLOTS, _MAX_TOTAL_SLOTS = 1 << 16, 1 << 20
# A tilt below this is as good as none: it rejects one point in 64.
_LEAST_TILT = 1 / 64
# Flooring a level, stepping one below, and the float errors lose less than this many levels.
_ROUNDED_LEVELS = 3


class Proposal:
    """The levels of a ball's cells, and the slots from which cells are drawn.

    The levels of a point of the ball add up to at most `top`. A point whose levels and gaps add
    up to at most `sure_top` is in the ball, if it is within the axes' ranges.
    """

    def __init__(self, ball: Membership, resolution: Resolution, budget: Budget) -> None:
        self.coins = coins_for(resolution.coin_bits)
        self.blocks = blocks = cut_axes(ball, resolution, budget)
        tilt, self.expected_trials = _saddle_point(blocks, ball)
        self.top = math.ceil(tilt * 2**resolution.coin_bits)
        self.sure_top = self.top * ball.sure_limit // max(ball.limit, 1)
        self.gaps = np.ceil(blocks.bend * self.top).astype(np.int64) + _ROUNDED_LEVELS
        self.has_long_blocks = bool(blocks.length.max() > 1)
        self._bases, self._slopes = blocks.base * self.top, blocks.slope * self.top
        self.slot_bits = _slot_bits(blocks, resolution)
        self._fill_slots()

    def levels(self, block: Array, cell: Array) -> Array:
        """Return the level of each cell, which never falls along a block."""
        line = self._bases[block] + cell * self._slopes[block]
        levels: Array = np.maximum(line.astype(np.int64) - 1, 0)
        return levels

    def draw_cells(self, block: Array, source: Source) -> Array:
        """Return a uniform cell of each block."""
        if self.has_long_blocks:
            return source.each_below(self.blocks.length[block])
        return np.zeros(block.shape, np.int64)

    def settle(self, slots: Array, source: Source) -> tuple[Array, Array]:
        """Toss each slot's coin for a cell, and draw from its axis again until a coin says yes.

        Returns the cells and their levels, and leaves in `slots` those that they came from.
        """
        cells, levels = np.empty((2, len(slots)), np.int64)
        pending = np.arange(len(slots))
        while len(pending):
            slot = slots[pending]
            block = self.slot_block[slot].astype(np.intp)
            cells[pending] = cell = self.draw_cells(block, source)
            levels[pending] = level = self.levels(block, cell)
            layers, lengths = slot - self.first_slots[block], self.blocks.length[block]
            heights = self.heights[slot >> self.slot_bits]
            pending = pending[~self.coins.toss_layers(level, heights, lengths, layers, source)]
            slots[pending] ^= source.small(len(pending), self.slot_bits)
        return cells, levels

    def _fill_slots(self) -> None:
        """Give each block enough slots to cover the weight of its heaviest cell.

        A slot whose coin says yes to every cell of its block holds the block's least level in
        `slot_level`. Any other holds -1, and must go through `settle`.
        """
        blocks, firsts, size = self.blocks, self.blocks.firsts, 1 << self.slot_bits
        every = np.arange(len(blocks.group))
        least, most = self.levels(every, 0 * every), self.levels(every, blocks.length - 1)
        masses = self.coins.estimate(least) * blocks.length
        spare = size - 1 - np.bincount(blocks.group)
        self.heights: Array = spare / np.bincount(blocks.group, masses)
        heights = self.heights[blocks.group]
        counts = (masses * heights * (1 + MARGIN)).astype(np.int64) + 1
        counts[firsts] += size - np.add.reduceat(counts, firsts)  # Their coins always say no.
        sure = self.coins.estimate(most) * blocks.length * heights * (1 - MARGIN)
        self.first_slots: Array = np.cumsum(counts) - counts
        self.slot_block = np.repeat(every.astype(np.int32), counts)
        runs = np.column_stack([sure.astype(np.int64), counts - sure.astype(np.int64)])
        self.slot_level = np.repeat(np.column_stack([least, 0 * least - 1]), runs.ravel())
        self.slot_spread = np.repeat(most - least, counts) if self.has_long_blocks else None


def _slot_bits(blocks: Blocks, resolution: Resolution) -> int:
    most = int(np.bincount(blocks.group).max())
    wanted = max(_SLOTS_PER_BLOCK * most, resolution.least_slots)
    affordable = min(_MAX_AXIS_SLOTS, _MAX_TOTAL_SLOTS // len(blocks.shifts))
    return (max(min(wanted, affordable), 2 * most + 2) - 1).bit_length()


def _saddle_point(blocks: Blocks, ball: Membership) -> tuple[float, float]:
    """Return the tilt at which a proposal's mean cost is the limit, and the trials for a point.

    Floats are enough: every tilt gives the uniform law, and this one wastes the fewest trials.
    """
    costs = blocks.base + blocks.slope * (blocks.length - 1) / 2
    firsts, times = blocks.firsts, np.array(ball.multiplicities)
    powers = np.array([np.ones_like(costs), costs, costs * costs]) * blocks.length
    low, high = _LEAST_TILT, 2.0 * ball.dim
    while True:
        tilt = math.sqrt(low * high)
        mass, first, second = np.add.reduceat(powers * np.exp(-tilt * costs), firsts, axis=1)
        # A relative error e in the tilt wastes about dim * e**2 of the trials.
        if ball.dim * (high / low - 1) ** 2 < 0.1:
            variance = float(times @ (second / mass - (first / mass) ** 2))
            return tilt, 1 + tilt * math.sqrt(2 * math.pi * max(variance, 0))
        low, high = (tilt, high) if times @ (first / mass) > 1 else (low, tilt)
