"""Matrices of exact reals, held so that FLINT does the arithmetic."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from exactlat.reals.enclosure import enclose
from exactlat.reals.interrupts import paced
from exactlat.reals.irrational import UNIT, Monomial, Real, Terms, from_terms, terms_of, total
from exactlat.runtime.caching import cached_property

Rows: TypeAlias = tuple[tuple[Real, ...], ...]
IntRows: TypeAlias = list[list[int]]


class Matrix:
    """A sum of rational matrices (`fmpq_mat`), each times a monomial such as 1 or sqrt(2)/pi."""

    def __init__(self, height: int, width: int, terms: Iterable[tuple[Monomial, Any]]) -> None:
        import flint

        self.height, self.width = height, width
        summed: dict[Monomial, Any] = {}
        for monomial, matrix in terms:
            summed[monomial] = summed[monomial] + matrix if monomial in summed else matrix
        zero = flint.fmpq_mat(height, width)
        self.terms = {monomial: matrix for monomial, matrix in summed.items() if matrix != zero}

    @classmethod
    def of(cls, rows: Sequence[Sequence[Real | int]]) -> Matrix:
        """Return the matrix with these rows, of which there is at least one."""
        import flint

        height, width = len(rows), len(rows[0])
        entries: list[Any] = [entry for row in rows for entry in row]
        spread: dict[Monomial, list[Any]] = {UNIT: entries}
        if not all(type(entry) in (int, Fraction) for entry in entries):
            spread = {}
            for place, entry in enumerate(paced(entries)):
                for monomial, coefficient in terms_of(entry).items():
                    if monomial not in spread:
                        spread[monomial] = [0] * len(entries)
                    spread[monomial][place] = coefficient
        terms = []
        for monomial, values in spread.items():
            common = math.lcm(*{value.denominator for value in values})
            whole = [value.numerator * (common // value.denominator) for value in values]
            terms.append((monomial, flint.fmpq_mat(flint.fmpz_mat(height, width, whole)) / common))
        return cls(height, width, terms)

    @classmethod
    def from_flint(cls, matrix: Any) -> Matrix:
        """Return the matrix equal to an `fmpz_mat` or an `fmpq_mat`."""
        import flint

        return cls(matrix.nrows(), matrix.ncols(), [(UNIT, flint.fmpq_mat(matrix))])

    def __reduce__(self) -> tuple[Any, tuple[Rows]]:
        return Matrix.of, (self.rows,)

    @cached_property
    def rows(self) -> Rows:
        """The entries."""
        cells: list[Terms] = [{} for _ in range(self.height * self.width)]
        for monomial, matrix in paced(self.terms.items()):
            whole, common = matrix.numer_denom()
            for cell, value in zip(cells, whole.entries(), strict=True):
                if value:
                    cell[monomial] = Fraction(int(value), int(common))
        entries = iter(map(from_terms, cells))
        return tuple(zip(*[entries] * self.width, strict=True))

    def transposed(self) -> Matrix:
        return Matrix(self.width, self.height, ((m, a.transpose()) for m, a in self.terms.items()))

    def __matmul__(self, other: Matrix) -> Matrix:
        terms = (
            term
            for left, a in self.terms.items()
            for right, b in paced(other.terms.items())
            for term in _times(a * b, left, right)
        )
        return Matrix(self.height, other.width, terms)

    def __sub__(self, other: Matrix) -> Matrix:
        negated = ((monomial, -matrix) for monomial, matrix in other.terms.items())
        return Matrix(self.height, self.width, [*self.terms.items(), *negated])

    def dot(self, other: Matrix) -> Real:
        """Return the inner product of two matrices of one row."""
        return (self @ other.transposed()).rows[0][0]

    def as_multiple(self) -> tuple[Real, Any] | None:
        """Write a matrix that is not zero as a real times an `fmpz_mat` with coprime entries."""
        whole, _ = next(iter(self.terms.values())).numer_denom()
        entries = whole.entries()
        place = divmod(next(k for k, entry in enumerate(entries) if entry), self.width)
        whole = whole / (math.gcd(*map(int, entries)) * (1 if whole[place] > 0 else -1))
        ratios = {monomial: a[place] / whole[place] for monomial, a in self.terms.items()}
        if any(a != whole * ratios[monomial] for monomial, a in self.terms.items()):
            return None
        return from_terms({m: Fraction(int(r.p), int(r.q)) for m, r in ratios.items()}), whole

    def rounded(self, bits: int) -> Any:
        """Return an `fmpz_mat` whose entries are within 2 of this one's times 2**bits."""
        import flint

        lows = {x: enclose(x, bits)[0] for x in paced({x for row in self.rows for x in row})}
        return flint.fmpz_mat([[lows[x] for x in row] for row in self.rows])


def int_rows(matrix: Any) -> IntRows:
    """Return the rows of an `fmpz_mat` in Python's integers."""
    return [list(map(int, row)) for row in matrix.tolist()]


def identity(size: int) -> IntRows:
    return [[int(i == j) for j in range(size)] for i in range(size)]


def combination(coefficients: Sequence[Real | int], rows: Rows) -> tuple[Real, ...]:
    """Return the sum of the rows, each times its coefficient."""
    used = [(c, row) for c, row in zip(coefficients, rows, strict=True) if c != 0]
    return tuple(total(row[k] * c for c, row in used) for k in range(len(rows[0])))


def _times(matrix: Any, left: Monomial, right: Monomial) -> list[tuple[Monomial, Any]]:
    """Return the terms of a rational matrix times two monomials."""
    if UNIT in (left, right):
        return [(left | right, matrix)]
    product = from_terms({left: Fraction(1)}) * from_terms({right: Fraction(1)})
    return [(m, matrix * c.numerator / c.denominator) for m, c in terms_of(product).items()]
