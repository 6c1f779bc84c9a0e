"""An octant of degree 2 as the numbers that the compiled hull walk takes, within proved ranges."""

import math
from fractions import Fraction

from exactlat.axes.scaled import common_denominator
from exactlat.counting.hull.octants import Octant
from exactlat.kernels.quadric import Quadric
from exactlat.reals.decide import floor, floor_below
from exactlat.reals.enclosure import enclose
from exactlat.reals.irrational import Real

# Coordinates convert to floats exactly, and a float copy of a cost is within 2**60 of it.
MAX_LENGTH, MAX_COST = 1 << 50, 1 << 106
_FRACTION_BITS = 128  # enough that only the final rounding to a float matters
_MAX_COLUMNS = 1 << 22  # the kernel's stack takes 16 bytes for each column of a task


def quadric_of(octant: Octant) -> Quadric | None:
    """Return the octant's numbers, or None if they are past the kernel's ranges."""
    halves = octant[1:]
    if octant.reduced.degree != 2 or octant.y.length > MAX_LENGTH:
        return None
    # The cost along a half-axis is t*t + 2*gap*t, with gap the first value's distance from centre.
    linear = [(half.first - half.axis.offset) * 2 * half.direction for half in halves]
    left = octant.reduced.slack - octant.excess(0, 0, 0)
    lengths = [half.length for half in halves]
    largest = sum(n * (n + floor(a) + 1) for n, a in zip(lengths, linear, strict=True))
    largest = max(largest, floor(left) + 1)
    if largest > MAX_COST:
        return None
    if q := common_denominator(linear, (MAX_COST // largest).bit_length() - 1):
        n = floor_below(left * q, octant.reduced.strict)
        whole = tuple(floor(a * q) for a in linear)
        return Quadric(q, whole, n, (0.0,) * 3, 0.0, 0.0, bool(q * largest >> 61))
    # Each rounding in the kernel's float sum of fractional parts is <= 2**-53 * (sum(lengths) + 1).
    tolerance = (sum(lengths) + 1) * 2.0**-49
    whole, fractions = tuple(map(floor, linear)), tuple(map(_fraction, linear))
    return Quadric(
        1, whole, floor(left), fractions, _fraction(left), tolerance, bool(largest >> 61)
    )


def max_columns(octant: Octant, quadric: Quadric) -> int:
    """Return how many columns a task may span, so that 6 * (area above the curve) fits int64."""
    steepest = 2 * octant.x.length + quadric.linear[0] // quadric.q + 2
    width = _MAX_COLUMNS
    # Over `width` columns the top falls by `drop`, where (drop - 1)**2 <= width * steepest.
    while width * min(octant.y.length, math.isqrt(width * steepest) + 2) >> 59:
        width //= 2
    return width


def _fraction(value: Real) -> float:
    scaled = max(enclose(value - floor(value), _FRACTION_BITS)[0], 0)
    return float(Fraction(scaled, 1 << _FRACTION_BITS))
