"""Bases of the integer lattices that come from linear codes modulo q."""

from collections.abc import Sequence

from exactlat.bases.matrix import IntRows, identity, int_rows


def hermite_basis(vectors: Sequence[Sequence[int]]) -> IntRows:
    """Return the lower triangular Hermite basis of the full lattice that these vectors span.

    A lattice has only one such basis, so it is the same in every release.

    >>> hermite_basis([[1, 3], [5, 0], [0, 5]])
    [[5, 0], [2, 1]]
    """
    import flint

    upper = int_rows(flint.fmpz_mat([list(vector[::-1]) for vector in vectors]).hnf())
    return [row[::-1] for row in reversed(upper[: len(upper[0])])]


def spanned_modulo(q: int, generator: Sequence[Sequence[int]]) -> IntRows:
    """Return a basis of the integer vectors that are combinations of the rows, modulo q."""
    multiples = [[q * x for x in row] for row in identity(len(generator[0]))]
    return hermite_basis([*([x % q for x in row] for row in generator), *multiples])


def checked_modulo(q: int, parity_check: Sequence[Sequence[int]]) -> IntRows:
    """Return a basis of the integer vectors whose product with each row is 0 modulo q."""
    import flint

    # That lattice is q times the dual of the one that the rows span.
    scaled_dual = flint.fmpz_mat(spanned_modulo(q, parity_check)).inv().transpose() * q
    return hermite_basis(int_rows(scaled_dual.numer_denom()[0]))
