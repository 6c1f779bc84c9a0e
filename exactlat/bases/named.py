"""Bases of the classical lattices, in the coordinates of Conway and Sloane's constructions.

Points are coefficients in these bases, and ball files hold the names, so no basis may change.
"""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction

from exactlat.bases.codes import hermite_basis, spanned_modulo
from exactlat.bases.matrix import IntRows, Matrix, identity
from exactlat.errors import InputError, quoted
from exactlat.reals.convert import to_real
from exactlat.reals.irrational import Real

MAX_RANK = 500  # Exact reduction of a larger matrix takes minutes.
NAMES = "Zn, An, Dn (as in D4), E6, E7, E8, K12, BW16, Leech, fcc, bcc and hexagonal"
# The exponents in the generator polynomial of the cyclic Golay code of length 23.
_GOLAY_EXPONENTS = (0, 2, 4, 5, 6, 10, 11)


def named_basis(name: str) -> tuple[str, Matrix]:
    """Return the usual spelling of a name that has no star, and the lattice's basis."""
    key = re.sub(r"[\s_^]", "", name).lower()
    for spelling, build in _SINGLE.items():
        if key == spelling.lower():
            return spelling, build()
    if not (family := re.fullmatch(r"([zad])([1-9][0-9]{0,8})", key)):
        raise InputError(
            f"no lattice is named {quoted(name)}; the names are {NAMES}, with * for a dual"
        )
    letter, rank = family[1].upper(), int(family[2])
    if rank > MAX_RANK:
        hint = f"; for Z^d give dim={rank} and no lattice" if letter == "Z" else ""
        raise InputError(f"a lattice has rank at most {MAX_RANK}, the limit; got {rank}{hint}")
    return f"{letter}{rank}", Matrix.of(_FAMILIES[letter](rank))


def _a(rank: int) -> IntRows:
    """The vectors of Z^(rank + 1) whose sum is 0."""
    return [[(j == i) - (j == i + 1) for j in range(rank + 1)] for i in range(rank)]


def _d(rank: int) -> IntRows:
    """The vectors of Z^rank whose sum is even."""
    return [*_a(rank - 1), [0] * (rank - 2) + [1, 1]] if rank > 1 else [[2]]


def _e(rank: int) -> Matrix:
    """The first simple roots of E8, in Bourbaki's order."""
    halves = [Fraction(x, 2) for x in (1, -1, -1, -1, -1, -1, -1, 1)]
    steps = ([-x for x in row] for row in _a(7))
    roots: list[Sequence[Real | int]] = [halves, [1, 1, 0, 0, 0, 0, 0, 0], *steps]
    return Matrix.of(roots[:rank])


def _hexagonal() -> Matrix:
    return Matrix.of([[1, 0], [Fraction(1, 2), to_real("sqrt(3)/2", "entry")]])


def _coxeter_todd() -> Matrix:
    """The 6-tuples of Eisenstein integers a + b*w that are words of the hexacode, modulo 2."""
    zero, one, w = (0, 0), (1, 0), (0, 1)
    words = [[one if j == i else zero for j in range(3)] for i in range(3)]
    words = [word + [one if j == i else w for j in range(3)] for i, word in enumerate(words)]
    words += [[(-b, a - b) for a, b in word] for word in words]  # times w, as w*w = -1 - w
    # With the hexagonal basis 1 and 1 + w, the number a + b*w has coefficients a - b and b.
    code = [[x for a, b in word for x in (a - b, b)] for word in words]
    plane = _hexagonal().rows
    planes = [[plane[i % 2][j % 2] * (i // 2 == j // 2) for j in range(12)] for i in range(12)]
    return Matrix.of(spanned_modulo(2, code)) @ Matrix.of(planes)


def _barnes_wall() -> Matrix:
    """Construction B on the Reed-Muller code of order 1 and length 16, over sqrt(2)."""
    code = [[1] * 16, *([j >> bit & 1 for j in range(16)] for bit in range(4))]
    return _scaled(hermite_basis(code + [[2 * x for x in row] for row in _d(16)]), "1/sqrt(2)")


def _leech() -> Matrix:
    """Twice the Golay code, four times D24 and the vector (-3, 1, ..., 1), over sqrt(8)."""
    # Each shift of the polynomial has 7 ones, so the digit that makes the weight even is 1.
    code = [[2 * (j - i in _GOLAY_EXPONENTS) for j in range(23)] + [2] for i in range(12)]
    spanning = [*code, *([4 * x for x in row] for row in _d(24)), [-3] + [1] * 23]
    return _scaled(hermite_basis(spanning), "1/sqrt(8)")


def _scaled(rows: IntRows, factor: str) -> Matrix:
    value = to_real(factor, "factor")
    return Matrix.of([[value * x for x in row] for row in rows])


_FAMILIES = {"Z": identity, "A": _a, "D": _d}
_SINGLE: dict[str, Callable[[], Matrix]] = {
    "E6": lambda: _e(6),
    "E7": lambda: _e(7),
    "E8": lambda: _e(8),
    "K12": _coxeter_todd,
    "BW16": _barnes_wall,
    "Leech": _leech,
    "fcc": lambda: Matrix.of([[1, 1, 0], [1, 0, 1], [0, 1, 1]]),
    "bcc": lambda: Matrix.of([[2, 0, 0], [0, 2, 0], [1, 1, 1]]),
    "hexagonal": _hexagonal,
}
