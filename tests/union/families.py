"""Lists of sets whose unions are known, and oracles that count their calls or are biased."""

import random
from collections import Counter
from fractions import Fraction

import numpy as np

from exactlat import Ball, Formula, SetOracle, points


class RangeOracle(SetOracle):
    """An oracle for range(low, high) that counts its calls."""

    def __init__(self, low, high, log=None):
        self.low, self.high, self.size = low, high, high - low
        self.log = Counter() if log is None else log

    def sample(self, n, rng):
        self.log["samples"] += n
        return rng.integers(self.low, self.high, n)

    def contains(self, elements):
        self.log["queries"] += len(elements)
        self.log[self.low, self.high] += 1
        elements = np.asarray(elements)
        return (self.low <= elements) & (elements < self.high)


class BiasedOracle:
    """A shared part and an own part of 500 elements each, with both errors at their edge.

    A `direction` of 1 overstates the size and favours the own part, which raises an estimate the
    most, and -1 does the opposite. The draws come sorted, which must not matter.
    """

    alpha = beta = (Fraction(1, 5), Fraction(1, 5))

    def __init__(self, index, direction):
        self.start, self.own_share = 500 * (index + 1), (1 + direction / 5) / 2
        self.size = 1000 + 200 * direction

    def sample(self, n, rng):
        return np.sort(rng.integers(500, size=n) + self.start * (rng.random(n) < self.own_share))

    def contains(self, elements):
        return (elements < 500) | ((self.start <= elements) & (elements < self.start + 500))


def example_one():
    """Return the paper's Example 1: ten sets that share 1000 elements and have 100 more each."""
    return [{*range(1000), *range(1000 + 100 * i, 1100 + 100 * i)} for i in range(10)]


def heavy_tailed(m):
    """Return sets for which half the union is met by about one sample in m/2."""
    return [range(m)] * (m // 2) + [range(m + 2 * i, m + 2 * i + 2) for i in range(m // 2)]


def halves(m):
    """Return sets that hold each of 2000 elements m/2 times."""
    return [range(i % 2 * 1000, i % 2 * 1000 + 1000) for i in range(m)]


def irrational_balls():
    centers = [("1/pi", 0, "sqrt(2)"), ("2-3/pi", 1, 0), (0, "E", "1/3"), ("3+1/pi", 0, "sqrt(2)")]
    return [Ball(center, radius=4) for center in centers]


def random_dnf(variables, terms, width, seed=0):
    rng = random.Random(seed)
    picks = (rng.sample(range(1, variables + 1), width) for _ in range(terms))
    return Formula("dnf", variables, [[v * rng.choice((1, -1)) for v in pick] for pick in picks])


def listed(sets):
    """Return each of some small sets as a Python set."""
    if isinstance(sets, Formula):
        everything = range(1 << sets.variables)
        return [
            {x for x in everything if all(x >> (abs(v) - 1) & 1 == (v > 0) for v in term)}
            for term in sets.clauses
        ]
    return [set(points(member) if isinstance(member, Ball) else member) for member in sets]


def union_size(sets):
    return len(set().union(*listed(sets)))
