"""Coverage against the true optimum."""

import math
import random
from fractions import Fraction
from itertools import combinations

import pytest

from exactlat import InputError, LimitError, max_coverage
from exactlat.runtime.budget import Budget
from exactlat.union.gains import GainPool, certified_ratio, probability_bounds
from exactlat.union.network import Network, seeded
from exactlat.union.sets.family import read_family
from tests.union import families
from tests.union.families import BiasedOracle, listed

# Greedy takes the third set, and reaches 202/268 of the optimum for k = 2.
TRAP = [range(134), range(134, 268), range(66, 202)]


def covered(sets, chosen):
    return len(set().union(*(sets[index] for index in chosen)))


def optimum(sets, k):
    return max(covered(sets, chosen) for chosen in combinations(range(len(sets)), k))


def random_sets(seed):
    rng = random.Random(seed)
    return [set(rng.sample(range(60), rng.randint(1, 25))) for _ in range(9)]


def check(sets, k, seed, **keywords):
    found, plain = max_coverage(sets, k, seed=seed, **keywords), listed(sets)
    size = covered(plain, found.chosen)
    assert len(set(found.chosen)) == k
    assert size >= found.ratio * optimum(plain, k)
    assert found.lower <= size <= found.upper and abs(found.value - size) <= size / 50
    return found


@pytest.mark.parametrize("seeds", [8, pytest.param(200, marks=pytest.mark.slow)])
def test_random_sets_reach_the_ratio(seeds):
    for seed in range(seeds):
        found = check(random_sets(seed), 1 + seed % 5, seed)
        assert found.exact and 0 < found.ratio - (1 - 1 / math.e) < 1e-11


@pytest.mark.parametrize(
    "sets",
    [
        TRAP,
        families.irrational_balls(),
        families.random_dnf(8, 9, 3),
        [range(100)] * 6
        + [range(100, 190), range(200, 290)],  # The largest sets are a poor choice.
    ],
)
@pytest.mark.parametrize("k", [2, 3])
def test_each_kind_of_set(sets, k):
    check(sets, k, seed=1)


def test_epsilon_sets_the_ratio_of_theorem_48():
    assert float(check(TRAP, 2, 1, epsilon=0.01).ratio) == pytest.approx(0.74)
    assert check(TRAP, 2, 1, epsilon=0.9).ratio == 0


def test_bias_lowers_the_ratio():
    found = max_coverage([BiasedOracle(index, 1) for index in range(6)], 3, epsilon=0.05, seed=1)
    assert float(found.ratio) == pytest.approx(1 - (1 - (4 / 6) ** 2 / 3) ** 3 - 0.05)
    assert found.lower <= 2000 <= found.upper
    assert (
        0.3 < max_coverage([BiasedOracle(index, -1) for index in range(6)], 3, seed=1).ratio < 0.39
    )


def test_the_certificate_never_overstates_the_ratio():
    for seed in range(6):
        sets = random_sets(seed)
        family, best = read_family(sets, Fraction(0), Budget()), optimum(sets, 3)
        network = Network(family.sets, seeded(seed), Budget())
        for places in ([0, 1, 2], [5, 4, 3]):
            pool = GainPool(family, network, 1000, places, Budget())
            share = Fraction(covered(sets, places), best)
            assert share / 2 < certified_ratio(pool, places, Fraction(1, 100)) <= share


@pytest.mark.parametrize("percent", [1, 10, 50, 93])
def test_each_bound_on_a_probability_fails_as_rarely_as_promised(percent):
    p, trials, exponent = Fraction(percent, 100), 300, 3
    too_high = too_low = 0
    for hits in range(trials + 1):
        low, high = probability_bounds(hits, trials, exponent)
        chance = math.comb(trials, hits) * p**hits * (1 - p) ** (trials - hits)
        too_high += chance * (low > p * 2**64)
        too_low += chance * (high < p * 2**64)
    assert 0 < max(too_high, too_low) <= math.exp(-exponent)


@pytest.mark.parametrize(
    ("sets", "k", "chosen", "value"),
    [([], 0, (), 0), ([{1}], 0, (), 0), ([set(), {1, 2}, set(), {2}], 3, (1, 3, 0), 2)],
)
def test_choices_that_need_no_search(sets, k, chosen, value):
    found = max_coverage(sets, k)
    assert (found.chosen, found.value, found.ratio, found.exact) == (chosen, value, 1, True)


def test_sizes_past_floats():
    unit = 10**400
    found = max_coverage([range(3 * unit), range(2 * unit), range(4 * unit, 5 * unit)], 2, seed=1)
    assert found.chosen == (0, 2) and found.lower <= 4 * unit <= found.upper
    assert len(repr(found)) < 200


def test_a_fresh_seed_repeats_the_run():
    first = max_coverage(TRAP, 2)
    assert max_coverage(TRAP, 2, seed=first.seed) == first


@pytest.mark.parametrize("k", [-1, 4, 1.5])
def test_a_bad_k_is_named(k):
    with pytest.raises(InputError, match="k must"):
        max_coverage(TRAP, k)


def test_a_limit_on_measuring_the_choice_leaves_the_choice():
    with pytest.raises(LimitError) as stop:
        max_coverage([*TRAP, set()], 4, epsilon="1e-12", seed=1)
    assert stop.value.best == (0, 1, 2, 3)


def test_a_limit_leaves_the_latest_choice():
    with pytest.raises(LimitError) as stop:
        max_coverage(TRAP, 2, epsilon="1e-4", max_memory="8MiB", seed=1)
    assert stop.value.best[0] == 2
