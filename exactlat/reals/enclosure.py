"""Proved enclosures of exact reals, in Arb balls or as integers."""

import math
from fractions import Fraction
from typing import Any

from exactlat.errors import UndecidedError
from exactlat.reals.interrupts import paced
from exactlat.reals.irrational import Atom, Irrational, Real
from exactlat.reals.precision import working_precision

# Four million bits: past the cancellation that numbers within the input limits can cause.
MAX_PRECISION = 1 << 22
_CONSTANTS = {"pi": "pi", "EulerGamma": "const_euler", "Catalan": "const_catalan"}


def to_arb(value: Real | int, precision: int) -> Any:
    """Return an Arb ball that holds `value`. At too low a precision it may be wide, or nan."""
    import flint

    if isinstance(value, Irrational) and precision in value.enclosures:
        return value.enclosures[precision]
    with working_precision(precision):
        if not isinstance(value, Irrational):
            return flint.arb(value.numerator) / value.denominator
        ball = flint.arb(0)
        for monomial, coefficient in paced(value.terms.items()):
            term = to_arb(coefficient, precision)
            for atom, power in monomial:
                base = _atom_to_arb(atom, precision)
                term *= base ** (int(power) if power.denominator == 1 else to_arb(power, precision))
            ball += term
        value.enclosures[precision] = ball
        return ball


def _atom_to_arb(atom: Atom, precision: int) -> Any:
    import flint

    if atom.kind in _CONSTANTS:
        return getattr(flint.arb, _CONSTANTS[atom.kind])()
    argument = to_arb(atom.argument, precision)
    if atom.kind in ("root", "base"):
        return argument
    return getattr(argument, "cos_pi" if atom.kind == "cospi" else atom.kind)()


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
        ball = to_arb(value, precision)
        if ball.is_finite() and _scaled_floor(ball.rad(), bits + 2) == 0:
            # The radius is at most 1/4 and the midpoint is in [quarters/4, (quarters + 1)/4).
            quarters = _scaled_floor(ball.mid(), bits + 2)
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
    bits = 128 if abs(enclose(value, 64)[0]) > 4 else 1200  # 1200 reaches the smallest float
    return Fraction(enclose(value, bits)[0], 1 << bits)
