"""The Gram-Schmidt data of a positive definite integer matrix, exactly.

Vector k is b[k]. Its part orthogonal to the earlier vectors is b*[k], of squared length r[k].
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

from exactlat.bases.matrix import IntRows, identity, int_rows


class GramSchmidt(NamedTuple):
    gram: Any  # an `fmpz_mat`
    minors: list[int]  # minors[k] is the determinant of the first k rows and columns
    lengths: list[Fraction]  # r[k], which is minors[k + 1] / minors[k]
    overlaps: IntRows  # b[k + 1 + i] holds overlaps[k][i] / minors[k + 1] times b*[k]
    expansions: IntRows  # b*[k] holds expansions[k][j] / minors[k] times b[j], for j <= k

    def expansion_sizes(self) -> list[int]:
        """Return for each b*[k] a bound on the sum of the sizes of its coefficients."""
        pairs = zip(self.expansions, self.minors, strict=False)
        return [sum(map(abs, row)) // minor + 1 for row, minor in pairs]


def gram_schmidt(gram: Any) -> GramSchmidt | None:
    """Return the data of a symmetric `fmpz_mat`, or None if it is not positive definite."""
    import flint

    dim = gram.nrows()
    # Bareiss's elimination leaves these very integers, in the matrix and in a unit one beside it.
    both = [row + unit for row, unit in zip(gram.tolist(), identity(dim), strict=True)]
    order, _, _, upper = flint.fmpz_mat(both).fflu()
    rows = int_rows(upper)
    minors = [1, *(row[k] for k, row in enumerate(rows))]
    if min(minors) <= 0 or not order.is_one():
        return None
    return GramSchmidt(
        gram,
        minors,
        [Fraction(minors[k + 1], minors[k]) for k in range(dim)],
        [row[k + 1 : dim] for k, row in enumerate(rows)],
        [row[dim : dim + k + 1] for k, row in enumerate(rows)],
    )
