"""The experiments' own machinery, against naive twins, and the witnesses that they find."""

from fractions import Fraction
from itertools import combinations, pairwise, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactlat import InputError, UndecidedError
from exactlat.reals.functions import PI
from exactlat.runtime.budget import Budget
from exactlat.sampling.algorithm5 import BigBall
from proofs_check.paper import run_experiment
from proofs_check.paper.experiments.cases import Case, between, judge
from proofs_check.paper.experiments.measures import sqrt, volume
from proofs_check.paper.experiments.partitions import count_partitions
from proofs_check.paper.experiments.radii import radii_of
from proofs_check.paper.experiments.samplers import acceptance, rejection_bias
from proofs_check.paper.experiments.unions import algorithm_1
from proofs_check.paper.experiments.volumes import count_cubes

COORDINATES = st.fractions(-1, 1, max_denominator=4)
RADII = st.fractions(0, 2, max_denominator=4)


def run(name, **args):
    return run_experiment(name, args, Budget())


@pytest.mark.parametrize(
    ("relation", "holds"), [("<", False), ("<=", True), ("==", True), (">=", True), (">", False)]
)
def test_a_tie_between_irrationals_is_judged_exactly(relation, holds):
    assert Case({}, "x", sqrt(8), relation, 2 * sqrt(2)).holds is holds


@pytest.mark.parametrize(("x", "verdict"), [(0, "refuted"), (1, "checked"), (3, "refuted")])
def test_both_ends_of_a_window_count(x, verdict):
    assert judge(between({"x": x}, "x", 1, x, 2), Budget()).verdict == verdict


def test_an_experiment_with_no_instance_does_not_pass():
    with pytest.raises(UndecidedError):
        judge([], Budget())


@pytest.mark.parametrize("name", ["tails", "tails.comb", "os.system", "cases.judge"])
def test_only_listed_experiments_run(name):
    with pytest.raises(InputError, match="no experiment"):
        run(name)


def test_a_ball_outside_the_theorem_is_no_counterexample():
    with pytest.raises(InputError, match="too small for Theorem 41"):
        run("samplers.big_ball_bias", alpha="1/50", height=100, slice_radius=31)


def test_a_disc_that_is_always_rejected_is_no_counterexample():
    with pytest.raises(InputError, match="outside the ball"):
        run("samplers.rejection_bias", alpha="1/2", height=30, slice_radius=7, allowed="1/100")


def test_algorithm_6_draws_around_the_nearest_lattice_point():
    assert max(abs(x) for case in acceptance() for x in case.instance["center"]) == Fraction(1, 2)


def test_rejection_compares_the_sampler_s_own_probabilities():
    sampler, outer_sq = BigBall(3, Fraction(1, 2), printed=True), 30**2 + 20**2
    base = sampler.probability(outer_sq, (30, 0, 0))
    ratios = {case.instance["point"]: case.left for case in rejection_bias("1/2", 30, 20, "1/2")}
    assert (0, 0, 0) in ratios
    assert ratios == {x: sampler.probability(outer_sq, x) / base for x in ratios}


def test_a_wrong_volume_fails_the_repaired_sampler(monkeypatch):
    right = BigBall._volume
    monkeypatch.setattr(BigBall, "_volume", lambda *args: 3 * right(*args))
    assert run("samplers.unmerged_bias").verdict == "refuted"


def test_volumes_are_the_familiar_ones():
    assert [volume(d, 3) for d in (1, 2, 3, 4)] == [6, 9 * PI, 36 * PI, PI * PI * Fraction(81, 2)]


@given(st.sets(st.integers(0, 40), min_size=1, max_size=7), st.fractions(1, 3, max_denominator=4))
def test_partitions_are_counted_as_definition_39_says(values, growth):
    squares = sorted(values, reverse=True)
    found, inner = 0, range(1, len(squares))
    for cuts in (c for size in range(len(squares)) for c in combinations(inner, size)):
        ends = [(squares[a], squares[b - 1]) for a, b in pairwise([0, *cuts, len(squares)])]
        close = all(x <= growth * y for pair in ends for x, y in product(pair, pair))
        pairs = (pair for one, other in pairwise(ends) for pair in product(one, other))
        found += close and all(x > growth * y or y > growth * x for x, y in pairs)
    assert count_partitions(squares, growth) == found


@given(st.lists(COORDINATES, min_size=1, max_size=2), RADII)
def test_cubes_are_counted_as_definition_31_says(center, r):
    def near(point):
        return sum((x - c) ** 2 for x, c in zip(point, center, strict=True)) <= r**2

    corners = list(product(range(-5, 5), repeat=len(center)))
    inside = sum(all(map(near, product(*((y, y + 1) for y in q)))) for q in corners)
    clamped = ([min(max(c, y), y + 1) for c, y in zip(center, q, strict=True)] for q in corners)
    assert count_cubes(tuple(center), r, whole=True) == inside
    assert count_cubes(tuple(center), r, whole=False) == sum(map(near, clamped))


@given(st.lists(COORDINATES, min_size=1, max_size=2), RADII)
def test_radii_are_those_of_definition_24(center, r):
    heads = (ys for k in range(len(center)) for ys in product(range(-3, 4), repeat=k + 1))
    left = {r**2 - sum((y - c) ** 2 for y, c in zip(ys, center, strict=False)) for ys in heads}
    assert radii_of(tuple(center), r**2) == {square for square in left if square >= 0}


def test_equal_primes_break_the_formula():
    finding = run("counts.jacobi_identity", equal_primes=True)
    assert finding.witness == {"p": "3", "q": "3"}
    assert "is 104" in finding.detail  # 8 * (1 + 3 + 9)


def test_the_printed_term_ball_first_fails_with_two_free_variables():
    finding = run("hardness.term_balls", printed=True)
    assert finding.witness == {"variables": "2", "term": "()", "point": "(0, 0)"}


def test_the_witness_against_theorem_17_does_not_depend_on_the_seed():
    witness = run("unions.algorithm_1", printed=True).witness["sets"]
    cases = [case for case in algorithm_1(printed=True) if case.instance["sets"] == witness]
    assert len({case.instance["seed"] for case in cases}) > 1
    assert len({case.left for case in cases}) == 1


def test_merged_slices_differ_as_their_lengths_do():
    finding = run("partitions.merged_slices", alpha="1/50", dim=3, slice_radius=31)
    assert finding.witness["interval"] == "(-1, 0)"
    assert "is 63/61" in finding.detail
