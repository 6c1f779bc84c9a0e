"""Every accepted spelling of a number, converted to an exact real."""

import math
import operator
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from exactlat.errors import InexactInputWarning, InputError, LimitError, quoted, warn
from exactlat.reals.evaluate import evaluate
from exactlat.reals.grammar import parse, read_decimal
from exactlat.reals.irrational import Irrational, Real, atom_value
from exactlat.reals.sympy_tree import sympy_to_tree
from exactlat.reals.tree import Node

# A plain integer, decimal or fraction is one number, so only the limit on digits applies to it.
_PLAIN = re.compile(r"\s*+(-?)([0-9]++(?:\.[0-9]++)?)(?:/([1-9][0-9]*+))?\s*+")
_NAMED: dict[str, Real] = {name: atom_value(name) for name in ("EulerGamma", "Catalan")}
# A float with this many significant digits is probably a rounded irrational.
_SUSPECT_DIGITS = 15


def to_real(value: object, name: str) -> Real:
    """Return `value` exactly. `name` is what an error calls it.

    >>> to_real("sqrt(8)/√2 + 0.1", "radius")
    Fraction(21, 10)
    """
    if isinstance(value, Irrational):
        return value
    # A Fraction made from NumPy integers keeps them, and its arithmetic then wraps around.
    if type(value) is Fraction and type(value.numerator) is type(value.denominator) is int:
        return value
    try:
        return _convert(value, name)
    except (InputError, LimitError) as error:
        shown = "" if str(error).startswith("cannot read") else f"cannot use {quoted(value)}: "
        raise InputError(f"{name}: {shown}{error}") from None
    except RecursionError:
        raise InputError(f"{name}: {quoted(value)} is nested too deeply; simplify it") from None


def _convert(value: Any, name: str) -> Real:
    library = type(value).__module__.partition(".")[0]
    if isinstance(value, str):
        return _from_text(value)
    if isinstance(value, bool) or type(value).__name__ in ("bool", "bool_"):
        raise InputError("a truth value is not a number")
    if isinstance(value, float):
        return _from_rounded(float.__repr__(value), name)
    if isinstance(value, Decimal):
        return _from_decimal(str(value))
    if library == "sympy":
        tree = sympy_to_tree(value, lambda number: _from_binary(number, number._prec, name))
        return evaluate(tree, _NAMED)
    if library == "numpy" and getattr(value, "shape", None) == () and value.dtype.kind == "f":
        digits = 7 if value.itemsize <= 4 else _SUSPECT_DIGITS
        return _from_rounded(str(value), name, digits)
    if type(value).__name__ == "mpfr":
        return _from_binary(value, value.precision, name)
    is_point = type(value).__name__ == "arf" or (type(value).__name__ == "arb" and value.is_exact())
    if is_point and value.is_finite():
        mantissa, exponent = value.man_exp()
        scale = Node("pow", tuple(Node("num", value=Fraction(int(n))) for n in (2, exponent)))
        return evaluate(scale, {}) * int(mantissa)
    try:
        if hasattr(value, "denominator"):
            return Fraction(int(value.numerator), int(value.denominator))
        return Fraction(operator.index(value))
    except TypeError:
        raise InputError(
            f"a {type(value).__name__} is not an exact real number; "
            "give an int, a Fraction or text such as '1/3' or 'sqrt(2)'"
        ) from None


@lru_cache(maxsize=4096)
def _from_text(text: str) -> Real:
    if plain := _PLAIN.fullmatch(text):
        value = read_decimal(plain[2]) / read_decimal(plain[3] or "1")
        return -value if plain[1] else value
    return evaluate(parse(text, _NAMED), _NAMED)


def _from_decimal(text: str) -> Fraction:
    if "n" in text.lower():  # inf or nan
        raise InputError("it is not a finite number")
    return -read_decimal(text[1:]) if text.startswith("-") else read_decimal(text)


def _from_binary(value: Any, precision: int, name: str) -> Fraction:
    fits = precision == 53 and (value == 0 or 1e-300 < abs(value) < 1e300)
    return _from_rounded(repr(float(value)) if fits else str(value), name)


def _from_rounded(text: str, name: str, suspect_digits: int = _SUSPECT_DIGITS) -> Fraction:
    value = _from_decimal(text)
    digits = text.lower().partition("e")[0].replace(".", "").lstrip("-").strip("0")
    if len(digits) >= suspect_digits:
        guess = _guess_spelling(float(text), 10.0 ** (1 - suspect_digits))
        advice = f"write '{guess}'" if guess else "write it as text, such as 'sqrt(3)' or '1/3'"
        warn(
            f"{name}: the float {text} looks rounded, and is read as exactly that decimal. "
            f"For the exact number, {advice}; for this decimal, write '{text}'.",
            InexactInputWarning,
        )
    return value


def _guess_spelling(value: float, tolerance: float) -> str | None:
    forms: dict[str, Callable[[float], float]] = {
        "{}": lambda x: x,
        "sqrt({})": lambda x: x * x,
        "{}*pi": lambda x: x / math.pi,
        "{}/pi": lambda x: x * math.pi,
        "{}*E": lambda x: x / math.e,
        "log({})": math.exp,
    }
    for form, inverse in forms.items() if 1e-3 < abs(value) < 700 else list(forms.items())[:2]:
        inner = inverse(abs(value))
        if 0 < inner < 0.01 / tolerance:
            largest = min(1000, max(1, int(math.sqrt(1e-4 / tolerance / inner))))
            guess = Fraction(inner).limit_denominator(largest)
            if abs(guess - Fraction(inner)) < inner * tolerance:
                return "-" * (value < 0) + form.format(guess).removeprefix("1*")
    return None
