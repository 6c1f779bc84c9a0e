"""Algorithm 1, and the exact counts that let it run with its printed constants."""

import math
import statistics
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactlat import Ball, InputError, LimitError, estimate_union, paper_parameters
from exactlat.runtime.budget import Budget
from exactlat.sampling.source import Source
from exactlat.union.algorithm1 import run_on_sets
from exactlat.union.multinomial import binomial, multinomial
from exactlat.union.patterns import patterns_of
from exactlat.union.sets.family import read_family
from tests.union import families
from tests.union.families import RangeOracle, example_one, heavy_tailed, union_size


def paper(sets, **keywords):
    return estimate_union(
        sets, **{"epsilon": 0.1, "gamma": 0.1, "seed": 1, **keywords}, method="paper"
    )


@pytest.mark.parametrize(
    ("trials", "good", "total"), [(9, 1, 3), (40, 1, 2), (39, 1, 2), (500, 1, 200)]
)
def test_binomial_counts_follow_their_law(trials, good, total):
    source, draws, p = Source.from_seed(1), 3000, good / total
    tally = Counter(binomial(trials, good, total, source) for _ in range(draws))
    for count in range(trials + 1):
        expected = draws * math.comb(trials, count) * p**count * (1 - p) ** (trials - count)
        assert abs(tally[count] - expected) <= 3.5 * math.sqrt(expected) + 1


def test_huge_binomial_counts_have_the_right_spread_and_last_digit():
    source, trials = Source.from_seed(2), 3 * 10**40
    counts = [binomial(trials, 1, 3, source) for _ in range(600)]
    scores = [(count - 10**40) / math.sqrt(trials * 2 / 9) for count in counts]
    assert abs(statistics.mean(scores)) < 0.15 and 0.9 < statistics.stdev(scores) < 1.1
    assert 250 < sum(count % 2 for count in counts) < 350


def test_multinomial_counts_add_up():
    counts = multinomial(10**30, [1, 0, 3, 6], Source.from_seed(3), Budget())
    assert sum(counts) == 10**30
    assert [count / 10**30 for count in counts] == pytest.approx([0.1, 0, 0.3, 0.6])


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(10, 14)), min_size=1, max_size=5))
def test_patterns_by_sweep_and_by_listing_agree(ends):
    sets = [range(*pair) for pair in ends]
    holders = (tuple(i for i, member in enumerate(sets) if x in member) for x in range(14))
    expected = Counter(filter(None, holders))
    for spelling in (sets, list(map(set, sets))):
        assert patterns_of(read_family(spelling, 0, Budget()), Budget()) == expected


@pytest.mark.parametrize(
    "sets",
    [
        example_one(),
        heavy_tailed(80),
        [range(0, 90, 2), range(0, 90, 3)],
        families.irrational_balls(),
        families.random_dnf(7, 9, 3),
    ],
)
@pytest.mark.parametrize("c1", [0, "1/3"])
def test_printed_constants_find_the_union(sets, c1):
    found, size = paper(sets, c1=c1), union_size(sets)
    assert found.lower <= found.value == size <= found.upper
    assert not found.exact and float(found.confidence) == 0.9


def test_long_intervals_need_no_listing():
    found = paper([range(2 * 10**400), range(10**400, 3 * 10**400)])
    assert abs(found.value - 3 * 10**400) < 10**397


def test_the_trace_follows_the_parameters():
    found, parameters = paper(heavy_tailed(80)), paper_parameters(80, 0.1, 0.1)
    first, second, third = found.trace
    assert [stage.thickness for stage in found.trace] == [80, 10, 1.25]
    assert first.samples == found.samples == parameters.samples
    assert first.indices == int(parameters.f6.evalf(40)) + 1
    # The shared elements settle at once. The single ones, 1/41 of the draws, follow.
    assert first.settled / first.samples == pytest.approx(40 / 41)
    assert (round(first.estimate), round(third.estimate)) == (80, 160)
    assert second.samples == first.samples - first.settled == second.settled
    assert found.queries == sum(stage.samples * stage.indices for stage in found.trace)


def test_too_many_survivors_are_resampled_and_reweighted():
    found = paper([range(10 * i, 10 * i + 10) for i in range(100)])
    first, second, _ = found.trace
    assert first.settled == 0 and second.samples == -(-first.samples // 8)
    assert float(second.weight / first.weight) == pytest.approx(8)
    assert round(second.estimate) == 1000


def test_thickness_bounds_save_stages_and_are_checked():
    assert len(paper(families.halves(100), z_min=40, z_max=60).trace) == 1
    with pytest.raises(InputError, match="lie in 1 to 10 sets"):
        paper(example_one(), z_min=2)


def test_as_printed_the_output_is_h1_times_too_large():
    run = run_on_sets(example_one(), "0.1", "0.1", seed=1, as_printed=True)
    assert round(run.value / run.samples) == 2000


@pytest.mark.parametrize("sets", [[RangeOracle(0, 9)] * 10, [Ball(dim=9, radius=50)] * 10])
def test_other_sets_are_refused_with_the_queries_needed(sets):
    with pytest.raises(LimitError, match=r"1\.8e\+26 membership queries.*h1 and f6"):
        paper(sets)


def test_a_callers_constants_run_on_oracles_with_no_guarantee():
    log = Counter()
    found = paper([RangeOracle(10 * i, 10 * i + 30, log) for i in range(70)], h1=3000, f6=3000)
    assert found.value == pytest.approx(720, rel=0.1)
    assert (found.confidence, found.lower, found.upper) == (None, 30, 2100)
    assert (found.samples, found.queries) == (log["samples"], log["queries"])
    with pytest.raises(LimitError, match="Lower h1"):
        paper([RangeOracle(0, 9)] * 2, h1=10**20, f6=10)


@pytest.mark.slow
def test_patterns_and_real_draws_have_the_same_law():
    ends = [(0, 60)] * 12 + [(60 + 5 * i, 70 + 5 * i) for i in range(12)]
    laws = [
        [
            float(paper([kind(*pair) for pair in ends], h1=60, f6=20, seed=seed).trace[-1].estimate)
            for seed in range(500)
        ]
        for kind in (range, RangeOracle)
    ]
    (mean, other_mean), (spread, other_spread) = (
        map(f, laws) for f in (statistics.mean, statistics.stdev)
    )
    assert abs(mean - other_mean) < 4 * spread * math.sqrt(2 / 500)
    assert spread == pytest.approx(other_spread, rel=0.15)
