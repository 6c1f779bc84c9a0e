"""Real numbers in a normal form: rational combinations of products of powers of atoms.

Every rewriting here is a true identity, so equal forms are equal numbers. The converse holds for
sums of radicals and for polynomials in one transcendental; `decide.sign` covers the rest.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from exactlat.errors import LimitError
from exactlat.reals.interrupts import check_interrupt
from exactlat.syntax.digits import MAX_BITS

# Expanding a product of more pairs of terms, or keeping a larger form, takes over a few seconds.
_MAX_TERM_PAIRS = 40_000
_MAX_SIZE = 200_000
# Room for a 100,000-digit centre raised to a small degree.
_MAX_POWER_BITS = 64 * MAX_BITS
# Before computing a power of more bits than this, check the time limit.
_LONG_BITS = 2000
# Adding to a fraction needs a gcd, which cannot be interrupted. It takes at least this many
# seconds times the square of the denominator's bit length.
_GCD_SECONDS = 5e-13


class Atom(NamedTuple):
    """A nonzero number that the normal form treats as an indivisible symbol.

    `root` is the integer `argument` and `base` the positive Irrational `argument`, each kept as
    an atom to carry a fractional or negative exponent. `cospi` is cos(pi * argument). `exp`,
    `log`, `sin`, `cos` and `atan` are those functions; the other kinds are named constants.
    """

    kind: str
    argument: Real = Fraction(0)


Monomial: TypeAlias = frozenset[tuple[Atom, Fraction]]
Terms: TypeAlias = dict[Monomial, Fraction]
UNIT: Monomial = frozenset()


class Irrational:
    """A number whose normal form is not a plain fraction. Arithmetic may return a Fraction.

    `==` compares forms. To compare values, take `decide.sign` of the difference.
    """

    __slots__ = ("_hash", "enclosures", "size", "terms")

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        # Cached by exact precision: reusing a sharper one would make results depend on past calls.
        self.enclosures: dict[int, Any] = {}
        self._hash: int | None = None
        self.size: int = sum(
            1 + sum(getattr(atom.argument, "size", 1) for atom, _ in monomial) for monomial in terms
        )
        if self.size > _MAX_SIZE:
            raise _too_large()

    def __reduce__(self) -> tuple[type[Irrational], tuple[Terms]]:
        return Irrational, (self.terms,)

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self.terms.items()))
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Irrational) and self.terms == other.terms

    def __add__(self, other: Real | int) -> Real:
        return total((self, other))

    __radd__ = __add__

    def __neg__(self) -> Real:
        return self * -1

    def __sub__(self, other: Real | int) -> Real:
        return self + -other

    def __rsub__(self, other: Real | int) -> Real:
        return -self + other

    def __mul__(self, other: Real | int) -> Real:
        if not isinstance(other, Irrational):
            return from_terms({monomial: c * other for monomial, c in self.terms.items()})
        if len(self.terms) * len(other.terms) > _MAX_TERM_PAIRS:
            raise _too_large()
        return total(
            product([*left, *right], left_coefficient * right_coefficient)
            for left, left_coefficient in self.terms.items()
            for right, right_coefficient in other.terms.items()
        )

    __rmul__ = __mul__

    def __truediv__(self, other: Fraction | int) -> Real:
        return self * (1 / Fraction(other))

    def __pow__(self, exponent: int) -> Real:
        """Raise to a non-negative integer. `functions.power` takes any exponent."""
        if exponent < 0:
            raise ValueError("a negative power needs a proof that the base is not zero")
        if len(self.terms) == 1:
            ((monomial, coefficient),) = self.terms.items()
            powers = [(atom, power * exponent) for atom, power in monomial]
            return product(powers, rational_power(coefficient, exponent))
        if exponent <= 1:
            return self if exponent else Fraction(1)
        height = max(max(abs(c.numerator), c.denominator) for c in self.terms.values())
        if height.bit_length() * exponent > _MAX_POWER_BITS:
            raise _too_large()
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half


Real: TypeAlias = Fraction | Irrational


def terms_of(value: Real | int) -> Terms:
    """Return the coefficient of each monomial. The result must not be changed."""
    if isinstance(value, Irrational):
        return value.terms
    return {UNIT: Fraction(value)} if value else {}


def from_terms(terms: Terms) -> Real:
    """Return the number with these terms, whose monomials are in normal form."""
    kept = {monomial: coefficient for monomial, coefficient in terms.items() if coefficient}
    return kept.get(UNIT, Fraction(0)) if kept.keys() <= {UNIT} else Irrational(kept)


def total(values: Iterable[Real | int]) -> Real:
    """Return the sum, in time linear in the number of terms."""
    terms: Terms = {}
    for value in values:
        if terms:
            check_interrupt()
        for monomial, coefficient in terms_of(value).items():
            terms[monomial] = terms[monomial] + coefficient if monomial in terms else coefficient
    return from_terms(terms)


def product(powers: Iterable[tuple[Atom, Fraction]], coefficient: Fraction = Fraction(1)) -> Real:
    """Return `coefficient` times the given powers of atoms, in normal form."""
    merged: dict[Atom, Fraction] = {}
    for atom, power in powers:
        merged[atom] = merged[atom] + power if atom in merged else power
    kept, expanded = [], []
    for atom, power in merged.items():
        if atom.kind == "root" and isinstance(atom.argument, Fraction):
            whole, power = divmod(power, 1)
            coefficient *= rational_power(atom.argument, whole)
        elif atom.kind == "base" and power >= 1:
            whole, power = divmod(power, 1)
            expanded.append(atom.argument**whole)
        elif atom.kind == "sin" and power >= 2:
            whole, power = divmod(power, 2)
            expanded.append((1 - atom_value("cos", atom.argument) ** 2) ** whole)
        if power:
            kept.append((atom, power))
    result = from_terms({frozenset(kept): coefficient})
    for factor in expanded:
        result = result * factor
    return result


def atom_value(kind: str, argument: Real = Fraction(0)) -> Real:
    """Return one atom as a number."""
    return product([(Atom(kind, argument), Fraction(1))])


def rational_power(base: Fraction, exponent: int) -> Fraction:
    """Return `base**exponent`, refusing a result too large to compute."""
    bits = max(abs(base.numerator), base.denominator).bit_length() - 1
    if bits * abs(exponent) > _MAX_POWER_BITS:
        raise _too_large()
    if bits * abs(exponent) > _LONG_BITS:
        below = (base.denominator if exponent > 0 else base.numerator).bit_length() - 1
        check_interrupt(ahead=_GCD_SECONDS * (below * exponent) ** 2)
    return base**exponent


def _too_large() -> LimitError:
    return LimitError(
        "an exact number grows too large when it is multiplied out; simplify it. For a ball of "
        "high degree, lower the degree, or take a nearby centre of fractions, such as 355/113"
    )
