"""The default estimator of a union's size, a variant of Karp, Luby and Madras's.

As in theirs, a sample is an element of a set that is chosen in proportion to its size. Its gap is
the number of steps, round a shuffled cycle of the m sets, to the next set that holds it. The
estimate is the mean gap times the total of the sizes, over m. This module divides epsilon and
gamma among the sources of error; docs/union-proofs.md proves the guarantee.
"""

import math
from fractions import Fraction
from typing import Any

from exactlat.errors import LimitError, warn
from exactlat.reals.decide import floor
from exactlat.reals.functions import power
from exactlat.runtime.budget import Budget
from exactlat.union import results
from exactlat.union.gaps import LESS_WORK, DrawPlan, GapSequence, worst_cost
from exactlat.union.network import Network, seeded
from exactlat.union.parameters import Setting
from exactlat.union.results import Tally, UnionEstimate
from exactlat.union.sets.family import Family
from exactlat.union.stopping import log_above, stopping_rule

# Shares of epsilon: for the error of balls' sizes, and for gaps that z_min lets us cut short.
# They are small because the samples needed grow as the inverse square of what is left.
SIZE_SHARE, _CUT_SHARE = Fraction(1, 16), Fraction(1, 32)
# The share of gamma for a shuffle in which the cut loses more than its share of epsilon.
_SHUFFLE_SHARE = Fraction(1, 8)
# Rounding gets at least epsilon / 2**this; less would save no sample.
_MOST_HALVINGS = 10
# Warn once this many samples, and this share of all, are cut short. A true z_min cuts far fewer.
_SUSPECT_CUTS, _SUSPECT_SHARE = 3, 0.02


def make_plan(setting: Setting, accuracy: Fraction, slack: Fraction = Fraction(0)) -> DrawPlan:
    """Plan for a relative error of `accuracy`, given sizes that are within 1 +- slack."""
    m, z_min, failure = setting.m, setting.z_min, setting.gamma
    longest, loss = m - z_min + 1, Fraction(0)
    if z_min > 1:
        odds = 1 / (setting.epsilon * _CUT_SHARE * failure * _SHUFFLE_SHARE)
        cut = math.ceil(log_above(odds) * m / z_min)
        if cut < longest:
            longest, loss = cut, setting.epsilon * _CUT_SHARE
            failure *= 1 - _SHUFFLE_SHARE
    # The paper's f1 = 8 m**c1.
    growth = floor(power(Fraction(m), setting.c1) * 8) if setting.c1 else 8
    tolerance = (accuracy - slack - loss) / (1 + slack)
    return DrawPlan(longest, loss, growth, stopping_rule(tolerance, failure))


def default_cost(setting: Setting) -> Tally:
    """Return the most that an estimate can cost, whatever the sets."""
    plan = make_plan(setting, setting.epsilon / 2, setting.epsilon * SIZE_SHARE)
    return worst_cost(plan)


def estimate_by_gaps(
    family: Family, setting: Setting, seed: int, budget: Budget, executor: Any = None
) -> UnionEstimate:
    """Return the default estimate for at least one set, none of them empty."""
    least, most = family.certain_bounds(setting.z_min, setting.z_max)
    # A user's oracle is sampled even so, to see that it holds its own samples.
    if least == most and not family.sets.has_oracles:
        return results.certain_estimate(least, seed)
    rng = seeded(seed)
    shuffled = family.take(rng.permutation(len(family)))
    network = Network(shuffled.sets, rng, budget, executor)
    # No run ends before 1/epsilon samples, so an epsilon too small to plan for stops here.
    network.admit(math.ceil(1 / setting.epsilon), 0, LESS_WORK)
    rounding = _rounding_share(setting.epsilon, least * family.bias.low)
    plan = make_plan(setting, setting.epsilon - rounding, family.slack)
    gaps = GapSequence(network, shuffled.sizes, rng, plan)
    try:
        gaps.run()
    except LimitError as error:
        guess = _scaled_mean(family, gaps) if gaps.prefix.count else Fraction(least + most, 2)
        error.best = results.unproved_estimate(guess, (least, most), network.tally, seed)
        raise
    samples = network.tally.samples
    if plan.loss and gaps.cut_off >= max(_SUSPECT_CUTS, _SUSPECT_SHARE * samples):
        warn(
            f"z_min = {setting.z_min} looks false: {gaps.cut_off} of {samples} "
            "samples lie in far fewer sets. If it is, the estimate is too low; leave out z_min"
        )
    mean, distortion = _scaled_mean(family, gaps), family.distortion
    lower = mean * (1 - plan.rule.margin) / distortion.high
    upper = mean * (1 + plan.rule.margin) / (distortion.low * (1 - plan.loss))
    allowed = (1 - setting.epsilon) * family.bias.low, (1 + setting.epsilon) * family.bias.high
    return results.proved_estimate(
        mean, (lower, upper), (least, most), setting.gamma, network.tally, seed, allowed
    )


def _rounding_share(epsilon: Fraction, least: Fraction) -> Fraction:
    """Return the part of epsilon kept for rounding a value that is at least about `least`."""
    # A power of two keeps the stopping rule's denominators small, and lets a cached rule be reused.
    halvings = math.floor(epsilon * least).bit_length()
    return epsilon / (1 << min(max(halvings, 1), _MOST_HALVINGS))


def _scaled_mean(family: Family, gaps: GapSequence) -> Fraction:
    return family.sizes.total * gaps.prefix.total / (gaps.prefix.count * len(family))
