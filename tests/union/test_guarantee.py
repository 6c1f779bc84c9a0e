"""Estimates against exact unions, over many seeds."""

import math
from fractions import Fraction

import pytest

from exactlat import Ball, estimate_union
from exactlat.union import gaps
from exactlat.union.stopping import Moments, StoppingRule
from tests.union import families
from tests.union.families import BiasedOracle, union_size

EPSILON, GAMMA = Fraction(1, 10), Fraction(1, 20)
CASES = {
    "equal": lambda: [range(500)] * 20,
    "disjoint": lambda: [range(50 * i, 50 * i + 1 + i) for i in range(30)],
    "nested": lambda: [range(3**i) for i in range(8)] + [range(3**7)] * 3,
    "heavy tails": lambda: families.heavy_tailed(40),
    "example 1": families.example_one,
    "irrational centres": families.irrational_balls,
    "two discs": lambda: [Ball((2, 2), radius=2), Ball((3, 4), radius=1)],
    "tiny": lambda: [{1, 2, 3}, {3, 4}, {4, 5}, {1}],
    "dnf": lambda: families.random_dnf(10, 30, 5),
    "mixed kinds": lambda: [Ball(dim=2, radius=5), {(0, 0), (9, 9), "x", 3}, range(40)],
}
SEEDS = [20, pytest.param(300, marks=pytest.mark.slow)]


def misses(sets, truth, seeds, bias=(1, 1), **keywords):
    low, high = (1 - EPSILON) * bias[0] * truth, (1 + EPSILON) * bias[1] * truth
    runs = [
        estimate_union(sets, epsilon=EPSILON, gamma=GAMMA, seed=seed, **keywords)
        for seed in range(seeds)
    ]
    assert all(run.lower <= run.value <= run.upper for run in runs)
    return sum(not (low <= r.value <= high and r.lower <= truth <= r.upper) for r in runs)


@pytest.mark.parametrize("seeds", SEEDS)
@pytest.mark.parametrize("name", CASES)
def test_misses_stay_within_gamma(name, seeds):
    sets = CASES[name]()
    assert misses(sets, union_size(sets), seeds) <= GAMMA * seeds


@pytest.mark.parametrize("seeds", SEEDS)
@pytest.mark.parametrize("direction", [-1, 1])
def test_oracles_at_the_edge_of_their_bias(direction, seeds):
    oracles = [BiasedOracle(index, direction) for index in range(30)]
    bias = Fraction(4, 5) ** 2, Fraction(6, 5) ** 2
    assert misses(oracles, 500 * 31, seeds, bias) <= GAMMA * seeds


@pytest.mark.parametrize("seeds", SEEDS)
def test_gaps_cut_short_by_z_min(seeds):
    sets = [*families.halves(200), *[range(500, 1500)] * 100]
    assert misses(sets, 2000, seeds, z_min=100) <= GAMMA * seeds


@pytest.mark.parametrize("seeds", SEEDS)
@pytest.mark.parametrize("c1", [0, "1/2"])
def test_the_worst_case_schedule_alone(c1, seeds, monkeypatch):
    monkeypatch.setattr(gaps, "GUESSING_ROUNDS", 0)
    assert misses(families.heavy_tailed(20), 40, seeds, c1=c1) <= GAMMA * seeds


@pytest.mark.parametrize("seeds", SEEDS)
def test_draws_that_are_postponed(seeds, monkeypatch):
    monkeypatch.setattr("exactlat.union.network._PART_SAMPLES", 500)
    assert misses(families.heavy_tailed(20), 40, seeds) <= GAMMA * seeds


def test_bounded_ball_sizes_stay_within_epsilon(monkeypatch):
    monkeypatch.setattr("exactlat.union.sets.balls._EXACT_SHAPES", 0)
    balls = [Ball((shift, "1/pi", 0), radius=10**6) for shift in (0, 10**6)]
    # Two unit balls at distance 1 fill 9 pi / 4, and the lattice adds a few parts in a million.
    assert misses(balls, round(9 * math.pi / 4 * 10**18), 10) == 0


@pytest.mark.parametrize("chance", [pytest.param(0.05, marks=pytest.mark.slow), 0.4, 0.97])
def test_the_rule_fails_rarely_on_coins_however_often_we_look(chance):
    """Add up the probability of every path of 0s and 1s that stops at a wrong interval."""
    margin, failure = Fraction(1, 3), Fraction(1, 5)
    rule = StoppingRule(margin, failure)
    alive, tosses, wrong = {0: 1.0}, 0, 0.0
    while sum(alive.values()) > 1e-4:
        tosses, before, alive = tosses + 1, alive, {}
        for heads in range(min(before), max(before) + 2):
            mass = before.get(heads, 0) * (1 - chance) + before.get(heads - 1, 0) * chance
            if mass > 1e-9 and rule.is_met(Moments(tosses, heads, heads), 1):
                wrong += mass * (abs(chance * tosses - heads) >= margin * heads)
            elif mass > 1e-9:
                alive[heads] = mass
    assert wrong < failure
    assert chance > 0.9 or wrong > failure / 100  # It is not far too careful either.


@pytest.mark.parametrize("digits", [3, 60, 5000])
def test_the_sure_total_is_known_for_any_margin(digits):
    rule = StoppingRule(Fraction(1, 10**digits), Fraction(1, 20))
    stakes = math.ceil(digits * math.log2(10))
    assert rule.sure_total / 100**digits == pytest.approx(2 * math.log(40 * stakes), rel=1e-3)


def test_the_sure_total_is_enough_for_the_largest_variance():
    rule = StoppingRule(Fraction(1, 11), Fraction(1, 20))
    total, rule.sure_total = rule.sure_total, 10**9
    assert rule.is_met(Moments(10**9, total, total), 1)
    assert not rule.is_met(Moments(10**9, total * 9 // 10, total * 9 // 10), 1)
