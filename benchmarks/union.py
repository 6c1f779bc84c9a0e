"""Time estimates of unions against Karp and Luby's estimator in NumPy, and against pyapproxmc."""

import math
import random
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from typing import Any

import numpy as np

from benchmarks.harness import measure, options, print_header, print_row, seconds
from exactlat import Ball, Formula, estimate_union, max_coverage

EPSILON, GAMMA = 0.1, 0.05
# Dagum, Karp, Luby and Ross: stop once the samples' values, each in [0, 1], add up to this.
STOPPING_SUM = 1 + (1 + EPSILON) * 4 * (math.e - 2) * math.log(2 / GAMMA) / EPSILON**2
PEER_SECONDS = 60
SEEDS = range(5)
FORMULAS = ((100, 1000, 13), (1000, 10_000, 30), (100, 100_000, 20))


@cache
def random_dnf(variables: int, terms: int, width: int) -> Formula:
    rng = random.Random(1)
    picks = (rng.sample(range(1, variables + 1), width) for _ in range(terms))
    return Formula("dnf", variables, [tuple(v * rng.choice((1, -1)) for v in p) for p in picks])


@cache
def overlapping_balls(count: int) -> list[Ball]:
    rng = random.Random(1)
    steps = ([[rng.randint(-n, n) for _ in range(20)] for n in (3, 1)] for _ in range(count))
    return [Ball.from_lambda("1/pi", j, i, radius=10) for j, i in steps]


def ours(make: Callable[..., Any], *shape: int) -> tuple[int, int, int, int]:
    found = estimate_union(make(*shape), epsilon=EPSILON, gamma=GAMMA, seed=1)
    return found.value, found.rounds, found.samples, found.queries


def cover(count: int, k: int) -> int:
    return max_coverage(overlapping_balls(count), k, gamma=GAMMA, seed=1).value


def karp_luby(shape: tuple[int, int, int], is_packed: bool) -> int:
    """Average 1/(terms that hold the sample), testing each sample against every term."""
    variables, terms, width = shape
    literals = np.array(random_dnf(*shape).clauses)
    columns, wanted = np.abs(literals) - 1, literals > 0
    holders = (packed_counter if is_packed else plain_counter)(variables, columns, wanted)
    rng, total, samples = np.random.default_rng(1), 0.0, 0
    while total < STOPPING_SUM:
        term, assignment = rng.integers(terms), rng.random(variables) < 0.5
        assignment[columns[term]] = wanted[term]
        total, samples = total + 1 / holders(assignment), samples + 1
    return round(terms * total / samples) << (variables - width)


def plain_counter(variables: int, columns: Any, wanted: Any) -> Callable[[Any], Any]:
    return lambda assignment: np.count_nonzero((assignment[columns] == wanted).all(axis=1))


