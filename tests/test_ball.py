"""`Ball` as a value."""

import pickle
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
import sympy
from hypothesis import given

from exactlat import Ball, InputError
from tests.counting.naive import cases


@given(cases())
def test_a_ball_survives_repr_and_pickle(case):
    ball = case.ball
    read_back = eval(repr(ball), {"Ball": Ball})
    assert ball == read_back == pickle.loads(pickle.dumps(ball))
    assert hash(ball) == hash(read_back)


@given(cases())
def test_membership_is_that_of_brute_force(case):
    ball, inside = case.ball, case.distances()
    for point in list(inside)[:: len(inside) // 10 + 1]:
        for near in (
            point,
            *((*point[:k], point[k] + 1, *point[k + 1 :]) for k in range(ball.dim)),
        ):
            assert (near in ball) == (near in inside)


def test_equality_is_by_normal_form_and_ignores_the_name():
    ball = Ball(["sqrt(8)/2", 0.5], radius="sqrt(3)", name="a")
    assert ball == Ball([sympy.sqrt(2), "1/2"], radius_sq=3, box=(None, None))
    assert ball != Ball(["sqrt(2)", "1/2"], radius_sq=3, strict=True)
    assert ball.center == (sympy.sqrt(2), sympy.Rational(1, 2))
    assert (ball.bound, ball.dim, ball.degree, ball.box, ball.name) == (3, 2, 2, None, "a")


def test_from_lambda_and_arrays():
    ball = Ball.from_lambda("1/pi", np.array([1, -3]), i=range(2), radius=2)
    assert ball == Ball(["1/pi", "1 - 3/pi"], bound=4)
    assert np.array([0, 0]) in ball
    assert (0.5, 0) not in ball


@pytest.mark.parametrize("whole", [gmpy2.mpz, gmpy2.xmpz, np.uint8])
def test_foreign_integers_are_single_numbers(whole):
    ball = Ball(whole(3), dim=whole(2), radius=whole(2), box=(whole(0), whole(5)))
    assert ball == Ball([3, 3], radius=2, box=(0, 5))
    assert (whole(3), whole(1)) in ball


def test_a_fraction_of_numpy_integers_does_not_wrap_around():
    radius = Fraction(np.int64(2**40 + 1), np.int64(3))
    assert Ball(dim=1, radius=radius).bound == sympy.Rational(2**40 + 1, 3) ** 2


def test_a_ball_is_immutable():
    with pytest.raises(AttributeError):
        Ball(dim=1, radius=1).dim = 2


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"dim": 2}, "exactly one"),
        ({"dim": 2, "radius": 1, "bound": 1}, "radius and bound"),
        ({"radius": 1}, "dim"),
        ({"dim": -1, "radius": 1}, "dim"),
        ({"dim": 10**6 + 1, "radius": 1}, "1,000,000"),
        ({"center": range(10**9), "radius": 1}, "1,000,000"),
        ({"center": [0], "dim": 2, "radius": 1}, "dim is 2"),
        ({"center": "1, 2", "radius": 1}, "list"),
        ({"center": {1, 2}, "radius": 1}, "center"),
        ({"dim": 2, "radius": -1}, "at least 0"),
        ({"dim": 2, "radius_sq": 1, "degree": 3}, "degree 2"),
        ({"dim": 2, "radius": 1, "degree": 1.5}, "integer"),
        ({"dim": 2, "radius": 2, "degree": 10**12}, "too large"),
        ({"dim": 2, "radius": 1, "strict": "no"}, "strict"),
        ({"dim": 3, "radius": 1, "box": [(0, 1)] * 2}, "box"),
        ({"dim": 2, "radius": 1, "name": 3}, "name"),
    ],
)
def test_a_bad_ball_names_the_cause(keywords, cause):
    with pytest.raises(InputError, match=cause):
        Ball(**keywords)
