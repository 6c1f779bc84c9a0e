"""Exact counts through the balls, against testing every point and against a model counter."""

import math
import random
from importlib.util import find_spec
from itertools import product
from typing import Any

from benchmarks.harness import agree, measure, options, print_header, print_row, seconds
from exactlat import Ball, Formula, count_intersection, count_union, to_balls

# Variables and clauses. The first two are the sizes of SATLIB's uf20 and uf50.
FORMULAS = [(20, 91), (50, 218), (50, 150), (100, 430)]
MAX_POINTS_TESTED = 1 << 20
# Dimension and radius, for three overlapping balls.
BALLS = [(2, 10**6), (2, 10**9), (3, 500), (4, 40)]
MAX_ROWS_IN_PYTHON = 4 * 10**6


def satisfiable_3cnf(variables: int, clauses: int) -> Formula:
    """Return the first seeded random 3-CNF that has a model, since an empty one is easy."""
    rng = random.Random(0)
    while True:
        rows = [rng.sample(range(1, variables + 1), 3) for _ in range(clauses)]
        formula = Formula("cnf", variables, [[v * rng.choice((1, -1)) for v in r] for r in rows])
        if through_balls(formula):
            return formula


def through_balls(formula: Formula) -> int:
    return count_intersection(to_balls(formula))


def every_point(formula: Formula) -> int:
    """Test each 0/1 point in integers, with costs from tables, up to the first ball it misses."""
    balls = []
    for ball in to_balls(formula):
        costs = [(int(100 * c**2), int(100 * (1 - c) ** 2)) for c in ball.center]
        balls.append((costs, int(100 * ball.bound)))
    return sum(
        all(sum(map(tuple.__getitem__, costs, point)) <= bound for costs, bound in balls)
        for point in product((0, 1), repeat=formula.variables)
    )


def ganak(formula: Formula) -> int:
    import pyganak

    counter = pyganak.Counter()
    counter.new_vars(formula.variables)
    for clause in formula.clauses:
        counter.add_clause(list(clause))
    return int(counter.count())


def three_centers(dim: int, radius: int) -> list[list[int]]:
    return [[radius * ((k + 1) * shift % 5) // 7 for k in range(dim)] for shift in range(3)]


def union_of_three(dim: int, radius: int) -> int:
    return count_union(Ball(center, radius=radius) for center in three_centers(dim, radius))


def union_by_rows(dim: int, radius: int) -> int:
    """Merge each row's intervals in plain Python."""

    def rest(k: int, balls: list[tuple[list[int], int]]) -> int:
        spans = sorted((c[k] - math.isqrt(left), c[k] + math.isqrt(left)) for c, left in balls)
        total, covered = 0, spans[0][0] - 1
        for low, high in spans:
            values = range(max(low, covered + 1), high + 1)
            covered = max(covered, high)
            if k == dim - 1:
                total += len(values)
                continue
            for y in values:
                after = [(c, s) for c, left in balls if (s := left - (y - c[k]) ** 2) >= 0]
                total += rest(k + 1, after)
        return total

    return rest(0, [(center, radius**2) for center in three_centers(dim, radius)])


def compare(name: str, args: tuple[Any, ...], ours: Any, naive: Any, *peers: Any) -> None:
    """Print a row: the answer, our time, the naive time and ratio, and each peer's time."""
    fast: Any = measure(ours, *args)  # With no timeout it is never None.
    slow = naive and measure(naive, *args, repeats=1)
    others = [peer and measure(peer, *args) for peer in peers]
    agree(name, *(run.answer for run in (fast, slow, *others) if run))
    ratio = f"{slow.seconds / fast.seconds:.0f}x" if slow else "-"
    times = [seconds(run.seconds) if run else "-" for run in (fast, slow, *others)]
    print_row(name, fast.answer, *times[:2], ratio, *times[2:])


def main() -> None:
    flags = options(__doc__)
    print_header("random 3-CNF", "models", "through the balls", "every point", "ratio", "pyganak")
    for variables, clauses in [(10, 40)] if flags.quick else FORMULAS:
        if flags.only in (name := f"{variables} variables, {clauses} clauses"):
            naive = every_point if 1 << variables <= MAX_POINTS_TESTED else None
            peer = ganak if find_spec("pyganak") else None
            compare(name, (satisfiable_3cnf(variables, clauses),), through_balls, naive, peer)
    print_header("union of three balls", "points", "count_union", "row by row", "ratio")
    for dim, radius in [(2, 50)] if flags.quick else BALLS:
        if flags.only in (name := f"d = {dim}, radius {radius:,}"):
            is_small = (2 * radius) ** (dim - 1) <= MAX_ROWS_IN_PYTHON
            compare(name, (dim, radius), union_of_three, union_by_rows if is_small else None)


if __name__ == "__main__":
    main()
