"""Algorithms 3 to 6, with their bias computed exactly."""

import math
from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactlat import Ball, InputError, count, points, sample
from exactlat.ball import geometry_of
from exactlat.runtime.budget import Budget
from exactlat.sampling.algorithm5 import BigBall
from exactlat.sampling.source import Source
from exactlat.sampling.theorem43 import AnyCenter, IndexedBall, PaperSampler, SmallBall
from tests.sampling.fit import fits, is_radially_uniform, is_uniform

ALPHAS = st.sampled_from([Fraction(99, 100), Fraction(1, 2), Fraction(1, 10)])


def paper_sampler(ball, alpha):
    return PaperSampler(geometry_of(ball), alpha, Budget())


@pytest.mark.parametrize("kind", [SmallBall, IndexedBall])
def test_algorithms_3_and_4_are_exactly_uniform(kind):
    ball = Ball.from_lambda("1/pi", [1, -3, 0], [0, 2, 0], radius=2)
    sampler, listed, source = (
        kind(geometry_of(ball), Budget()),
        list(points(ball)),
        Source.from_seed(1),
    )
    assert {sampler.probability(point) for point in listed} == {Fraction(1, len(listed))}
    assert sampler.probability((2, 2, 2)) == 0
    assert is_uniform([sampler.draw(source) for _ in range(1500)], listed)


@pytest.mark.slow
def test_the_printed_algorithm_5_breaks_its_bound_and_the_repaired_one_keeps_it():
    alpha, radius_sq, point = Fraction(1, 50), 2700**2 + 31**2, (2700, -1, 0)
    assert radius_sq > (2 * 3**3 / alpha) ** 2  # Theorem 41's hypothesis
    total = count(Ball(dim=3, radius_sq=radius_sq))
    printed = BigBall(3, alpha, printed=True).probability(radius_sq, point) * total
    assert round(printed, 3) == Fraction("1.032")
    assert abs(BigBall(3, alpha).probability(radius_sq, point) * total - 1) <= alpha


def test_the_step_at_which_the_witness_goes_wrong():
    # In the slice of squared radius 961, the printed rule gives z = -1 the weight of z = 0.
    alpha = Fraction(1, 50)
    assert BigBall(3, alpha, printed=True).weight(961, 1, -1) == 63
    assert BigBall(3, alpha).weight(961, 1, -1) == 61


@given(st.integers(0, 10**8), ALPHAS, st.booleans())
def test_the_partition_covers_the_range_with_maximal_intervals(radius_sq, alpha, printed):
    sampler, reach = BigBall(1, alpha, printed=printed), math.isqrt(radius_sq)
    intervals = sampler.partition(radius_sq)
    assert (intervals[0][0], intervals[-1][1]) == (-reach, reach)
    assert all(b + 1 == a for (_, b), (a, _) in pairwise(intervals))

    def may_share(near, far):
        wide, narrow = radius_sq - near**2, radius_sq - far**2
        return wide <= (1 + sampler.delta) ** 2 * narrow and (printed or narrow > sampler.small_sq)

    for a, b in intervals:
        near, far = sorted((abs(a), abs(b)))
        assert near == far or may_share(near, far)
        assert not may_share(near, far + 1)


@pytest.mark.parametrize(
    ("dim", "radius_sq"), [(1, 50), (2, 0), (2, 37), (3, 30), (4, 6), (2, 900**2 + 7)]
)
def test_algorithm_5_is_within_its_bias_at_every_radius(dim, radius_sq):
    alpha, ball = Fraction(9, 10), Ball(dim=dim, radius_sq=radius_sq)
    sampler, total, reach = BigBall(dim, alpha), count(ball), math.isqrt(radius_sq)
    if total < 1000:
        chances = [(sampler.probability(radius_sq, point), 1) for point in points(ball)]
    else:  # In the plane, the points of a column are equally likely.
        heights = {x: 2 * math.isqrt(radius_sq - x * x) + 1 for x in range(-reach, reach + 1)}
        chances = [(sampler.probability(radius_sq, (x, 0)), n) for x, n in heights.items()]
        assert len(sampler.partition(radius_sq)) < reach
    assert sum(chance * times for chance, times in chances) == 1
    assert all(abs(math.log(chance * total)) <= 3 * alpha / 8 for chance, _ in chances)


@given(st.integers(1, 3), st.integers(0, 10**14), st.fractions(-1, 1), st.booleans())
def test_volumes_enclose_every_weight(k, radius_sq, where, is_small):
    radius_sq = radius_sq % 3000 if is_small else radius_sq + 10**12
    sampler, z = BigBall(4, Fraction(9, 10)), int(where * Fraction(9, 10) * math.isqrt(radius_sq))
    low, high = sampler.weight_range(radius_sq - z * z, k)
    assert low <= sampler.weight(radius_sq, k, z) <= high <= sampler.weight_range(radius_sq, k)[1]


def test_draws_follow_the_computed_law_even_where_it_is_far_from_uniform():
    sampler, source = BigBall(2, Fraction(15), printed=True), Source.from_seed(2)
    listed = list(points(Ball(dim=2, radius_sq=26)))
    drawn = [sampler.draw(26, source) for _ in range(2500)]
    assert fits(drawn, {point: float(sampler.probability(26, point)) for point in listed})
    assert not is_uniform(drawn, listed)


def test_algorithm_6_is_within_its_bias():
    ball, alpha = Ball(["sqrt(2)", "-pi"], radius=12), Fraction(1, 2)
    sampler, listed = paper_sampler(ball, alpha), list(points(ball))
    chances = {point: sampler.probability(point) for point in listed}
    assert sum(chances.values()) == 1
    assert all(abs(chance * len(listed) - 1) <= alpha for chance in chances.values())
    assert sampler.probability((14, -3)) == 0
    drawn = sample(ball, 2500, seed=3, method="paper", alpha=alpha)
    assert fits(drawn, {point: float(chance) for point, chance in chances.items()})


@pytest.mark.slow
@pytest.mark.parametrize("radius", [700, 10**30])
def test_algorithm_6_in_ten_dimensions(radius):
    ball = Ball("1/pi", dim=10, radius=radius)
    drawn = sample(ball, 500, seed=4, method="paper", alpha="0.1")
    assert all(point in ball for point in drawn)
    assert is_radially_uniform(drawn, 1 / math.pi, radius)
    assert is_uniform([y % 8 for point in drawn for y in point], range(8))


def test_the_cases_meet_at_theorem_43s_radius():
    alpha = Fraction(1, 2)
    threshold_sq = 4 * 2**3 / alpha**2
    assert isinstance(paper_sampler(Ball(dim=2, radius_sq=threshold_sq), alpha)._case, SmallBall)
    assert isinstance(
        paper_sampler(Ball(dim=2, radius_sq=threshold_sq + 1), alpha)._case, AnyCenter
    )
    assert isinstance(paper_sampler(Ball(dim=3, radius=300), alpha / 50)._case, IndexedBall)
    assert sample(Ball(dim=0, radius=9), 2, method="paper") == [(), ()]


@pytest.mark.parametrize(
    "ball",
    [
        Ball(["sqrt(2)", "pi"], radius=3),
        Ball(dim=2, radius=3, degree=4),
        Ball(dim=2, radius=10**9, strict=True),
        Ball(dim=2, radius=10**9, box=(0, None)),
    ],
    ids=repr,
)
def test_a_ball_outside_the_papers_cases_points_to_the_default(ball):
    with pytest.raises(InputError, match="the default is exactly uniform"):
        sample(ball, method="paper")
