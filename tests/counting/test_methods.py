"""Every method against brute force, on spheres that pass through lattice points."""

from collections import Counter
from dataclasses import replace
from itertools import islice
from math import comb

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from exactlat import Ball, InputError, count, points, shells
from exactlat.counting.methods import meet
from exactlat.counting.planner import METHODS
from tests.counting.naive import TIE, cases, mp
from tests.counting.plans import compiled_hull, count_by, every_plan

PLANE_OR_SPACE = st.integers(2, 3)


def compare_methods(balls, examples, methods, reference, seconds=0.3):
    """Run the methods' plans on random balls, and fail if any method is left out.

    A plan that is priced over `seconds` is passed over. So each method must run at least five
    times, and each of its forms, plain or compiled, on most of the balls for which it is offered.
    """
    ran, passed_over = Counter(), Counter()

    @settings(max_examples=examples)
    @given(balls)
    def agree(case):
        expected = reference(case)
        for plan in every_plan(case.ball, methods):
            is_run = plan.seconds < seconds
            (ran if is_run else passed_over)[plan.method, plan.is_compiled] += 1
            assert not is_run or plan.run() == expected, plan.method
        assert count(case.ball) == expected

    agree()
    seldom = [method for method in methods if ran[method, False] + ran[method, True] < 5]
    seldom += [form for form, times in passed_over.items() if 2 * times > ran[form]]
    assert not seldom, f"too seldom compared: {seldom}"


def brute_force(case):
    return len(case.distances())


def test_every_method_matches_brute_force():
    compare_methods(cases(), 120, METHODS, brute_force)


@pytest.mark.slow
def test_every_method_matches_brute_force_on_more_balls():
    balls = cases(st.integers(1, 3), reach=5) | cases(st.integers(4, 5), reach=1)
    compare_methods(balls, 1500, METHODS, brute_force)


@pytest.mark.parametrize("change", [lambda plans: [], lambda plans: map(overpriced, plans)])
def test_a_method_cannot_drop_out_of_the_comparison(monkeypatch, change):
    plans = meet.plans
    monkeypatch.setattr(meet, "plans", lambda job: change(plans(job)))
    with pytest.raises(AssertionError, match=r"too seldom compared: .*meet"):
        compare_methods(cases(st.just(2), st.just(2)), 10, ["meet"], brute_force)


def overpriced(plan):
    return replace(plan, seconds=1e6)


@settings(max_examples=100)
@given(cases(PLANE_OR_SPACE, st.just(2), reach=3))
def test_compiled_hull_matches_brute_force(case):
    assert compiled_hull(case.ball) == len(case.distances())


def test_long_hull_walks_match_meeting_in_the_middle():
    def reference(case):
        return compiled_hull(case.ball) if case.degree == 2 else count(case.ball, method="meet")

    balls = cases(st.just(2), st.sampled_from([2, 2, 3, 4]), reach=700)
    compare_methods(balls, 60, ["hull", "meet"], reference, seconds=1)


def test_a_moved_lambda_keeps_the_count_in_more_dimensions():
    balls = cases(st.integers(5, 7), st.sampled_from([1, 2, 2]), reach=3)
    methods = ["flint", "recurrence", "ntt", "binomials", "mixed", "meet"]
    compare_methods(balls, 30, methods, lambda case: count(case.ball, method="meet"), seconds=0.5)


@given(st.integers(2, 8), st.integers(1, 3000), st.booleans())
def test_divisor_sums_match_the_series(dim, radius_sq, compiled):
    ball = Ball(dim=dim, radius_sq=radius_sq)
    assert count_by(ball, "divisors", compiled) == count(ball, method="flint")


@given(cases())
def test_points_are_those_of_brute_force_in_order(case):
    assert list(points(case.ball)) == list(case.distances())


@given(cases(st.integers(0, 3)))
def test_shells_are_those_of_brute_force_in_order(case):
    sizes = Counter(mp.nint(total / TIE) for total in case.distances().values())
    found = shells(case.ball)
    assert [size for _, size in found] == [sizes[key] for key in sorted(sizes)]
    for (value, _), key in zip(found, sorted(sizes), strict=True):
        assert abs(mp.mpf(str(value.evalf(250, maxn=1000))) - key * TIE) < mp.mpf(10) ** -200


def test_shells_merge_equal_distances_that_are_written_differently():
    ball = Ball(["sqrt(2) + sqrt(3)", "sqrt(5 + 2*sqrt(6))"], radius_sq=1)
    assert [size for _, size in shells(ball)] == [1, 2]


def test_points_of_a_huge_ball_come_at_once():
    assert next(points(Ball(dim=3, radius=10**30))) == (-(10**30), 0, 0)


def test_a_huge_cross_polytope_has_its_closed_form():
    expected = sum(2**k * comb(30, k) * comb(10**20, k) for k in range(31))
    assert count(Ball(dim=30, radius=10**20, degree=1)) == expected


@pytest.mark.parametrize("method", ["paper", "flint", "divisors", "hull", "binomials", "box"])
def test_a_method_that_does_not_apply_says_what_it_needs(method):
    with pytest.raises(InputError, match=f'method "{method}" needs'):
        count(Ball(["sqrt(2)", "sqrt(3)", "pi", 0], radius=3), method=method)


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("strict", [False, True])
def test_a_few_awkward_coordinates_ride_on_one_series(compiled, strict):
    # The sphere passes through the points that start (1, 0) and spend 40 on the rest.
    bound = "(1 - sqrt(2))**2 + 1/pi**2 + 40"
    ball = Ball(["sqrt(2)", "1/pi", *["1/2"] * 4, *[0] * 5], bound=bound, strict=strict)
    assert count_by(ball, "mixed", compiled) == count(ball, method="meet")


def test_points_at_the_pole_of_a_huge_flat_ball_come_at_once():
    ball = Ball(["sqrt(2)", 0], bound="(1e30 + sqrt(2))**4 + 1", degree=4)
    assert list(islice(points(ball), 3)) == [(-(10**30), y) for y in (-1, 0, 1)]


@settings(max_examples=25)
@given(cases(st.integers(4, 5), reach=1))
def test_slices_match_brute_force(case):
    plans = every_plan(case.ball, ["slices"])
    assume(plans)
    assert {plan.run() for plan in plans[-2:]} == {len(case.distances())}


@pytest.mark.parametrize("strict", [False, True])
def test_a_slab_of_a_huge_ball_is_counted_by_slices(strict):
    needle = Ball(dim=6, radius=10**20, box=[(0, 1)] * 5 + [None], strict=strict)
    assert count(needle) == 32 * (2 * 10**20 - 1) + (0 if strict else 2)
    slab = Ball(dim=5, radius_sq=10**8, box=[(0, 1)] + [None] * 4, strict=strict)
    layers = (Ball(dim=4, radius_sq=10**8 - z, strict=strict) for z in (0, 1))
    assert count(slab, method="slices") == sum(map(count, layers))


def test_many_near_ties_with_long_digits_are_settled_by_precision():
    # At either size, the first terms of the series in 1/size decide each point of the last shell.
    near, far = (
        Ball([f"1/({size} + {n})" for n in (2, 3, 5, 7, 11)], radius_sq=14)
        for size in ("1e1500", "1e9")
    )
    assert count(near, method="meet") == count(far, method="meet")
