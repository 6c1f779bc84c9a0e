"""Tests Definition 8 and Algorithm 1. An element's thickness T is how many sets hold it."""

from collections import Counter
from fractions import Fraction
from itertools import product

from exactlat import Ball, count_union, points
from exactlat.reals.evaluate import evaluate
from exactlat.syntax.grammar import parse
from exactlat.union.algorithm1 import run_on_sets
from exactlat.union.parameters import equations
from proofs_check.paper.experiments.cases import Case, Cases, between

__all__ = ["algorithm_1", "thickness_classes", "union_identity"]

_FAMILIES = {
    # One bad run refutes no claim about a probability. On equal sets all runs are alike.
    "two equal sets": [{0, 1, 2}, {0, 1, 2}],
    "Example 1": [{*range(1000), *range(1000 + 100 * i, 1100 + 100 * i)} for i in range(10)],
    "two disjoint sets": [{0, 1, 2}, {3, 4}],
    "70 nested sets": [set(range(size)) for size in range(1, 71)],
}
_SEEDS = range(3)  # a few, to keep the audit quick


def algorithm_1(printed: bool, epsilon: str = "1/2", gamma: str = "1/100") -> Cases:
    """Run with the paper's constants. The scale s' starts at 1 if `printed`, or else at 1/h1."""
    error = Fraction(epsilon)
    for (name, sets), seed in product(_FAMILIES.items(), _SEEDS):
        run = run_on_sets(sets, error, Fraction(gamma), seed=seed, as_printed=printed)
        instance = {"sets": name, "epsilon": epsilon, "gamma": gamma, "seed": seed}
        ratio = run.value / len(set().union(*sets))
        yield from between(instance, "The value over the union's size", 1 - error, ratio, 1 + error)


def union_identity() -> Cases:
    for dim, m in product((1, 2, 3), (2, 3, 6)):
        balls = [Ball([Fraction(2 * i, 3)] * dim, radius_sq=2 + i) for i in range(m)]
        thicknesses = (sum(x in other for other in balls) for b in balls for x in points(b))
        total = sum((Fraction(1, thickness) for thickness in thicknesses), Fraction(0))
        yield Case({"d": dim, "balls": m}, "The sum of 1/T", total, "==", count_union(balls))


def thickness_classes() -> Cases:
    """Nested sets give every thickness from z_min to z_max."""
    for delta, z_min, spread in product((Fraction(1, 2), Fraction(1, 10)), range(1, 30), range(4)):
        z_max = z_min + spread
        sets = [range(min(spread + 1, z_max - i)) for i in range(z_max)]
        thicknesses = Counter(x for members in sets for x in members).values()
        classes = {_class_of(thickness, delta) for thickness in thicknesses}
        instance = {"delta": delta, "z_min": Fraction(z_min), "z_max": Fraction(z_max)}
        v = evaluate(parse(equations()["v"], instance), instance)
        yield Case(instance, "The number of classes", len(classes), "<=", v)


def _class_of(thickness: int, delta: Fraction) -> int:
    index = 1
    while (1 + delta) ** index <= thickness:
        index += 1
    return index
