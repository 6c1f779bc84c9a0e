"""Exact counts, beside PARI/GP, fpylll and our own slower methods."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import peers
from benchmarks.cases import NAMED, RECORDS
from benchmarks.harness import (
    Measurement,
    agree,
    measure,
    options,
    print_header,
    print_row,
    seconds,
)
from exactlat import Ball, count

THETA_ROWS = [(24, 10**5), (100, 10**5), (1000, 10**4), (10, 10**6)]
GROWTH_ROWS = [(24, 10**5), (24, 10**6), (240, 10**5), (10, 10**6), (10, 10**7), (100, 10**6)]
GROWTH_ROWS += [(2, 10**17), (2, 10**18), (3, 10**9), (3, 10**10)]


def at_origin(dim: int, radius_sq: int) -> int:
    return count(Ball(dim=dim, radius_sq=radius_sq))


def named(name: str, method: str = "auto") -> int:
    return count(NAMED[name][0], method=method)


def title(dim: int, radius_sq: int) -> str:
    return f"d = {dim}, radius_sq {radius_sq:.0e}".replace("e+0", "e").replace("e+", "e")


def compare(name: str, ours: Measurement, peer: str, theirs: Measurement) -> float:
    agree(name, ours.answer, theirs.answer)
    ratio = theirs.seconds / ours.seconds
    times = seconds(ours.seconds), seconds(theirs.seconds)
    print_row(name, peer, *times, f"{ratio:.0f}x", f"{ours.peak_mib:.0f}", f"{theirs.peak_mib:.0f}")
    return ratio


def against_peers(quick: bool, only: str) -> None:
    print_header("ball", "peer", "ours", "peer's", "ratio", "our MiB", "peer's MiB")
    rows = [(peers.THETA, "PARI, theta series", *row) for row in THETA_ROWS]
    rows += [(peers.DISC, "PARI, rows", 2, 10**14), (peers.SPHERE, "PARI, rows", 3, 10**8)]
    ratios = []
    for template, peer, dim, radius_sq in rows:
        size = 100 if quick else radius_sq
        if only in (name := title(dim, size)):
            ours = measure(at_origin, dim, size, repeats=5)
            ratio = compare(name, ours, peer, peers.pari(template, dim, size))
            ratios += [ratio] * (template == peers.THETA)
    if only in "lambda-8" and not quick:
        theirs = measure(peers.fpylll_count, [k % 7 - 3 for k in range(8)], 30, repeats=0)
        compare("lambda-8", measure(named, "lambda-8", repeats=5), "fpylll", theirs)
    slower = [("lambda-40", "paper"), ("lambda-100", "flint"), ("decimal-50", "flint")]
    for name, method in [("lambda-8", "paper")] if quick else slower:
        if only in name:
            theirs = measure(named, name, method, repeats=int(method != "paper"))
            agree(name, theirs.answer, NAMED[name][1])
            compare(name, measure(named, name, repeats=5), f'`method="{method}"`', theirs)
    if ratios:
        print(
            f"\nGeometric mean against the theta series: {statistics.geometric_mean(ratios):.0f}x"
        )


def records(only: str) -> None:
    print_header("ball", "equals", "time", "MiB")
    for source, dim, exponent, published in RECORDS:
        if only in (name := title(dim, 10**exponent)):
            ours = measure(at_origin, dim, 10**exponent, repeats=1)
            agree(name, ours.answer, published)
            print_row(name, f"OEIS {source}", seconds(ours.seconds), f"{ours.peak_mib:.0f}")


def growth(only: str) -> None:
    print_header("ball", "time", "MiB")
    for row in GROWTH_ROWS:
        if only in title(*row):
            ours = measure(at_origin, *row, repeats=1)
            print_row(title(*row), seconds(ours.seconds), f"{ours.peak_mib:.0f}")


def process_seconds(command: list[str], **environment: str) -> float:
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, env={**os.environ, **environment})
    return time.perf_counter() - started


def whole_processes() -> None:
    exactlat = [str(Path(sys.executable).with_name("exactlat")), "count"]
    print_header("whole process", "time")
    for name, command in (
        ("exactlat count --dim 3 --radius 10", [*exactlat, "--dim", "3", "--radius", "10"]),
        ('python -c "import sympy"', [sys.executable, "-c", "import sympy"]),
    ):
        print_row(f"`{name}`", seconds(min(process_seconds(command) for _ in range(7))))
    print_header("kernels of", "first run, compiling", "later runs")
    for method, dim, radius_sq in (
        ("recurrence", "24", "1e4"),
        ("ntt", "24", "1e4"),
        ("hull", "3", "1e8"),
        ("divisors", "4", "1e14"),
    ):
        command = [*exactlat, "--dim", dim, "--radius-sq", radius_sq, "--method", method]
        with tempfile.TemporaryDirectory() as cache:
            runs = [seconds(process_seconds(command, NUMBA_CACHE_DIR=cache)) for _ in range(2)]
        print_row(f"`{method}`", *runs)


def main() -> None:
    flags = options(__doc__)
    against_peers(flags.quick, flags.only)
    if not flags.quick:
        records(flags.only)
        growth(flags.only)
        if flags.only in "whole process":
            whole_processes()


if __name__ == "__main__":
    main()
