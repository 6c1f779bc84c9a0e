"""Measure, in few rounds, the gaps from random samples to the next set that holds them.

The sets stand in a cycle. The gaps of one element, from all the sets that hold it, add up to the
cycle's length, so the mean gap measures the union. docs/union-proofs.md bounds the cost.
"""

from __future__ import annotations

import math

import numpy as np

from exactlat.union.batches import Batch, Flags, Indices, joined
from exactlat.union.network import Network, Windows
from exactlat.union.results import Tally
from exactlat.union.shards import NO_HOLDER
from exactlat.union.sizes import Sizes
from exactlat.union.stopping import Moments, StoppingRule

# For this many rounds the schedule guesses the least work that will do, and few runs need more.
# After them it must also keep up with the worst case, which bounds the rounds.
THRIFTY_ROUNDS = 16
# Aim this far past a guess, since falling short costs a draw and its rounds of queries.
_HEADROOM = 1.15
# A batch may be this many times the samples so far. If those missed a rare long gap, the variance
# is so large that about as many are needed anyway.
_TRUSTED_GROWTH = 1024
# A round shares goal * f1 / 64 queries among its open samples: an eighth of the goal when c1 = 0,
# and never over 16 goals, which already leaves hardly any sample open.
_SHARE_DIVISOR, _MOST_SHARED_GOALS = 64, 16
LESS_WORK = "Raise epsilon or give z_min"


class GapSurvey:
    """One sequence of independent samples: a settled prefix, kept as sums, and a tail."""

    def __init__(
        self, network: Network, sizes: Sizes, rng: np.random.Generator, longest: int, growth: int
    ) -> None:
        self.settled = Moments()
        self.cut_off = 0  # settled samples whose gap is `longest` or more
        self._network, self._sizes, self._rng = network, sizes, rng
        self._longest, self._growth = longest, growth
        self._elements: Batch = np.zeros(0, np.int64)
        self._owners: Indices = np.zeros(0, np.int64)
        # The gap itself once a sample is closed, and a lower bound while it is open.
        self._gaps: Indices = np.zeros(0, np.int64)
        self._open: Flags = np.zeros(0, bool)

    def run(self, rule: StoppingRule) -> None:
        """Go on until the settled gaps meet the rule."""
        sure_goal = rule.sure_total * self._longest
        goal = 0
        while not rule.is_met(self.settled, self._longest):
            if self.settled.total >= goal or not len(self._gaps):
                goal = min(self._next_goal(rule), sure_goal)
            wanted, horizon = self._thrifty_draws(goal), goal
            if (overdue := self._network.tally.rounds - THRIFTY_ROUNDS) >= 0:
                quota = rule.sure_total * self._growth**overdue - self._drawn
                wanted, horizon = max(wanted, quota), sure_goal
            shortfall = horizon - self.settled.total - int(self._gaps.sum())
            draws = max(min(wanted, shortfall), 0)
            self._network.admit(len(self._gaps) + draws, shortfall, LESS_WORK)
            self._round(goal, horizon, draws)
            self._settle()

    @property
    def _drawn(self) -> int:
        return self.settled.count + len(self._gaps)

    def _next_goal(self, rule: StoppingRule) -> int:
        """Guess the sum of gaps at which the rule will be met."""
        if self.settled.count:
            likely = rule.likely_total(rule.dispersion(self.settled, self._longest))
            hope = max(likely, _HEADROOM * self.settled.total / self._longest)
        else:  # Enough for sets that overlap a little, so that they need only one batch.
            hope = rule.likely_total(float(rule.margin) / 2)
        return math.ceil(_HEADROOM * hope) * self._longest

    def _thrifty_draws(self, goal: int) -> int:
        """Draw only when even the longest gaps that are still possible fall well short."""
        drawn = self._drawn
        if not drawn:
            return goal // self._longest
        most = self.settled.total + int(np.where(self._open, self._longest, self._gaps).sum())
        if len(self._gaps) and 2 * most > goal:
            return 0
        return min(-(-(goal - most) * drawn // most), drawn * max(_TRUSTED_GROWTH, self._growth**2))

    def _round(self, goal: int, horizon: int, draws: int) -> None:
        """Draw, and widen the windows of the open samples whose turn comes before `horizon`."""
        is_needed = self._gaps.cumsum() - self._gaps < horizon - self.settled.total
        asked = np.flatnonzero(self._open & is_needed)
        windows = self._windows(asked, self._share(goal, len(asked)))
        new_owners = self._sizes.choose(draws, self._rng) if draws else asked[:0]
        batch, holders = self._network.exchange(new_owners, windows)
        self._gaps[asked] = np.minimum(holders, windows.stops) - self._owners[asked]
        self._open[asked] = (holders == NO_HOLDER) & (self._gaps[asked] < self._longest)
        if draws:
            # The draws come back grouped by set. In a random order they are independent again.
            order = self._rng.permutation(draws)
            self._elements = joined([self._elements, batch[order]])
            self._owners = np.concatenate((self._owners, new_owners[order]))
            self._gaps = np.concatenate((self._gaps, np.ones(draws, np.int64)))
            self._open = np.concatenate((self._open, np.full(draws, self._longest > 1)))

    def _windows(self, asked: Indices, share: int) -> Windows:
        """Ask about `share` more sets, or as many as multiply the sets asked by the growth."""
        owners, reached = self._owners[asked], self._gaps[asked]
        widened = (reached - 1) * min(self._growth, self._longest) + 1
        widened.clip(reached + share, self._longest, out=widened)
        return Windows(self._elements[asked], owners + reached, owners + widened)

    def _share(self, goal: int, asked: int) -> int:
        """Return by how many sets, at least, a round widens each of its `asked` windows."""
        asked = max(asked, 1)
        # A window of one and a half mean gaps closes most samples, and wastes little.
        typical = 3 * self.settled.total // (2 * max(self.settled.count, 1))
        share = max(_shared_queries(goal, self._growth) // asked, min(typical, 2 * goal // asked))
        return min(max(share, 1), self._longest)

    def _settle(self) -> None:
        """Move the samples before the first open one into the sums."""
        count = int(self._open.argmax()) if self._open.any() else len(self._open)
        gaps = self._gaps[:count]
        step = max((1 << 62) // self._longest**2, 1)  # so that no sum of squares wraps
        parts = (gaps[first : first + step] for first in range(0, count, step))
        self.settled.count += count
        self.settled.total += int(gaps.sum())
        self.settled.squares += sum(int(part @ part) for part in parts)
        self.cut_off += int(np.count_nonzero(gaps == self._longest))
        self._elements, self._owners = self._elements[count:], self._owners[count:]
        self._gaps, self._open = self._gaps[count:], self._open[count:]


def steps_to_reach(target: int, growth: int) -> int:
    """Return the least k with growth**k >= target."""
    steps = 0
    while growth**steps < target:
        steps += 1
    return steps


def worst_cost(longest: int, growth: int, rule: StoppingRule) -> Tally:
    """Return the proved bounds on a survey's cost, with a user's checks of its samples."""
    rounds = THRIFTY_ROUNDS + 2 * steps_to_reach(longest, growth) + 2
    goal = rule.sure_total * longest
    each_round = growth * (goal + longest) + max(_shared_queries(goal, growth), 2 * goal)
    return Tally(rounds, goal, min(rounds * each_round, goal * (longest - 1)) + goal)


def _shared_queries(goal: int, growth: int) -> int:
    return min(goal * growth // _SHARE_DIVISOR, goal * _MOST_SHARED_GOALS)
