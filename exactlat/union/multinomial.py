"""Exact binomial and multinomial counts for any number of trials, by rejection sampling.

The constants in Algorithm 1 of Fu, Gu and Zhao ask for 10**15 to 10**25 draws, past the reach of
samplers that work in floats.
"""

import math
from collections.abc import Sequence
from typing import Any

import flint

from exactlat.reals.precision import working_precision
from exactlat.runtime.budget import Budget
from exactlat.sampling.source import Source

# Up to this many trials are quicker to make one by one.
_DIRECT_TRIALS = 32
_COIN_BITS = 32  # Random bits drawn at a time to accept or reject; more are rarely needed.


def multinomial(trials: int, weights: Sequence[int], source: Source, budget: Budget) -> list[int]:
    """Return how many of `trials` independent draws, in proportion to `weights`, fall on each."""
    counts, rest = [], sum(weights)
    for weight in weights:
        budget.check()
        counts.append(binomial(trials, weight, rest, source))
        trials, rest = trials - counts[-1], rest - weight
    return counts


def binomial(trials: int, good: int, total: int, source: Source) -> int:
    """Return the successes in `trials` independent trials of probability good / total.

    The law is log-concave. So if it has halved `width` steps from its mode, it halves again
    within each further `width`, and those blocks are an envelope to reject from.
    """
    if good in (0, total):
        return trials if good else 0
    if trials <= _DIRECT_TRIALS:
        return sum(source.below(total) < good for _ in range(trials))
    law = _BinomialLaw(trials, good, total - good)
    # A normal density halves 1.18 standard deviations from its mode, so 5/4 of one mostly does.
    width = 5 * math.isqrt(trials * good * (total - good) // total**2) // 4 + 2
    while not all(law.has_halved(law.mode + step) for step in (width, -width)):
        width *= 2
    while True:
        block = 0
        while source.bits(1):
            block += 1
        distance = block * width + source.below(width)
        count = law.mode + distance if source.bits(1) else law.mode - 1 - distance
        if 0 <= count <= trials and law.accepts(count, block, source):
            return count


class _BinomialLaw:
    """A binomial law. A count's ratio is its probability over that of the mode."""

    def __init__(self, trials: int, good: int, bad: int) -> None:
        self._trials, self._good, self._bad = trials, good, bad
        self.mode = (trials + 1) * good // (good + bad)

    def has_halved(self, count: int) -> bool:
        """Say whether the ratio is provably at most 1/2."""
        return not 0 <= count <= self._trials or bool(self._ratio(count, _COIN_BITS, 1) < 1)

    def accepts(self, count: int, block: int, source: Source) -> bool:
        """Return True with probability ratio * 2**block, from the bits of a uniform real."""
        bits, uniform = 0, 0
        while True:
            bits, uniform = bits + _COIN_BITS, uniform << _COIN_BITS | source.bits(_COIN_BITS)
            threshold = self._ratio(count, bits, block + bits)
            if threshold > flint.arb(uniform + 1):
                return True
            if threshold < flint.arb(uniform):
                return False

    def _ratio(self, count: int, bits: int, doublings: int) -> Any:
        """Return an Arb enclosure of ratio * 2**doublings, to about `bits` relative bits."""
        with working_precision(bits + self._trials.bit_length() + _COIN_BITS):
            odds = (flint.arb(self._good) / self._bad).log() * (count - self.mode)
            log_ratio = odds + self._log_factorials(self.mode) - self._log_factorials(count)
            return log_ratio.exp() * (1 << doublings)

    def _log_factorials(self, count: int) -> Any:
        return flint.arb(count + 1).lgamma() + flint.arb(self._trials - count + 1).lgamma()
