import math
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from exactlat import Ball
from exactlat.ball import geometry_of
from exactlat.plot.deviation import deviations
from exactlat.plot.outline import outline_of
from exactlat.plot.slices import Plane, dots_of, nearest_point, sizes_of, slice_of
from exactlat.runtime.budget import Budget

HALVES = st.integers(-3, 3).map(lambda n: Fraction(n, 2))


@given(
    center=st.tuples(HALVES, HALVES, HALVES),
    bound=st.integers(-1, 20).map(lambda n: Fraction(n, 4)),
    degree=st.integers(1, 3),
    box=st.none() | st.tuples(st.integers(-2, 0), st.integers(0, 2)),
    height=st.integers(-2, 2),
)
@example(center=(0, 0, 0), bound=5, degree=2, box=None, height=1)
def test_a_slice_matches_enumeration(center, bound, degree, box, height):
    inside, on_sphere = [], []
    low, high = box or (-7, 7)
    for z, x in product(range(low, high + 1), repeat=2):
        distance = sum(abs(u - c) ** degree for u, c in zip((x, height, z), center, strict=True))
        if low <= height <= high and distance <= bound:
            (on_sphere if distance == bound else inside).append((z, x))
    ball = geometry_of(Ball(center, bound=bound, degree=degree, box=box))
    disc = slice_of(ball, Plane((2, 0), (0, height, 0)))
    assert dots_of(disc) == (inside, on_sphere)
    assert sizes_of(disc, Budget()) == (len(inside), len(on_sphere))


@pytest.mark.parametrize(
    ("radius", "on_sphere"), [("1/pi", [(0, 0)]), ("1/pi + 1e-60", []), ("1/pi - 1e-60", [])]
)
def test_only_a_point_exactly_on_the_sphere_is_marked(radius, on_sphere):
    assert dots_of(geometry_of(Ball(["1/pi", 0], radius=radius))).on_sphere == on_sphere


def test_the_default_slice_stays_in_the_box():
    assert nearest_point(geometry_of(Ball([0.7, 9, -9], radius=20, box=(-2, 2)))) == (1, 2, -2)


@pytest.mark.parametrize(
    ("keywords", "area"),
    [
        ({}, 4 * math.pi),
        ({"degree": 1}, 8),
        ({"box": (0, None)}, math.pi),
        ({"box": (-1, 1)}, 4),
        ({"box": [None, (1, 5)]}, 4 * math.pi / 3 - math.sqrt(3)),
        ({"box": (2, 3)}, 0),
    ],
)
def test_an_outline_encloses_the_right_area(keywords, area):
    corners = outline_of(geometry_of(Ball(dim=2, radius=2, **keywords)), (0, 0))
    edges = zip(corners, corners[1:] + corners[:1], strict=True)
    assert abs(sum(a * d - b * c for (a, b), (c, d) in edges)) / 2 == pytest.approx(area, rel=1e-3)


@pytest.mark.parametrize(
    ("keywords", "differences"),
    [
        ({"dim": 2, "radius": 10}, [81 - 25 * math.pi, 317 - 100 * math.pi]),
        ({"dim": 3, "radius": 2}, [7 - 4 * math.pi / 3, 33 - 32 * math.pi / 3]),
        ({"dim": 2, "radius": 4, "degree": 1}, [13 - 8, 41 - 32]),
    ],
)
def test_the_deviation_is_the_count_minus_the_volume(keywords, differences):
    found = deviations(geometry_of(Ball(**keywords)), Budget(), radii=2)
    assert [point.radius for point in found] == [keywords["radius"] / 2, keywords["radius"]]
    assert [float(point.difference) for point in found] == pytest.approx(differences)
