"""Every method against brute force, on spheres that pass through lattice points."""

from collections import Counter
from fractions import Fraction
from itertools import islice
from math import comb

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from exactlat import Ball, InputError, count, points, shells
from exactlat.axes.costs import integer_problem
from exactlat.axes.farey import simplest_between
from exactlat.axes.reduced import reduce_ball
from exactlat.ball import geometry_of
from tests.counting.naive import TIE, cases, mp
from tests.counting.plans import compiled_hull, count_by, every_plan

PLANE_OR_SPACE = st.integers(2, 3)


def check_every_plan(case):
    ball, expected = case.ball, len(case.distances())
    found = [(plan.method, plan.run()) for plan in every_plan(ball) if plan.seconds < 0.3]
    assert found
    assert [(method, size) for method, size in found if size != expected] == []
    assert count(ball) == expected


@settings(max_examples=120)
@given(cases())
def test_every_method_matches_brute_force(case):
    check_every_plan(case)


@pytest.mark.slow
@settings(max_examples=1500)
@given(cases(st.integers(1, 3), reach=5) | cases(st.integers(4, 5), reach=1))
def test_every_method_matches_brute_force_on_more_balls(case):
    check_every_plan(case)


@settings(max_examples=100)
@given(cases(PLANE_OR_SPACE, st.just(2), reach=3))
def test_compiled_hull_matches_brute_force(case):
    assert compiled_hull(case.ball) == len(case.distances())


@settings(max_examples=60)
@given(cases(st.just(2), st.sampled_from([2, 2, 3, 4]), reach=700))
def test_long_hull_walks_match_meeting_in_the_middle(case):
    ball = case.ball
    counts = {plan.run() for plan in every_plan(ball, ["hull", "meet"]) if plan.seconds < 1}
    assert len(counts | ({compiled_hull(ball)} if case.degree == 2 else set())) == 1


@settings(max_examples=25)
@given(cases(st.integers(5, 7), st.sampled_from([1, 2, 2]), reach=3))
def test_a_moved_lambda_keeps_the_count_in_more_dimensions(case):
    plans = every_plan(case.ball, ["flint", "recurrence", "ntt", "binomials", "mixed", "meet"])
    assert len({plan.run() for plan in plans if plan.seconds < 0.5} | {count(case.ball)}) == 1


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


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_a_blurred_simple_centre_counts_as_the_simple_one(degree):
    blurred = Ball([f"1/3 + sqrt({n})*1e-17" for n in range(2, 42)], bound="20.01", degree=degree)
    assert count(blurred) == count(Ball("1/3", dim=40, bound="20.01", degree=degree))


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("gap", ["0", "1e-12", "-1e-12", "1e-9", "1e-3"])
def test_a_blur_that_moves_points_across_the_sphere_is_kept(degree, gap):
    ball = Ball(["sqrt(2)*1e-10", "-pi*1e-10", "1e-11"], bound=f"9 + {gap}", degree=degree)
    counts = {plan.run() for plan in every_plan(ball, ["flint", "binomials"]) if plan.seconds < 1}
    assert counts | {count(ball)} == {count(ball, method="enumerate")}


def test_many_near_ties_with_long_digits_are_settled_by_precision():
    # At either size, the first terms of the series in 1/size decide each point of the last shell.
    near, far = (
        Ball([f"1/({size} + {n})" for n in (2, 3, 5, 7, 11)], radius_sq=14)
        for size in ("1e1500", "1e9")
    )
    assert count(near, method="meet") == count(far, method="meet")
