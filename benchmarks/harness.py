"""Timing and tables for the benchmarks. Each measurement runs in a process of its own."""

import argparse
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Measurement:
    answer: Any
    seconds: float  # the best run after the first
    first_seconds: float  # with imports, and loading or compiling kernels
    peak_mib: float


def options(description: str | None) -> argparse.Namespace:
    """Read the flags that every benchmark takes."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="tiny inputs, to see that it runs")
    parser.add_argument("--only", default="", help="only the rows whose name holds this text")
    return parser.parse_args()


def measure(
    function: Callable[..., Any], *args: Any, repeats: int = 3, timeout: float | None = None
) -> Measurement | None:
    """Time a module-level function: once cold, then `repeats` times warm. None on a timeout."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(_timed, (function, args, repeats)).get(timeout)
        except multiprocessing.TimeoutError:
            return None


def _timed(function: Callable[..., Any], args: tuple[Any, ...], repeats: int) -> Measurement:
    times = []
    for _ in range(1 + repeats):
        started = time.perf_counter()
        answer = function(*args)
        times.append(time.perf_counter() - started)
    return Measurement(answer, min(times[1:] or times), times[0], _peak_mib())


def _peak_mib() -> float:
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    # On Linux `ru_maxrss` starts from the parent's peak.
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 2**10


def agree(name: str, *answers: Any) -> None:
    """Stop the run if the answers differ: a fast wrong answer is no result."""
    if any(answer != answers[0] for answer in answers):
        raise SystemExit(f"{name}: the answers disagree")


def seconds(value: float) -> str:
    """Return a time to three digits."""
    return f"{value * 1000:.3g} ms" if value < 0.9995 else f"{value:.3g} s"


def print_header(*columns: str) -> None:
    """Start a Markdown table."""
    print()
    print_row(*columns)
    print("|" + "---|" * len(columns))


def print_row(*cells: object) -> None:
    """Print one row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
