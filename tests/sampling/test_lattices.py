"""The law of a lattice's sampler, by each of its routes."""

import math
from fractions import Fraction

import numpy as np
import pytest

from exactlat import Ball, InputError, Lattice, points, sample, shells
from exactlat.lattices.listing import placed
from exactlat.sampling.lattice import sampler, tilted
from exactlat.sampling.source import Source
from tests.lattices.plans import only_layer
from tests.sampling.fit import fits, is_uniform

SKEWED = Lattice(basis=[[3, 1, 0], [100, 35, 1], [1, "-sqrt(2)", 2]])
BALLS = {
    "hexagonal": Ball(["1/pi", 0], radius=4, lattice="hexagonal"),
    "on the sphere": Ball(radius_sq=4, lattice="D4"),
    "strict": Ball(radius_sq=4, lattice="D4", strict=True),
    "irrational": Ball([0, "1/3", 5], radius=6, lattice=SKEWED),
    "wide cells": Ball.ellipsoid([250, "1/2"], [0, "1/9"]),
    "unequal layers": Ball.ellipsoid([90, "6/5"], [0, "1/7"]),
}


@pytest.fixture
def never_listed(monkeypatch):
    monkeypatch.setattr(sampler, "_MOST_LISTED", 0)
    monkeypatch.setattr(sampler, "_NODE_SECONDS", 1)


@pytest.mark.parametrize("name", BALLS)
def test_lists_are_uniform(name):
    assert is_uniform(sample(BALLS[name], 20_000, seed=1), points(BALLS[name]))


@pytest.mark.parametrize("name", BALLS)
def test_trials_are_uniform(name, never_listed):
    assert is_uniform(sample(BALLS[name], 100_000, seed=1), points(BALLS[name]))


@pytest.mark.parametrize("coin_bits", [53, 2])
@pytest.mark.parametrize("name", ["irrational", "wide cells"])
def test_a_trial_gives_each_point_once_in_capacity(name, coin_bits, monkeypatch):
    monkeypatch.setattr(tilted, "_COIN_BITS", coin_bits)  # With 2 bits every coin needs integers.
    layer, trials = only_layer(BALLS[name]), 100_000
    trial = tilted.Tilted(layer)
    drawn = list(map(tuple, placed(layer, trial.run(trials, Source.from_seed(1))[1]).tolist()))
    chances = dict.fromkeys(points(BALLS[name]), 1 / trial.capacity)
    chances[None] = 1 - len(chances) / trial.capacity
    assert fits(drawn + [None] * (trials - len(drawn)), chances)


def test_the_test_of_fit_sees_a_sampler_that_skips_its_coin(never_listed, monkeypatch):
    monkeypatch.setattr(tilted.Tilted, "_coins", lambda _, weights, __: np.ones(len(weights), bool))
    assert not is_uniform(sample(BALLS["hexagonal"], 20_000, seed=1), points(BALLS["hexagonal"]))


def test_the_shells_of_a_large_leech_ball_come_in_proportion():
    ball = Ball(radius_sq=12, lattice="Leech")
    gram, sizes = np.array(ball.lattice.gram, np.int64), dict(shells(ball))
    drawn = np.array(sample(ball, 20_000, seed=1))
    norms = np.maximum(((drawn @ gram) * drawn).sum(axis=1), 8).tolist()
    sizes[8] += sizes.pop(0) + sizes.pop(4) + sizes.pop(6)
    assert fits(norms, {int(norm): size / sum(sizes.values()) for norm, size in sizes.items()})


def test_a_huge_ball_is_uniform_in_radius_and_in_its_last_digits():
    ball = Ball("1/pi", radius="1e40", lattice="E8")
    drawn, gram = sample(ball, 4000, seed=1), np.array(ball.lattice.gram, np.int64).astype(object)
    shares = [Fraction(np.dot(x, gram @ np.array(x, object)), 10**80) ** 4 for x in drawn]
    assert is_uniform([math.floor(10 * share) for share in shares], range(10))
    assert is_uniform([(x[0] % 4, x[7] % 4) for x in drawn], np.ndindex(4, 4))


def test_failing_trials_give_way_to_unranking(never_listed, monkeypatch):
    monkeypatch.setattr(
        tilted.Tilted, "_coins", lambda _, weights, __: np.zeros(len(weights), bool)
    )
    assert is_uniform(sample(BALLS["strict"], 2000, seed=1), points(BALLS["strict"]))


@pytest.mark.parametrize("lists", [True, False])
def test_an_empty_ball_is_an_error(lists, request):
    if not lists:
        request.getfixturevalue("never_listed")
    with pytest.raises(InputError, match="holds no point"):
        sample(Ball([1, 0, 0, 0, 0, 0, 0, 0], radius=1, strict=True, lattice="E8"))


def test_a_larger_n_only_adds_to_a_seeds_points():
    for ball in (BALLS["unequal layers"], Ball("1/3", radius=50, lattice="K12")):
        assert sample(ball, 3000, seed=5)[:7] == sample(ball, 7, seed=5) != sample(ball, 7, seed=6)
