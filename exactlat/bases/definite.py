"""Decide whether a symmetric matrix is positive definite, and invert one that is."""

from fractions import Fraction
from typing import Any

from exactlat.bases.matrix import Matrix, identity
from exactlat.reals.decide import sign
from exactlat.reals.functions import ONE, divide
from exactlat.reals.interrupts import paced
from exactlat.reals.irrational import Real

# Rounding settles all but a singular or nearly singular matrix. Those go to slower algebra.
_ROUNDING_BITS = (64, 512, 4096)


def is_positive_definite(gram: Matrix) -> bool:
    """Say exactly whether a symmetric matrix is positive definite."""
    import flint

    if not gram.terms:
        return False
    if multiple := gram.as_multiple():
        return sign(multiple[0]) > 0 and has_positive_minors(multiple[1])
    # Entries that are each within 2 move no eigenvalue by more than twice the size.
    shift = flint.fmpz_mat(identity(gram.height)) * (2 * gram.height)
    for bits in _ROUNDING_BITS:
        rounded = gram.rounded(bits)
        if has_positive_minors(rounded - shift):
            return True
        if not has_positive_minors(rounded + shift):
            return False
    return _eliminate([list(row) for row in gram.rows])


def has_positive_minors(matrix: Any) -> bool:
    """Say whether the leading minors of a square `fmpz_mat` are all positive."""
    order, _, _, upper = matrix.fflu()
    return all(order[k, k] == 1 and upper[k, k] > 0 for k in range(matrix.nrows()))


def inverse(gram: Matrix) -> Matrix:
    """Return the inverse of a positive definite matrix."""
    size = gram.height
    if multiple := gram.as_multiple():
        factor = divide(ONE, multiple[0])
        rows = Matrix.from_flint(multiple[1].inv()).rows
        return Matrix.of([[factor * x for x in row] for row in rows])
    units = ([Fraction(x) for x in row] for row in identity(size))
    both = [[*row, *unit] for row, unit in zip(gram.rows, units, strict=True)]
    _eliminate(both)
    # Equal numbers may have come out in unequal forms, so one triangle serves for both.
    return Matrix.of(
        [[both[max(i, j)][size + min(i, j)] for j in range(size)] for i in range(size)]
    )


def _eliminate(rows: list[list[Real]]) -> bool:
    """Run Gauss-Jordan elimination in place. Stop with False at a pivot that is not positive."""
    for k in range(len(rows)):
        pivot = rows[k][k]
        if sign(pivot) <= 0:
            return False
        rows[k] = [divide(x, pivot) for x in rows[k]]
        for i, row in enumerate(paced(rows)):
            if i != k:
                rows[i] = [x - row[k] * y for x, y in zip(row, rows[k], strict=True)]
    return True
