import math
import random
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactlat import (
    Ball,
    Formula,
    InputError,
    LimitError,
    count,
    count_intersection,
    count_union,
    to_balls,
)
from exactlat.overlaps import cube, faces, planes, planner, shared, sizes, sweep, tiles
from proofs_check import formulas
from tests.overlaps.naive import (
    RATIONALS,
    REACH,
    ball_lists,
    models,
    points_of,
    random_formula,
)

GRID = range(-REACH, REACH + 1)
# Cutoffs that send small inputs down the paths meant for large ones.
ROUTES = {
    "default": [],
    "planes": [
        (sweep, "_PLANE_MIN_ROWS", 0),
        (sweep, "_PLANE_MIN_HEIGHT", 0),
        (sweep, "_WIDE_STATE", 1),
        (planes, "_BATCH_ROWS", 5),
    ],
    "relations": [(planner, "_FEW_ROWS", 0)],
    "leaders": [(planner, "_FEW_ROWS", 0), (planner, "_FEW_PIECES", 1), (planner, "_LEADERS", 2)],
    "sizes": [(sizes, "_GAIN", 1), (sizes, "_ROWS_PER_CUT", 0)],
    "tiles": [(tiles, "_MIN_ROWS", 0), (tiles, "_TILE_ROWS", 1), (tiles, "_CUTS_PER_TILE", 1000)],
    "series": [(shared, "_MIN_STEPS", 0), (shared, "_MIN_COORDINATES", 1)],
    "no faces": [(faces, "_SPARE_STEPS", 0), (faces, "_STEPS_PER_COORDINATE", 0)],
}


def both_counts(balls, route="default"):
    with pytest.MonkeyPatch.context() as patch:
        for module, name, value in ROUTES[route]:
            patch.setattr(module, name, value)
        return count_union(balls), count_intersection(balls)


def assert_every_route_matches(balls, values=GRID):
    sets = [points_of(ball, values) for ball in balls]
    expected = len(set.union(*sets)), len(set.intersection(*sets))
    assert {route: both_counts(balls, route) for route in ROUTES} == dict.fromkeys(ROUTES, expected)


def count_models(formula, degree=2, **limits):
    counter = count_intersection if formula.kind == "cnf" else count_union
    return counter(to_balls(formula, degree=degree), **limits)


def rows_by_isqrt(discs):
    """Both counts for discs (x, y, squared radius) in integers, one row at a time."""
    union = common = 0
    reach = max(abs(x) + math.isqrt(size) for x, _, size in discs)
    for row in range(-reach, reach + 1):
        left = [(y, size - (row - x) ** 2) for x, y, size in discs]
        spans = sorted((y - math.isqrt(s), y + math.isqrt(s)) for y, s in left if s >= 0)
        end = -math.inf
        for low, high in spans:
            union += max(high - max(low - 1, end), 0)
            end = max(end, high)
        if len(spans) == len(discs):
            common += max(min(high for _, high in spans) - spans[-1][0] + 1, 0)
    return union, common


@given(ball_lists(max_dim=2))
def test_random_balls_match_brute_force(balls):
    assert_every_route_matches(balls)


@settings(max_examples=15)
@given(ball_lists(3, centers=[0, 0, 0, "1/2", 1, "1/3"], min_dim=3))
def test_balls_that_share_coordinates_match_brute_force(balls):
    assert_every_route_matches(balls, range(-3, 5))


@pytest.mark.slow
@settings(max_examples=150)
@given(ball_lists(max_dim=3, min_dim=2) | ball_lists(4, centers=RATIONALS[:8], min_dim=4))
def test_more_random_balls_match_brute_force(balls):
    assert_every_route_matches(balls)


@settings(max_examples=30)
@given(
    st.lists(
        st.builds(
            Ball,
            st.lists(st.sampled_from([0, 1, "1/2", "0.3", 2, "1/pi"]), min_size=6, max_size=6),
            bound=st.integers(1, 6),
            degree=st.integers(1, 3),
            strict=st.booleans(),
            box=st.just((0, 1)),
        ),
        min_size=1,
        max_size=4,
    )
)
def test_balls_cut_by_the_cube_match_brute_force(balls):
    assert_every_route_matches(balls, (0, 1))


@given(formulas(max_variables=7, max_clauses=12), st.sampled_from([2, 4]))
def test_formulas_match_truth_tables(formula, degree):
    assert count_models(formula, degree) == len(models(formula))


@pytest.mark.parametrize(("kind", "clauses", "width"), [("cnf", 30, 3), ("dnf", 14, 4)])
@pytest.mark.parametrize("seed", range(3))
def test_the_search_and_the_sweep_agree_with_a_truth_table(kind, clauses, width, seed):
    formula = random_formula(kind, 10, clauses, width, seed)
    for route in ("default", "no faces"):
        assert both_counts(to_balls(formula), route)[kind == "cnf"] == len(models(formula))


