"""What `estimate_union` costs, its edge cases, and its errors."""

import os
import subprocess
import sys
import tracemalloc
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from exactlat import Ball, Formula, InputError, LimitError, count, estimate_union
from exactlat.runtime.budget import Budget
from exactlat.union import gaps, network
from exactlat.union.default import default_cost
from exactlat.union.parameters import read_setting
from exactlat.union.sets.family import read_family
from exactlat.union.stopping import Moments, stopping_rule
from tests.union.families import RangeOracle, halves, heavy_tailed, random_dnf


def estimate(sets, **keywords):
    return estimate_union(sets, **{"epsilon": 0.1, "gamma": 0.05, "seed": 1, **keywords})


def oracle(**changes):
    made = RangeOracle(0, 100)
    vars(made).update(changes)
    return made


@pytest.mark.parametrize("part_size", [50, 10**6])
def test_postponed_draws_are_counted_when_they_are_made(part_size, monkeypatch):
    monkeypatch.setattr(network, "_PART_SAMPLES", part_size)
    log = Counter()
    found = estimate([RangeOracle(i, i + 50, log) for i in range(12)])
    assert (found.samples, found.queries) == (log["samples"], log["queries"])
    assert estimate([oracle()], epsilon=0.01).exact


@pytest.mark.parametrize(
    ("sets", "epsilon", "size"),
    [(heavy_tailed(1000), 0.1, 2000), ([RangeOracle(i, i + 1) for i in range(256)], 0.005, 256)],
    ids=["many samples", "windows across many shards"],
)
def test_memory_follows_the_size_of_a_part(sets, epsilon, size, monkeypatch):
    monkeypatch.setattr(network, "_PART_SAMPLES", 8000)
    tracemalloc.start()
    try:
        found = estimate(sets, epsilon=epsilon, max_memory="4MiB")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert found.lower <= size <= found.upper
    assert peak < 4 << 20


@pytest.mark.parametrize("part_size", [70, 10**6])
@pytest.mark.parametrize("word_limit", [0, 1 << 63])
def test_the_sums_are_those_of_a_prefix_of_the_samples(part_size, word_limit, monkeypatch):
    """Record the sequence as it is drawn, and find its gaps by walking round the cycle."""
    monkeypatch.setattr(network, "_PART_SAMPLES", part_size)
    monkeypatch.setattr(gaps, "_WORD_LIMIT", word_limit)
    sequence, prefixes = [], []

    class Recorded(gaps.GapSequence):
        def _appended(self, batch, owners):
            samples = super()._appended(batch, owners)
            sequence.extend(zip(samples.elements.tolist(), samples.owners.tolist(), strict=True))
            return samples

        def _round(self, *plan):
            super()._round(*plan)
            prefixes.append(self.prefix)

    sets, rng = heavy_tailed(60), network.seeded(1)
    family, rule = read_family(sets, Fraction(0), Budget()), stopping_rule(*[Fraction(1, 4)] * 2)
    plan = gaps.DrawPlan(longest=60, loss=Fraction(0), growth=8, rule=rule)
    Recorded(network.Network(family.sets, rng, Budget()), family.sizes, rng, plan).run()
    walked = [next(g for g in range(1, 61) if x in sets[(i + g) % 60]) for x, i in sequence]
    assert prefixes[-1].count > 10 * 70
    for prefix in prefixes:
        first = walked[: prefix.count]
        assert prefix == Moments(len(first), sum(first), sum(gap**2 for gap in first))


def test_samples_and_queries_are_those_that_the_oracles_saw():
    log = Counter()
    found = estimate([RangeOracle(10 * i, 10 * i + 50, log) for i in range(40)])
    assert (found.samples, found.queries) == (log.pop("samples"), log.pop("queries"))
    assert max(log.values()) <= found.rounds