def packed_counter(variables: int, columns: Any, wanted: Any) -> Callable[[Any], Any]:
    """The same test with 64 variables to a word."""
    words = -(-variables // 64)
    care, want = np.zeros((2, words, len(columns)), np.uint64)
    bits = np.uint64(1) << (columns % 64).astype(np.uint64)
    cells = (columns // 64, np.arange(len(columns))[:, None])
    np.add.at(care, cells, bits)
    np.add.at(want, cells, bits * wanted)
    padded = np.zeros(64 * words, bool)

    def holders(assignment: Any) -> Any:
        padded[:variables] = assignment
        packed = np.packbits(padded, bitorder="little").view("<u8")[:, None]
        return np.count_nonzero((packed & care == want).all(axis=0))

    return holders


def approxmc(shape: tuple[int, int, int]) -> int:
    """Count with ApproxMC, which takes a CNF: one more variable for each term."""
    import pyapproxmc

    formula = random_dnf(*shape)
    counter = pyapproxmc.Counter(epsilon=EPSILON, delta=GAMMA, seed=1)
    switches = range(formula.variables + 1, formula.variables + len(formula.clauses) + 1)
    for switch, term in zip(switches, formula.clauses, strict=True):
        counter.add_clauses([[-switch, literal] for literal in term])
    counter.add_clause(list(switches))
    cells, hashes = counter.count(list(range(1, formula.variables + 1)))
    return int(cells) << hashes


def require_close(name: str, value: int, other: int) -> None:
    """Stop the run unless both estimates can be within epsilon of one number."""
    if abs(value - other) * round(1 / EPSILON) > value + other:
        raise SystemExit(f"{name}: the estimates disagree")


def time_formulas(shapes: Any, peer_seconds: float) -> None:
    print_header(
        "DNF (variables, terms, width)",
        *("exactlat", "MiB", "Karp-Luby", "speed-up", "Karp-Luby, packed", "speed-up"),
        "pyapproxmc",
    )
    for shape in shapes:
        # Runs of a few milliseconds are noisy, so both sides get more of them.
        repeats = max(50_000 // max(shape[1], 1000), 2)
        own = measure(ours, random_dnf, *shape, repeats=repeats)
        assert own is not None
        cells = [seconds(own.seconds), f"{own.peak_mib:.0f}"]
        for is_packed in (False, True):
            peer = measure(karp_luby, shape, is_packed, repeats=repeats)
            assert peer is not None
            require_close(str(shape), own.answer[0], peer.answer)
            cells += [seconds(peer.seconds), f"{peer.seconds / own.seconds:.1f}x"]
        if find_spec("pyapproxmc") is None:
            cells.append("not installed")
        elif peer := measure(approxmc, shape, repeats=0, timeout=peer_seconds):
            require_close(str(shape), own.answer[0], peer.answer)
            cells.append(seconds(peer.seconds))
        else:
            cells.append(f"over {peer_seconds} s")
        print_row(shape, *cells)


def halves(m: int) -> list[range]:
    """Return sets that hold every element m/2 times."""
    return [range(i % 2 * 1000, i % 2 * 1000 + 1000) for i in range(m)]


def count_queries(small: int, large: int) -> None:
    families: dict[str, tuple[Callable[[int], Any], bool]] = {
        "random DNF (100, m, 20)": (lambda m: random_dnf(100, m, 20), False),
        "disjoint ranges": (lambda m: [range(100 * i, 100 * i + 100) for i in range(m)], False),
        "sliding ranges of 100": (lambda m: [range(i, i + 100) for i in range(m)], False),
        "nested ranges": (lambda m: [range(i + 1) for i in range(m)], False),
        "two halves, z_min = m/2": (halves, True),
    }
    sizes = (f"queries, m = {m:,}" for m in (small, large))
    print_header(f"sets (mean of {len(SEEDS)} seeds)", *sizes, "growth", "most rounds")
    for name, (make, has_z_min) in families.items():
        queries, rounds = [], 0
        for m in (small, large):
            sets, z_min = make(m), m // 2 if has_z_min else 1
            runs = [
                estimate_union(sets, epsilon=EPSILON, gamma=GAMMA, seed=seed, z_min=z_min)
                for seed in SEEDS
            ]
            queries.append(sum(run.queries for run in runs) / len(runs))
            rounds = max(rounds, *(run.rounds for run in runs))
        print_row(name, *(f"{q:.3g}" for q in queries), f"{queries[1] / queries[0]:.3g}x", rounds)


def time_balls(count: int) -> None:
    print_header(
        f"{count:,} balls, d = 20, centres in D(1/pi, 20, 3), radius 10",
        *("time", "first call", "MiB", "value"),
    )
    for name, job in (
        ("estimate_union", (ours, overlapping_balls, count)),
        ("max_coverage, k = 5", (cover, count, 5)),
    ):
        run = measure(*job, repeats=1)
        assert run is not None
        value = run.answer if isinstance(run.answer, int) else run.answer[0]
        times = seconds(run.seconds), seconds(run.first_seconds)
        print_row(name, *times, f"{run.peak_mib:.0f}", f"{value:.3g}")


def main() -> None:
    chosen = options(__doc__)
    if chosen.only in "dnf":
        time_formulas(*(([(12, 40, 6)], 5) if chosen.quick else (FORMULAS, PEER_SECONDS)))
    if chosen.only in "queries":
        count_queries(*((100, 400) if chosen.quick else (1000, 100_000)))
    if chosen.only in "balls":
        time_balls(8 if chosen.quick else 1000)


if __name__ == "__main__":
    main()
