"""Unions and intersections, exact and estimated, of balls that have a lattice."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactlat import (
    Ball,
    InputError,
    Lattice,
    count_intersection,
    count_union,
    estimate_union,
    max_coverage,
    points,
)
from exactlat.ball import any_geometry_of
from exactlat.union.sets.lattice_balls import LatticeSet
from tests.lattices.naive import cases


@given(cases(most=100), st.lists(st.tuples(st.integers(-9, 9), st.integers(-3, 3)), max_size=4))
def test_exact_sizes_against_the_twin(case, changes):
    family = [case] + [
        case._replace(center=[case.center[0] + move, *case.center[1:]], bound=case.bound + growth)
        for move, growth in changes
    ]
    balls, sets = [each.ball() for each in family], [set(each.points()) for each in family]
    assert count_union(balls) == len(set.union(*sets))
    assert count_intersection(balls) == len(set.intersection(*sets))


ELLIPSES = [
    Ball.ellipsoid([60, 25]),
    Ball.ellipsoid([25, 60], [9, 0]),
    Ball([3, 3], radius=40, degree=3),
]
FCC = [Ball([4 * k, k * k, "1/pi"], radius=12 + k, lattice="fcc") for k in range(5)]


@pytest.mark.parametrize("balls", [ELLIPSES, FCC])
def test_estimates_and_coverage(balls):
    sets = [set(points(ball)) for ball in balls]
    size = len(set.union(*sets))
    assert (count_union(balls), count_intersection(balls)) == (size, len(set.intersection(*sets)))
    found = estimate_union(balls, epsilon=0.02, seed=1)
    assert found.lower <= size <= found.upper <= 1.05 * size
    with ThreadPoolExecutor(2) as pool:
        assert estimate_union(balls, epsilon=0.02, seed=1, executor=pool).value == found.value
    cover = max_coverage(balls, 2, seed=1)
    covered = len(set.union(*(sets[k] for k in cover.chosen)))
    assert cover.lower <= covered <= cover.upper
    assert covered >= cover.ratio * max(len(a | b) for a in sets for b in sets)


def test_balls_that_are_too_large_to_count():
    # The second ball lies in the first, and the third is far from both.
    first, second, third = (
        Ball([x] + [0] * 7, radius=r, lattice="E8")
        for x, r in (("1/pi", 10**6), (9, 990_000), (10**7, 10**6))
    )
    found = estimate_union([first, second, third], seed=1)
    assert found.lower < 2 * 4.0587121e48 < found.upper  # The volume is pi**4/24 * r**8.


def test_a_ball_beside_a_set_of_its_points_and_in_a_pickle():
    assert (
        estimate_union([Ball(radius=1, lattice="hexagonal"), {(0, 1), (5, 5), "x"}], seed=1).value
        == 9
    )
    member = LatticeSet(any_geometry_of(FCC[0]))
    assert list(pickle.loads(pickle.dumps(member)).listing()) == list(points(FCC[0]))


@pytest.mark.parametrize(
    "call", [count_union, count_intersection, estimate_union, lambda sets: max_coverage(sets, 1)]
)
@pytest.mark.parametrize("other", [None, "bcc", Lattice(basis=[[1, 0, 1], [1, 1, 0], [0, 1, 1]])])
def test_balls_of_different_lattices_or_bases_are_refused(call, other):
    with pytest.raises(InputError, match="have different lattices"):
        call([FCC[0], Ball(dim=3, radius=2, lattice=other)])


def test_z_d_by_name_mixes_with_plain_balls():
    assert count_union([Ball([2, 2], radius=2, lattice="Z2"), Ball([3, 4], radius=1)]) == 16