@pytest.mark.parametrize(
    ("guessing_rounds", "part_size"), [(0, 10**6), (3, 10**6), (16, 10**6), (2, 900)]
)
@pytest.mark.parametrize(
    "sets", [heavy_tailed(200), [range(9)] * 200, [range(i, i + 9) for i in range(200)]]
)
def test_costs_are_within_the_proved_bounds(sets, guessing_rounds, part_size, monkeypatch):
    monkeypatch.setattr(network, "_PART_SAMPLES", part_size)
    monkeypatch.setattr(gaps, "GUESSING_ROUNDS", guessing_rounds)
    found, most = estimate(sets), default_cost(read_setting(200, 0.1, 0.05, 1, None, 0))
    assert 0 < found.rounds <= most.rounds == guessing_rounds + 8
    assert 0 < found.samples <= most.samples
    assert 0 < found.queries <= most.queries


def test_queries_grow_linearly_and_rounds_stay_few():
    small, large = (estimate([range(i, i + 20) for i in range(m)]) for m in (300, 30_000))
    assert large.queries <= 150 * small.queries
    assert large.rounds <= default_cost(read_setting(10**5, 0.1, 0.05, 1, None, 0)).rounds == 30


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_deeply_nested_sets_do_not_draw_for_the_worst_case(seed):
    found = estimate([range(i + 1) for i in range(100_000)], seed=seed, max_memory="1GiB")
    assert found.lower <= 100_000 <= found.upper and found.samples < 10**7


def test_heavy_tails_do_not_cost_m_squared():
    small, large = (estimate(heavy_tailed(m), epsilon=0.3) for m in (100, 2000))
    assert large.queries <= 3 * 20 * small.queries


