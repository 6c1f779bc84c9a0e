"""Integer costs keep a ball's count, also when its centre is rounded or moved."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from exactlat import Ball, count
from exactlat.axes.costs import integer_problem
from exactlat.axes.farey import simplest_between
from exactlat.axes.reduced import reduce_ball
from exactlat.axes.scaled import WORD_BITS, IntegerProblem, int64_problem, scaled_problem
from exactlat.ball import geometry_of
from tests.counting.naive import cases


def total_costs(reduced, problem):
    axes = [axis for axis, times in reduced.free_groups.items() for _ in range(times)]
    return [sum(costs) for costs in product(*map(problem.costs_along, axes))]


@pytest.mark.parametrize(
    ("ball", "most"),
    [
        (Ball.from_lambda("1/pi", [1, 2, 3, -1], radius=10), 10_000),
        (Ball.from_lambda("0.318309886183", [2, 3, 5, -7], radius=10), 30_000),
        (Ball.from_lambda("pi + 1/1009", [1, 2, 3, -1], radius=10), 10_000),
        (Ball(["1e-9", "1/2 + 3e-9", 0], radius=10), 20_000),
    ],
)
def test_lambda_is_found_and_the_series_is_short(ball, most):
    assert integer_problem(reduce_ball(geometry_of(ball))).limit < most


@given(st.fractions(-3, 3, max_denominator=40), st.fractions(0, 1, max_denominator=40))
def test_simplest_fraction_has_the_least_denominator(low, gap):
    high = low + gap + Fraction(1, 500)
    found = simplest_between(low, high)
    assert low < found < high
    assert all(Fraction(low * q // 1 + 1, q) >= high for q in range(1, found.denominator))


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_a_centre_next_to_a_simple_one_counts_as_that(degree):
    near = Ball([f"1/3 + sqrt({n})*1e-17" for n in range(2, 42)], bound="20.01", degree=degree)
    assert count(near) == count(Ball("1/3", dim=40, bound="20.01", degree=degree))


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("gap", ["0", "1e-12", "-1e-12", "1e-9", "1e-3"])
def test_a_tiny_shift_that_moves_points_across_the_sphere_is_kept(degree, gap):
    ball = Ball(["sqrt(2)*1e-10", "-pi*1e-10", "1e-11"], bound=f"9 + {gap}", degree=degree)
    expected = count(ball, method="enumerate")
    assert count(ball) == expected
    reduced = reduce_ball(geometry_of(ball))
    if problem := integer_problem(reduced):
        assert sum(cost <= problem.limit for cost in total_costs(reduced, problem)) == expected


@given(cases(st.integers(1, 3)))
def test_each_integer_problem_encloses_the_count_within_its_margin(case):
    reduced = reduce_ball(geometry_of(case.ball))
    assume(reduced and reduced.free_groups)
    problems = [scaled_problem(reduced), int64_problem(reduced), integer_problem(reduced)]
    for problem in filter(None, problems):
        costs = total_costs(reduced, problem)
        sure = sum(cost <= problem.limit - problem.margin for cost in costs)
        possible = sum(cost <= problem.limit + problem.margin for cost in costs)
        assert sure <= len(case.distances()) <= possible
    assert (problems[1].limit + 2 * problems[1].margin).bit_length() <= WORD_BITS


@given(st.integers(0, 40), st.integers(1, 4), st.integers(1, 9), st.integers(0, 10**5))
def test_a_span_holds_the_values_within_an_allowance(center, degree, divisor, allowance):
    problem = IntegerProblem({}, 81, degree, allowance, divisor=divisor)
    low, high = problem.span(center, allowance)
    costs = problem.costs(center, [low - 1, low, high, high + 1])
    assert [cost <= allowance for cost in costs] == [False, True, True, False]
    long = replace(problem, limit=1 << 5000)  # This one takes its powers in GMP.
    assert long.costs(center, [low, high]) == [problem.cost(center, u) for u in (low, high)]
