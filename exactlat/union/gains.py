"""Sampled gains for greedy maximum coverage, and Chernoff bounds on them.

A set's gain is the number of elements that it adds to the sets chosen before it. A place is a
set's position in the Family.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, islice

import numpy as np

from exactlat.reals.enclosure import to_arb
from exactlat.reals.precision import working_precision
from exactlat.runtime.budget import Budget
from exactlat.union.network import Network
from exactlat.union.sets.family import Family
from exactlat.union.stopping import log_above

# Probabilities are held in fixed point. With this many bits, rounding is far below sampling error.
_FIXED_BITS = 64
# The greedy ratio is rounded down to this many bits, as its exact value has k log k of them.
_RATIO_BITS = 96


class GainPool:
    """Samples of every set, in proportion to its size, with `of_largest` from the largest.

    The lower bounds rest on the sets in `chosen` alone, so these get up to as many samples again.
    """

    def __init__(
        self, family: Family, network: Network, of_largest: int, chosen: list[int], budget: Budget
    ) -> None:
        self.family, self._budget = family, budget
        self.weights: list[int] = family.sizes.weights.tolist()
        largest = max(self.weights)
        counts = [-(-of_largest * weight // largest) for weight in self.weights]
        extra = sum(counts) // max(len(chosen), 1)
        for place in chosen:
            counts[place] += -(-extra * self.weights[place] // largest)
        network.admit(sum(counts), sum(counts) * len(chosen), "Give a larger epsilon")
        self.counts = counts
        self._owners = np.arange(len(counts)).repeat(counts)
        self._elements = network.exchange(self._owners)[0]

    def uncovered(self, places: Sequence[int]) -> Iterator[list[int]]:
        """Yield how many samples of each set are outside the first 0, 1, ... of `places`.

        `places` may grow between two steps.
        """
        elements, owners = self._elements, self._owners
        yield self.counts
        for place in places:
            self._budget.check()
            if len(owners):
                outside = ~self.family.sets.holds(place, elements)
                elements, owners = elements[outside], owners[outside]
            yield np.bincount(owners, minlength=len(self.counts)).tolist()


def choose_greedily(pool: GainPool, k: int) -> list[int]:
    """Return `k` places, each with the largest sampled gain over those before it."""
    places: list[int] = []
    free = dict.fromkeys(range(len(pool.counts)))
    for outside in islice(pool.uncovered(places), k):
        gains = [(outside[i] * pool.weights[i] << _FIXED_BITS) // pool.counts[i] for i in free]
        places.append(list(free)[gains.index(max(gains))])
        del free[places[-1]]
    return places


def certified_ratio(pool: GainPool, places: list[int], failure: Fraction) -> Fraction:
    """Return a lower bound on the share of the optimum that `places` cover.

    It is wrong with probability at most `failure`, if the pool was drawn after they were chosen.
    """
    k, m = len(places), len(pool.counts)
    # There is an upper bound for each set after each step, and a lower bound for each step.
    exponent = math.ceil(log_above(k * (m + 1) / failure))
    distortion = pool.family.distortion
    gains, most_added = [], []
    for step, outside in enumerate(pool.uncovered(places)):
        taken = set(places[:step])
        tallies = zip(outside, pool.counts, strict=True)
        bounds = [probability_bounds(hits, trials, exponent) for hits, trials in tallies]
        if not step:
            bounds = [(1 << _FIXED_BITS,) * 2] * m
        highs = (pool.weights[i] * bounds[i][1] for i in range(m) if i not in taken)
        most_added.append(sum(heapq.nlargest(k, highs)) / distortion.low)
        if step < k:
            gains.append(pool.weights[places[step]] * bounds[places[step]][0] / distortion.high)
    covered = list(accumulate(gains, initial=Fraction(0)))
    optimum = min(low + added for low, added in zip(covered, most_added, strict=True))
    return min(covered[-1] / optimum, Fraction(1))


@lru_cache(maxsize=1 << 14)  # Many sets have equal counts. The size affects only speed.
def probability_bounds(hits: int, trials: int, exponent: int) -> tuple[int, int]:
    """Bound a probability times 2**64. Each side fails with probability at most exp(-exponent)."""
    least = trials - _most_mean(trials - hits, trials, exponent)
    most = _most_mean(hits, trials, exponent)
    return (least << _FIXED_BITS) // trials, -((-most << _FIXED_BITS) // trials)


def _most_mean(hits: int, trials: int, exponent: int) -> int:
    """Bound the mean count from above. All three bounds weaken Chernoff's, so they fail with it."""
    for_few_hits = exponent + math.isqrt(exponent**2 + 2 * hits * exponent)
    for_few_misses = math.isqrt(2 * (trials - hits) * exponent)
    hoeffding = math.isqrt(trials * exponent // 2)
    return min(hits + min(for_few_hits, for_few_misses, hoeffding) + 1, trials)


def greedy_ratio(k: int, bias: Fraction) -> Fraction:
    """Return 1 - (1 - bias/k)**k, or a number just below it."""
    with working_precision(2 * _RATIO_BITS):
        rest = to_arb(1 - bias / k, 2 * _RATIO_BITS) ** k * (1 << _RATIO_BITS)
        return 1 - Fraction(int(rest.upper().ceil().unique_fmpz()), 1 << _RATIO_BITS)
