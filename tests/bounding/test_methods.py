"""Each method, forced in turn, encloses a naive count."""

import itertools
import math
from fractions import Fraction

import gmpy2
import pytest
from flint import arb
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from exactlat import Ball, LimitError, bounds
from exactlat.ball import geometry_of
from exactlat.bounding.equivalent import equivalent_ball
from exactlat.bounding.fourier.inversion import Fourier
from exactlat.bounding.fourier.schedule import Scheduler
from exactlat.bounding.result import Enclosure
from exactlat.bounding.rounded import Rounded
from exactlat.bounding.split import Split
from exactlat.bounding.theta import theta_bounds
from exactlat.bounding.thin import Thin
from exactlat.bounding.volume import sandwich, volume_bounds
from exactlat.runtime.budget import Budget
from tests.bounding.support import (
    counted_balls,
    encloses,
    naive_count,
    problem_of,
    reduced_of,
    root_fraction,
)

# The origin with radius_sq 10**n: OEIS A373881 to A373885 and A373896.
RECORDS = [
    (3, 8, 4188790061109),
    (4, 6, 4934805110729),
    (4, 8, 49348022079085897),
    (5, 8, 526378909839312477785),
    (6, 8, 5167712884142309619400885),
    (7, 6, 4724776275561584896709),
    (8, 6, 4058721509888208894731345),
    (8, 9, 4058712135741827985063748936303681217),
]


def check_every_method(ball, count, target):
    with problem_of(ball) as problem:
        found = {"volume": volume_bounds(problem)}
        for method in (Rounded, Fourier):
            found[method.__name__] = method(problem, Budget()).run(target)
    for name, (lower, upper) in found.items():
        assert lower <= count <= upper, name


@settings(max_examples=120)
@given(counted_balls(), st.sampled_from([0.5, 0.1, 0.01]))
def test_every_method_holds_the_count(case, target):
    check_every_method(*case, target)


@pytest.mark.slow
@settings(max_examples=1500)
@given(counted_balls(), st.sampled_from([0.5, 0.03, 1e-3, 1e-4]))
def test_every_method_holds_the_count_at_length(case, target):
    check_every_method(*case, target)


@given(counted_balls(), st.sampled_from(["2", "1e-1", "1e-3", "1e-40"]))
def test_the_default_meets_any_rel_on_a_small_ball(case, rel):
    assert encloses(bounds(case[0], rel=rel), case[1], rel)


@given(counted_balls(), st.sampled_from(["exact", "volume", "theta"]))
def test_a_forced_method_answers_or_refuses_with_its_best(case, method):
    ball, count = case
    try:
        assert encloses(bounds(ball, rel="1/2", method=method), count, "1/2")
    except LimitError as error:
        assert method != "exact"
        assert error.best.lower <= count <= error.best.upper


@pytest.mark.parametrize("method", ["rounded", "fourier"])
@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("center", [0, Fraction(1, 2), Fraction(1, 3)])
def test_a_sphere_through_many_points_is_resolved(center, strict, method):
    count = naive_count([center] * 36, 45, strict=strict)
    assert count != naive_count([center] * 36, 45, strict=not strict)
    found = bounds(Ball(center, dim=36, bound=45, strict=strict), rel="1e-8", method=method)
    assert encloses(found, count, "1e-8")


@pytest.mark.parametrize("method", ["rounded", "fourier"])
@pytest.mark.parametrize("side", [10**6, 10**30, 10**400])
def test_wide_axes_match_the_simplex_cut_by_a_cube(side, method):
    dim, bound = 6, 2 * side + side // 3
    count = sum(
        (-1) ** over * math.comb(dim, over) * math.comb(bound - over * (side + 1) + dim, dim)
        for over in range(3)
    )
    ball = Ball(dim=dim, bound=bound, degree=1, box=(0, side))
    rel = {"rounded": "1e-2", "fourier": "1e-5"}[method]
    assert encloses(bounds(ball, rel=rel, method=method), count, rel)


@pytest.mark.parametrize(("dim", "power", "count"), RECORDS)
def test_closed_forms_hold_the_published_counts(dim, power, count):
    ball = Ball(dim=dim, radius_sq=10**power)
    with problem_of(ball) as problem:
        wide, narrow = volume_bounds(problem), theta_bounds(problem)
    assert wide == sandwich(geometry_of(ball))
    assert wide[0] <= count <= wide[1]
    assert narrow[0] <= count <= narrow[1]
    assert dim == 3 or narrow[1] - narrow[0] < (wide[1] - wide[0]) / 3


