"""Bounds for any lattice, against exact counts where those are tightest."""

import random
from fractions import Fraction

import pytest

from exactlat import Ball, InputError, Lattice, LimitError, bounds, count


def best(ball, method):
    with pytest.raises(LimitError) as refusal:
        bounds(ball, rel="1e-25", method=method)
    return refusal.value.best


# Around a lattice point the count jumps by a whole shell, which no formula can resolve.
@pytest.mark.parametrize(
    ("name", "radius_sq"),
    [("D5", 20_000), ("D4", 30_000), ("E8", 20_000), ("K12", 4000), ("Leech", 20_000)],
)
def test_both_formulas_hold_on_either_side_of_a_jump(name, radius_sq):
    for shift, strict in ((0, False), (0, True), ("1e-40*pi", False)):
        ball = Ball(shift, radius_sq=radius_sq, strict=strict, lattice=name)
        inner, outer = (
            count(Ball(radius_sq=radius_sq, strict=s, lattice=name)) for s in (True, False)
        )
        least, most = (inner, outer) if shift else [inner if strict else outer] * 2
        volume, theta = best(ball, "volume"), best(ball, "theta")
        assert volume.lower < theta.lower <= least <= most <= theta.upper < volume.upper


def test_theta_is_within_a_small_factor_of_the_largest_jump():
    found = best(Ball("1/pi", radius_sq=10**6, lattice="Leech"), "theta")
    assert 24e-6 < Fraction(found.upper - found.lower, found.lower) < 10 * 24e-6


@pytest.mark.parametrize("seed", range(12))
def test_formulas_hold_for_generic_lattices(seed):
    rng, rank = random.Random(seed), 2 + seed % 3
    basis = [[rng.randint(-9, 9) + 20 * (i == j) for j in range(rank)] for i in range(rank)]
    ball = Ball(f"sqrt({seed})", radius=rng.choice([30, 300, 3000]), lattice=Lattice(basis=basis))
    for method in ("volume", "theta"):
        found = best(ball, method)
        assert found.lower <= count(ball) <= found.upper


@pytest.mark.parametrize("rel", ["0.5", "1e-2", "1e-3"])
def test_a_nearby_rational_centre(rel):
    ball = Ball(["1/pi", "sqrt(2)", 0, "E", 0, "log(3)", 0, "1/7"], radius=7, lattice="E8")
    found = bounds(ball, rel=rel, method="rounded")
    assert found.method == "rounded"
    assert found.lower <= count(ball) <= found.upper <= (1 + Fraction(rel)) * found.lower


def test_a_flat_ellipsoid_is_bounded_layer_by_layer():
    ball = Ball.ellipsoid([10**6, 2 * 10**6, 20], [0, "1/3", "1/2"])
    found = bounds(ball, rel="1e-5", method="volume")
    assert found.lower <= count(ball) <= found.upper


@pytest.mark.parametrize("method", ["auto", "exact", "rounded"])
def test_a_ball_that_only_a_count_shows_to_be_empty(method):
    found = bounds(Ball(["1/2", "1/7"], radius="1/3", lattice="hexagonal"), method=method)
    assert (found.lower, found.upper) == (0, 0)


def test_a_method_of_z_d_is_refused_by_name():
    with pytest.raises(InputError, match='"fourier" needs a ball in Z'):
        bounds(Ball(radius=9, lattice="E8"), method="fourier")
