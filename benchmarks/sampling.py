"""Exact samples beside NumPy's inexact recipe; the point index; and the paper's samplers."""

import random
from typing import Any

import numpy as np

from benchmarks.cases import lambda_ball
from benchmarks.harness import agree, measure, options, print_header, print_row, seconds
from exactlat import Ball, PointIndex, count, sample
from exactlat.ball import geometry_of
from exactlat.sampling.sampler import BallSampler

# Name, ball, points, and the least share of NumPy's rate that we aim for.
SAMPLES = [
    ("d = 100, centre 1/pi, radius 20", Ball("1/pi", dim=100, radius=20), 50_000, "1/30"),
    ("d = 100, centre 1/pi, radius 1e6", Ball("1/pi", dim=100, radius=10**6), 50_000, "1/30"),
    ("d = 1024, radius_sq 34034726", Ball(dim=1024, radius_sq=34034726), 3000, "1/100"),
    (
        "d = 1024, centre k/pi, radius_sq 34034726",
        Ball.from_lambda("1/pi", range(1024), radius_sq=34034726),
        3000,
        "",
    ),
    ("d = 3, radius 1000", Ball(dim=3, radius=1000), 1_000_000, ""),
    ("d = 100, centre 1/pi, radius 1e30", Ball("1/pi", dim=100, radius=10**30), 20_000, ""),
]
INDEXES = [
    ("index, d = 100, radius 100", Ball(dim=100, radius=100)),
    (
        "index, d = 40, centre j/pi, radius_sq 200",
        lambda_ball(40, 200),
    ),
    ("index, d = 2, radius 1e8", Ball(dim=2, radius=10**8)),
]
PAPER = [
    ("paper, d = 10, centre 1/pi, radius 5", Ball("1/pi", dim=10, radius=5)),
    ("paper, d = 10, centre 1/pi, radius 700", Ball("1/pi", dim=10, radius=700)),
    ("paper, d = 10, centre 1/pi, radius 1e30", Ball("1/pi", dim=10, radius=10**30)),
]
# Membership is checked exactly, so only on this many points of a run.
CHECKED = 300
QUERIES = 5


def exact_points(ball: Ball, n: int, method: str = "auto") -> list[Any]:
    """Time everything that a caller waits for: the set-up, the draws and the list of tuples."""
    return sample(ball, n, seed=1, method=method, alpha="0.1")[:CHECKED]


def rounded_gaussians(center: Any, radius: float, n: int) -> Any:
    """The usual recipe, in place and with no tuples. It is neither uniform nor always inside."""
    rng = np.random.default_rng(1)
    values = rng.standard_normal((n, len(center)))
    lengths = np.sqrt(np.einsum("ij,ij->i", values, values))
    values *= (radius * rng.random(n) ** (1 / len(center)) / lengths)[:, None]
    values += center
    return np.rint(values, out=values)[:CHECKED].copy()


def outside(ball: Ball, rows: Any) -> int:
    return sum([int(y) for y in row] not in ball for row in rows)


def index_size(ball: Ball) -> int:
    return PointIndex(ball).size


_built: dict[Ball, PointIndex] = {}
_places = random.Random(1)


def round_trips(ball: Ball) -> bool:
    """Unrank and rank new places on every run. The first run also builds the index."""
    if ball not in _built:
        _built[ball] = PointIndex(ball)
    index = _built[ball]
    places = [_places.randrange(index.size) for _ in range(QUERIES)]
    return [index.rank(index.unrank(place)) for place in places] == places


def many_balls(balls: int) -> int:
    """What a union needs: a sampler for each ball, and a few points from each."""
    choose, rng = random.Random(1), np.random.default_rng(1)
    drawn = 0
    for _ in range(balls):
        ball = Ball.from_lambda("1/pi", choose.choices(range(-3, 4), k=20), radius=10)
        drawn += len(BallSampler(geometry_of(ball)).draw(100, rng))
    return drawn


def compare_rates(only: str, shrink: int, repeats: int) -> None:
    print_header(
        "ball", "points/s", "NumPy's", "share", "target", "NumPy's points outside", "peak MiB"
    )
    for name, ball, full, target in SAMPLES:
        if only not in name:
            continue
        n, center = full // shrink, np.array(ball.center, float)
        ours = measure(exact_points, ball, n, repeats=repeats)
        theirs = measure(rounded_gaussians, center, float(ball.bound) ** 0.5, n, repeats=repeats)
        assert ours and theirs
        agree(name, outside(ball, ours.answer), 0)
        print_row(
            name,
            f"{n / ours.seconds:,.0f}",
            f"{n / theirs.seconds:,.0f}",
            f"1/{ours.seconds / theirs.seconds:.1f}",
            target,
            f"{outside(ball, theirs.answer) / len(theirs.answer):.0%}",
            f"{ours.peak_mib:.0f}",
        )


def time_the_rest(only: str, shrink: int, repeats: int) -> None:
    print_header("work", "time", "peak MiB")
    rows = []
    for name, ball in INDEXES if shrink == 1 else [("index, d = 9", Ball(dim=9, radius=3))]:
        if only in name:
            built = measure(index_size, ball, repeats=min(repeats, 1))
            queried = measure(round_trips, ball, repeats=1)
            assert built and queried
            agree(name, (built.answer, queried.answer), (count(ball), True))
            rows += [(f"{name}: build", built, 1), (f"{name}: unrank and rank", queried, QUERIES)]
    for name, ball in PAPER:
        if only in name:
            n = max(200 // shrink, 1)
            drawn = measure(exact_points, ball, n, "paper", repeats=repeats)
            assert drawn
            agree(name, outside(ball, drawn.answer), 0)
            rows.append((f"{name}, alpha 0.1: a point", drawn, n))
    if only in (name := f"100 points from each of {1000 // shrink:,} balls, d = 20, radius 10"):
        prepared = measure(many_balls, 1000 // shrink, repeats=0)
        assert prepared
        rows.append((name, prepared, 1))
    for name, found, times in rows:
        print_row(name, seconds(found.seconds / times), f"{found.peak_mib:.0f}")


def main() -> None:
    flags = options(__doc__)
    shrink, repeats = (100, 0) if flags.quick else (1, 3)
    compare_rates(flags.only, shrink, repeats)
    time_the_rest(flags.only, shrink, repeats)


if __name__ == "__main__":
    main()
