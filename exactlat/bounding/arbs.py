"""Conversions to and from Arb intervals, and powers and roots of intervals that may touch 0."""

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
    """Return an interval around a nonzero value, with this many correct leading bits."""
    precision = bits + 16  # spare bits, so that the first try usually does
    while precision <= 2 * max(MAX_PRECISION, bits):
        interval = to_arb(value, precision)
        if interval.is_finite() and interval.rel_accuracy_bits() >= bits:
            return interval
        precision *= 2
    raise UndecidedError(f"a number could not be evaluated in {MAX_PRECISION:,} bits of precision")


def absolutely(value: Real, bits: int) -> Arb:
    """Return an interval around a value, with this many correct bits after the point."""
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
    if value > 0:  # Arb's own root takes a machine integer, and 2**30 fits one everywhere.
        return value.root(degree) if degree < 1 << 30 else value ** (arb(1) / degree)
    return arb(0) if value <= 0 else arb(0).union(root(value.upper(), degree))


def floor_of(point: Arb) -> int:
    """Return the floor of an interval of radius 0. No mantissa has 2**60 bits to shift out."""
    mantissa, exponent = map(int, point.man_exp())
    return mantissa << exponent if exponent >= 0 else mantissa >> min(-exponent, 1 << 60)


def ceil_of(point: Arb) -> int:
    """Return the ceiling of an interval of radius 0, such as one end of another."""
    mantissa, exponent = map(int, point.man_exp())
    return mantissa << exponent if exponent >= 0 else -(-mantissa >> min(-exponent, 1 << 60))


def integers_between(lower: Arb, upper: Arb) -> tuple[int, int]:
    """Return bounds on a non-negative integer that lies between two reals."""
    return max(ceil_of(lower.lower()), 0), floor_of(upper.upper())


def to_double(interval: Arb) -> float:
    """Return a value of moderate size as a float, within two roundings and 2**-200."""
    if not interval.rad() < _DOUBLE_RADIUS:
        raise UndecidedError("FLINT's precision was lowered during the call, from outside exactlat")
    return float(interval)


def log2_size(interval: Arb) -> int:
    """Return about the binary logarithm of a positive interval, at any magnitude."""
    mantissa, exponent = map(int, interval.mid().man_exp())
    return mantissa.bit_length() + exponent
