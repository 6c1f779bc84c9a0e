"""Draw each coordinate with probability proportional to q**level, from a table of slots.

Here q = 1 - 2**-coin_bits. A value's cost is |y - center|**degree, and its level is an integer
just under top * cost/limit. A cell is a run of values, and a block a run of cells.

As in the ziggurat method, a block's weight is cut into equal layers, each with one of the table's
equally likely slots. A "sure" slot is always accepted, and any other only if a biased coin says so.
Coordinates of nearly equal centre and range form a class with one table. See docs/sampling.md.
"""

import math

import numpy as np

from exactlat.runtime.budget import Budget
from exactlat.sampling.rejection.blocks import Blocks, Resolution, cut_axes, fitting_resolution
from exactlat.sampling.rejection.classes import gather_classes
from exactlat.sampling.rejection.coins import MARGIN, coins_for
from exactlat.sampling.rejection.membership import Membership
from exactlat.sampling.source import Array, Source

# More slots than this, for one class or for all, lose more in cache misses than they save.
_MAX_CLASS_SLOTS, _MAX_TOTAL_SLOTS = 1 << 16, 1 << 21
# The hot loop works on this many coordinates at a time, which stay in the processor's cache.
_CHUNK_COORDINATES = 1 << 14
# Weights fall as exp(-tilt * cost/limit). A tilt this small rejects only one point in 64.
_LEAST_TILT = 1 / 64
# A level is under top * cost/limit by less than this: from flooring, subtracting 1, and floats.
_ROUNDED_LEVELS = 3


