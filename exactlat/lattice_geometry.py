"""A ball of any lattice in normal form, and the reading of its centre."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

from exactlat.bases.matrix import Matrix, combination, identity
from exactlat.errors import InputError, quoted
from exactlat.lattice import Lattice, basis_of, gram_of
from exactlat.reals.decide import is_within, sign
from exactlat.reals.functions import ONE, divide
from exactlat.reals.irrational import Real
from exactlat.reals.render import to_text
from exactlat.runtime.caching import cached_property


@dataclass(frozen=True)
class LatticeGeometry:
    """The points of `lattice` whose squared distance from `center` is at most `bound`.

    The centre is a vector if the lattice has a basis, and else its coefficients. With `semi_axes`
    the points are those of Z^d, and the lattice's Gram matrix only measures the ellipsoid.
    """

    lattice: Lattice
    center: tuple[Real, ...]
    bound: Real
    strict: bool = False
    semi_axes: tuple[Real, ...] | None = None
    degree: ClassVar[int] = 2
    box: ClassVar[None] = None

    @property
    def dim(self) -> int:
        return self.lattice.rank

    @cached_property
    def point_lattice(self) -> Lattice | None:
        """The lattice whose points these are, or None for Z^d in its usual basis."""
        matrix = basis_of(self.lattice) or gram_of(self.lattice)
        is_usual = self.semi_axes or matrix.terms == Matrix.of(identity(self.dim)).terms
        return None if is_usual else self.lattice

    def distance(self, point: Sequence[int]) -> Real:
        """Return the squared distance of the point that has these coefficients."""
        x, center, basis = Matrix.of([point]), self._center, basis_of(self.lattice)
        gap = (x @ basis if basis else x) - center
        return gap.dot(gap if basis else gap @ gram_of(self.lattice))

    def holds(self, point: Sequence[int]) -> bool:
        """Say exactly whether a point of Python ints, of the right length, is in the ball."""
        return is_within(self.bound - self.distance(point), self.strict)

    @cached_property
    def _center(self) -> Matrix:
        return Matrix.of([self.center])

    def __reduce__(self) -> tuple[type["LatticeGeometry"], tuple[object, ...]]:
        # Without this a pickle would also hold whatever has been cached.
        return LatticeGeometry, (self.lattice, self.center, self.bound, self.strict, self.semi_axes)


def center_length(lattice: Lattice, is_coefficients: bool) -> int:
    """Return the number of coordinates that a centre has."""
    basis = basis_of(lattice)
    return lattice.rank if is_coefficients or basis is None else basis.width


def placed_center(
    lattice: Lattice, center: tuple[Real, ...], is_coefficients: bool
) -> tuple[Real, ...]:
    """Check a centre's length, and return it as `LatticeGeometry` holds it."""
    length, basis = center_length(lattice, is_coefficients), basis_of(lattice)
    if len(center) == lattice.rank and all(c == 0 for c in center):
        return (Fraction(0),) * center_length(lattice, False)  # the origin, on either reading
    if len(center) != length:
        need = f"the lattice has rank {length}"
        if basis and not is_coefficients:
            need = f"the lattice's vectors have {length}"
            if len(center) == lattice.rank:
                need += '; for coefficients in its basis, add coordinates="lattice"'
        raise InputError(f"center has {len(center)} coordinates but {need}")
    return combination(center, basis.rows) if basis and is_coefficients else center


def ellipsoid_geometry(
    semi_axes: tuple[Real, ...], center: tuple[Real, ...], strict: bool
) -> LatticeGeometry:
    """Return the y in Z^d with sum ((y[k] - center[k]) / semi_axes[k])**2 at most 1."""
    if len(center) != len(semi_axes):
        raise InputError(f"center has {len(center)} coordinates but semi_axes has {len(semi_axes)}")
    for place, length in enumerate(semi_axes):
        if sign(length) <= 0:
            raise InputError(f"semi_axes[{place}] must be positive, got {quoted(to_text(length))}")
    weights = [divide(ONE, length * length) for length in semi_axes]
    gram = [[w if i == j else 0 for j in range(len(weights))] for i, w in enumerate(weights)]
    return LatticeGeometry(Lattice(gram=gram), center, ONE, strict, semi_axes)
