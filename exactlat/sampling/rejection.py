"""The exactly uniform rejection sampler, for any centre, radius, degree and box.

A proposal x has probability proportional to q**level(x), and if it is in the ball it is kept
with probability q**(top - level(x)). So every point of the ball is equally likely.
"""

from __future__ import annotations

import numpy as np

from exactlat.budget import Budget
from exactlat.sampling.blocks import Resolution, fitting_resolution
from exactlat.sampling.membership import Membership
from exactlat.sampling.proposal import Proposal
from exactlat.sampling.source import Array, Source


class Rejection:
    """Runs many trials at once on the free coordinates of a reduced ball."""

    def __init__(
        self, ball: Membership, budget: Budget, resolution: Resolution | None = None
    ) -> None:
        self.ball = ball
        self.proposal = Proposal(ball, resolution or fitting_resolution(ball), budget)
        self._offsets = ball.groups << self.proposal.slot_bits
        shifts = np.array(self.proposal.blocks.shifts)[ball.groups]
        self._shifted = {int(s): np.flatnonzero(shifts == s) for s in np.unique(shifts) if s}
        if self._shifted:
            ranges = np.array([(axis.low, axis.high) for axis in ball.axes], object)
            self._lows, self._highs = ranges[ball.groups].T

    def run(self, trials: int, source: Source) -> Array:
        """Return the values u of the trials that succeed, a row for each."""
        block, cell, level = self._propose(trials, source)
        points = self._values(block, cell, source)
        kept = np.ones(len(points), bool)
        if self._shifted:  # The last cell of a side may reach past its end.
            kept = ((self._lows <= points) & (points <= self._highs)).all(axis=1)
        near = kept & (level + self.proposal.gaps[block].sum(axis=1) > self.proposal.sure_top)
        if near.any():
            kept[near] = self.ball.holds(points[near])
        return points[kept]

    def _propose(self, trials: int, source: Source) -> tuple[Array, Array, Array]:
        """Return the blocks, cells and total level of the proposals that pass the final coin.

        That coin is tossed in two parts. The first needs only the slots and rejects most trials,
        so few coordinates ever have their cells drawn.
        """
        proposal, dim, top = self.proposal, self.ball.dim, self.proposal.top
        slots = source.small(trials * dim, proposal.slot_bits).reshape(trials, dim) + self._offsets
        levels = proposal.slot_level.take(slots)
        unsure = np.flatnonzero(levels < 0)
        settled = slots.take(unsure)
        settled_cells, levels.ravel()[unsure] = proposal.settle(settled, source)
        slots.ravel()[unsure] = settled

        most = levels.sum(axis=1)
        rows = np.flatnonzero(most <= top)
        most = most[rows]
        if proposal.slot_spread is not None:
            most = np.minimum(most + proposal.slot_spread.take(slots[rows]).sum(axis=1), top)
        passed = proposal.coins.toss(top - most, source)
        rows, most = rows[passed], most[passed]

        block = proposal.slot_block.take(slots[rows]).astype(np.intp)
        cell = proposal.draw_cells(block, source)
        if not proposal.has_long_blocks:
            return block, cell, most
        # A settled coordinate keeps the cell to which its coin said yes.
        new_row = np.full(trials, -1)
        new_row[rows] = np.arange(len(rows))
        row = new_row[unsure // dim]
        alive = np.flatnonzero(row >= 0)
        cell[row[alive], unsure[alive] % dim] = settled_cells[alive]
        level = proposal.levels(block, cell).sum(axis=1)
        rows = np.flatnonzero(level <= top)
        rows = rows[proposal.coins.toss(most[rows] - level[rows], source)]
        return block[rows], cell[rows], level[rows]

    def _values(self, block: Array, cell: Array, source: Source) -> Array:
        """Return a uniform value u in each cell."""
        values: Array = self.proposal.blocks.start[block] + cell
        if self._shifted:
            values = values.astype(object)
        for shift, columns in self._shifted.items():
            low_bits = source.large(len(values) * len(columns), shift).reshape(-1, len(columns))
            values[:, columns] = (values[:, columns] << shift) + low_bits
        values ^= self.proposal.blocks.flip[block]
        return values
