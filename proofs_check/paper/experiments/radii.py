"""Tests Lemmas 25 and 26 and Algorithm 2, which rest on the set R of Definition 24.

R holds the radii of a ball's slices: what is left when its first k >= 1 coordinates are fixed at
integers. Here each radius is kept as its square.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from exactlat import points, shells
from exactlat.geometry import Geometry, cost
from exactlat.reals.convert import to_real
from exactlat.reals.decide import ceil, floor
from exactlat.reals.functions import PI, divide
from exactlat.reals.irrational import Real
from proofs_check.paper.experiments.cases import Case, Cases, Instance
from proofs_check.paper.experiments.measures import Center, ball, lattice_count, sqrt

__all__ = [
    "base_digits",
    "coefficient_values",
    "coordinate_range",
    "radii_bound",
    "rational_radii_bound",
    "slice_recurrence",
    "table_by_level",
    "table_radii",
]

_LAMBDAS = (divide(Fraction(1), PI), Fraction(1, 10), Fraction(1, 2), sqrt(2))
_RADII = (Fraction(2), Fraction(1, 2), Fraction(1, 10))


class _LambdaBall(NamedTuple):
    """A ball of radius r about lam * j, where each |j_i| <= `max_j`, the paper's l."""

    lam: Real
    max_j: int
    j: tuple[int, ...]
    r: Fraction

    @property
    def center(self) -> Center:
        return tuple(self.lam * j for j in self.j)

    @property
    def s(self) -> Real:
        return self.r + self.lam * self.max_j

    @property
    def shown(self) -> Instance:
        return {"lam": self.lam, "l": self.max_j, "center": self.center, "r": self.r}


def _lambda_balls(max_js: Sequence[int] = (1, 2, 0)) -> Iterator[_LambdaBall]:
    for max_j, dim, lam, r in product(max_js, (1, 2, 3), _LAMBDAS, _RADII):
        yield _LambdaBall(lam, max_j, (max_j, -max_j // 2, -max_j)[:dim], r)


def _levels(center: Center, radius_sq: Real) -> list[set[Real]]:
    """Return the squared radii that are left after fixing k coordinates, for k from 0 to d."""
    heads = (ball(center[:k], radius_sq) for k in range(1, len(center) + 1))
    spent = ({to_real(value, "shell") for value, _ in shells(head)} for head in heads)
    return [{radius_sq}, *({radius_sq - value for value in level} for level in spent)]


def radii_of(center: Center, radius_sq: Real) -> set[Real]:
    """Return Definition 24's R, which leaves out k = 0."""
    return set().union(*_levels(center, radius_sq)[1:])


def _slices(x: Real, radius_sq: Real) -> list[Real]:
    """Return what is left of the squared radius for each integer within reach of x."""
    return [radius_sq - cost(y, x, 2) for (y,) in points(ball([x], radius_sq))]


def radii_bound(reach: Sequence[int], repaired: bool = False) -> Cases:
    for item in _lambda_balls(reach):
        d, s, max_j = len(item.j), item.s, item.max_j
        printed = s * s * s * (4 * max_j**3 * d**3)
        bound = (s * s * d + 1) * (s * (2 * d * max_j) + 1) * d if repaired else printed
        yield Case(item.shown, "The size of R", len(radii_of(item.center, item.r**2)), "<=", bound)


def coefficient_values(coefficient: str, repaired: bool = False) -> Cases:
    """Count the values of one coefficient of X + Y lam + Z lam^2, against equation (45)."""
    for item in _lambda_balls():
        d, s, max_j = len(item.j), item.s, item.max_j
        least = -s if repaired else 2 * item.r - s  # the lowest coordinate y
        ys, js = range(ceil(least), floor(s) + 1), range(-max_j, max_j + 1)
        products = range(ceil(least * max_j), floor(s * max_j) + 1)
        terms, printed, mended = {
            "X": ({y * y for y in ys}, s * s * d, s * s * d + 1),
            "Y": ({2 * yj for yj in products}, s * (4 * d * max_j), s * (2 * d * max_j) + 1),
            "Z": ({j * j for j in js}, Fraction(d * max_j**2), Fraction(d * max_j**2 + 1)),
        }[coefficient]
        size = len({sum(choice) for choice in product(terms, repeat=d)})
        instance = {"lam": item.lam, "l": max_j, "d": d, "r": item.r}
        bound = mended if repaired else printed
        yield Case(instance, f"The size of {coefficient}", size, "<=", bound)


def coordinate_range() -> Cases:
    for item in _lambda_balls():
        allowed = range(ceil(2 * item.r - item.s), floor(item.s) + 1)
        reached = {
            item.r**2 - Geometry(item.center[:k], item.r**2).distance(head)
            for k in range(1, len(item.j) + 1)
            for head in product(allowed, repeat=k)
        }
        missed = radii_of(item.center, item.r**2) - reached
        yield Case(item.shown, "The number of radii missed", len(missed), "==", 0)


def _rational_balls() -> Iterator[tuple[int, Center, Fraction, Instance]]:
    """Yield q (the paper's a^m), a centre of multiples of 1/q, a radius, and the three by name."""
    for q, dim, r in product((2, 3, 4, 9, 10), (1, 2, 4), _RADII):
        center = tuple(Fraction(j, q) for j in (1, 1 - q, q // 2, 0)[:dim])
        yield q, center, r, {"a^m": q, "center": center, "r": r}


def rational_radii_bound() -> Cases:
    for q, center, r, instance in _rational_balls():
        size = len(radii_of(center, r**2))
        yield Case(instance, "The size of R", size, "<=", (r**2 + 1) * q**2)


def base_digits() -> Cases:
    """The coefficients are the digits in base a^m, which are within the bounds by construction."""
    for q, center, r, instance in _rational_balls():
        for left in radii_of(center, r**2):
            distance = r**2 - left
            x, digits = divmod(floor(distance * q**2), q**2)
            y, z = divmod(digits, q)
            rebuilt = x + Fraction(y, q) + Fraction(z, q**2)
            yield Case(instance, "The number rebuilt from its digits", rebuilt, "==", distance)
            yield Case(instance, "The integer part", x, "<=", r**2 + 1)


def slice_recurrence() -> Cases:
    for item in _lambda_balls():
        first, *rest = item.center
        total = sum(lattice_count(rest, left) for left in _slices(first, item.r**2))
        size = lattice_count(item.center, item.r**2)
        yield Case(item.shown, "The sum over the slices", total, "==", size)


def table_radii(question: str) -> Cases:
    """Count the radii that Algorithm 2 looks up and R lacks: r itself, or those of line 4."""
    for item in _lambda_balls():
        radii = radii_of(item.center, item.r**2)
        # Slices along the last coordinate are points, which need no entry.
        sliced = {left for x in item.center[:-1] for radius in radii for left in _slices(x, radius)}
        wanted = {item.r**2} if question == "start" else sliced
        yield Case(item.shown, "The number of radii missing from R", len(wanted - radii), "==", 0)


def table_by_level() -> Cases:
    for item in _lambda_balls():
        *upper_levels, last = _levels(item.center, item.r**2)
        table = dict.fromkeys(last, 1)
        for x, level in zip(reversed(item.center), reversed(upper_levels), strict=True):
            rows = {radius: _slices(x, radius) for radius in level}
            missing = sum(left not in table for row in rows.values() for left in row)
            yield Case(item.shown, "The number of entries missing", missing, "==", 0)
            table = {radius: sum(table[left] for left in row) for radius, row in rows.items()}
        size = lattice_count(item.center, item.r**2)
        yield Case(item.shown, "The table's count", table[item.r**2], "==", size)
