"""`PointIndex`, and each way in which it can count."""

import math
import pickle
import random

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from exactlat import Ball, InputError, LimitError, PointIndex, count
from exactlat.axes.reduced import reduce_ball
from exactlat.ball import geometry_of
from exactlat.runtime.budget import Budget
from exactlat.sampling.slices import Slices
from exactlat.sampling.tables import build_tables, dense_completions, sparse_completions
from tests.counting.naive import cases

UNRELATED = ["sqrt(2)", "sqrt(3)", "pi"]


@given(cases(dims=st.integers(0, 3)))
def test_unrank_is_the_lexicographic_bijection(case):
    expected, index = list(case.distances()), PointIndex(case.ball)
    assert index.size == len(expected)
    for place in range(0, len(expected), len(expected) // 12 + 1):
        assert index.unrank(place) == expected[place]
        assert index.rank(expected[place]) == place


@given(cases())
def test_tables_give_every_point_its_rank(case):
    expected, reduced = list(case.distances()), reduce_ball(geometry_of(case.ball))
    tables = reduced and build_tables(reduced, 10, Budget())
    assume(tables)
    assert [tables.unrank(place) for place in range(tables.size)] == expected
    assert [tables.rank(point) for point in expected] == list(range(len(expected)))


@given(cases(dims=st.integers(0, 3)), st.integers(0, 10**6))
def test_slices_give_a_point_its_rank(case, place):
    expected, geometry = list(case.distances()), geometry_of(case.ball)
    assume(expected)
    slices, place = Slices(geometry, reduce_ball(geometry)), place % len(expected)
    assert slices.unrank(place, Budget()) == expected[place]
    assert slices.rank(expected[place], Budget()) == place


@given(
    st.lists(st.lists(st.integers(0, 30), max_size=5), min_size=1, max_size=6), st.integers(0, 60)
)
def test_sparse_and_dense_tables_agree(rows, limit):
    costs, lefts = [[0, *row] for row in rows], {limit}
    sparse = sparse_completions(costs, limit, math.inf, Budget())
    dense = dense_completions(costs, limit, Budget())
    for row, first, second in zip(costs, sparse, dense, strict=True):
        lefts = {left - cost for left in lefts for cost in row if cost <= left}
        assert [first(left) for left in lefts] == [second(left) for left in lefts]


@pytest.mark.parametrize("strict", [False, True])
def test_a_rounded_centre_is_not_trusted_with_a_point_on_the_sphere(strict):
    bound = " + ".join(f"({c})**2" for c in ["sqrt(2)", "sqrt(3) - 1", "pi - 4"])
    ball = Ball(UNRELATED, bound=bound, strict=strict)
    assert build_tables(reduce_ball(geometry_of(ball)), 10, Budget()) is None
    index = PointIndex(ball)
    listed = [index.unrank(place) for place in range(index.size)]
    assert listed == sorted(set(listed))
    assert ((0, 1, 4) in listed) != strict


@pytest.mark.parametrize(
    "ball",
    [
        Ball(dim=100, radius=20),
        Ball(dim=5000, radius=1),
        Ball.from_lambda("1/pi", [k % 7 - 3 for k in range(20)], radius=10),
        Ball([f"sqrt({p})" for p in (2, 3, 5, 7, 11, 13, 17, 19)], radius=4),
        Ball(["1/3"], radius="1e30"),
        Ball(dim=3, radius="1e30", box=(0, 10**12)),
        pytest.param(Ball(dim=2, radius=10**8), marks=pytest.mark.slow),
        pytest.param(Ball(dim=100, radius=100), marks=pytest.mark.slow),
    ],
    ids=range(8),
)
def test_large_balls(ball):
    index = PointIndex(ball)
    assert index.size == count(ball)
    middle = random.Random(1).randrange(1, index.size - 2)
    places = [0, middle, middle + 1, index.size - 1]
    listed = [index.unrank(place) for place in places]
    assert listed == sorted(set(listed))
    assert [index.rank(point) for point in listed] == places


def test_the_origin_is_the_middle_of_a_symmetric_ball():
    index = PointIndex(Ball(dim=60, radius=12))
    assert index.rank([0] * 60) == index.size // 2 > 2**64


def test_any_spelling_of_a_point_or_an_index():
    index = pickle.loads(pickle.dumps(PointIndex(Ball(dim=2, radius=5))))
    assert index.rank(np.array([0, 0])) == index.rank(iter(["0", 0.0])) == 40
    assert index.unrank(np.int8(40)) == index.unrank("4e1") == (0, 0)
    assert repr(index) == "<PointIndex of 81 points in dimension 2>"


def test_bad_queries_are_named():
    index = PointIndex(Ball(dim=2, radius=5))
    for place in (-1, 81, 10**5000):
        with pytest.raises(InputError, match="size is 81"):
            index.unrank(place)
    for point in ((5, 1), ("1/2", 0)):
        with pytest.raises(InputError, match="not in the ball"):
            index.rank(point)
    for point in ((0,), 3):
        with pytest.raises(InputError, match="2 coordinates"):
            index.rank(point)
    with pytest.raises(InputError, match="size is 0"):
        PointIndex(Ball(["1/2"], radius="1/4")).unrank(0)


def test_a_ball_that_cannot_be_counted_is_refused():
    with pytest.raises(LimitError, match="bounds"):
        PointIndex(Ball(dim=100, radius="1e30"))


def test_tables_respect_the_memory_limit():
    reduced = reduce_ball(geometry_of(Ball(dim=50, radius=30)))
    assert build_tables(reduced, 100, Budget(max_memory="200KiB")) is None
