"""The naive twin for lattices: test every point of a box, in numbers a + b*sqrt(2) of our own."""

import math
from collections import Counter
from fractions import Fraction
from functools import total_ordering
from itertools import product
from typing import NamedTuple

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from exactlat import Ball, Lattice

TINY = Fraction(1, 10**40)


@total_ordering
class Surd:
    """a + b*sqrt(2), for rational a and b."""

    def __init__(self, a, b=0):
        self.a, self.b = a, b

    @staticmethod
    def of(x):
        return x if isinstance(x, Surd) else Surd(x)

    def __add__(self, other):
        other = Surd.of(other)
        return Surd(self.a + other.a, self.b + other.b)

    def __mul__(self, other):
        other = Surd.of(other)
        return Surd(self.a * other.a + 2 * self.b * other.b, self.a * other.b + self.b * other.a)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other):
        return self + other * -1

    def __eq__(self, other):
        other = Surd.of(other)
        return (self.a, self.b) == (other.a, other.b)

    def __hash__(self):
        return hash((self.a, self.b))

    def __lt__(self, other):
        gap = self - other
        return gap.a * abs(gap.a) + 2 * gap.b * abs(gap.b) < 0

    def __float__(self):
        return float(self.a) + float(self.b) * math.sqrt(2)

    def __repr__(self):
        return f"({self.a}) + ({self.b})*sqrt(2)"


class Case(NamedTuple):
    basis: list
    center: list
    bound: Surd
    strict: bool = False

    def ball(self, transform=None):
        """The ball, in the basis whose rows are these combinations of the case's."""
        rows = self.basis if transform is None else [self.vector(row) for row in transform]
        lattice = Lattice(basis=[list(map(repr, row)) for row in rows])
        center = list(map(repr, self.center))
        return Ball(center, bound=repr(self.bound), strict=self.strict, lattice=lattice)

    def vector(self, point):
        columns = zip(*self.basis, strict=True)
        return [sum((b * x for b, x in zip(c, point, strict=True)), Surd(0)) for c in columns]

    def distance(self, point):
        gaps = [v - c for v, c in zip(self.vector(point), self.center, strict=True)]
        return sum(gap * gap for gap in gaps)

    def candidates(self):
        """The points of a box around the ball, less those that are far outside in floats."""
        basis = np.array(self.basis, float)
        center, bound = np.array(self.center, float), max(float(self.bound), 0)
        inverse = np.linalg.inv(basis @ basis.T)
        middle, reach = inverse @ basis @ center, np.sqrt(bound * np.diag(inverse)) + 1
        sides = [range(int(m - r) - 1, int(m + r) + 2) for m, r in zip(middle, reach, strict=True)]
        if math.prod(map(len, sides)) > 100_000:
            return None
        box = np.array(list(product(*sides)))
        return list(map(tuple, box[((box @ basis - center) ** 2).sum(1) < bound + 0.01].tolist()))

    def points(self):
        pairs = ((point, self.distance(point)) for point in self.candidates())
        return [p for p, d in pairs if d < self.bound or (d == self.bound and not self.strict)]

    def shells(self):
        return sorted(Counter(map(self.distance, self.points())).items())


def case_of(basis, center, bound, strict=False):
    rows = [list(map(Surd.of, row)) for row in basis]
    return Case(rows, list(map(Surd.of, center)), Surd.of(bound), strict)


fractions = st.builds(Fraction, st.integers(-12, 12), st.sampled_from([1, 1, 2, 3, 6, 7]))
NICE = [
    [[1, -1, 0], [0, 1, -1]],
    [[1, 1, 0], [1, 0, 1], [0, 1, 1]],
    [[1, 1, 0, 0], [1, -1, 0, 0], [0, 1, -1, 0], [0, 0, 1, -1]],
    [[1, 0, 0], [0, 1, 1], [0, 1, -1]],
    [[1, 1], [1, -1]],
]


@st.composite
def cases(draw, most=400):
    """A small ball. Its sphere mostly passes through a lattice point, or 1e-40 from one."""
    if draw(st.integers(0, 3)) == 0:
        basis = draw(st.sampled_from(NICE))
    else:
        rank = draw(st.integers(1, 5))
        width = rank + draw(st.sampled_from([0, 0, 1]))
        small = st.integers(-3, 3)
        entries = draw(st.sampled_from([small, small, fractions, st.builds(Surd, small, small)]))
        row = st.lists(entries, min_size=width, max_size=width)
        basis = [[x + 4 * (i == j) for j, x in enumerate(draw(row))] for i in range(rank)]
    floats = np.array(basis, float)
    assume(np.linalg.svd(floats, compute_uv=False).min() > 0.2)
    near = st.builds(lambda x, n: x + n * TINY, fractions, st.integers(-1, 1))
    kinds = [
        st.just(0),
        st.just(0),
        fractions,
        fractions,
        near,
        st.builds(Surd, fractions, fractions),
    ]
    center = draw(
        st.lists(draw(st.sampled_from(kinds)), min_size=len(basis[0]), max_size=len(basis[0]))
    )
    case = case_of(basis, center, 0, draw(st.booleans()))
    middle = np.linalg.lstsq(floats.T, np.array(case.center, float), rcond=None)[0]
    point = [round(m) + draw(st.integers(-2, 2)) for m in middle]
    change = draw(st.sampled_from([0, 0, 0, TINY, -TINY, Fraction(5, 7), -3]))
    case = case._replace(bound=case.distance(point) + change)
    candidates = case.candidates()
    assume(candidates is not None and len(candidates) <= most)
    return case


def scramble(rank, rng, bits=8):
    """Return a unimodular matrix, with entries of about this many bits."""
    rows = [[int(i == j) for j in range(rank)] for i in range(rank)]
    while rank > 1 and max(abs(x) for row in rows for x in row) < 1 << bits:
        i, j = rng.sample(range(rank), 2)
        times = rng.choice([-2, -1, 1, 2])
        rows[i] = [a + times * b for a, b in zip(rows[i], rows[j], strict=True)]
    return [[-x for x in row] for row in rows[::-1]]
