"""Proved enclosures of exact reals, as Arb intervals or as integers."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

from exactlat.errors import UndecidedError
from exactlat.reals.interrupts import paced
from exactlat.reals.irrational import Atom, Irrational, Real
from exactlat.reals.precision import working_precision
from exactlat.syntax.operations import unknown_operation
from exactlat.syntax.tree import BY_OPERATORS, Node

# Four million bits: past the cancellation that numbers within the input limits can cause.
MAX_PRECISION = 1 << 22
# Arb's name for each kind of atom.
_CONSTANTS = {"pi": "pi", "EulerGamma": "const_euler", "Catalan": "const_catalan"}
_FUNCTIONS = {"cospi": "cos_pi", **{kind: kind for kind in ("exp", "log", "sin", "cos", "atan")}}


def to_arb(value: Real | int, precision: int) -> Any:
    """Return an Arb interval that holds `value`. At too low a precision it may be wide, or nan."""
    import flint

    if isinstance(value, Irrational) and precision in value.enclosures:
        return value.enclosures[precision]
    with working_precision(precision):
        if not isinstance(value, Irrational):
            return flint.arb(value.numerator) / value.denominator
        enclosure = flint.arb(0)
        for monomial, coefficient in paced(value.terms.items()):
            term = to_arb(coefficient, precision)
            for atom, power in monomial:
                base = _atom_to_arb(atom, precision)
                term *= base ** (int(power) if power.denominator == 1 else to_arb(power, precision))
            enclosure += term
        value.enclosures[precision] = enclosure
        return enclosure


def _atom_to_arb(atom: Atom, precision: int) -> Any:
    import flint

    if atom.kind in _CONSTANTS:
        return getattr(flint.arb, _CONSTANTS[atom.kind])()
    argument = to_arb(atom.argument, precision)
    if atom.kind in ("root", "base"):
        return argument
    if atom.kind not in _FUNCTIONS:
        raise unknown_operation(atom.kind)
    return getattr(argument, _FUNCTIONS[atom.kind])()


def tree_to_arb(node: Node, names: Mapping[str, Any], precision: int) -> Any:
    """Enclose a tree without its exact form, which may be huge. Outside a domain it gives nan."""
    from flint import arb

    plain = "exp sqrt floor ceil sin cos tan atan sinh cosh tanh asin acos asinh acosh atanh"
    meanings = {op: getattr(arb, op) for op in plain.split()} | BY_OPERATORS
    meanings |= {"cbrt": lambda x: abs(x).root(3) * x.sgn()}
    meanings |= {"mod": lambda x, y: x - y * (x / y).floor()}
    meanings |= {"num": lambda x: to_arb(x, precision), "pi": arb.pi, "E": arb.const_e, "abs": abs}
    meanings |= {f"log{b}": lambda x, b=b: x.log() / arb(b).log() for b in (2, 10)}
    meanings["log"] = lambda x, b=None: x.log() if b is None else x.log() / b.log()
    meanings |= {"min": lambda *xs: reduce(arb.min, xs), "max": lambda *xs: reduce(arb.max, xs)}
    with working_precision(precision):
        return node.fold(meanings, names)


def enclose(value: Real | int, bits: int) -> tuple[int, int]:
    """Return integers with `low <= value * 2**bits <= high` and `high - low <= 2`.

    >>> enclose(Fraction(1, 3), 4)
    (5, 6)
    """
    if not isinstance(value, Irrational):
        scaled = value * Fraction(2) ** bits
        return math.floor(scaled), math.ceil(scaled)
    precision = max(bits, 0) + 64
    while precision <= 2 * max(MAX_PRECISION, bits):
        enclosure = to_arb(value, precision)
        if enclosure.is_finite() and _scaled_floor(enclosure.rad(), bits + 2) == 0:
            # The radius is at most 1/4 and the midpoint is in [quarters/4, (quarters + 1)/4).
            quarters = _scaled_floor(enclosure.mid(), bits + 2)
            return (quarters - 1) // 4, (quarters + 5) // 4
        precision *= 2
    raise UndecidedError(f"a number could not be evaluated in {MAX_PRECISION:,} bits of precision")


def _scaled_floor(point: Any, bits: int) -> int:
    mantissa, exponent = map(int, point.man_exp())
    shift = exponent + bits
    return mantissa << shift if shift >= 0 else mantissa >> min(-shift, mantissa.bit_length())


def to_float(value: Real | int) -> float:
    """Return a nearby float, infinite on overflow. It may guide a choice but never decide one."""
    try:
        return float(value if not isinstance(value, Irrational) else _close_fraction(value))
    except OverflowError:
        return math.inf if enclose(value, 0)[1] > 0 else -math.inf


def _close_fraction(value: Irrational) -> Fraction:
    bits = 128 if abs(enclose(value, 64)[0]) > 4 else 1200  # 2**-1200 is below any float
    return Fraction(enclose(value, bits)[0], 1 << bits)