def test_a_chain_of_clauses_counts_fibonacci(monkeypatch):
    # Its first descent is long, which must not be taken for a search with no end.
    monkeypatch.setattr(cube, "_FIRST_FORECAST_SECONDS", 1e-4)
    formula = Formula("cnf", 200, [[k, k + 1] for k in range(1, 200)])
    previous, current = 1, 2
    for _ in range(199):
        previous, current = current, previous + current
    assert count_models(formula) == current


def test_the_search_goes_deeper_than_pythons_stack():
    variables = range(1, 1101)
    formula = Formula("cnf", 1100, [variables, [-v for v in variables]])
    assert count_models(formula) == 2**1100 - 2


@pytest.mark.parametrize(("pigeons", "holes"), [(4, 5), (6, 5)])
def test_pigeons_in_holes(pigeons, holes):
    seats = [[p * holes + h + 1 for h in range(holes)] for p in range(pigeons)]
    lines = [*seats, *zip(*seats, strict=True)]
    apart = [(-a, -b) for line in lines for a, b in combinations(line, 2)]
    assert count_models(Formula("cnf", pigeons * holes, seats + apart)) == math.perm(holes, pigeons)


def test_large_discs_match_a_count_by_rows():
    rng = random.Random(1)
    discs = [(rng.randint(-900, 900), rng.randint(-900, 900), 5525**2 + k) for k in range(-2, 3)]
    balls = [Ball([x, y], radius_sq=size) for x, y, size in discs]
    assert both_counts(balls) == rows_by_isqrt(discs)


@pytest.mark.parametrize("shift", ["1e-40", "1e-40*pi"])
def test_floats_do_not_decide_points_next_to_the_circle(shift):
    # The circle of radius 5525 has 180 lattice points, and the shift loses those with x <= 0.
    others = [Ball([shift, 0], radius=5525), Ball([0, 0], radius=5525, strict=True)]
    closed, _ = rows_by_isqrt([(0, 0, 5525**2)])
    far = [Ball([shift, 0], radius=5525, box=[(None, None), (-9000, 9000 + k)]) for k in range(60)]
    assert count_union([*others, *far]) == closed - 91
    assert count_intersection([*others, *far[:1]]) == closed - 180


@pytest.mark.slow
def test_tiles_match_the_sweep_on_huge_discs(monkeypatch):
    balls = [
        Ball(["1/3", 0], radius=4 * 10**6),
        Ball([10**6, "sqrt(2)"], radius=4 * 10**6, strict=True),
        Ball([0, 10**6], radius=3 * 10**6, degree=4),
    ]
    by_tiles = both_counts(balls)
    monkeypatch.setattr(planner, "_FEW_PIECES", 0)
    assert by_tiles == both_counts(balls)


def test_the_series_matches_the_sweep_in_many_dimensions(monkeypatch):
    tail = [0] * 12 + ["1/2"] * 6 + ["1/3"] * 2
    balls = [Ball([0, 0, *tail], bound=20), Ball(["1/5", 2, *tail], bound=22, strict=True)]
    by_series = both_counts(balls)
    monkeypatch.setattr(shared, "_MIN_STEPS", math.inf)
    assert by_series == both_counts(balls)


@pytest.mark.parametrize(
    ("balls", "expected"),
    [
        ([Ball([2, 2], radius=2), Ball([3, 4], radius=1)], (16, 2)),
        ([Ball(dim=0, bound=0), Ball(dim=0, bound=0, strict=True)], (1, 0)),
        ([Ball([2**160 + Fraction(1, 2), "1/2"], bound=1), Ball([0, 0], radius=1)], (9, 0)),
        ([Ball(dim=2000, radius=1), Ball([1] + [0] * 1999, radius=1)], (8000, 2)),
        ([Ball(dim=100, radius_sq=4), Ball(dim=100, radius=1)], (64053401, 201)),
        ([Ball(dim=2, radius=10**30, box=(0, 9)), Ball([9, 9], radius=1)], (102, 3)),
        ([Ball(dim=2, bound=1, degree=10**30), Ball(dim=2, bound=2, degree=10**30)], (9, 5)),
        # Exact ties: one that the normal form shows, and one that only algebra does.
        ([Ball(["1/pi"], radius="1/pi"), Ball(["sqrt(2)"], radius_sq=2)], (3, 1)),
        ([Ball(["sqrt(3 + 2*sqrt(2))"], radius="sqrt(2)"), Ball([0], radius=1)], (5, 1)),
        ([Ball(["sqrt(3 + 2*sqrt(2))"], radius_sq=2, strict=True), Ball([0], radius=1)], (5, 0)),
    ],
)
def test_known_counts(balls, expected):
    assert both_counts(balls) == expected


def test_a_huge_ball_is_not_counted_for_an_intersection_with_a_small_one():
    # The origin is on the huge sphere, whose other points near it have a positive first entry.
    balls = [Ball([10**20, 0, 0, 0, 0], radius=10**20), Ball(dim=5, radius=1)]
    assert count_intersection(balls) == 2


