"""The rejection sampler's law, worked out in fractions from its tables."""

import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from exactlat import Ball, count, points
from exactlat.axes.reduced import reduce_ball
from exactlat.ball import geometry_of
from exactlat.runtime.budget import Budget
from exactlat.sampling.rejection.blocks import Resolution
from exactlat.sampling.rejection.membership import Membership
from exactlat.sampling.rejection.trials import Rejection
from exactlat.sampling.source import Source
from tests.counting.naive import cases
from tests.sampling.fit import fits, is_uniform

# Coarse settings give small balls the long blocks and wide cells that huge ones have.
RESOLUTIONS = [
    Resolution(coin_bits=5, fineness=50, slots_per_block=8),
    Resolution(coin_bits=6, fineness=1, slots_per_block=16),
    Resolution(coin_bits=4, fineness=1, slots_per_block=2, cell_bits=2),
    Resolution(coin_bits=1, fineness=2, slots_per_block=4, cell_bits=0),
]
WIDER = [
    Ball(["1/pi", "sqrt(2)"], radius=17),
    Ball(["1/10", "2/5"], radius=21, degree=1),
    Ball(["1/3", "1/7"], radius=12, degree=7, strict=True),
    Ball([0, "1e30"], bound="(10**30 - 4)**2 + 9e31", box=[(-9, 3), (None, 4)]),
    Ball("1/2", dim=3, radius=7, box=(-2, 30)),
]


def prepared(ball, resolution):
    reduced = reduce_ball(geometry_of(ball))
    return reduced, Rejection(Membership(reduced), Budget(), resolution)


def value_laws(proposal, family):
    """Return, for each value u, its chance of being drawn, its level and its gap."""
    blocks, size, shift = proposal.blocks, 1 << proposal.slot_bits, proposal.blocks.shifts[family]
    q = 1 - Fraction(1, 2**proposal.coins.bits)
    slots = np.arange(family * size, (family + 1) * size)
    laws = {}
    for block in np.flatnonzero(blocks.owner == family):
        mine = slots[proposal.slot_block[slots] == block]
        layers = mine[mine % size >= proposal.sure_slots[family]] - proposal.origins[block]
        length = int(blocks.length[block])
        for cell in range(length):
            level = int(proposal.levels(np.array([block]), np.array([cell]))[0])
            target = Fraction(proposal.heights[family]) * length * q**level
            yeses = len(mine) - len(layers) + sum(min(max(target - int(i), 0), 1) for i in layers)
            first = (int(blocks.start[block]) + cell) << shift
            for v in range(first, first + (1 << shift)):
                chance = Fraction(yeses) / length / 2**shift
                laws[v ^ int(blocks.flip[block])] = chance, level, int(proposal.gaps[block])
    whole = sum(chance for chance, _, _ in laws.values())
    return {u: (chance / whole, level, gap) for u, (chance, level, gap) in laws.items()}


def chances_of_one_trial(ball, resolution):
    """Return each point that a trial can give, with its probability."""
    reduced, sampler = prepared(ball, resolution)
    proposal = sampler.proposal
    q = 1 - Fraction(1, 2**proposal.coins.bits)
    by_family = {family: value_laws(proposal, family) for family in set(proposal.classes)}
    free = [placed.axis for placed in reduced.placements if placed.axis.width > 1]
    candidates = list(product(*(range(axis.low, axis.high + 1) for axis in free)))
    found = {}
    for values, holds in zip(candidates, sampler.ball.holds(np.array(candidates)), strict=True):
        laws = [by_family[f][u] for f, u in zip(proposal.classes, values, strict=True)]
        chances, levels, gaps = zip(*laws, strict=True)
        if sum(levels) <= proposal.top and (holds or sum(levels + gaps) <= proposal.sure_top):
            found[placed(reduced, values)] = math.prod(chances) * q ** (proposal.top - sum(levels))
    return found


def placed(reduced, values):
    rest = iter(values)
    return tuple(
        shift + (sign * next(rest) if axis.width > 1 else 0)
        for axis, shift, sign in reduced.placements
    )


@given(cases(dims=st.integers(1, 3)), st.sampled_from(RESOLUTIONS))
def test_every_point_has_the_same_fraction(case, resolution):
    expected = case.distances()
    assume(len(expected) > 1)
    chances = chances_of_one_trial(case.ball, resolution)
    assert chances.keys() == expected.keys()
    assert len(set(chances.values())) == 1


@pytest.mark.parametrize("resolution", RESOLUTIONS)
@pytest.mark.parametrize("ball", WIDER, ids=repr)
def test_the_fractions_agree_with_long_blocks_and_shared_tables(ball, resolution):
    chances = chances_of_one_trial(ball, resolution)
    assert sorted(chances) == list(points(ball))
    assert len(set(chances.values())) == 1


def test_the_fractions_agree_at_the_default_resolution():
    chances = chances_of_one_trial(Ball(["1/pi", 0], radius=2), None)
    assert len(chances) == 12
    assert len(set(chances.values())) == 1


