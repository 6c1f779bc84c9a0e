"""Each float margin where it is tightest, against arithmetic in integers."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactlat import Ball, Lattice, closest, count, points, shells
from exactlat.kernels import fincke_pohst
from exactlat.lattices import hull, margin
from tests.lattices.naive import TINY, scramble
from tests.lattices.plans import counts_by_method, only_layer


def ellipse_count(a, b, c, u, v, q, bound):
    """Count a*X*X + 2*b*X*Y + c*Y*Y <= bound for X = x - u/q and Y = y - v/q, row by row."""
    limit, det, total = math.floor(bound * q * q * a), a * c - b * b, 0
    reach = math.isqrt(limit // det) if limit >= 0 else -1
    for y in range(-((reach - v) // q), (reach + v) // q + 1):
        half = math.isqrt(limit - det * (q * y - v) ** 2)
        middle = a * u - b * (q * y - v)
        total += (middle + half) // (a * q) + (half - middle) // (a * q) + 1
    return total


@st.composite
def ellipses(draw):
    """Some thousands of rows, of any length, with the sphere through a point or 1e-40 from it."""
    rng = random.Random(draw(st.integers(0, 10**9)))
    a = rng.getrandbits(draw(st.sampled_from([3, 3, 30, 100]))) + 1
    flatness = draw(st.sampled_from([1, 1, 10**4, 10**12, 10**18, 10**24, 10**60]))
    b, c = rng.randint(-a // 2, a // 2), a * flatness + rng.randint(1, a)
    q = draw(st.sampled_from([1, 2, 7, 10**40]))
    u, v = (rng.randint(-q, q) if q < 99 or rng.random() < 0.5 else 1 for _ in range(2))
    rows = draw(st.sampled_from([30, 3000]))
    x = Fraction(q * rng.randint(0, rows * math.isqrt(flatness)) * rng.choice([0, 1, 1]) - u, q)
    y = Fraction(q * rng.randint(9, rows) - v, q)
    bound = a * x * x + 2 * b * x * y + c * y * y + draw(st.sampled_from([0, TINY, -TINY]))
    return a, b, c, u, v, q, bound


@settings(max_examples=120)
@given(ellipses())
def test_eccentric_ellipses_with_long_entries(numbers):
    a, b, c, u, v, q, bound = numbers
    ball = Ball(
        [Fraction(u, q), Fraction(v, q)], bound=bound, lattice=Lattice(gram=[[a, b], [b, c]])
    )
    found = counts_by_method(ball)
    assert "hull" in found
    assert found == dict.fromkeys(found, ellipse_count(*numbers))


@pytest.mark.parametrize("longest", [50, 1 << 23])
@pytest.mark.parametrize("shift", ["0", "sqrt(2)*1e-40", "1/pi"])
def test_the_hull_where_many_points_are_on_the_curve(shift, longest, monkeypatch):
    monkeypatch.setattr(hull, "_LONGEST_ARC", longest)
    # This number is x*x + x*y + y*y in 192 ways.
    for strict in (False, True):
        ball = Ball(
            [shift, 0], radius_sq=7 * 13 * 19 * 31 * 37 * 49, lattice="hexagonal", strict=strict
        )
        found = counts_by_method(ball, methods=["enumerate", "hull", "fincke-pohst"])
        assert len(found) == 3
        assert len(set(found.values())) == 1


def test_the_hull_agrees_with_the_walk_in_z2_at_a_huge_radius():
    # The points of 2Z x Z, and the others of Z^2, which are that lattice moved by (1, 0).
    lattice, size = Lattice(gram=[[4, 0], [0, 1]]), {"radius_sq": 5**26}
    halves = [count(Ball([x, 0], **size, lattice=lattice), method="hull") for x in (0, "1/2")]
    assert sum(halves) == count(Ball(dim=2, **size))


def test_a_level_run_of_columns_is_one_arc_on_either_side_of_the_top():
    half = hull._HalfEllipse(
        only_layer(Ball.ellipsoid([10**6 + 0.5, 10**6 + 0.75])).ellipsoid, 1, 999
    )
    assert half.walk(-600, -100) == half.walk(100, 600) == (501 * 10**6, [])


def test_a_thin_slab_of_huge_discs_is_walked_disc_by_disc():
    discs = (count(Ball(dim=2, radius_sq=10**16 * (100 - z * z) // 100)) for z in range(-10, 11))
    assert count(Ball.ellipsoid([10**8, 10**8, 10]), method="hull") == sum(discs)


def near_sphere_ball(rng, dim, bits):
    """A form with long entries, and a sphere through a lattice point."""
    basis = [[rng.getrandbits(bits) - (1 << bits - 1) for _ in range(dim)] for _ in range(dim)]
    for k, row in enumerate(basis):
        row[k] += 1 << bits
    center = [Fraction(rng.getrandbits(bits), 7) for _ in range(dim)]
    point = np.array(basis[0], object) - np.array(basis[-1], object)
    return Lattice(basis=basis), center, ((point - center) ** 2).sum()


@pytest.mark.parametrize("dim", [3, 5, 8, 11])
def test_points_on_and_beside_the_sphere_with_100_bit_entries(dim):
    lattice, center, bound = near_sphere_ball(random.Random(dim), dim, 100)
    found = {}
    for change, strict in ((0, False), (TINY, True), (0, True), (-TINY, False)):
        ball = Ball(center, bound=bound + change, strict=strict, lattice=lattice)
        found[change, strict] = count(ball, method="fincke-pohst")
        assert found[change, strict] == count(ball, method="enumerate")
    assert found[0, False] == found[TINY, True] == found[0, True] + 1 == found[-TINY, False] + 1


def test_without_the_margin_a_point_on_the_sphere_is_misplaced(monkeypatch):
    monkeypatch.setattr(margin, "_ROUNDOFF", 0.0)
    wrong = 0
    for seed in range(20):
        lattice, center, bound = near_sphere_ball(random.Random(seed), 4, 100)
        ball = Ball(center, bound=bound, lattice=lattice)
        wrong += count(ball, method="fincke-pohst") != count(ball, method="enumerate")
    assert wrong


@pytest.mark.parametrize("flatness", [1, 1000, 10**6])
@pytest.mark.parametrize("dim", [2, 4, 12])
def test_the_floats_err_by_far_less_than_the_margin(dim, flatness):
    rng = random.Random(dim)
    basis = [[rng.randint(-999, 999) + 3000 * (i == j) for j in range(dim)] for i in range(dim)]
    basis[0] = [Fraction(x, flatness) for x in basis[0]]
    ball = Ball([f"1/(pi + {k})" for k in range(dim)], radius=40_000, lattice=Lattice(basis=basis))
    levels = only_layer(ball).levels
    floats, exact = margin.float_levels(levels), levels.basis
    _, rows = next(fincke_pohst.search(floats, -floats.reach, floats.reach, True))
    assert len(rows)
    for first, _, *others, _ in rows[:50].tolist():
        point, middles, left, cost = [first, *others], floats.center.copy(), floats.limit, 0
        for k in reversed(range(dim)):
            gap = point[k] - middles[k]
            left, middles = left - floats.lengths[k] * gap * gap, middles - floats.mu[k] * point[k]
            overlap = sum(n * x for n, x in zip(exact.overlaps[k], point[k + 1 :], strict=True))
            true_gap = point[k] - levels.center[k] + Fraction(overlap, exact.minors[k + 1])
            cost += exact.lengths[k] * true_gap**2
        error = Fraction(floats.limit) - Fraction(left) - cost / levels.sure_out
        assert abs(error) < floats.band / 4 / 8  # The band is four margins.


@pytest.mark.parametrize("bits", [0, 100])
def test_a_very_flat_ball_is_counted_layer_by_layer(bits):
    # Two layers at distance 1e30 from the centre each hold a hexagonal disc of squared radius 7.
    gram = np.array([[2, 1, 0], [1, 2, 0], [0, 0, 4 * 10**60]], object)
    transform = np.array(scramble(3, random.Random(1), bits), object)
    basis = np.array([[1, -1, 0, 0], [0, -1, 1, 0], [0, 0, 0, 2 * 10**30]], object)
    assert (basis @ basis.T == gram).all()
    lattice, center = Lattice(basis=transform @ basis), [0, 0, 0, 10**30]
    ball = Ball(center, radius_sq=10**60 + 14, lattice=lattice)
    assert set(counts_by_method(ball).values()) == {62}
    assert len(list(points(ball))) == 62
    assert shells(ball)[:2] == [(10**60, 2), (10**60 + 2, 12)]
    assert len(closest(lattice, center).points) == 2


@pytest.mark.parametrize("scale", ["1e-400", "1e400", "pi*1e-400", "sqrt(2)*1e400"])
def test_scales_past_the_range_of_floats(scale):
    gram = [
        [f"{n}*{scale}" for n in row] for row in [[2, "sqrt(3)", 0], ["sqrt(3)", 5, 1], [0, 1, 3]]
    ]
    plain = Lattice(gram=[[2, "sqrt(3)", 0], ["sqrt(3)", 5, 1], [0, 1, 3]])
    expected = count(Ball(["1e30", 0, "1/2"], bound="83/4", lattice=plain))
    found = counts_by_method(
        Ball(["1e30", 0, "1/2"], bound=f"83/4*{scale}", lattice=Lattice(gram=gram))
    )
    assert found == {"enumerate": expected, "fincke-pohst": expected}


def test_a_whole_shell_within_1e_40_of_the_sphere():
    # Moving the centre along a root takes in the 57 roots that lean towards it, and no other.
    ball = Ball(["1e-40", "1e-40", 0, 0, 0, 0, 0, 0], radius_sq=2, lattice="E8")
    assert counts_by_method(ball) == {"enumerate": 58, "fincke-pohst": 58}


def test_equal_distances_in_unequal_forms_are_one_shell():
    lattice = Lattice(gram=[["sqrt(2) + sqrt(3)", 0], [0, "sqrt(5 + 2*sqrt(6))"]])
    assert [size for _, size in shells(Ball(bound=7, lattice=lattice))] == [1, 4, 4]
    assert len(closest(lattice).points) == 4
