"""Every route against the naive twin, in the given basis and in a scrambled one."""

import random
from collections import Counter

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from exactlat import Ball, Lattice, PointIndex, bounds, closest, count, points, sample, shells
from exactlat.counting.lattice import points as slicing
from exactlat.counting.lattice import shells as lattice_shells
from exactlat.counting.planner import LATTICE_METHODS
from exactlat.lattices import listing, searches
from exactlat.sampling.lattice import order
from tests.lattices.naive import cases, scramble
from tests.lattices.plans import counts_by_method


def compare_routes(examples):
    runs = Counter()

    @settings(max_examples=examples)
    @given(cases(), st.sampled_from([0, 8, 100]), st.randoms(use_true_random=False))
    def compare(case, bits, rng):
        transform = scramble(len(case.basis), random.Random(rng.random()), bits)
        ball, expected = case.ball(transform if bits else None), len(case.points())
        found = counts_by_method(ball)
        runs.update(found.keys())
        assert found == dict.fromkeys(found, expected)
        assert count(ball) == expected

    compare()
    assert all(runs[method] >= 5 for method in LATTICE_METHODS), runs


def test_every_method_counts_what_the_twin_does():
    compare_routes(250)


@pytest.mark.slow
def test_every_method_on_many_more_balls():
    compare_routes(3000)


@given(cases())
def test_a_gram_matrix_and_coefficients_give_the_same_ball(case):
    lattice = case.ball().lattice
    coefficients = [f"{k}/3 - sqrt(2)" if k % 2 else f"{k}/2" for k in range(lattice.rank)]
    size = {"radius_sq": abs(float(case.bound)) // 4}
    by_basis = Ball(coefficients, **size, lattice=lattice, coordinates="lattice")
    by_gram = Ball(coefficients, **size, lattice=Lattice(gram=lattice.gram))
    assert list(points(by_basis)) == list(points(by_gram))


@pytest.mark.parametrize("route", ["usual", "compiled", "sliced"])
def test_points_and_membership(route, monkeypatch):
    if route == "compiled":
        monkeypatch.setattr(searches, "_PYTHON_SECONDS", (1e-2, 0))
    if route == "sliced":
        monkeypatch.setattr(slicing, "_FEW_BYTES", 0)
        monkeypatch.setattr(slicing, "SLICE_SECONDS", 1e-12)

    @given(cases(most=150))
    def compare(case):
        ball, expected = case.ball(), case.points()
        assert list(points(ball)) == expected
        assert [point for point in case.candidates()[:20] if point in ball] == [
            point for point in case.candidates()[:20] if point in expected
        ]

    compare()


@given(cases(), st.integers(0, 99))
def test_points_are_coefficients_in_the_callers_basis(case, seed):
    transform = scramble(len(case.basis), random.Random(seed), 100)
    found = list(points(case.ball(transform)))
    moved = [tuple(np.array(point, object) @ np.array(transform, object)) for point in found]
    assert found == sorted(found)
    assert sorted(moved) == case.points()


@pytest.mark.parametrize("by_series", [False, True])
def test_shells(by_series, monkeypatch):
    if by_series:
        monkeypatch.setattr(lattice_shells, "_QUICK_SECONDS", 0)
        monkeypatch.setattr(listing, "_COORDINATE_SECONDS", 1e-4)

    @given(cases(most=150))
    def compare(case):
        found, expected = shells(case.ball()), case.shells()
        assert [size for _, size in found] == [size for _, size in expected]
        for (distance, _), (surd, _) in zip(found, expected, strict=True):
            assert sympy.expand(distance - surd.a - surd.b * sympy.sqrt(2)) == 0

    compare()


@given(cases())
def test_closest(case):
    ball, near = case.ball(), case._replace(strict=False).points()
    if near:
        least = min(map(case.distance, near))
        found = closest(ball.lattice, ball.center)
        assert found.points == [point for point in near if case.distance(point) == least]
        assert sympy.expand(found.distance_sq - least.a - least.b * sympy.sqrt(2)) == 0
    around = case._replace(center=[0] * len(case.center), strict=False)
    around = around._replace(
        bound=min(around.distance(row) for row in np.eye(ball.dim, dtype=int).tolist())
    )
    nonzero = [point for point in around.points() if any(point)]
    least = min(map(around.distance, nonzero))
    assert closest(ball.lattice).points == [p for p in nonzero if around.distance(p) == least]


@pytest.mark.parametrize("slice_seconds", [None, 0, 1e9])
def test_the_index_numbers_the_points(slice_seconds, monkeypatch):
    if slice_seconds is not None:  # Slices are then always counted: one by one, or by rows.
        monkeypatch.setattr(order, "_LISTED_SECONDS", -1)
        monkeypatch.setattr(order, "_LISTING_WORTH", 0)
        monkeypatch.setattr(order, "_NODE_SECONDS", 1e-12 if slice_seconds else 1)
        monkeypatch.setattr(order, "SLICE_SECONDS", min(slice_seconds, 1e-3))

    @settings(max_examples=25)
    @given(cases(most=60))
    def compare(case):
        index, expected = PointIndex(case.ball()), case.points()
        assert [index.unrank(k) for k in range(index.size)] == expected
        assert list(map(index.rank, expected)) == list(range(len(expected)))

    compare()


@given(cases())
def test_bounds_and_samples(case):
    ball, expected = case.ball(), case.points()
    for rel in ("1e9", "1e-3"):
        found = bounds(ball, rel=rel)
        assert found.lower <= len(expected) <= found.upper
    if expected:
        assert set(sample(ball, 20, seed=1)) <= set(expected)
