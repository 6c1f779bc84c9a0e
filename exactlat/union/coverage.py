"""Maximum coverage by the greedy algorithm (Theorems 48 and 50 of Fu, Gu and Zhao).

A set's gain is the number of elements that it adds to those already chosen. One pool of samples
makes the choice. A fresh one bounds the chosen sets' gains from below and every set's from above,
which bounds the optimum. The pools grow until that proves the ratio; see docs/union-proofs.md.
"""

from collections.abc import Set
from fractions import Fraction

import numpy as np
from numpy.random import Generator

from exactlat.errors import InputError, LimitError, quoted
from exactlat.runtime.arguments import Number, to_int, to_tolerance
from exactlat.runtime.budget import Budget, Progress
from exactlat.sampling.seeds import read_seed
from exactlat.union.default import SIZE_SHARE, estimate_by_gaps
from exactlat.union.gains import GainPool, certified_ratio, choose_greedily, greedy_ratio
from exactlat.union.network import Network, seeded
from exactlat.union.parameters import Setting
from exactlat.union.results import Coverage, UnionEstimate, certain_estimate
from exactlat.union.sets.family import Family, Sets, count_sets, list_sets, read_family

# The greedy algorithm's guarantee for every k: 1 - 1/e, rounded up.
CLASSICAL_RATIO = Fraction("0.632120558829")
# The relative error of `value`, unless epsilon asks for less.
_VALUE_TOLERANCE = Fraction(1, 50)
# The first pool has about this many samples, and at least this many of the largest set. A poor
# choice fails its certificate, so these affect only speed and how far the ratio is exceeded.
_FIRST_POOL, _LEAST_SAMPLES = 1 << 13, 16
_POOL_GROWTH = 2  # Doubling keeps all the pools together within about twice the last.


def max_coverage(
    sets: Sets,
    k: Number,
    *,
    epsilon: Number | None = None,
    gamma: Number = 0.01,
    seed: Number | None = None,
    max_seconds: Number | None = None,
    max_memory: Number | None = None,
    progress: Progress = None,
) -> Coverage:
    """Choose `k` of the sets whose union is at least `ratio` times the largest possible.

    That holds with probability at least 1 - gamma. `ratio` is 1 - 1/e by default, and with
    `epsilon` it is Theorem 48's 1 - (1 - b/k)**k - epsilon, where b is 1 for unbiased sets.
    `chosen` is in the order of choice, and `value` estimates the size of its union.

    >>> found = max_coverage([range(0, 50), range(10, 70), range(100, 130)], 2, seed=1)
    >>> found.chosen, found.ratio > 0.63
    ((1, 2), True)
    """
    listed = list_sets(sets)
    m, wanted = count_sets(listed), to_int(k, "k", least=0)
    if wanted > m:
        raise InputError(f"k must be at most the number of sets, {m:,}; got {quoted(k)}")
    loss = None if epsilon is None else to_tolerance(epsilon, "epsilon", below=1)
    failure, number = to_tolerance(gamma, "gamma", below=1), read_seed(seed)
    tolerance = min(loss or _VALUE_TOLERANCE, _VALUE_TOLERANCE)
    # The certificate needs a target below greedy's own ratio, and size errors well within that
    # margin. The quarters are rough choices.
    margin = loss or (greedy_ratio(max(wanted, 1), Fraction(1)) - CLASSICAL_RATIO) / 4
    with Budget(max_seconds, max_memory, progress) as budget:
        slack = tolerance * SIZE_SHARE
        family = read_family(listed, min(margin / 4, slack) if 0 < wanted < m else slack, budget)
        rng = seeded(number)
        if 0 < wanted < len(family):
            bias = family.bias.low / family.bias.high
            ratio = max(greedy_ratio(wanted, bias) - margin, Fraction(0))
            ratio = ratio if loss else min(ratio, CLASSICAL_RATIO)
            places = _search(family, wanted, ratio, failure / 2, rng, budget)
        else:
            places, ratio = family.indices.argsort()[:wanted].tolist(), Fraction(1)
        picked = family.take(np.array(places, np.int64))
        chosen = picked.indices.tolist()
        chosen += np.setdiff1d(np.arange(m), family.indices)[: wanted - len(chosen)].tolist()
        try:
            size = _measure(picked, tolerance, failure / 2, int(rng.integers(1 << 63)), budget)
        except LimitError as error:
            error.best = tuple(chosen)
            raise
    return Coverage(
        tuple(chosen), size.value, ratio, size.lower, size.upper, size.exact, 1 - failure, number
    )


def _search(
    family: Family, k: int, ratio: Fraction, failure: Fraction, rng: Generator, budget: Budget
) -> list[int]:
    """Return the first greedy choice that a fresh pool certifies, as positions in `family`."""
    network = Network(family.sets, rng, budget)
    of_largest = max(_FIRST_POOL // len(family), _LEAST_SAMPLES)
    places = choose_greedily(GainPool(family, network, of_largest, [], budget), k)
    while True:
        of_largest, failure = of_largest * _POOL_GROWTH, failure / 2
        try:
            pool = GainPool(family, network, of_largest, places, budget)
            if certified_ratio(pool, places, failure) >= ratio:
                return places
            places = choose_greedily(pool, k)
        except LimitError as error:
            error.best = tuple(family.indices[places].tolist())
            raise


def _measure(
    picked: Family, tolerance: Fraction, failure: Fraction, seed: int, budget: Budget
) -> UnionEstimate:
    """Return the size of the chosen sets' union, exactly if they are Python sets."""
    listings = list(map(picked.sets.listing, range(len(picked))))
    in_memory = [listing for listing in listings if isinstance(listing, Set)]
    if len(in_memory) == len(listings):
        return certain_estimate(len(set().union(*in_memory)), seed)
    setting = Setting(len(picked), tolerance, failure, 1, len(picked), Fraction(0))
    return estimate_by_gaps(picked, setting, seed, budget)