@pytest.mark.parametrize(("dim", "power", "count"), RECORDS[-3:])
def test_fourier_holds_the_published_counts(dim, power, count):
    found = bounds(Ball(dim=dim, radius_sq=10**power), rel="1e-4", method="fourier")
    assert encloses(found, count, "1e-4")


@pytest.mark.parametrize("dim", [5, 12, 40])
@pytest.mark.parametrize("center", [0, "1/2"])
def test_theta_allows_for_a_whole_shell(dim, center):
    """The same volume must serve the open and the closed ball, which differ the most here."""
    balls = [
        Ball(center, dim=dim, bound=1000 + Fraction(dim, 4) * bool(center), strict=s)
        for s in (0, 1)
    ]
    counts = [bounds(ball, rel="1e-9", method="rounded").lower for ball in balls]
    with problem_of(balls[0]) as problem:
        lower, upper = theta_bounds(problem)
    assert lower <= counts[1] < counts[0] <= upper


def test_theta_declines_a_ball_that_a_box_cuts():
    with problem_of(Ball(dim=8, radius=1000, box=(-998, None))) as problem:
        assert theta_bounds(problem) is None


def count_of_reduced(reduced, stand_ins):
    axes = [placement.axis for placement in reduced.placements]
    center = [stand_ins(axis.offset) for axis in axes]
    box = [(axis.low, axis.high) for axis in axes]
    bound = stand_ins(reduced.slack) + sum(c**reduced.degree for c in center)
    return naive_count(center, bound, reduced.degree, reduced.strict, box)


@given(
    st.lists(
        st.tuples(st.sampled_from([0, Fraction(1, 2), Fraction(1, 3)]), st.integers(-999, 999)),
        min_size=3,
        max_size=4,
    ),
    st.lists(st.integers(-2, 2), min_size=4, max_size=4),
    st.sampled_from([0, Fraction(1, 10**30), Fraction(-1, 10**12), Fraction(1, 100)]),
    st.integers(1, 2),
    st.booleans(),
)
def test_an_equivalent_ball_has_the_same_count(parts, point, nudge, degree, strict):
    center = [simple + Fraction(shift, 10**14) for simple, shift in parts]
    bound = sum(abs(y - c) ** degree for y, c in zip(point, center, strict=False)) + nudge
    reduced = reduced_of(Ball(center, bound=bound, degree=degree, strict=strict))
    if equivalent := reduced and reduced.free_groups and equivalent_ball(reduced):
        assert count_of_reduced(equivalent, Fraction) == naive_count(center, bound, degree, strict)


def test_tiny_unrelated_shifts_are_magnified():
    primes, zeros, bound = [2, 3, 5], [0] * 27, 12 + Fraction(1, 10**20)
    ball = Ball([f"sqrt({p})/1e20" for p in primes] + zeros, bound=bound)
    count = naive_count([root_fraction(p) / 10**20 for p in primes] + zeros, bound)
    assert encloses(bounds(ball, rel="1e-3", method="fourier"), count, "1e-3")


@pytest.mark.parametrize("strict", [False, True])
def test_one_tiny_shift_splits_a_shell(strict):
    center = [Fraction(1, 10**9)] + [0] * 59
    bound = 30 + center[0] ** 2
    found = bounds(Ball(center, bound=bound, strict=strict), rel="1e-6", method="fourier")
    assert encloses(found, naive_count(center, bound, strict=strict), "1e-6")


def test_rounding_up_leaves_out_an_open_sphere_that_falls_on_the_grid():
    center = [0, 0, 0, 0, Fraction(1, 2**60)]
    bound = 4 + center[-1] ** 2
    count = naive_count(center, bound, strict=True)
    with problem_of(Ball(center, bound=bound, strict=True)) as problem:
        for fineness in range(20, 30):
            lower, upper = Rounded(problem, Budget()).run(1 / fineness)
            assert lower <= count <= upper


def coarse_blocks(schedule):
    stretches = [stretch._replace(fineness=1) for stretch in schedule.stretches]
    return schedule._replace(stretches=stretches, allowance=math.inf)


