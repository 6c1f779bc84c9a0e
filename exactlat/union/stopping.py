"""When the mean of independent gaps, which are bounded positive integers, is known well enough.

This is a confidence sequence by betting, as in Waudby-Smith and Ramdas. Bets against the true
mean are unlikely ever to gain much (Ville's inequality), so a mean against which they have gained
is ruled out, however often the caller looks. Lemma 3 of docs/union-proofs.md is the proof.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

import flint

from exactlat.reals.enclosure import to_arb
from exactlat.reals.precision import working_precision
from exactlat.runtime.caching import cached_property

_GUARD_BITS = 128  # Ample: rounding can only delay the stop, never make it wrong.
_LOG_TWO_ABOVE = Fraction("0.6932")
# Each bet has this many times the odds of the last. One of them is then near the best for the
# variance, whatever that is, and there are few to share the failure probability.
_ODDS_RATIO = 4


@dataclass
class Moments:
    """How many gaps there are, their sum, and the sum of their squares."""

    count: int = 0
    total: int = 0
    squares: int = 0


class StoppingRule:
    """Decides whether the true mean is within `1 +- margin` times the observed one."""

    def __init__(self, margin: Fraction, failure: Fraction) -> None:
        self.margin = margin
        inverse = math.ceil(1 / margin)
        # The odds are margin * 4**j for each j that keeps them below 1 / margin.
        self._bet_count = (inverse - 1).bit_length()
        # A bet's gain and penalty nearly cancel, to about margin**2 / 2.
        self._precision = _GUARD_BITS + 2 * inverse.bit_length()
        with working_precision(self._precision):
            self._target = to_arb(2 * self._bet_count / failure, self._precision)
            gain, penalty = self._bet(margin)
            enough = self._target.log() / (gain - penalty)
            # A sum of this many longest gaps is enough whatever the variance.
            self.sure_total = int(enough.upper().ceil().unique_fmpz())
            self._log_target = float(self._target.log())

    def is_met(self, gaps: Moments, longest: int) -> bool:
        """Say whether gaps of at most `longest` pin their mean down. When in doubt they do not."""
        if gaps.total >= self.sure_total * longest:
            return True
        if not gaps.count:
            return False
        with working_precision(self._precision):
            total = flint.arb(gaps.total) / longest
            spread = to_arb(self._spread(gaps) / longest**2, self._precision)
            wealth = sum((gain * total - penalty * spread).exp() for gain, penalty in self._bets)
            return bool(wealth > self._target)

    def dispersion(self, gaps: Moments, longest: int) -> float:
        """Return the variance over the mean, near enough, on a scale where the longest gap is 1."""
        return float(self._spread(gaps) / (gaps.total * longest))

    def likely_total(self, dispersion: float) -> float:
        """Guess how many longest gaps the sum must reach. This only sizes the next batch."""
        rate = max(float(gain) - float(penalty) * dispersion for gain, penalty in self._bets)
        return min(self._log_target / rate if rate > 0 else math.inf, self.sure_total)

    @cached_property
    def _bets(self) -> list[tuple[Any, Any]]:
        return [self._bet(self.margin * _ODDS_RATIO**j) for j in range(self._bet_count)]

    def _bet(self, odds: Fraction) -> tuple[Any, Any]:
        """Return the gain s * margin and penalty -log(1 - s) - s of the stake s at these odds."""
        with working_precision(self._precision):
            stake, margin, ratio = (
                to_arb(value, self._precision) for value in (odds / (1 + odds), self.margin, odds)
            )
            return stake * margin, ratio.log1p() - stake

    def _spread(self, gaps: Moments) -> Fraction:
        """Return the sum of squared distances from either end of the interval."""
        return gaps.squares - (1 - self.margin**2) * Fraction(gaps.total**2, gaps.count)


@lru_cache(maxsize=16)  # Repeated calls use few rules. The size affects only speed.
def stopping_rule(tolerance: Fraction, failure: Fraction) -> StoppingRule:
    """Return the rule after which the observed mean is within `1 +- tolerance` times the true."""
    return StoppingRule(tolerance / (1 + tolerance), failure)


def log_above(value: Fraction) -> Fraction:
    """Return a rational upper bound on the natural logarithm of `value` >= 1."""
    return math.ceil(value).bit_length() * _LOG_TWO_ABOVE