def test_the_wider_balls_do_share_tables():
    assert prepared(WIDER[0], RESOLUTIONS[1])[1].proposal.classes.tolist() == [0, 0]


@pytest.mark.parametrize("resolution", RESOLUTIONS)
@pytest.mark.parametrize("ball", WIDER, ids=repr)
def test_trials_follow_that_law_and_succeed_as_often_as_it_says(ball, resolution):
    reduced, sampler = prepared(ball, resolution)
    chances, trials = chances_of_one_trial(ball, resolution), 60_000
    drawn = [placed(reduced, row) for row in sampler.run(trials, Source.from_seed(1)).tolist()]
    expected = trials * float(sum(chances.values()))
    assert abs(len(drawn) - expected) < 5 * math.sqrt(expected)
    assert is_uniform(drawn, chances)


@pytest.mark.parametrize("resolution", RESOLUTIONS)
@pytest.mark.parametrize(("degree", "radius"), [(1, 30), (2, 20)])
def test_a_steep_tilt_is_undone_exactly(degree, radius, resolution):
    """In two or three dimensions the weights are nearly level, so their faults would not show."""

    def ball(first=None):
        return Ball("1/3", dim=7, radius=radius, degree=degree, box=[first] + [None] * 6)

    _, sampler = prepared(ball(), resolution)
    proposal, total, trials = sampler.proposal, count(ball()), 100_000
    q = 1 - Fraction(1, 2**proposal.coins.bits)
    chance_of_zero, _, _ = value_laws(proposal, 0)[0]
    expected = trials * float(total * chance_of_zero**7 * q**proposal.top)
    drawn = sampler.run(trials, Source.from_seed(3))
    assert abs(len(drawn) - expected) < 5 * math.sqrt(expected)
    sides = {y: (y, y) for y in range(-6, 7)} | {-7: (None, -7), 7: (7, None)}
    chances = {y: count(ball(side)) / total for y, side in sides.items()}
    assert fits(drawn[:, 0].clip(-7, 7).tolist(), chances)


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_a_shared_table_encloses_the_costs_of_each_member(degree):
    ball = Ball([0, "1/10", "1/pi", "2/5"], radius=150, degree=degree)
    _, sampler = prepared(ball, Resolution(coin_bits=8, fineness=40, slots_per_block=2))
    member, proposal = sampler.ball, sampler.proposal
    assert len(set(proposal.classes)) < 4
    laws = {family: value_laws(proposal, family) for family in set(proposal.classes)}
    for axis, center, family in zip(member.axes, member.centers, proposal.classes, strict=True):
        values = list(range(axis.low, axis.high + 1))
        for u, cost in zip(values, member.costs(center, values), strict=True):
            _, level, gap = laws[family][u]
            assert level <= Fraction(cost * proposal.top, member.limit) <= level + gap


@pytest.mark.parametrize("dim", [3, 3000])
def test_packed_sums_enclose_the_levels(dim):
    _, sampler = prepared(Ball("1/pi", dim=dim, radius=10**7), None)
    proposal = sampler.proposal
    slots = np.random.default_rng(2).integers(0, proposal.sure_slots[0], (20, dim))
    slots[0] = proposal.sure_slots[0] - 1
    least, most = proposal.sure_level_sums(slots, np.zeros(dim, np.intp))
    blocks = proposal.slot_block[slots]
    assert (least <= proposal.least[blocks].sum(axis=1)).all()
    assert (most >= proposal.most[blocks].sum(axis=1)).all()
    assert (most - least).sum() < most.sum() / 20


@given(
    st.integers(2, 40),
    st.integers(2, 120),
    st.sampled_from([1, 2, 3, 9]),
    st.sampled_from([None, (0, None), (10**6, None)]),
    st.randoms(use_true_random=False),
)
def test_levels_enclose_the_costs_of_huge_balls(dim, bits, degree, box, rng):
    center = [f"{rng.randrange(50)}/pi" for _ in range(3)] + [0] * dim
    ball = Ball(
        center, bound=2 ** (bits * degree) + 50 * 10 ** (6 * degree), degree=degree, box=box
    )
    _, sampler = prepared(ball, None)
    member, proposal, blocks = sampler.ball, sampler.proposal, sampler.proposal.blocks
    for column in range(4):
        family, group = proposal.classes[column], member.groups[column]
        axis, shift = member.axes[group], blocks.shifts[family]
        for block in rng.choices(np.flatnonzero(blocks.owner == family).tolist(), k=5):
            for cell, low_bits in ((0, 0), (int(blocks.length[block]) - 1, (1 << shift) - 1)):
                u = (((int(blocks.start[block]) + cell) << shift) + low_bits) ^ int(
                    blocks.flip[block]
                )
                if axis.low <= u <= axis.high:
                    [cost] = member.costs(member.centers[group], [u])
                    level = int(proposal.levels(np.array([block]), np.array([cell]))[0])
                    scaled = Fraction(cost * proposal.top, member.limit)
                    assert level <= scaled <= level + int(proposal.gaps[block])