@pytest.mark.parametrize(
    ("target", "spoil"),
    [
        (30, lambda schedule: schedule._replace(level=1e-12)),
        (1e-8, lambda schedule: schedule._replace(level=0.01)),
        (1e-8, coarse_blocks),
    ],
    ids=["a short period", "many nodes left out", "coarse blocks"],
)
def test_each_error_is_covered_when_it_is_by_far_the_largest(target, spoil, monkeypatch):
    """The window is exact here, so no gap between two windows hides a missing error term."""
    schedule = Scheduler.schedule
    monkeypatch.setattr(Scheduler, "schedule", lambda self, _: spoil(schedule(self, target)))
    monkeypatch.setattr("exactlat.bounding.fourier.schedule._EXACT_ADVANTAGE", 10**9)
    with problem_of(Ball(dim=12, bound=20_000, degree=1, box=(0, None))) as problem:
        lower, upper = Fourier(problem, Budget()).run(target)
    count = math.comb(20_012, 12)
    assert lower <= count <= upper
    assert 1e-6 < (upper - lower) / count < 20


@st.composite
def slabs(draw):
    """Draw a ball with one wide axis beside thin ones, and its count."""
    degree, wide = draw(st.integers(1, 4)), draw(st.sampled_from([10**3, 10**4, 10**6]))
    center = draw(st.lists(st.fractions(-1, 1, max_denominator=3), min_size=3, max_size=3))
    starts = draw(st.lists(st.integers(-wide // 3, wide // 3), min_size=2, max_size=2))
    box = [(start, start + draw(st.sampled_from([1, 4, 33, 70]))) for start in starts]
    box.append(draw(st.sampled_from([(None, None), (0, None)])))
    scaled = [int(6 * c) for c in center]
    count = 0
    for pair in itertools.product(*(range(low, high + 1) for low, high in box[:2])):
        spent = sum(abs(6 * y - c) ** degree for y, c in zip(pair, scaled, strict=False))
        reach = int(gmpy2.iroot((6 * wide) ** degree - spent, degree)[0])
        first = -((reach - scaled[2]) // 6) if box[2][0] is None else 0
        count += (scaled[2] + reach) // 6 - first + 1
    return Ball(center, radius=wide, degree=degree, box=box), count


@settings(max_examples=60)
@given(slabs())
def test_the_mean_over_thin_axes_holds_the_count(case):
    ball, count = case
    with problem_of(ball) as problem:
        lower, upper = volume_bounds(problem)
    assert lower <= count <= upper


@pytest.mark.parametrize("dim", [1, 2, 6])
@pytest.mark.parametrize("degree", [1, 2, 5])
def test_the_mean_power_is_enclosed_where_its_remainder_is_sharp(dim, degree):
    # Two values reach the bound on the variance, and 40 are summed by integrals.
    ball = Ball(dim=4, bound=4 * 40**degree, degree=degree, box=[(38, 39)] * 3 + [(0, 39)])
    slack = 4 * 40**degree - 3 * 38**degree
    with problem_of(ball) as problem:
        for group, values in zip(problem.groups, ([38, 39], range(40)), strict=True):
            costs = [arb(y**degree - values[0] ** degree) / slack for y in values]
            sums = list(map(sum, itertools.product(costs, repeat=group.times)))
            exponent = arb(dim) / degree
            true = sum((1 - cost) ** exponent for cost in sums) / len(sums)
            assert Thin(problem, [group]).mean_power(arb(1), exponent).overlaps(true)


@settings(max_examples=60)
@given(counted_balls())
def test_the_parts_of_a_split_ball_add_up_to_its_count(case):
    def counted(part, rel):
        count = naive_count(part.center, part.bound, part.degree, part.strict, part.box)
        return Enclosure(count, count, "exact")

    ball, count = case
    reduced = reduced_of(ball)
    with problem_of(ball) as problem:
        assume(isinstance(reduced.slack, Fraction))
        assume(all(isinstance(axis.offset, Fraction) for axis in reduced.groups))
        split = Split(reduced, problem, counted)
        assume(math.isfinite(split.cost(0.1).seconds))
        assert split.run(0.1) == (count, count)


def test_a_far_box_gets_no_end_longer_than_its_own_size():
    ball = Ball(dim=50, bound="50e800 + 1e401", box=("1e400", None))
    with problem_of(ball) as problem:
        lower, upper = volume_bounds(problem)
    assert lower <= math.comb(54, 4) <= upper <= 5**50
