"""`sample`, as callers use it."""

import math
import pickle
import random
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given

from exactlat import Ball, InputError, LimitError, count, points, sample, shells
from exactlat.axes.reduced import reduce_ball
from exactlat.ball import geometry_of
from exactlat.runtime.budget import Budget
from exactlat.sampling.rejection.coins import Coins
from exactlat.sampling.rejection.membership import Membership
from exactlat.sampling.rejection.trials import Rejection
from exactlat.sampling.sampler import BallSampler
from exactlat.sampling.source import Source
from exactlat.sampling.tables import Tables
from tests.counting.naive import cases
from tests.sampling.fit import fits, is_radially_uniform, is_uniform


@given(cases())
def test_small_balls_are_uniform(case):
    expected = case.distances()
    if expected:
        assert is_uniform(sample(case.ball, 20 * len(expected), seed=1), expected)
    else:
        with pytest.raises(InputError, match="no integer point"):
            sample(case.ball)


def shells_fit(drawn, ball):
    total = count(ball)
    chances = {int(distance): size / total for distance, size in shells(ball)}
    cut = max(distance for distance, chance in chances.items() if chance * len(drawn) < 10)
    pooled = {distance: chance for distance, chance in chances.items() if distance > cut}
    pooled[cut] = 1 - sum(pooled.values())
    return fits([max(sum(y * y for y in point), cut) for point in drawn], pooled)


def test_shells_have_their_exact_shares_where_rounding_a_gaussian_fails():
    ball, rng = Ball(dim=100, radius=12), np.random.default_rng(1)
    assert shells_fit(sample(ball, 4000, seed=1), ball)
    normal = rng.standard_normal((8000, 20))
    lengths = 5 * rng.random(len(normal)) ** (1 / 20) / np.linalg.norm(normal, axis=1)
    rounded = np.rint(normal * lengths[:, None]).astype(int)
    inside = rounded[(rounded**2).sum(axis=1) <= 25][:4000]
    assert not shells_fit(inside.tolist(), Ball(dim=20, radius=5))


@pytest.mark.parametrize(
    ("dim", "radius", "degree"),
    [(2, 10**30, 2), (100, 10**6, 2), (30, 10**17, 1), (20, 10**9, 11), (1000, 10**9, 2)],
)
def test_huge_balls_pass_the_radial_test(dim, radius, degree):
    ball = Ball("1/pi", dim=dim, radius=radius, degree=degree)
    drawn = sample(ball, min(3000, 200_000 // dim), seed=2)
    assert is_radially_uniform(drawn, 1 / math.pi, radius, degree)
    assert all(point in ball for point in drawn[:20])


def test_a_sampler_without_its_final_coin_fails_the_tests(monkeypatch):
    monkeypatch.setattr(Coins, "toss", lambda self, exponents, source: exponents >= 0)
    small = Ball(dim=6, radius_sq=2)
    assert not is_uniform(sample(small, 3000, seed=1), points(small))
    assert not is_radially_uniform(sample(Ball(dim=50, radius=10**9), 1000, seed=1), 0, 10**9)


@pytest.mark.parametrize("radius", [2**53, 2**61, 2**63, 10**30, 10**400])
def test_every_bit_is_uniform(radius):
    values = [y for point in sample(Ball("1/3", dim=3, radius=radius), 700, seed=3) for y in point]
    assert all(type(y) is int for y in values)
    for shift in range(0, radius.bit_length() - 10, radius.bit_length() // 25):
        assert is_uniform([(y >> shift) % 8 for y in values], range(8))


def test_a_coordinate_has_its_exact_marginal_in_a_box():
    def ball(first):
        return Ball("3/7", dim=12, radius=9, box=[first] + [(-1, 4)] * 11)

    chances = {y: count(ball((y, y))) / count(ball((-4, 5))) for y in range(-4, 6)}
    assert fits([point[0] for point in sample(ball((-4, 5)), 8000, seed=4)], chances)


def test_successive_points_are_independent():
    ball = Ball(dim=2, radius=1)
    pairs = list(pairwise(sample(ball, 5000, seed=5)))[::2]
    assert is_uniform(pairs, [(a, b) for a in points(ball) for b in points(ball)])


@pytest.mark.parametrize(
    ("ball", "point"),
    [
        (Ball(["0.4", "0.3"], radius="0.5"), (0, 0)),
        (Ball([2**200, -3], radius=0), (2**200, -3)),
        (Ball("1/pi", dim=3000, radius_sq="3000/pi**2"), (0,) * 3000),
        (Ball(dim=2, radius="1e30", box=(7, 7)), (7, 7)),
        (Ball(dim=0, radius=1), ()),
    ],
)
def test_a_ball_with_one_point(ball, point):
    assert sample(ball, 3) == [point] * 3


@pytest.mark.parametrize(
    "ball",
    [
        Ball("1/2", dim=4, radius=1),
        Ball("sqrt(5 + 2*sqrt(6)) - sqrt(2) - sqrt(3) + 1/2", dim=2, radius_sq="1/2"),
        Ball(["1/2 - pi*1e-200"] * 3, bound="3*(1/2 - pi*1e-200)**2 + 7e-200"),
        Ball(dim=3, radius="1e300", box=(0, 1)),
        Ball(["sqrt(2)", 0, 0], radius_sq=3),
        Ball(["1/3", "1/pi"], radius=3, degree=40),
        Ball(dim=2, bound=2, degree=10**6),
    ],
    ids=range(7),
)
def test_thin_and_tied_balls(ball):
    assert is_uniform(sample(ball, 1500, seed=6), points(ball))


def test_thousands_of_dimensions():
    drawn = np.array(sample(Ball(dim=5000, radius=1), 200, seed=7))
    assert abs(drawn).sum(axis=1).max() == 1
    assert is_uniform((np.nonzero(drawn)[1] // 500).tolist(), range(10))
    assert is_uniform(drawn[drawn != 0].tolist(), [-1, 1])


def test_tables_take_over_where_rejection_collapses(monkeypatch):
    # Of the many points two steps from the origin, only those with y[0] = 1 are inside.
    ball, unranked = Ball(["1e-9"] + [0] * 599, radius_sq=2), []
    unrank = Tables.unrank
    monkeypatch.setattr(Tables, "unrank", lambda *args: unranked.append(1) or unrank(*args))
    drawn = np.array(sample(ball, 300, seed=8))
    assert len(unranked) > 200
    assert is_uniform((drawn[:, 0] == 1).tolist(), [False, True])
    assert all(point in ball for point in drawn[:30].tolist())


def test_a_centre_near_a_lattice_point_wastes_few_trials():
    ball = Ball([Fraction(k, 10**9) for k in range(500)], radius_sq="1.999")
    sampler = Rejection(Membership(reduce_ball(geometry_of(ball))), Budget())
    drawn = sampler.run(1000, Source.from_seed(1))
    assert len(drawn) > 200
    assert abs(drawn).sum(axis=1).max() == 1


def test_a_seed_repeats_a_run_and_a_longer_run_extends_it():
    ball = Ball("1/pi", dim=10, radius=50)
    first = sample(ball, 2000, seed=9)
    assert sample(ball, "7", seed="9") == first[:7]
    assert sample(ball, 7, seed=np.random.default_rng(9)) == first[:7]
    assert sample(ball, 7, seed=10) != first[:7] != sample(ball, 7)
    assert sample(ball, 7, seed=random.Random(1)) == sample(ball, 7, seed=random.Random(1))
    assert sample(ball, 0) == []


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"n": -1}, "n must be at least 0"),
        ({"n": 1.5}, "n must be an integer"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"seed": "abc"}, "seed"),
        ({"method": "fast"}, "method must be one of auto, paper"),
        ({"alpha": 1}, "alpha must be strictly between 0 and 1"),
    ],
)
def test_bad_arguments_are_named(keywords, message):
    with pytest.raises(InputError, match=message):
        sample(Ball(dim=2, radius=3), **keywords)


