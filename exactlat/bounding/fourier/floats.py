"""Exponentials of arrays from IEEE additions and multiplications alone.

NumPy promises no accuracy for its own `exp`, `sin` and `cos`, so a proof cannot rest on them.
"""

import math
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from flint import arb
from numpy.typing import NDArray

from exactlat.bounding.arbs import to_double
from exactlat.reals.precision import working_precision

Array: TypeAlias = NDArray[Any]

ROUNDOFF = 2.0**-53  # the largest relative error of one operation on doubles
# Covers the rounding in a sum or product of positive floats that serves as a bound.
MARGIN = 1 + 2.0**-20
# Covers every underflow, and the clipping in `half_to_the`.
TINY = 2.0**-800

_TABLE_SIZE = 256  # leaves the Taylor series an argument of at most pi/256
_MAX_HALVINGS = 900  # Exponents are clipped here, well short of underflow at 2**-1022.
# With an argument below 0.0123 the next term of the series is below 2**-65.
_TAYLOR = [1 / math.factorial(order) for order in range(7, -1, -1)]
_LN2 = 0.6931471805599453


def half_to_the(exponents: Array) -> Array:
    """Return 2**-x for x >= 0, with a relative error below 16 roundoffs, plus at most 2**-900."""
    scaled = np.minimum(exponents, _MAX_HALVINGS) * _TABLE_SIZE
    nearest = np.rint(scaled)
    whole, entry = np.divmod(nearest.astype(np.int32), _TABLE_SIZE)
    rest = _small_exp((nearest - scaled) * (_LN2 / _TABLE_SIZE))
    return np.ldexp(_tables()[0][entry] * rest, -whole)  # type: ignore[no-any-return]


def turn(turns: Array) -> Array:
    """Return exp(2*pi*i*x), with an error below 16 roundoffs."""
    scaled = (turns - np.rint(turns)) * _TABLE_SIZE
    nearest = np.rint(scaled)
    rest = _small_exp((scaled - nearest) * complex(0, math.tau / _TABLE_SIZE))
    return _tables()[1][nearest.astype(np.intp)] * rest  # type: ignore[no-any-return]


def modulus(values: Array) -> Array:
    """Return |z| within 4 roundoffs, unless it is below 2**-500."""
    return np.sqrt(values.real * values.real + values.imag * values.imag)  # type: ignore[no-any-return]


def raised(values: Array, exponent: int) -> Array:
    """Return a positive integer power, with the error of `exponent - 1` multiplications."""
    result = values
    for bit in bin(exponent)[3:]:
        result = result * result
        if bit == "1":
            result *= values
    return result


def _small_exp(arguments: Array) -> Array:
    result = arguments * _TAYLOR[0]
    for coefficient in _TAYLOR[1:-1]:
        result += coefficient
        result *= arguments
    result += 1
    return result


@cache
def _tables() -> tuple[Array, Array]:
    with working_precision(256):  # `to_double` needs 200 bits.
        steps = [arb(place) / _TABLE_SIZE for place in range(_TABLE_SIZE)]
        halves = [arb(2) ** -step for step in steps]
        circle = [(2 * step).sin_cos_pi() for step in steps]
        points = [complex(to_double(cosine), to_double(sine)) for sine, cosine in circle]
        return np.array(list(map(to_double, halves))), np.array(points)