def test_balls_that_are_apart_need_no_sweep():
    assert (
        count_intersection([Ball(dim=50, radius=10**6), Ball(300_000, dim=50, radius=10**6)]) == 0
    )


def test_many_nested_or_equal_balls_need_no_sweep():
    balls = [Ball(dim=8, radius=400 - k % 40) for k in range(80)]
    assert count_union(balls, max_memory="16MiB") == count(balls[0])
    assert count_intersection(balls, max_memory="16MiB") == count(balls[39])


@pytest.mark.parametrize("other_large", [[], [Ball([-(10**9), 0], radius=10**9)]])
def test_small_balls_on_the_rim_of_huge_ones_need_no_sweep(other_large):
    large = [Ball([0, 0], radius=10**9), *other_large]
    offsets = [(x, y) for x in range(-2, 3) for y in range(-2, 3) if x * x + y * y <= 4]
    centers = [(10**9 - k % 3, 3 * k) for k in range(60)] + [(0, 10**9), (5, 5)]
    points = {(a + x, b + y) for a, b in centers for x, y in offsets}
    beyond = sum(x * x + y * y > 10**18 for x, y in points)
    small = [Ball(center, radius=2) for center in centers]
    assert count_union(small + large, max_memory="64MiB") == count_union(large) + beyond


@pytest.mark.filterwarnings("error")
def test_a_power_that_overflows_a_float_is_outside():
    speck = Ball(["1e-13", 5100], radius="2e-13", degree=24)
    discs = [(0, 0, 5000**2), (100, 100, 5000**2), (-100, 101, 5000**2)]
    balls = [speck, *(Ball([x, y], radius_sq=size) for x, y, size in discs)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(planner, "_TERMS_PER_PIECE", 0)
        assert count_union(balls) == rows_by_isqrt([*discs, (0, 5100, 0)])[0]


def test_long_irrational_costs_keep_to_the_limits():
    with pytest.raises(LimitError, match=r"irrational costs .* max_memory"):
        count_union([Ball(["1/pi + E"], radius=5, degree=16)], max_memory="64KiB")


def test_no_balls():
    assert count_union(iter([])) == 0
    with pytest.raises(InputError, match="at least one ball"):
        count_intersection([])


@pytest.mark.parametrize(
    ("balls", "message"),
    [
        (Ball(dim=1, radius=1), "list of Balls"),
        ([Ball(dim=1, radius=1), {1}], r"balls\[1\] must be a Ball"),
        ([Ball(dim=1, radius=1), Ball(dim=2, radius=1)], r"balls\[1\] has dimension 2"),
    ],
)
def test_bad_arguments_are_named(balls, message):
    with pytest.raises(InputError, match=message):
        count_union(balls)


@pytest.mark.parametrize(("dim", "radius"), [(2, 10**15), (3, 10**7), (6, 10**5), (3, "1e400")])
def test_a_hopeless_sweep_is_refused(dim, radius):
    balls = [Ball(dim=dim, radius=radius), Ball(range(1, dim + 1), radius=radius)]
    with pytest.raises(LimitError, match=r"exact union is estimated at .* Use estimate_union"):
        count_union(balls)


def test_states_past_the_memory_limit_are_refused():
    balls = [Ball([f"{k}/{prime}" for k in range(12)], radius=6) for prime in (101, 103)]
    with pytest.raises(LimitError, match="max_memory"):
        count_intersection(balls, max_memory="1MiB")
    with pytest.raises(LimitError, match="max_memory"):
        count_models(random_formula("cnf", 80, 150, 3, seed=0), max_memory="512KiB")


def test_one_wide_state_among_narrow_ones_is_refused_before_it_is_expanded(monkeypatch):
    monkeypatch.setattr(sweep, "sweep_order", lambda *_: range(4))
    monkeypatch.setattr(sizes, "_MAX_LARGE", 0)
    monkeypatch.setattr(planner, "_TERMS_PER_PIECE", 0)
    rod = Ball(["1/7", 0, 0, 0], radius=50, box=[None, (-50, 50), (0, 1), (0, 1)])
    sheet = Ball(dim=4, radius=10**5, box=[(-47, -47), None, (0, 1), (1, 2)])
    with pytest.raises(LimitError, match="max_memory"):
        count_union([rod, sheet], max_memory="8MiB")


def test_a_search_with_no_end_in_sight_is_refused(monkeypatch):
    formula = random_formula("cnf", 200, 300, 3, seed=0)
    with pytest.raises(LimitError, match="max_seconds"):
        count_models(formula, max_seconds=0.2)
    monkeypatch.setattr(cube, "_FIRST_FORECAST_SECONDS", 0.2)
    with pytest.raises(LimitError, match="estimated at"):
        count_models(formula)


def test_progress_is_reported():
    seen = []
    count_union([Ball([k, 0, 0], radius=3) for k in range(3)], progress=lambda *a: seen.append(a))
    assert {stage for stage, _, _ in seen} == {"preparing balls", "sweeping"}
    assert all(0 <= done <= total for _, done, total in seen)
