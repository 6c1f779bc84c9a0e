"""Between Arb balls and integers or floats, and powers of balls that may touch zero."""

from fractions import Fraction
from typing import Any, TypeAlias

from flint import arb

from exactlat.errors import UndecidedError
from exactlat.reals.enclosure import MAX_PRECISION, enclose, to_arb
from exactlat.reals.irrational import Real

Arb: TypeAlias = Any

# The absolute error that `to_double` may add to that of rounding; the proofs allow 2**-200.
_DOUBLE_RADIUS = arb(2.0**-200)


def relatively(value: Real, bits: int) -> Arb:
    """Return a ball around a nonzero value, with this many correct leading bits."""
    precision = bits + 16
    while precision <= 2 * max(MAX_PRECISION, bits):
        ball = to_arb(value, precision)
        if ball.is_finite() and ball.rel_accuracy_bits() >= bits:
            return ball
        precision *= 2
    raise UndecidedError(f"a number could not be evaluated in {MAX_PRECISION:,} bits of precision")


def absolutely(value: Real, bits: int) -> Arb:
    """Return a ball around a value, with this many correct bits after the point."""
    if isinstance(value, Fraction):
        return arb(value.numerator) / value.denominator
    return arb((enclose(value, bits)[0] + 1, -bits), (1, -bits))


def power(base: Arb, exponent: int) -> Arb:
    """Return `max(base, 0)**exponent`."""
    if base > 0 or exponent == 0:
        return base**exponent
    return arb(0) if base <= 0 else arb(0).union(base.upper() ** exponent)


def root(value: Arb, degree: int) -> Arb:
    """Return the root of `max(value, 0)`."""
    if value > 0:
        return value.root(degree) if degree < 1 << 30 else value ** (arb(1) / degree)
    return arb(0) if value <= 0 else arb(0).union(root(value.upper(), degree))


def floor_of(point: Arb) -> int:
    """Return the floor of one end of a ball."""
    mantissa, exponent = map(int, point.man_exp())
    return mantissa << exponent if exponent >= 0 else mantissa >> min(-exponent, 1 << 60)


def ceil_of(point: Arb) -> int:
    """Return the ceiling of one end of a ball."""
    mantissa, exponent = map(int, point.man_exp())
    return mantissa << exponent if exponent >= 0 else -(-mantissa >> min(-exponent, 1 << 60))


def integers_between(lower: Arb, upper: Arb) -> tuple[int, int]:
    """Return bounds on a non-negative integer that lies between two reals."""
    return max(ceil_of(lower.lower()), 0), floor_of(upper.upper())


def to_double(ball: Arb) -> float:
    """Return a value of moderate size as a float, within two roundings and 2**-200."""
    if not ball.rad() < _DOUBLE_RADIUS:
        raise UndecidedError("FLINT's precision was lowered during the call, from outside exactlat")
    return float(ball)


def log2_size(ball: Arb) -> int:
    """Return about the binary logarithm of a positive ball, at any magnitude."""
    mantissa, exponent = map(int, ball.mid().man_exp())
    return mantissa.bit_length() + exponent
