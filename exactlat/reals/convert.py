"""Convert a number of any accepted type, or text, to an exact real."""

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
from exactlat.reals.interrupts import check_interrupt
from exactlat.reals.irrational import Irrational, Real, atom_value
from exactlat.syntax.grammar import parse, read_decimal
from exactlat.syntax.operations import IN_NUMBERS
from exactlat.syntax.sympy_tree import sympy_to_tree
from exactlat.syntax.tree import Node

# A plain integer, decimal or fraction is one number, so only the limit on digits applies to it.
_PLAIN = re.compile(r"\s*+(-?)([0-9]++(?:\.[0-9]++)?)(?:/([1-9][0-9]*+))?\s*+")
NAMED_CONSTANTS: dict[str, Real] = {name: atom_value(name) for name in ("EulerGamma", "Catalan")}
# A float with this many significant digits is probably a rounded irrational.
_SUSPECT_DIGITS = 15
# A decimal shorter than this was probably typed, at any precision.
_LEAST_SUSPECT_DIGITS = 4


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
    check_interrupt()
    try:
        return _convert(value, name)
    except (InputError, LimitError) as error:
        check_interrupt()  # Running out of time is no fault of the number.
        shown = "" if str(error).startswith("cannot read") else f"cannot use {quoted(value)}: "
        raise InputError(f"{name}: {shown}{error}") from None
    except RecursionError:
        raise InputError(f"{name}: {quoted(value)} is nested too deeply; simplify it") from None


def looks_rounded(value: float) -> bool:
    """Say whether `to_real` warns of this float."""
    return _significant_digits(float.__repr__(value)) >= _SUSPECT_DIGITS


def is_number(text: str) -> bool:
    """Say whether `text` has the form of one number. It may yet have no real value."""
    check_interrupt()
    try:
        return bool(_PLAIN.fullmatch(text) or parse(text, NAMED_CONSTANTS, IN_NUMBERS))
    except InputError:
        return False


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
        tree = sympy_to_tree(value, lambda number: _from_binary(number._mpf_, number._prec, name))
        return evaluate(tree, NAMED_CONSTANTS)
    if library == "numpy" and getattr(value, "shape", None) == () and value.dtype.kind == "f":
        import numpy

        # `str` would follow the caller's print options, which may drop digits.
        text = numpy.format_float_scientific(value[()], unique=True, trim="-")
        return _from_rounded(_plainly(text), name, numpy.finfo(value.dtype).nmant + 1)
    if type(value).__name__ == "mpfr":
        from mpmath import libmp

        if not value.is_finite():
            raise InputError("it is not a finite number")
        binary = libmp.from_man_exp(*map(int, value.as_mantissa_exp()))
        return _from_binary(binary, value.precision, name)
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
    return evaluate(parse(text, NAMED_CONSTANTS, IN_NUMBERS), NAMED_CONSTANTS)


def _from_decimal(text: str) -> Fraction:
    if "n" in text.lower():  # inf or nan
        raise InputError("it is not a finite number")
    return -read_decimal(text[1:]) if text.startswith("-") else read_decimal(text)


def _from_binary(binary: Any, precision: int, name: str) -> Fraction:
    """Read one of mpmath's raw floats as the shortest decimal that rounds to it.

    The digits that its library prints may be fewer, and stand for another number.
    """
    from bisect import bisect_left

    from mpmath import libmp

    def is_enough(digits: int) -> bool:
        decimal = _from_decimal(libmp.to_str(binary, digits))
        return bool(libmp.from_rational(*decimal.as_integer_ratio(), precision, "n") == binary)

    digits = bisect_left(range(1, libmp.repr_dps(precision) + 1), True, key=is_enough) + 1
    text = libmp.to_str(binary, digits)
    # With very few bits, 1020 and 1024 are one float, and either may have been meant.
    _, _, exponent, length = binary
    is_short_integer = exponent >= 0 and exponent + length < 53
    is_doubtful = is_short_integer and _from_decimal(text) != libmp.to_int(binary)
    return _from_rounded(text, name, precision, is_doubtful)


def _plainly(text: str) -> str:
    """Return a decimal as Python would print it, without an exponent if that is small."""
    value = Decimal(text)
    return format(value, "f") if value.is_finite() and -5 < value.adjusted() < 16 else text


def _from_rounded(text: str, name: str, precision: int = 53, is_doubtful: bool = False) -> Fraction:
    value = _from_decimal(text)
    # A low-precision float looks rounded as soon as it uses every digit that its precision holds.
    held_digits = int(precision * math.log10(2))
    suspect_digits = max(min(_SUSPECT_DIGITS, held_digits), _LEAST_SUSPECT_DIGITS)
    if is_doubtful or _significant_digits(text) >= suspect_digits:
        guess = _guess_spelling(float(text), 10.0 ** (1 - suspect_digits))
        advice = f"write '{guess}'" if guess else "write it as text, such as 'sqrt(3)' or '1/3'"
        warn(
            f"{name}: the float {text} looks rounded, and is read as exactly that decimal. "
            f"For the exact number, {advice}; for this decimal, write '{text}'.",
            InexactInputWarning,
        )
    return value


def _significant_digits(text: str) -> int:
    return len(text.lower().partition("e")[0].replace(".", "").lstrip("-").strip("0"))


def _guess_spelling(value: float, tolerance: float) -> str | None:
    """Return a simple form that the float matches far more closely than chance would give."""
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
        if tolerance < inner < 0.01 / tolerance:
            largest = min(1000, max(1, int(math.sqrt(1e-4 / tolerance / inner))))
            guess = Fraction(inner).limit_denominator(largest)
            if abs(guess - Fraction(inner)) < inner * tolerance:
                return "-" * (value < 0) + form.format(guess).removeprefix("1*")
    return None
