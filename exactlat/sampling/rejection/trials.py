"""The exactly uniform rejection sampler, for any centre, radius, degree and box.

A proposal x has probability proportional to q**level(x), and if it is in the ball it is kept
with probability q**(top - level(x)). So every point of the ball is equally likely. Here q is just
under 1, and the level is a rounded multiple of x's cost, at most `top` within the ball.
"""

import numpy as np

from exactlat.runtime.budget import Budget
from exactlat.sampling.rejection.blocks import Resolution
from exactlat.sampling.rejection.membership import Membership
from exactlat.sampling.rejection.proposal import Proposal
from exactlat.sampling.source import Array, Source


class Rejection:
    """Runs many trials at once, on the coordinates that take more than one value."""

    def __init__(
        self, ball: Membership, budget: Budget, resolution: Resolution | None = None
    ) -> None:
        self.ball = ball
        self.proposal = proposal = Proposal(ball, budget, resolution)
        self._offsets = proposal.classes << proposal.slot_bits
        narrow = np.min_scalar_type((1 << max(proposal.slot_bits, 16)) - 1)
        self._sure_slots = proposal.sure_slots.astype(narrow)[proposal.classes]
        shifts = np.array(proposal.blocks.shifts)[proposal.classes]
        self._shifted = {int(s): np.flatnonzero(shifts == s) for s in np.unique(shifts) if s}
        ranges = [(axis.low, axis.high) for axis in ball.axes]
        # A cell's number has at most 52 bits.
        self._kind = np.int64 if shifts.max() <= 62 - 52 else object
        self._lows, self._highs = np.array(ranges, self._kind)[ball.groups].T

    def run(self, trials: int, source: Source) -> Array:
        """Return the values u of the trials that succeed, a row for each."""
        block, cell, level = self._propose(trials, source)
        points = self._values(block, cell, source)
        # A class's range, and the last cell of a side, may reach past an axis's end.
        kept = ((self._lows <= points) & (points <= self._highs)).all(axis=1)
        near = kept & (level + self.proposal.gaps[block].sum(axis=1) > self.proposal.sure_top)
        if near.any():
            kept[near] = self.ball.holds(points[near])
        return np.compress(kept, points, axis=0)

    def _propose(self, trials: int, source: Source) -> tuple[Array, Array, Array]:
        """Return the blocks, cells and total level of the proposals that are accepted.

        Acceptance, with probability q**(top - level), is split into two tests. The first needs only
        bounds on the level and rejects most trials, so few coordinates have their cells drawn.
        """
        proposal, dim, top = self.proposal, self.ball.dim, self.proposal.top
        places = source.small(trials * dim, proposal.slot_bits).reshape(trials, dim)
        least, most = proposal.sure_level_sums(places, self._offsets)
        rows = np.flatnonzero(least <= top)
        places, least, most = places[rows], least[rows], most[rows]

        unsure = np.flatnonzero(places >= self._sure_slots)
        unsure_row = unsure // dim
        unsure_column = unsure - unsure_row * dim
        slots = places.take(unsure) + self._offsets[unsure_column]
        settled_cells = proposal.settle(slots, source)
        settled_blocks = proposal.slot_block[slots].astype(np.intp)
        np.add.at(least, unsure_row, proposal.least[settled_blocks])
        np.add.at(most, unsure_row, proposal.most[settled_blocks])
        most = np.minimum(most, top)
        rows = np.flatnonzero(least <= top)
        rows = rows[proposal.coins.toss(top - most[rows], source)]

        new_row = np.full(len(places), -1)
        new_row[rows] = np.arange(len(rows))
        alive = np.flatnonzero(new_row[unsure_row] >= 0)
        where = new_row[unsure_row[alive]], unsure_column[alive]
        block = proposal.slot_block.take(places[rows] + self._offsets).astype(np.intp)
        block[where] = settled_blocks[alive]
        cell = proposal.draw_cells(block, source)
        # A coordinate whose cell `settle` has already accepted must keep that cell.
        cell[where] = np.where(settled_cells[alive] < 0, cell[where], settled_cells[alive])
        level, most = proposal.levels(block, cell).sum(axis=1), most[rows]
        rows = np.flatnonzero(level <= top)
        rows = rows[proposal.coins.toss(most[rows] - level[rows], source)]
        return block[rows], cell[rows], level[rows]

    def _values(self, block: Array, cell: Array, source: Source) -> Array:
        """Return a uniform value u in each cell."""
        values: Array = (self.proposal.blocks.start[block] + cell).astype(self._kind, copy=False)
        for shift, columns in self._shifted.items():
            low_bits = source.large(len(values) * len(columns), shift).reshape(-1, len(columns))
            values[:, columns] = (values[:, columns] << shift) | low_bits
        values ^= self.proposal.blocks.flip[block]
        return values
