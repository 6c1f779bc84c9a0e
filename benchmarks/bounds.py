"""Time `bounds`: the headline balls, against the exact count, and one ball from each regime."""

import random
from collections.abc import Callable
from fractions import Fraction

from benchmarks.cases import lambda_ball, prime_roots
from benchmarks.harness import measure, options, print_header, print_row, seconds
from exactlat import Ball, bounds, count
from exactlat.bounding import Enclosure
from exactlat.bounding.result import meets, relative_width
from exactlat.syntax.digits import abbreviate


def falcon() -> Ball:
    return Ball(dim=1024, radius_sq=34034726)


# Each row: a function that makes the ball, and rel. `--quick` takes the first row of each table.
ROWS: dict[str, tuple[Callable[[], Ball], str]] = {
    "d = 1024, radius_sq 34034726 (Falcon-512)": (falcon, "1e-3"),
    "the same, to nine digits": (falcon, "1e-9"),
    "d = 100, square roots of the primes, radius_sq 400": (
        lambda: Ball(prime_roots(100), radius_sq=400),
        "1e-2",
    ),
    "the same, to four digits": (lambda: Ball(prime_roots(100), radius_sq=400), "1e-4"),
    "d = 1000, square roots of the primes, radius 30": (
        lambda: Ball(prime_roots(1000), radius=30),
        "1e-3",
    ),
    "d = 100,000, centre 1/pi, radius 300": (lambda: Ball("1/pi", dim=10**5, radius=300), "1e-3"),
    "d = 10, square roots of the primes, radius 1e6": (
        lambda: Ball(prime_roots(10), radius="1e6"),
        "1e-9",
    ),
    "d = 50, degree 3, centre 1/pi, radius 1000": (
        lambda: Ball("1/pi", dim=50, radius=1000, degree=3),
        "1e-4",
    ),
    "d = 1024, radius 2e10, box of 32-bit integers": (
        lambda: Ball(dim=1024, radius="2e10", box=(-(2**31), 2**31 - 1)),
        "1e-3",
    ),
    "d = 3, radius 1e30, box (-8e29, 6e29)": (
        lambda: Ball(dim=3, radius="1e30", box=("-8e29", "6e29")),
        "1e-4",
    ),
    "d = 1000, centre (1e-9, 0, ..., 0), radius_sq 1000": (
        lambda: Ball(["1e-9"] + [0] * 999, radius_sq=1000),
        "1e-6",
    ),
}


def enclose_row(name: str) -> Enclosure:
    make, rel = ROWS[name]
    return bounds(make(), rel=rel)


def enclose_lambda(dim: int) -> Enclosure:
    return bounds(lambda_ball(dim, 4 * dim), rel="1e-3")


def count_lambda(dim: int) -> int:
    return count(lambda_ball(dim, 4 * dim))


def enclose_many(balls: int) -> int:
    """Return how many of the enclosures are within 1e-2."""
    draw = random.Random(1)
    multiples = ([draw.randint(-3, 3) for _ in range(20)] for _ in range(balls))
    found = (bounds(Ball.from_lambda("1/pi", j, radius=10), rel="1e-2") for j in multiples)
    return sum(meets(enclosure, Fraction(1, 100)) for enclosure in found)


def print_regimes(names: list[str]) -> None:
    print_header("ball", "rel", "method", "lower", "width", "warm", "first call", "peak MiB")
    for name in names:
        timing = measure(enclose_row, name)
        assert timing is not None
        found, rel = timing.answer, ROWS[name][1]
        if not meets(found, Fraction(rel)):
            raise SystemExit(f"{name}: the enclosure is too wide")
        width = relative_width(found.lower, found.upper)
        times = seconds(timing.seconds), seconds(timing.first_seconds)
        cells = found.method, abbreviate(found.lower, upward=False), f"{width:.1e}", *times
        print_row(name, rel, *cells, f"{timing.peak_mib:.0f}")


def print_against_count(dim: int) -> None:
    print_header(f"lambda-{dim}", "warm", "first call", "peak MiB")
    enclosed, counted = measure(enclose_lambda, dim), measure(count_lambda, dim)
    assert enclosed is not None and counted is not None
    if not enclosed.answer.lower <= counted.answer <= enclosed.answer.upper:
        raise SystemExit(f"lambda-{dim}: the enclosure misses the count")
    for name, timing in (("bounds, rel 1e-3", enclosed), ("count", counted)):
        times = seconds(timing.seconds), seconds(timing.first_seconds)
        print_row(name, *times, f"{timing.peak_mib:.0f}")


def print_many(balls: int) -> None:
    print_header("many balls: d = 20, centres j/pi with j from -3 to 3, radius 10", "time")
    timing = measure(enclose_many, balls, repeats=1)
    assert timing is not None
    if timing.answer != balls:
        raise SystemExit("many balls: an enclosure is too wide")
    print_row(f"{balls:,} balls, each made and bounded to rel 1e-2", seconds(timing.seconds))


def main() -> None:
    chosen = options(__doc__)
    if names := [name for name in ROWS if chosen.only in name]:
        print_regimes(names[:1] if chosen.quick else names)
    if chosen.only in "lambda-100":
        print_against_count(8 if chosen.quick else 100)
    if chosen.only in "many balls":
        print_many(10 if chosen.quick else 1000)


if __name__ == "__main__":
    main()
