"""Counts that are published, or that other tools get wrong."""

import numpy as np
import pytest

from benchmarks.cases import NAMED, RECORDS
from exactlat import Ball, count

TRAPS = [
    (Ball(dim=2, radius_sq=2), 9),
    (Ball(dim=4, radius=2), 89),
    (Ball([0.4, 0.3], radius=0.5), 1),
    (Ball(["1e-9"] + [0] * 23, radius_sq=4), 31514),
    (Ball(["2**160 + 1/2", "1/2"], radius_sq=1), 4),
    (Ball(["2**160 + 1/2", "1/2"], radius_sq="1/4"), 0),
    (Ball(dim=5000, radius=1), 10001),
    (Ball(dim=2, radius=np.int32(100000)), 31415925457),
    (Ball(dim=8, radius_sq=20, box=(-2, 2)), 324577),
    (Ball(dim=100, radius_sq=4), 64053401),
    (Ball(dim=0, radius=0), 1),
    (Ball(dim=0, radius=0, strict=True), 0),
    (Ball(dim=3, bound=-1), 0),
    (Ball(dim=3, radius=9, box=(1, 0)), 0),
    (Ball(["sqrt(2)"], radius_sq=2), 3),
    (Ball(["1/pi"], radius="1/pi", strict=True), 0),
    (Ball(dim=1, radius="1e400"), 2 * 10**400 + 1),
    (Ball(dim=200, radius="1e400", box=(0, 9)), 10**200),
    (Ball(dim=4, bound=2, degree=10**18), 33),
    (Ball(dim=1_000_000, radius=1), 2_000_001),
]

PUBLISHED = [
    ("OEIS A000328", Ball(dim=2, radius=46), 6625),
    ("OEIS A051132", Ball(dim=2, radius=46, strict=True), 6621),
    ("OEIS A053414", Ball([0, "1/2"], radius=25), 1954),
    ("OEIS A120884", Ball("1/2", dim=3, radius=42, strict=True), 310248),
    ("OEIS A055416", Ball(dim=10, radius=18), 9170828884817),
    ("OEIS A302860", Ball(dim=26, radius_sq=26), 1468465431530457),
    ("OEIS A302863", Ball(dim=22, radius=22, box=(0, None)), 3607018540134004189466),
    ("OEIS A175366", Ball(dim=3, bound=55, degree=3), 311),
    ("AtCoder ABC191 D", Ball(["42782.4720", "31949.0192"], radius="99999.99"), 31415920098),
]

SMALLER_RECORDS = [
    ("A068785", 2, 14, 314159265350589),
    ("A373881", 3, 8, 4188790061109),
    ("A373882", 4, 12, 4934802200546833521392241),
    ("A373883", 5, 7, 1664556518763850069),
    ("A373884", 6, 7, 5167713844375355566137),
    ("A373885", 7, 6, 4724776275561584896709),
    ("A373896", 8, 7, 40587130610718907618215585345),
]


@pytest.mark.parametrize(("ball", "expected"), TRAPS, ids=range(len(TRAPS)))
def test_degenerate_and_treacherous_balls(ball, expected):
    assert count(ball) == expected


@pytest.mark.parametrize(("source", "ball", "expected"), PUBLISHED)
def test_published_counts(source, ball, expected):
    assert count(ball) == expected, source


@pytest.mark.parametrize("name", NAMED)
def test_benchmark_balls(name):
    ball, expected = NAMED[name]
    assert count(ball) == expected


@pytest.mark.parametrize(
    ("source", "dim", "exponent", "expected"),
    SMALLER_RECORDS + [pytest.param(*row, marks=pytest.mark.slow) for row in RECORDS],
)
def test_records(source, dim, exponent, expected):
    assert count(Ball(dim=dim, radius_sq=10**exponent)) == expected, source
