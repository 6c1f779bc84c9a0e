"""Exact reals as text that our grammar reads back, and as SymPy values."""

from fractions import Fraction
from functools import lru_cache
from typing import Any

from exactlat.reals.irrational import Atom, Irrational, Monomial, Real, terms_of
from exactlat.syntax.digits import format_fraction, format_int

_CONSTANTS = ("pi", "EulerGamma", "Catalan")


def to_text(value: Real | int) -> str:
    """Return the canonical text of `value`'s normal form.

    >>> to_text(Fraction(-3, 7))
    '-3/7'
    """
    if not isinstance(value, Irrational):
        return format_fraction(value)
    text = ""
    for monomial in ordered_monomials(value):
        coefficient = value.terms[monomial]
        text += (" - " if coefficient < 0 else " + ") + _term_text(monomial, abs(coefficient))
    return text[3:] if text.startswith(" + ") else "-" + text[3:]


def to_literal(value: Real | int | None) -> str:
    """Return Python source for a `repr`: a short integer as it is, and other numbers as text."""
    if value is None:
        return "None"
    is_short_int = isinstance(value, Fraction | int) and value.denominator == 1
    text = to_text(value)
    return text if is_short_int and len(text) < 100 else repr(text)


def ordered_monomials(value: Real) -> list[Monomial]:
    """Return the monomials in an order that is the same in every process, the constant first."""
    return sorted(terms_of(value), key=lambda m: (len(m), _term_text(m, Fraction(1))))


def _term_text(monomial: Monomial, coefficient: Fraction) -> str:
    # 1/x**p with p > 1 would be expanded when parsed if x is a sum or a sine, so write x**(-p).
    divisors = {(a, p) for a, p in monomial if p < 0 and (p >= -1 or a.kind not in ("base", "sin"))}
    above = sorted(_power_text(atom, power) for atom, power in monomial - divisors)
    below = sorted(_power_text(atom, -power) for atom, power in divisors)
    if coefficient.numerator != 1 or not above:
        above.insert(0, format_int(coefficient.numerator))
    if coefficient.denominator != 1:
        below.insert(0, format_int(coefficient.denominator))
    return "/".join(["*".join(above), *below])


# Sorting and printing both call this, so without a cache the work doubles at each nesting level.
@lru_cache(maxsize=4096)
def _power_text(atom: Atom, power: Fraction) -> str:
    if atom.kind == "exp":
        exponent = atom.argument * power
        return "E" if exponent == 1 else f"exp({to_text(exponent)})"
    text = _atom_text(atom)
    if power == Fraction(1, 2):
        return f"sqrt{text}" if atom.kind == "base" else f"sqrt({text})"
    if power == 1:
        return text
    exponent_text = format_fraction(power)
    return f"{text}**{exponent_text}" if exponent_text.isdigit() else f"{text}**({exponent_text})"


def _atom_text(atom: Atom) -> str:
    if atom.kind in _CONSTANTS:
        return atom.kind
    argument = to_text(atom.argument)
    spellings = {"root": argument, "base": f"({argument})", "cospi": f"cos({argument}*pi)"}
    return spellings.get(atom.kind, f"{atom.kind}({argument})")


def to_sympy(value: Real | int) -> Any:
    """Return `value` as an exact SymPy expression."""
    import sympy

    if not isinstance(value, Irrational):
        return sympy.Rational(value.numerator, value.denominator)
    return sympy.Add(
        *(
            sympy.Mul(to_sympy(coefficient), *(_atom_sympy(a) ** to_sympy(p) for a, p in monomial))
            for monomial, coefficient in value.terms.items()
        )
    )


def _atom_sympy(atom: Atom) -> Any:
    import sympy

    if atom.kind in _CONSTANTS:
        return getattr(sympy, atom.kind)
    argument = to_sympy(atom.argument)
    if atom.kind in ("root", "base"):
        return argument
    if atom.kind == "cospi":
        return sympy.cos(sympy.pi * argument)
    return getattr(sympy, atom.kind)(argument)
