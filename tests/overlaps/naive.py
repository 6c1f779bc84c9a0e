"""Truth tables and brute force over a box. They share no code with the counters."""

import random
from fractions import Fraction
from itertools import product

from hypothesis import strategies as st

from exactlat import Ball, Formula

# Every ball of `small_balls` lies within this distance of the origin in each coordinate.
REACH = 5
RATIONALS = [0, 0, 1, -1, 2, "1/2", "-1/2", "1/3", "0.7", "-5/4", "1e-30", "1 - 1e-30"]
IRRATIONALS = ["sqrt(2)", "1 - sqrt(2)", "1/pi", "2 - 3/pi", "-log(2)", "sqrt(3)/2"]
RADII = [0, 1, 1, 2, 2, 3, "1/2", "3/2", "5/2", "sqrt(2)", "sqrt(5)", "1 + 1/pi", "2 - 1e-40"]


def models(formula):
    found = set()
    for point in product((0, 1), repeat=formula.variables):
        rows = [[(point[abs(v) - 1] == 1) == (v > 0) for v in clause] for clause in formula.clauses]
        if all(map(any, rows)) if formula.kind == "cnf" else any(map(all, rows)):
            found.add(point)
    return found


def points_of(ball, values):
    return {point for point in product(values, repeat=ball.dim) if point in ball}


def rational_points(center, bound, degree, values):
    """The points of a rational ball, in Fractions alone."""
    costs = [{y: abs(y - Fraction(c)) ** degree for y in values} for c in center]
    return {
        point
        for point in product(values, repeat=len(center))
        if sum(table[y] for table, y in zip(costs, point, strict=True)) <= bound
    }


def random_formula(kind, variables, clauses, width, seed):
    rng = random.Random(seed)
    chosen = [rng.sample(range(1, variables + 1), width) for _ in range(clauses)]
    return Formula(kind, variables, [[v * rng.choice((1, -1)) for v in row] for row in chosen])


def small_balls(dim, centers=RATIONALS + IRRATIONALS):
    ends = st.tuples(st.sampled_from([None, -2, -1, 0, 1]), st.sampled_from([None, 0, 1, 2]))
    return st.builds(
        Ball,
        st.lists(st.sampled_from(centers), min_size=dim, max_size=dim),
        radius=st.sampled_from(RADII),
        degree=st.sampled_from([1, 2, 2, 2, 3, 4]),
        strict=st.booleans(),
        box=st.none() | st.lists(ends, min_size=dim, max_size=dim),
    )


def ball_lists(max_dim, centers=RATIONALS + IRRATIONALS, min_dim=0):
    return st.integers(min_dim, max_dim).flatmap(
        lambda dim: st.lists(small_balls(dim, centers), min_size=1, max_size=4)
    )
