"""Each kind of set, asked in bulk, against Python's own `in`."""

import pickle
from collections import Counter
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from exactlat import Ball, Formula, count, points
from exactlat.runtime.budget import Budget
from exactlat.union.network import Network, Windows, seeded
from exactlat.union.sets import shards, sizes
from exactlat.union.sets.batches import boxed, joined, python_values
from exactlat.union.sets.family import read_family
from tests.union.families import RangeOracle, random_dnf

small = st.integers(-12, 12)
ranges = st.builds(range, small, small, st.sampled_from([1, 1, 2, 3, -1, -2]))
terms = st.lists(st.integers(-12, 12).filter(bool), max_size=14)


def family_of(sets):
    return read_family(sets, Fraction(1, 100), Budget())


def assert_windows_match(family, holds, seed):
    """Compare a round's first holders with a walk along the cycle, on several small shards."""
    m, rng = len(family), seeded(seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(type(family.sets), "least_size", 3)
        patch.setattr("exactlat.union.network._PART_SAMPLES", 110)
        patch.setattr(shards, "_LEAST_TILE", 1)
        patch.setattr(shards, "_MOST_TILE", 70)
        patch.setattr(shards, "_TABLE_CELLS", 140)
        network = Network(pickle.loads(pickle.dumps(family.sets)), rng, Budget())
        owners = family.sizes.choose(150, rng)
        batch = network.exchange(owners)[0]
        starts = rng.integers(m, size=150)
        stops = starts + rng.integers(1, m + 1, size=150)
        found = network.exchange(owners[:0], Windows(batch, starts, stops))[1]
    for x, owner, start, stop, got in zip(batch, owners, starts, stops, found, strict=True):
        assert holds(family.indices[owner], x)
        walk = (place for place in range(start, stop) if holds(family.indices[place % m], x))
        assert got == next(walk, shards.NO_HOLDER)


@given(st.lists(ranges, max_size=9), st.sampled_from([list, set, "wide"]), st.integers(0, 99))
def test_windows_over_ranges_and_sets(members, kind, seed):
    members = [*members, range(3)]
    sets = {list: members, set: list(map(set, members)), "wide": [*members, range(2**70, 0)]}[kind]
    family = family_of(sets)
    assert family.sizes.total == sum(map(len, members))
    assert_windows_match(family, lambda index, x: int(x) in members[index], seed)


@given(st.lists(terms, max_size=9), st.integers(0, 99))
@example([[], [1, 1, -2], [3, -3]], 0)
def test_windows_over_terms(clauses, seed):
    formula = Formula("dnf", 12, [*clauses, list(range(1, 13))])
    family = family_of(formula)
    satisfiable = [set(term) for term in formula.clauses if all(-v not in term for v in term)]
    assert family.sizes.total == sum(2 ** (12 - len(term)) for term in satisfiable)

    def holds(index, row):
        number = int.from_bytes(row.tobytes(), "little")
        return all(number >> (abs(v) - 1) & 1 == (v > 0) for v in formula.clauses[index])

    assert_windows_match(family, holds, seed)


def test_windows_over_oracles():
    oracles = [RangeOracle(i, 2 * i + 3) for i in range(11)]
    assert_windows_match(family_of(oracles), lambda i, x: i <= x < 2 * i + 3, 1)


def test_terms_draw_each_assignment_equally_often():
    family = family_of(Formula("dnf", 4, [[1, -3], [2, 4]]))
    tally = Counter(family.sets.draw(np.zeros(4000, int), seeded(1))[:, 0].tolist())
    assert set(tally) == {0b0001, 0b0011, 0b1001, 0b1011}
    assert all(880 < times < 1120 for times in tally.values())


def test_a_shard_of_terms_travels_without_the_other_terms():
    terms = family_of(random_dnf(50, 1000, 10)).sets
    assert len(pickle.dumps(terms.take(np.arange(10)))) * 20 < len(pickle.dumps(terms))


coordinates = st.sampled_from([0, 1, "1/2", "-1/2", "-4/3", "1/pi", "2-3/pi", "sqrt(2)", "1e-30"])
ends = st.none() | st.integers(-2, 2)
balls = st.builds(
    Ball,
    st.tuples(coordinates, coordinates),
    bound=st.sampled_from([1, 2, 5, "1/2", "25/4", "1/pi**2", "4+1e-40", "4-1e-40"]),
    degree=st.sampled_from([1, 2, 2, 3, 70]),
    strict=st.booleans(),
    box=st.none() | st.tuples(st.tuples(ends, ends), st.tuples(ends, ends)),
)


@given(st.lists(balls, min_size=1, max_size=3))
@example([Ball(("sqrt(2)", 0), radius_sq=2), Ball((0, "-sqrt(2)"), radius_sq=2, strict=True)])
@example([Ball((0.4, 0.3), radius=0.5), Ball(("1e-30", 0), radius=2)])
def test_balls_in_bulk_agree_with_single_points(members):
    family, grid = family_of(members), list(product(range(-4, 5), repeat=2))
    assert family.indices.tolist() == [i for i, ball in enumerate(members) if count(ball)]
    for place, index in enumerate(family.indices):
        ball = members[index]
        expected = [point in ball for point in grid]
        assert family.sets.holds(place, np.array(grid)).tolist() == expected
        assert family.sets.holds(place, boxed(grid)).tolist() == expected
        assert sorted(family.sets.listing(place)) == list(points(ball))
        drawn = family.sets.draw(np.full(20, place), seeded(0))
        assert all(point in ball for point in python_values(drawn))


@pytest.mark.parametrize("radius", [5 * 10**11, 5 * 10**17, 5 * 10**30, 5 * 10**200])
@pytest.mark.parametrize("shift", [0, 2**61 - 1, -(2**160)])
def test_membership_stays_exact_beyond_floats_and_words(radius, shift):
    family = family_of([Ball((shift, 0), radius=radius)])
    x, y = 3 * radius // 5 + shift, 4 * radius // 5
    batch = boxed([(x, y), (x + 1, y), (x, y - 1), (radius + shift, 1), (10**400, 0)])
    assert family.sets.holds(0, batch).tolist() == [True, False, True, False, False]
    drawn = family.sets.draw(np.zeros(50, int), seeded(0))
    assert all((x - shift) ** 2 + y**2 <= radius**2 for x, y in python_values(drawn))
    assert family.sets.holds(0, drawn).all()


def test_a_ball_and_a_range_accept_any_element():
    family = family_of([Ball(dim=2, radius=1), range(10**30)])
    foreign = boxed(["ab", (0.5, 0), (1.0, 0), [0, 1], (0,), None, 3.0, np.int64(7), 10**30])
    assert family.sets.holds(0, foreign).nonzero()[0].tolist() == [2, 3]
    assert family.sets.holds(1, foreign).nonzero()[0].tolist() == [6, 7]


@pytest.mark.slow
def test_bounded_sizes_are_within_their_declared_slack(monkeypatch):
    monkeypatch.setattr("exactlat.union.sets.balls._EXACT_SHAPES", 0)
    ball = Ball(("1/3", 0, "1/2"), radius=3000)
    family = family_of([ball])
    assert 0 < abs(family.sizes.total / count(ball) - 1) <= family.slack <= Fraction(1, 100)


def test_joining_never_rounds():
    signed, unsigned = np.array([-1]), np.array([2**64 - 1], np.uint64)
    assert python_values(joined([signed, unsigned, np.array([[1, 2]])])) == [-1, 2**64 - 1, (1, 2)]


@pytest.mark.parametrize(("scale", "word_bits"), [(1, 62), (10**400, 62), (10**400, 2)])
def test_sets_are_chosen_in_proportion(scale, word_bits, monkeypatch):
    monkeypatch.setattr(sizes, "_WORD_BITS", word_bits)  # With two bits most draws are ties.
    stated, _ = sizes.sizes_from([scale, Fraction(7 * scale, 2), Fraction(scale, 2), 5 * scale])
    shares = np.bincount(stated.choose(20_000, seeded(2))) / 20_000
    assert shares == pytest.approx([0.1, 0.35, 0.05, 0.5], abs=0.012)


def test_unrelated_denominators_are_rounded_within_the_slack():
    values = [Fraction(10**6 + 1, 10**6 + i) for i in range(50)]
    stated, slack = sizes.sizes_from(values)
    errors = [abs(w * stated.unit / x - 1) for w, x in zip(stated.weights, values, strict=True)]
    assert 0 < max(errors) <= slack < 1e-30
