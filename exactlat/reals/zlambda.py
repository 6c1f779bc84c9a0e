"""The ring Z[lambda] as hashable coefficient vectors, and writing numbers as a + j*lambda."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import add

from exactlat.reals.irrational import UNIT, Monomial, Real, Terms, from_terms, terms_of, total
from exactlat.reals.render import ordered_monomials


def minimal_polynomial(value: Real, max_degree: int) -> list[Fraction] | None:
    """Return the monic polynomial of least degree that `value`'s normal form satisfies.

    Coefficients are in rising order. None means that there is none up to `max_degree`.
    """
    rows: list[tuple[Monomial, Terms, list[Fraction]]] = []
    power: Real = Fraction(1)
    for degree in range(max_degree + 1):
        rest, polynomial = terms_of(power), [*[Fraction(0)] * degree, Fraction(1)]
        for pivot, row, row_polynomial in rows:
            factor = rest.get(pivot, 0) / row[pivot]
            rest = terms_of(from_terms(rest) - from_terms(row) * factor)
            for place, coefficient in enumerate(row_polynomial):
                polynomial[place] -= factor * coefficient
        if not rest:
            return polynomial
        rows.append((next(iter(rest)), rest, polynomial))
        power = power * value
    return None


@dataclass(frozen=True, slots=True)
class Key:
    """An element of a LambdaRing: its integer coefficients, over the ring's denominator."""

    coefficients: tuple[int, ...]

    def __add__(self, other: Key) -> Key:
        return Key(tuple(map(add, self.coefficients, other.coefficients)))


class LambdaRing:
    """The integer polynomials in lambda up to a degree, reduced by the minimal polynomial.

    That polynomial may have fractions (as for lambda = sqrt(3)/5), so keys share one denominator.
    """

    def __init__(self, lam: Real, degree: int) -> None:
        relation = minimal_polynomial(lam, degree)
        rank = len(relation) - 1 if relation else degree + 1
        self.basis = [lam**power for power in range(rank)]
        powers = [[Fraction(row == column) for column in range(rank)] for row in range(rank)]
        while relation and len(powers) <= degree:
            *lower, top = Fraction(0), *powers[-1]
            powers.append([c - top * r for c, r in zip(lower, relation, strict=False)])
        self.denominator = math.lcm(*(c.denominator for row in powers for c in row))
        self._columns = [[int(row[k] * self.denominator) for row in powers] for k in range(rank)]

    def key(self, polynomial: Sequence[int]) -> Key:
        """Return the key of the sum of `polynomial[n] * lambda**n`."""
        return Key(
            tuple(
                sum(a * b for a, b in zip(polynomial, column, strict=False))
                for column in self._columns
            )
        )

    def value(self, key: Key) -> Real:
        """Return the real number that `key` stands for."""
        terms = zip(self.basis, key.coefficients, strict=True)
        return total(power * coefficient for power, coefficient in terms) / self.denominator


def find_lambda(values: Iterable[Real]) -> tuple[Real, list[tuple[Fraction, int]]] | None:
    """Write each value as `a + j*lam` with `a` rational and the `j` coprime integers.

    Returns `lam`, which is 0 if all are rational, and the pairs. None if there is no such `lam`.
    """
    direction: Real = Fraction(0)
    pivot, pairs = UNIT, []
    for value in values:
        constant = terms_of(value).get(UNIT, Fraction(0))
        rest, multiple = value - constant, Fraction(0)
        if rest != 0:
            if direction == 0:
                pivot = ordered_monomials(rest)[0]
                direction = rest / terms_of(rest)[pivot]
            multiple = terms_of(rest).get(pivot, Fraction(0))
            if direction * multiple != rest:
                return None
        pairs.append((constant, multiple))
    unit = rational_gcd(multiple for _, multiple in pairs) or Fraction(1)
    return direction * unit, [(constant, int(multiple / unit)) for constant, multiple in pairs]


def rational_gcd(values: Iterable[Fraction]) -> Fraction:
    """Return the greatest rational of which every value is an integer multiple; 0 if all are 0."""
    numerator, denominator = 0, 1
    for value in values:
        numerator = math.gcd(numerator, value.numerator)
        denominator = math.lcm(denominator, value.denominator)
    return Fraction(numerator, denominator)
