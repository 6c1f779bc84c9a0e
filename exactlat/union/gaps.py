"""Measure, in few rounds, the gaps from random samples to the next set that holds them.

The sets stand in a cycle. The gaps of one element, from all the sets that hold it, add up to the
cycle's length, so the mean gap measures the union. docs/union-proofs.md bounds the cost.

A sample's owner is the set that it was drawn from. The sample is open until its gap is known, and
a round may ask about it in a window of further sets. The goal is a guess at the sum of gaps that
will meet the stopping rule. A round asks only about the samples before its horizon, a sum of gaps.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from exactlat.union.network import Network, Windows
from exactlat.union.results import Tally
from exactlat.union.sets.batches import Batch, Flags, Indices, joined
from exactlat.union.sets.shards import NO_HOLDER
from exactlat.union.sets.sizes import Sizes
from exactlat.union.stopping import Moments, StoppingRule

# For this many rounds the schedule guesses the least work that will do, and few runs need more.
# After them it must also keep up with the worst case, which bounds the rounds.
GUESSING_ROUNDS = 16
# Aim this far past a guess, since falling short costs a draw and its rounds of queries.
_OVERSHOOT = 1.15
# A batch may be this many times the samples so far. If those missed a rare long gap, the variance
# is so large that about as many are needed anyway.
_MOST_BATCH_GROWTH = 1024
# A round shares goal * growth / 64 queries among its open samples: an eighth of the goal when
# c1 = 0, and never over 16 goals, which already leaves hardly any sample open.
_SHARE_DIVISOR, _MOST_SHARED_GOALS = 64, 16
# Where queries cost next to nothing beside a round, it shares the whole goal and saves a round.
_CHEAP_SHARE_DIVISOR = 8
_WORD_LIMIT = 1 << 63  # Sums below this fit in int64.
LESS_WORK = "Raise epsilon or give z_min"


class DrawPlan(NamedTuple):
    """What the estimator fixes before it draws. L and eta are the names in the proof."""

    longest: int  # L: a longer gap is cut short, and counts as this long
    loss: Fraction  # eta: the share of the union that cutting gaps may lose
    growth: int  # the factor by which a round multiplies the sets asked about a sample
    rule: StoppingRule


class _Samples(NamedTuple):
    """Open samples, in the order of the sequence."""

    elements: Batch
    owners: Indices
    bounds: Indices  # one more than the sets asked so far, so at most the gap
    before: Batch  # count, sum and sum of squares of the gaps of the earlier closed samples


class GapSequence:
    """One sequence of independent samples. Those whose gaps are known are kept only as sums."""

    def __init__(self, network: Network, sizes: Sizes, rng: Generator, plan: DrawPlan) -> None:
        self.prefix = Moments()  # the samples before the first open one
        self.cut_off = 0  # closed samples whose gap is `longest` or more
        self._network, self._sizes, self._rng = network, sizes, rng
        self._longest, self._growth, self._rule = plan.longest, plan.growth, plan.rule
        most = worst_cost(plan)
        # A gap is at most one more than its queries, so this bounds the sum of squares.
        fits_words = (most.samples + most.queries) * plan.longest < _WORD_LIMIT
        # The count, sum and sum of squares of all the closed samples' gaps.
        self._closed: Batch = np.zeros(3, np.int64 if fits_words else object)
        nothing = np.zeros(0, np.int64)
        self._open = _Samples(nothing, nothing, nothing, self._closed[None][:0])
        # Samples at the end of the sequence that will be drawn only when they are asked about.
        self._postponed = 0

    def run(self) -> None:
        """Go on until the gaps before the first open sample meet the stopping rule."""
        rule = self._rule
        sure_goal = rule.sure_total * self._longest
        goal = 0
        while not rule.is_met(self.prefix, self._longest):
            if self.prefix.total >= goal or not self._waiting:
                goal = min(self._next_goal(), sure_goal)
            wanted, horizon = self._guessed_draws(goal), goal
            if (overdue := self._network.tally.rounds - GUESSING_ROUNDS) >= 0:
                quota = rule.sure_total * self._growth**overdue - self._length
                wanted, horizon = max(wanted, quota), sure_goal
            shortfall = horizon - self._drawn_total - self._postponed
            draws = max(min(wanted, shortfall), 0)
            held = len(self._open.owners) + min(draws + self._postponed, self._network.part_size)
            likely = self._likely_draws(goal) if draws else 0
            self._network.admit(held, shortfall, LESS_WORK, draws=max(draws, likely))
            self._round(goal, horizon, draws)

    @property
    def _waiting(self) -> int:
        return len(self._open.owners) + self._postponed

    @property
    def _length(self) -> int:
        return int(self._closed[0]) + self._waiting

    @property
    def _drawn_total(self) -> int:
        """The sum of the drawn samples' bounds."""
        return int(self._closed[1]) + int(self._open.bounds.sum())

    def _next_goal(self) -> int:
        """Guess the sum of gaps at which the rule will be met."""
        rule = self._rule
        if self.prefix.count:
            likely = rule.likely_total(rule.dispersion(self.prefix, self._longest))
            guess = max(likely, _OVERSHOOT * self.prefix.total / self._longest)
        else:  # Enough for sets that overlap a little, so that they need only one batch.
            guess = rule.likely_total(float(rule.margin) / 2)
        return math.ceil(_OVERSHOOT * guess) * self._longest

    def _likely_draws(self, goal: int) -> int:
        """Guess how many more samples it takes to reach `goal`."""
        return (goal - self._drawn_total) * self.prefix.count // max(self.prefix.total, 1)

    def _guessed_draws(self, goal: int) -> int:
        """Return how many to draw: none while open samples might take the sum past goal / 2."""
        drawn = self._length
        if not drawn:
            return goal // self._longest
        most = int(self._closed[1]) + self._waiting * self._longest
        if self._waiting and 2 * most > goal:
            return 0
        needed = -(-(goal - most) * drawn // most)
        return min(needed, drawn * max(_MOST_BATCH_GROWTH, self._growth**2))

    def _round(self, goal: int, horizon: int, draws: int) -> None:
        """Draw, and widen the windows of the open samples whose turn comes before `horizon`."""
        network, samples = self._network, self._open
        earlier = samples.before[:, 1] + samples.bounds.cumsum() - samples.bounds
        asked = int(np.count_nonzero(earlier < horizon))
        due = min(self._postponed, max(horizon - self._drawn_total, 0))
        share = self._share(goal, asked + due)
        at_once = 0 if self._postponed else min(draws, network.part_size)
        self._postponed += draws - at_once - due
        windows = self._windows(samples, asked, share)
        owners = self._sizes.choose(at_once, self._rng) if at_once else samples.owners[:0]
        batch, holders = network.exchange(owners, windows)
        parts = [self._answered(samples, windows, holders)]
        if at_once:
            parts.append(self._appended(batch, owners))
        for first in range(0, due, network.part_size):
            count = min(network.part_size, due - first)
            network.admit(sum(len(part.owners) for part in parts) + count, 0, LESS_WORK)
            parts.append(self._draw_postponed(count, share))
        self._open = _Samples(*map(joined, zip(*parts, strict=True)))
        sums = self._open.before[0] if len(self._open.before) else self._closed
        self.prefix = Moments(*sums.tolist())

    def _draw_postponed(self, count: int, share: int) -> _Samples:
        """Make postponed draws and ask about them at once, so that few need to be kept."""
        owners = self._sizes.choose(count, self._rng)
        samples = self._appended(self._network.resume(owners)[0], owners)
        windows = self._windows(samples, count, share)
        return self._answered(samples, windows, self._network.resume(owners[:0], windows)[1])

    def _windows(self, samples: _Samples, asked: int, share: int) -> Windows:
        """Return windows that add `share` sets, or multiply those asked by `growth` if more."""
        owners, reached = samples.owners[:asked], samples.bounds[:asked]
        widened = (reached - 1) * min(self._growth, self._longest) + 1
        widened = np.minimum(np.maximum(widened, reached + share), self._longest)
        return Windows(samples.elements[:asked], owners + reached, owners + widened)

    def _share(self, goal: int, asked: int) -> int:
        """Return by how many sets, at least, a round widens each of its `asked` windows."""
        asked = max(asked, 1)
        # A window of one and a half mean gaps closes most samples, and wastes little.
        typical = 3 * self.prefix.total // (2 * max(self.prefix.count, 1))
        shared = _shared_queries(goal, self._growth, self._network.has_cheap_queries)
        share = max(shared // asked, min(typical, 2 * goal // asked))
        return min(max(share, 1), self._longest)

    def _appended(self, batch: Batch, owners: Indices) -> _Samples:
        """Put new draws at the end of the sequence, and return those that are open."""
        count = len(owners)
        # The draws come back grouped by set. In a random order they are independent again.
        order = self._rng.permutation(count)
        before = np.broadcast_to(self._closed, (count, 3))
        samples = _Samples(batch[order], owners[order], np.ones(count, np.int64), before)
        return samples if self._longest > 1 else self._still_open(samples, np.zeros(count, bool))

    def _answered(self, samples: _Samples, windows: Windows, holders: Indices) -> _Samples:
        """Take in the answers about the first samples, and return all that are still open."""
        asked = slice(len(holders))
        samples.bounds[asked] = np.minimum(holders, windows.stops) - samples.owners[asked]
        is_open = samples.bounds < self._longest
        is_open[asked] &= holders == NO_HOLDER
        return self._still_open(samples, is_open)

    def _still_open(self, samples: _Samples, is_open: Flags) -> _Samples:
        """Move the closed samples into the sums, and return the rest."""
        if is_open.all():
            return samples
        gaps = np.where(is_open, 0, samples.bounds).astype(self._closed.dtype, copy=False)
        sums = np.array((~is_open, gaps, gaps * gaps), gaps.dtype).cumsum(axis=1)
        self._closed = self._closed + sums[:, -1]
        self.cut_off += int(np.count_nonzero(gaps == self._longest))
        kept = is_open.nonzero()[0]
        elements, owners, bounds, before = (field[kept] for field in samples)
        return _Samples(elements, owners, bounds, before + sums.T[kept])


def worst_cost(plan: DrawPlan) -> Tally:
    """Return the bounds of docs/union-proofs.md, with a query to check each draw of an oracle."""
    longest, growth, steps = plan.longest, plan.growth, 0
    while growth**steps < longest:
        steps += 1
    # The worst case takes steps + 1 rounds to draw enough, and as many to close the samples.
    rounds = GUESSING_ROUNDS + 2 * steps + 2
    goal = plan.rule.sure_total * longest
    each_round = growth * (goal + longest) + max(_shared_queries(goal, growth, True), 2 * goal)
    return Tally(rounds, goal, min(rounds * each_round, goal * (longest - 1)) + goal)


def _shared_queries(goal: int, growth: int, is_cheap: bool) -> int:
    divisor = _CHEAP_SHARE_DIVISOR if is_cheap else _SHARE_DIVISOR
    return min(goal * growth // divisor, goal * _MOST_SHARED_GOALS)