def test_z_min_makes_the_queries_sublinear():
    small, large = (estimate(halves(m), z_min=m // 2) for m in (1000, 30_000))
    assert large.queries <= 2 * small.queries < 30_000


def test_terms_that_barely_overlap_take_one_round_of_draws_and_one_of_queries():
    assert estimate(random_dnf(40, 500, 20)).rounds == 2


@pytest.mark.parametrize("sets", [random_dnf(40, 500, 6), [range(i, i + 99) for i in range(500)]])
def test_c1_lowers_the_rounds(sets):
    assert estimate(sets, c1=1).rounds <= estimate(sets, c1=0.5).rounds < estimate(sets).rounds


@pytest.mark.parametrize("method", ["auto", "paper"])
@pytest.mark.parametrize(
    ("sets", "size"),
    [
        ([], 0),
        ([set(), range(0), Ball((0.5, 0.5), radius=0.1), oracle(size=0)], 0),
        ([frozenset("abc"), set()], 3),
        ([range(10**400)], 10**400),
        ([Ball(dim=100, radius_sq=4)], 64053401),
        ([Ball(dim=0, radius=0)], 1),
        ([oracle()], 100),
        (Formula("dnf", 3, []), 0),
        (Formula("dnf", 1, [[1, -1]]), 0),
        (Formula("dnf", 0, [[]]), 1),
        (Formula("dnf", 2000, [[5, 5], [1, 2, -1]]), 2**1999),
    ],
    ids=lambda value: type(value).__name__,
)
def test_sizes_that_are_certain_are_exact(sets, size, method):
    found = estimate(sets, method=method)
    assert (found.value, found.lower, found.upper) == (size, size, size)
    assert (found.exact, found.confidence) == (True, 1)


@pytest.mark.parametrize(
    ("sets", "size"),
    [
        ([range(2 * 10**400), range(10**400, 3 * 10**400)], 3 * 10**400),
        (Formula("dnf", 20_000, [[1], [2], [-1, -2, 3]]), 7 * 2**19_997),
        (Formula("dnf", 300, [[1], list(range(-200, 0)), [2]]), 3 * 2**298 + 2**100),
        (Formula("dnf", 0, [[], []]), 1),
        ([Ball(dim=0, radius=0)] * 2, 1),
        ([Ball((2**160, 0), radius=5), Ball((0, 0), radius=5), Ball((0, 0), radius=5)], 162),
        ([oracle(size=Fraction(221, 2), beta=0.2), range(50, 150)], 150),
        ([oracle(size=100 * 1.1, beta=(0, 0.1))], 100),
        (iter([{1: 0}.keys(), {1, 2}]), 2),
    ],
    ids=lambda value: type(value).__name__,
)
def test_unusual_sets(sets, size):
    found = estimate(sets)
    assert found.lower <= size <= found.upper <= 2 * found.lower
    assert {type(found.value), type(found.lower), type(found.upper), type(found.queries)} == {int}
    assert len(repr(found)) < 200


def test_an_oracle_of_points_mixes_with_balls():
    class Square:
        size = 100

        def sample(self, n, rng):
            return rng.integers(10, size=(n, 2))

        def contains(self, elements):
            return (0 <= x < 10 and 0 <= y < 10 for x, y in elements)

    disc = Ball(dim=2, radius=6)
    size = 100 + count(disc) - count(Ball(dim=2, radius=6, box=(0, 9)))
    found = estimate([Square(), disc, {(0, 0)}])
    assert found.lower <= size <= found.upper < 1.25 * found.lower


class Listed:
    """An oracle for a list of any values, which draws lists and knows nothing of NumPy."""

    def __init__(self, *items):
        self.items, self.size = items, len(items)

    def sample(self, n, rng):
        return [self.items[index] for index in rng.integers(self.size, size=n)]

    def contains(self, elements):
        return [element in self.items for element in elements]


def test_an_oracle_may_change_the_array_that_it_is_given():
    class Shifting(RangeOracle):
        def contains(self, elements):
            elements -= self.low
            return (elements >= 0) & (elements < self.size)

    found = estimate([Shifting(100, 200), Shifting(150, 250)])
    assert found == estimate([RangeOracle(100, 200), RangeOracle(150, 250)])
    assert found.lower <= 150 <= found.upper


@pytest.mark.parametrize("other", [range(50, 150), set(range(50, 150)), Listed(*range(50, 150))])
def test_an_oracle_that_knows_only_arrays_mixes_with_other_kinds(other):
    found = estimate([oracle(contains=lambda elements: elements < 100), other])
    assert found.lower <= 150 <= found.upper < 1.25 * found.lower


def test_an_oracle_that_knows_only_tuples_mixes_with_one_that_draws_rows():
    rows = oracle(
        size=10**9,
        sample=lambda n, rng: rng.integers(10**9, size=(n, 1)),
        contains=lambda elements: np.asarray(elements)[:, 0] >= 0,
    )
    tuples = Listed((-1,))
    tuples.contains = lambda elements: (element in {(-1,)} for element in elements)
    found = estimate([rows, tuples])
    assert found.lower <= 10**9 + 1 <= found.upper


def test_an_oracles_own_error_is_kept():
    with pytest.raises(AttributeError, match="ndarray' object has no attribute 'typo'"):
        estimate([oracle(contains=lambda elements: elements.typo)])


def test_unhashable_elements_mix_with_python_sets():
    found = estimate([Listed(([1], 2), {"a": 1}, {3}, 4), {4, 5, frozenset({3})}])
    assert found.lower == 5 == found.upper


def test_a_tiny_biased_union_is_rounded_into_the_guarantee():
    # The union is 2 or 3, and only a value of 2 suits both. The nearest integer to the size is 3.
    pair = oracle(low=0, high=2, size=Fraction(13, 5), beta=(Fraction(3, 10), Fraction(3, 10)))
    found = estimate([pair])
    assert (found.value, found.lower, found.upper) == (2, 2, 3)


def test_equal_thicknesses_give_the_exact_union():
    found = estimate(halves(10), z_min=5, z_max=5)
    assert (found.value, found.exact, found.samples) == (2000, True, 0)


def test_a_false_z_min_is_noticed():
    with pytest.warns(UserWarning, match="z_min = 100 looks false"):
        estimate([range(10 * i, 10 * i + 10) for i in range(200)], z_min=100)


def test_a_fresh_seed_is_reported_and_repeats_the_run():
    first, second = (estimate(heavy_tailed(10), seed=None) for _ in range(2))
    assert first.seed != second.seed
    assert estimate(heavy_tailed(10), seed=first.seed) == first


def test_a_seed_does_not_depend_on_the_hashes_of_strings():
    script = (
        "import exactlat; words = [f'w{i}' for i in range(900)]; "
        "sets = [set(words[:600]), {*words[300:], frozenset('abc'), 1}]; "
        "print(exactlat.estimate_union(sets, seed=1))"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", script], env={**os.environ, "PYTHONHASHSEED": salt}
        )
        for salt in "12"
    }
    assert len(outputs) == 1


@pytest.mark.parametrize(
    ("sets", "keywords", "message"),
    [
        ([oracle(sample=lambda n, rng: [500] * n)], {}, r"sets\[0\] does not contain its own"),
        ([{1}, oracle(sample=lambda n, rng: rng.integers(130, size=n))], {}, r"sets\[1\] does not"),
        ([oracle(sample=lambda n, rng: [1])], {}, "returned 1 elements"),
        ([oracle(sample=lambda n, rng: None)], {}, "sample must return a list"),
        ([oracle(contains=lambda elements: True)], {}, "contains must return a list"),
        ([oracle(contains=lambda elements: [True])], {}, "one bool for each"),
        ([oracle(contains=lambda elements: np.full(len(elements), 2))], {}, "one bool for each"),
        ([oracle(size=-1)], {}, r"sets\[0\].size"),
        ([oracle(size=float("nan"))], {}, r"sets\[0\].size"),
        ([oracle(size=Fraction(5, 2))], {}, "declare its error"),
        ([oracle(alpha=(1, 0))], {}, r"sets\[0\].alpha"),
        ([oracle(beta=(0, 0, 0))], {}, r"sets\[0\].beta"),
        ([{1}, [1, 2]], {}, r"sets\[1\] must be a Ball"),
        ([Ball(dim=2, radius=1), Ball(dim=3, radius=1)], {}, "one dimension"),
        (Ball(dim=2, radius=1), {}, "list of sets"),
        (Formula("cnf", 1, [[1]]), {}, "count_intersection"),
        ([{1}, {2}], {"epsilon": 0}, "epsilon"),
        ([{1}, {2}], {"gamma": 1}, "gamma"),
        ([{1}, {2}], {"seed": -1}, "seed"),
        ([{1}, {2}], {"method": "fast"}, "method"),
        ([{1}, {2}], {"executor": 4}, "executor"),
        ([{1}, {2}], {"z_min": 3}, "z_min"),
        ([{1}, set()], {"z_min": 2}, "only 1 sets hold anything"),
        ([{1, 2, 3}, {2}], {"z_min": 2}, "cannot hold every element"),
        ([{1}, {2}], {"h1": 10, "f6": 10}, "paper"),
        ([{1}, {2}], {"h1": 10, "method": "paper"}, "give both"),
    ],
)
def test_bad_input_is_named(sets, keywords, message):
    with pytest.raises(InputError, match=message):
        estimate(sets, **keywords)


@pytest.mark.parametrize("epsilon", ["1e-12", "1e-400"])
def test_a_hopeless_epsilon_is_refused(epsilon):
    with pytest.raises(LimitError, match="Raise epsilon"):
        estimate(halves(4), epsilon=epsilon)


def test_a_hopeless_number_of_samples_is_refused_after_a_first_batch():
    with pytest.raises(LimitError, match="samples is estimated at") as stop:
        estimate(heavy_tailed(10), epsilon="1e-4", max_seconds=60)
    assert stop.value.best.samples < 2 * 10**6


def test_a_limit_leaves_the_certain_bounds():
    with pytest.raises(LimitError, match="max_memory") as stop:
        estimate([range(9)] * 1000, max_memory="2MiB")
    best = stop.value.best
    assert (best.value, best.lower, best.upper, best.confidence) == (9, 9, 9000, None)
    with pytest.raises(LimitError, match="max_seconds"):
        estimate(halves(4), max_seconds="1e-9")


def test_progress_names_each_round():
    stages = set()
    found = estimate(halves(4), progress=lambda stage, done, total: stages.add(stage))
    assert stages == {f"round {number + 1}" for number in range(found.rounds)}
