"""A ball of a lattice as an inequality on integer coefficients, with no division in it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

from exactlat.bases.matrix import Matrix, identity
from exactlat.geometry import Geometry
from exactlat.lattice import Lattice, basis_of, gram_of
from exactlat.lattice_geometry import LatticeGeometry
from exactlat.lattices.gram_schmidt import GramSchmidt, gram_schmidt
from exactlat.lattices.reduction import reducing_transform
from exactlat.reals.decide import is_within
from exactlat.reals.functions import divide
from exactlat.reals.irrational import Real, total
from exactlat.runtime.caching import cached_property

_KEPT_LATTICES = 8  # Balls of one lattice share its reduction. Few programs use more at a time.


class Form:
    """A positive definite Gram matrix, with what has been worked out from it."""

    def __init__(self, gram: Matrix) -> None:
        self.gram, self.dim = gram, gram.height
        self._integer: dict[int, GramSchmidt | None] = {}
        self._without: dict[int, Form] = {}

    def __reduce__(self) -> tuple[type[Form], tuple[Matrix]]:
        return Form, (self.gram,)

    @cached_property
    def multiple(self) -> tuple[Real, Any] | None:
        """A positive unit and an `fmpz_mat` of coprime entries, if the matrix is their product."""
        return self.gram.as_multiple()

    @cached_property
    def reduced(self) -> tuple[Any, Form]:
        """The coefficients of an LLL-reduced basis, and its form."""
        transform = reducing_transform(self.gram)
        return transform, self.in_basis(transform)

    def integer(self, bits: int) -> GramSchmidt | None:
        """Orthogonalise the matrix of `multiple`, or else this one times 2**bits, rounded."""
        key = 0 if self.multiple else bits
        if key not in self._integer:
            matrix = self.multiple[1] if self.multiple else self.gram.rounded(bits)
            self._integer[key] = gram_schmidt(matrix)
        return self._integer[key]

    def in_basis(self, vectors: Any) -> Form:
        """Return the form of the independent vectors that have these rows of coefficients."""
        rows = Matrix.from_flint(vectors)
        return Form(rows @ self.gram @ rows.transposed())

    def without(self, k: int) -> Form:
        """Return the form of all the vectors but one."""
        if k not in self._without:
            self._without[k] = self.in_basis(all_but(k, self.dim))
        return self._without[k]


@dataclass(frozen=True, eq=False)
class Ellipsoid:
    """The x in Z^d with x.G.x - 2*linear.x + constant <= bound (< if strict), for G the form.

    The left side is the squared distance of the point x from the centre.
    """

    form: Form
    linear: Matrix
    constant: Real
    bound: Real
    strict: bool

    @property
    def dim(self) -> int:
        return self.form.dim

    @cached_property
    def reduced(self) -> Ellipsoid:
        """The same ball, in the basis `form.reduced`."""
        return self.in_basis(*self.form.reduced)

    def distance(self, point: Sequence[int]) -> Real:
        x = Matrix.of([point])
        return self.constant + x.dot(x @ self.form.gram - self.linear - self.linear)

    def holds(self, point: Sequence[int]) -> bool:
        return is_within(self.bound - self.distance(point), self.strict)

    def in_basis(self, vectors: Any, form: Form | None = None) -> Ellipsoid:
        """Return the ball on the combinations of these vectors. `form` is theirs, if known."""
        linear = self.linear @ Matrix.from_flint(vectors.transpose())
        return replace(self, form=form or self.form.in_basis(vectors), linear=linear)

    def seen_from(self, origin: Sequence[int]) -> Ellipsoid:
        """Return the ball of the x - origin."""
        if not any(origin):
            return self
        linear = self.linear - Matrix.of([origin]) @ self.form.gram
        return replace(self, linear=linear, constant=self.distance(origin))

    def section(self, k: int, value: int) -> Ellipsoid:
        """Return the ball of the other coordinates, where coordinate k has this value."""
        moved = self.seen_from([value * (j == k) for j in range(self.dim)])
        return moved.in_basis(all_but(k, self.dim), self.form.without(k))

    def as_round(self) -> Geometry | None:
        """Return the plain ball in Z^d with the same points, if G is a multiple of the identity."""
        if not self.form.multiple or not self.form.multiple[1].is_one():
            return None
        unit = self.form.multiple[0]
        center = tuple(divide(b, unit) for b in self.linear.rows[0])
        bound = divide(self.bound - self.constant, unit) + total(c * c for c in center)
        return Geometry(center, bound, 2, self.strict)


def ellipsoid_of(geometry: LatticeGeometry) -> Ellipsoid:
    """Return the inequality of a ball, on the coefficients in the caller's basis."""
    form, basis = form_of(geometry.lattice), basis_of(geometry.lattice)
    center = Matrix.of([geometry.center])
    linear = center @ (basis.transposed() if basis else form.gram)
    constant = center.dot(center if basis else linear) if center.terms else Fraction(0)
    return Ellipsoid(form, linear, constant, geometry.bound, geometry.strict)


@lru_cache(maxsize=_KEPT_LATTICES)
def form_of(lattice: Lattice) -> Form:
    return Form(gram_of(lattice))


@lru_cache(maxsize=256)
def all_but(k: int, dim: int) -> Any:
    """Return the identity without its row k, as an `fmpz_mat`."""
    import flint

    return flint.fmpz_mat([row for j, row in enumerate(identity(dim)) if j != k])