class Proposal:
    """The levels of a ball's cells, and the slots from which cells are drawn.

    The levels of a point of the ball add up to at most `top`. In block b, top * cost/limit
    exceeds the level by at most `gaps[b]`. So a point within the coordinates' ranges is
    in the ball if the total of all its levels and gaps is at most `sure_top`.
    """

    def __init__(self, ball: Membership, budget: Budget, resolution: Resolution | None) -> None:
        classes, places = gather_classes(ball)
        resolution = resolution or fitting_resolution(ball, len(classes))
        self.classes: Array = np.array(places)[ball.groups]  # for each free coordinate
        self.coins = coins_for(resolution.coin_bits)
        self.blocks = blocks = cut_axes(ball, classes, resolution, budget)
        tilt, self.expected_trials = _saddle_point(blocks, np.bincount(self.classes))
        self.top = math.ceil(tilt * 2**resolution.coin_bits)
        self.sure_top = self.top * ball.sure_limit // max(ball.limit, 1)
        self.gaps = np.ceil(blocks.bend * self.top).astype(np.int64) + _ROUNDED_LEVELS
        self._has_long_blocks = bool(blocks.length.max() > 1)
        self._bases, self._slopes = blocks.base * self.top, blocks.slope * self.top
        every = np.arange(len(blocks.owner))
        self.least = self.levels(every, 0 * every)
        self.most = self.levels(every, blocks.length - 1)
        self.slot_bits = _slot_bits(blocks, resolution)
        self._fill_slots(ball.dim)

    def levels(self, block: Array, cell: Array) -> Array:
        """Return the level of each cell, which never falls along a block."""
        line = self._bases[block] + cell * self._slopes[block]
        levels: Array = np.maximum(line.astype(np.int64) - 1, 0)
        return levels

    def draw_cells(self, block: Array, source: Source) -> Array:
        """Return a uniform cell of each block."""
        if self._has_long_blocks:
            return source.each_below(self.blocks.length[block])
        return np.zeros(block.shape, np.int64)

    def sure_level_sums(self, slots: Array, offsets: Array) -> tuple[Array, Array]:
        """Bound each trial's total level over its sure slots. `offsets` locate the tables."""
        step = max(1, _CHUNK_COORDINATES // len(offsets))
        chunks = (slots[k : k + step] + offsets for k in range(0, len(slots), step))
        sums = np.concatenate([self._packed.take(chunk).sum(axis=1) for chunk in chunks])
        return (sums >> 32) << self._coarse_bits, (sums & 0xFFFFFFFF) << self._coarse_bits

    def settle(self, slots: Array, source: Source) -> Array:
        """Toss a coin for a random cell of each unsure slot, and redraw the rejected slots.

        Leaves the final slots in `slots`. Returns their cells, or -1 where the slot is sure.
        """
        cells, pending = np.full(len(slots), -1), np.arange(len(slots))
        while len(pending):
            slot = slots[pending]
            block = self.slot_block[slot].astype(np.intp)
            cell, lengths = self.draw_cells(block, source), self.blocks.length[block]
            heights, layers = self.heights[slot >> self.slot_bits], slot - self.origins[block]
            kept = self.coins.toss_layers(
                self.levels(block, cell), heights, lengths, layers, source
            )
            cells[pending] = np.where(kept, cell, -1)
            pending = pending[np.flatnonzero(~kept)]
            # The high bits name the class, and the low ones become uniform again.
            slots[pending] = slot = slots[pending] ^ source.small(len(pending), self.slot_bits)
            place = slot & ((1 << self.slot_bits) - 1)
            pending = pending[place >= self.sure_slots[slot >> self.slot_bits]]
        return cells

    def _fill_slots(self, dim: int) -> None:
        """Give each block enough slots, one for each layer, to cover its first cell's weight.

        The lowest layers lie under every cell of the block, so they are sure: they need no coin.
        A class's sure slots come first in its table. Any other has layer `slot - origins[block]`.
        """
        blocks, firsts, size = self.blocks, self.blocks.firsts, 1 << self.slot_bits
        masses = self.coins.estimate(self.least) * blocks.length
        spare = size - 1 - np.bincount(blocks.owner)
        self.heights: Array = spare / np.bincount(blocks.owner, masses)  # slots per unit of weight
        heights = self.heights[blocks.owner]
        layers = (masses * heights * (1 + MARGIN)).astype(np.int64) + 1
        layers[firsts] += size - np.add.reduceat(layers, firsts)  # Padding, always rejected.
        lightest = self.coins.estimate(self.most) * blocks.length * heights
        sure = (lightest * (1 - MARGIN)).astype(np.int64)
        self.sure_slots: Array = np.add.reduceat(sure, firsts)

        # Order the runs of slots by class, and within a class the sure ones first.
        runs = np.argsort(np.concatenate([2 * blocks.owner, 2 * blocks.owner + 1]), kind="stable")
        counts = np.concatenate([sure, layers - sure])[runs]
        self.slot_block = np.repeat((runs % len(sure)).astype(np.int32), counts)
        self.origins: Array = np.cumsum(counts)[runs >= len(sure)] - layers

        # Both bounds on a level share a word, rounded outward so that a row's sums fit 31 bits.
        least, most = self.least * (sure > 0), self.most * (sure > 0)
        self._coarse_bits = bits = max(0, (dim * int(most.max())).bit_length() - 30)
        packed = ((least >> bits) << 32) - (-most >> bits)
        self._packed = np.repeat(np.concatenate([packed, 0 * packed])[runs], counts)


def _slot_bits(blocks: Blocks, resolution: Resolution) -> int:
    most = int(np.bincount(blocks.owner).max())
    wanted = resolution.slots_per_block * most
    affordable = min(_MAX_CLASS_SLOTS, _MAX_TOTAL_SLOTS // len(blocks.shifts))
    return (max(min(wanted, affordable), 2 * most + 2) - 1).bit_length()


def _saddle_point(blocks: Blocks, times: Array) -> tuple[float, float]:
    """Return the tilt at which a proposal's mean cost is the limit, and the mean trials per point.

    Floats are enough: every tilt gives the uniform law, and this one wastes the fewest trials.
    """
    costs = blocks.base + blocks.slope * (blocks.length - 1) / 2
    firsts, dim = blocks.firsts, int(times.sum())
    powers = np.array([np.ones_like(costs), costs, costs * costs]) * blocks.length
    low, high = _LEAST_TILT, 2.0 * dim
    while True:
        tilt = math.sqrt(low * high)
        mass, first, second = np.add.reduceat(powers * np.exp(-tilt * costs), firsts, axis=1)
        # A relative error e in the tilt wastes about dim * e**2 of the trials.
        if dim * (high / low - 1) ** 2 < 0.1:
            variance = float(times @ (second / mass - (first / mass) ** 2))
            # By the central limit theorem, few sums land within 1/tilt of the limit.
            return tilt, 1 + tilt * math.sqrt(2 * math.pi * max(variance, 0))
        low, high = (tilt, high) if times @ (first / mass) > 1 else (low, tilt)
