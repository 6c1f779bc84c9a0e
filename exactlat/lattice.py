"""`Lattice`: checks the matrix that a caller writes, and holds it exactly."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NoReturn

from exactlat.bases.codes import checked_modulo, spanned_modulo
from exactlat.bases.definite import inverse, is_positive_definite
from exactlat.bases.matrix import Matrix, Rows, combination
from exactlat.bases.named import MAX_RANK, named_basis
from exactlat.errors import InputError, quoted
from exactlat.reals.convert import looks_rounded, to_real
from exactlat.reals.decide import sign
from exactlat.reals.irrational import Real
from exactlat.reals.render import to_literal, to_sympy, to_text
from exactlat.runtime.arguments import Number, as_sequence, to_bool, to_int


class Lattice:
    """The integer combinations of independent vectors, given by a `basis` or their `gram` matrix.

    The vectors are the rows of `basis`, or its columns if `columns` is true, and they may be
    fewer than their length. The point with coefficients x has the squared length x^T G x, never
    halved. Lattices are immutable, and equal when they have the same matrix, so two bases of one
    set of vectors are unequal: they give its points different coefficients.

    >>> hexagonal = Lattice(basis=[[1, 0], ["1/2", "sqrt(3)/2"]])
    >>> hexagonal.gram.tolist(), hexagonal.vector((-1, 2))
    ([[1, 1/2], [1/2, 1]], (0, sqrt(3)))
    """

    __slots__ = ("_basis", "_gram", "_name")
    _gram: Matrix
    _basis: Matrix | None
    _name: str | None

    def __init__(self, *, gram: Any = None, basis: Any = None, columns: bool = False) -> None:
        if (gram is None) == (basis is None):
            got = "none" if gram is None else "both"
            raise InputError(f"give exactly one of gram and basis; got {got}")
        by_columns = to_bool(columns, "columns")
        if basis is None:
            if by_columns:
                raise InputError("columns describes a basis; leave it out for a Gram matrix")
            self._fill(_read_gram(gram), None, None)
            if not is_positive_definite(self._gram):
                raise InputError(
                    "gram is not positive definite: some vector other than 0 has a squared "
                    "length of 0 or less. If its rows are the vectors, give it as basis"
                )
            return
        vectors = Matrix.of(_read_rows(basis, "basis"))
        vectors = vectors.transposed() if by_columns else vectors
        kind, other = ("columns", "rows") if by_columns else ("rows", "columns")
        if vectors.height > vectors.width:
            raise InputError(
                f"the {kind} of basis are not independent: they are {vectors.height} vectors of "
                f"length {vectors.width}. If the vectors are its {other}, use columns="
                f"{not by_columns}"
            )
        to_int(vectors.height, "the rank", most=MAX_RANK)
        self._fill(None, vectors, None)
        if not is_positive_definite(self._gram):
            raise InputError(
                f"the {kind} of basis are not independent; give a basis, not a spanning set"
            )

    @classmethod
    def named(cls, name: str) -> Lattice:
        """Return Zn, An, Dn, E6, E7, E8, K12, BW16, Leech, fcc, bcc or hexagonal, in any case.

        A star after the name gives the dual. docs/lattices.md has each one's basis and scale.

        >>> Lattice.named("e7*").gram.det()
        1/2
        """
        if not isinstance(name, str):
            raise InputError(f"name must be text, such as 'E8'; got {quoted(name)}")
        spelling, basis = named_basis(name.strip().removesuffix("*"))
        lattice = _checked(None, basis, spelling)
        return lattice.dual() if name.strip().endswith("*") else lattice

    @classmethod
    def qary(cls, q: Number, *, parity_check: Any = None, generator: Any = None) -> Lattice:
        """Return the integer vectors that are words of a linear code, modulo `q`.

        The words are the x with `parity_check @ x == 0`, or the combinations of the rows of
        `generator`. The basis is the lower triangular Hermite form.

        >>> Lattice.qary(5, parity_check=[[1, 3]])
        Lattice(basis=[[5, 0], [2, 1]])
        """
        modulus = to_int(q, "q", least=1)
        if (parity_check is None) == (generator is None):
            got = "none" if generator is None else "both"
            raise InputError(f"give exactly one of parity_check and generator; got {got}")
        name = "generator" if parity_check is None else "parity_check"
        rows = _read_rows(generator if parity_check is None else parity_check, name)
        to_int(len(rows[0]), f"the length of a row of {name}", most=MAX_RANK)
        whole = [
            [to_int(x, f"{name}[{i}][{j}]") for j, x in enumerate(row)]
            for i, row in enumerate(rows)
        ]
        build = spanned_modulo if parity_check is None else checked_modulo
        return _checked(None, Matrix.of(build(modulus, whole)), None)

    @property
    def rank(self) -> int:
        """The number of basis vectors, and so of a point's coefficients."""
        return self._gram.height

    @property
    def gram(self) -> Any:
        """The inner products of the basis vectors, as an exact SymPy matrix."""
        return _sympy_matrix(self._gram.rows)

    @property
    def basis(self) -> Any:
        """The basis vectors as the rows of an exact SymPy matrix, or None if none was given."""
        return self._basis and _sympy_matrix(self._basis.rows)

    def dual(self) -> Lattice:
        """Return the vectors of the span that have an integer product with every point.

        Its basis is the dual one, so its Gram matrix is the inverse of this one's.
        """
        name = self._name and (self._name[:-1] if self._name.endswith("*") else f"{self._name}*")
        inverted = inverse(self._gram)
        if self._basis is None:
            return _checked(inverted, None, name)
        return _checked(None, inverted @ self._basis, name)

    def vector(self, point: Iterable[Number]) -> tuple[Any, ...]:
        """Return the vector that has these coefficients, as exact SymPy values."""
        if self._basis is None:
            raise InputError("this lattice has only a Gram matrix; give a basis to get vectors")
        items = as_sequence(point)
        if items is None or len(items) != self.rank:
            raise InputError(
                f"a point of this lattice has {self.rank} coefficients, got {quoted(point)}"
            )
        coefficients = [to_real(item, "point") for item in items]
        return tuple(map(to_sympy, combination(coefficients, self._basis.rows)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Lattice):
            return NotImplemented
        same_kind = (self._basis is None) == (other._basis is None)
        return (
            same_kind and (self._basis or self._gram).terms == (other._basis or other._gram).terms
        )

    def __hash__(self) -> int:
        # The diagonal tells lattices apart well enough, and is much quicker than every entry.
        terms = self._gram.terms.items()
        return hash(frozenset((m, *(a[k, k].p for k in range(self.rank))) for m, a in terms))

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError("a Lattice is immutable; make a new one")

    __delattr__ = __setattr__

    def __getstate__(self) -> tuple[Rows, bool, str | None]:
        return (self._basis or self._gram).rows, self._basis is not None, self._name

    def __setstate__(self, state: tuple[Rows, bool, str | None]) -> None:
        rows, is_basis, name = state
        matrix = Matrix.of(rows)
        self._fill(None if is_basis else matrix, matrix if is_basis else None, name)

    def __repr__(self) -> str:
        if self._name:
            return f"Lattice.named({self._name!r})"
        rows = (f"[{', '.join(map(to_literal, row))}]" for row in (self._basis or self._gram).rows)
        return f"Lattice({'basis' if self._basis else 'gram'}=[{', '.join(rows)}])"

    def _fill(self, gram: Matrix | None, basis: Matrix | None, name: str | None) -> None:
        object.__setattr__(self, "_gram", basis @ basis.transposed() if basis else gram)
        object.__setattr__(self, "_basis", basis)
        object.__setattr__(self, "_name", name)


def as_lattice(lattice: object) -> Lattice:
    """Return a caller's lattice, which may be given by its name."""
    if isinstance(lattice, str):
        return Lattice.named(lattice)
    if not isinstance(lattice, Lattice):
        raise InputError(
            "lattice must be a Lattice, as in Lattice(gram=...), Lattice(basis=...) or "
            f"Lattice.named('E8'); got {quoted(lattice)}"
        )
    return lattice


def gram_of(lattice: Lattice) -> Matrix:
    return lattice._gram


def basis_of(lattice: Lattice) -> Matrix | None:
    return lattice._basis


def name_of(lattice: Lattice) -> str | None:
    return lattice._name


def _checked(gram: Matrix | None, basis: Matrix | None, name: str | None) -> Lattice:
    """Return the lattice of a Gram matrix or a basis that is known to be one."""
    lattice = Lattice.__new__(Lattice)
    lattice._fill(gram, basis, name)
    return lattice


def _sympy_matrix(rows: Rows) -> Any:
    import sympy

    return sympy.ImmutableMatrix([[to_sympy(x) for x in row] for row in rows])


def _read_rows(matrix: Any, name: str) -> list[list[Real | int]]:
    if hasattr(matrix, "nrows") and hasattr(matrix, "ncols") and not hasattr(matrix, "tolist"):
        # fpylll's matrices are indexed by pairs, and have no other way to list their entries.
        matrix = [[matrix[i, j] for j in range(matrix.ncols)] for i in range(matrix.nrows)]
    elif type(matrix).__module__.startswith("numpy"):
        matrix = matrix.__array__()  # A row of `numpy.matrix` would be a matrix again.
    elif hasattr(matrix, "tolist"):
        matrix = matrix.tolist()  # Iterating a SymPy or FLINT matrix would give its entries.
    listed = [as_sequence(row) for row in as_sequence(matrix) or ()]
    rows = [row for row in listed if row]
    if not rows or len(rows) < len(listed):
        raise InputError(
            f"{name} must be a list of rows of numbers, as [[2, 1], [1, 2]]; got {quoted(matrix)}"
        )
    for i, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(
                f"{name}[{i}] has {len(row)} entries but {name}[0] has {len(rows[0])}; "
                "give rows of one length"
            )
    has_warned = False

    def entry(value: object, i: int, j: int) -> Real | int:
        nonlocal has_warned
        if isinstance(value, float) and looks_rounded(value):
            # As text it is the same number, so that a matrix of floats gets one warning.
            value, has_warned = float.__repr__(value) if has_warned else value, True
        return value if type(value) is int else to_real(value, f"{name}[{i}][{j}]")

    return [[entry(value, i, j) for j, value in enumerate(row)] for i, row in enumerate(rows)]


def _read_gram(matrix: object) -> Matrix:
    rows: Sequence[list[Real | int]] = _read_rows(matrix, "gram")
    if len(rows) != len(rows[0]):
        raise InputError(
            f"gram is not square: it has {len(rows)} rows of {len(rows[0])}. "
            "If its rows are the vectors, give it as basis"
        )
    to_int(len(rows), "the rank", most=MAX_RANK)
    for i, row in enumerate(rows):
        for j in range(i):
            if row[j] != rows[j][i] and sign(row[j] - rows[j][i]):
                raise InputError(
                    f"gram is not symmetric: gram[{j}][{i}] is {quoted(to_text(rows[j][i]))} but "
                    f"gram[{i}][{j}] is {quoted(to_text(row[j]))}. If its rows are the vectors, "
                    "give it as basis"
                )
            row[j] = rows[j][i]  # Equal numbers may have unequal forms.
    return Matrix.of(rows)