def test_a_list_that_cannot_fit_is_refused_at_once():
    with pytest.raises(LimitError, match="streams"):
        sample(Ball(dim=100, radius=20), "1e400")
    with pytest.raises(LimitError, match="max_memory"):
        sample(Ball(dim=100, radius=20), 10**5, max_memory="100MiB")


def test_a_run_that_is_stopped_keeps_its_points():
    def stop(stage, done, total):
        if stage == "sampling":
            raise LimitError("stop")

    with pytest.raises(LimitError) as stopped:
        sample(Ball(dim=2, radius=3), 10**5, seed=1, progress=stop)
    kept = stopped.value.best
    assert kept
    assert kept == sample(Ball(dim=2, radius=3), len(kept), seed=1)


@pytest.mark.parametrize(
    ("center", "kind"), [(Fraction(1, 3), np.int64), (2**61, np.int64), (2**63 - 3, object)]
)
def test_arrays_are_int64_only_where_that_cannot_overflow(center, kind):
    ball = Ball(center, dim=3, radius=10)
    sampler = BallSampler(geometry_of(ball))
    drawn = sampler.draw(50, np.random.default_rng(1))
    assert (drawn.shape, drawn.dtype) == ((50, 3), kind)
    assert all(point in ball for point in drawn.tolist())
    copy = pickle.loads(pickle.dumps(sampler))
    assert (copy.draw(50, np.random.default_rng(1)) == drawn).all()


@pytest.mark.slow
def test_falcon_shells_have_their_shares():
    bound, ball = 34034726, Ball(dim=1024, radius_sq=34034726)
    drawn = np.array(sample(ball, 5000, seed=11))
    assert (drawn**2).sum(axis=1).max() <= bound
    assert is_radially_uniform(drawn.tolist(), 0, math.sqrt(bound))
    assert is_uniform((drawn.ravel()[:100_000] % 16).tolist(), range(16))


@pytest.mark.slow
def test_thousands_of_distinct_centres():
    ball = Ball([f"{k}/pi" for k in range(3000)], radius="1e30")
    drawn = sample(ball, 200, seed=12)
    assert is_radially_uniform(drawn, 0, 10**30)
    assert drawn[0] in ball
