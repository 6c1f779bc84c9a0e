"""Replace a real line by the simplest rational one that has the same lattice points below it.

The new slope is the fraction of least denominator that separates the points on the two sides.
"""

import math
from collections.abc import Iterable
from fractions import Fraction

from exactlat.reals.decide import floor_below
from exactlat.reals.enclosure import enclose
from exactlat.reals.irrational import Real

_Vertex = tuple[int, int]  # (B, A): B is horizontal and A is vertical
_GUARD_BITS = 64  # only a value within 2**-this of an integer needs an exact floor


def rational_line(
    slope: Real, height: Real, strict: bool, window: range, allowed: Iterable[tuple[int, int]]
) -> tuple[int, int, int] | None:
    """Return (p, q, n) so that, for all integers A and all B in `window`,

        A <= height + slope*B  (< if strict)   exactly when   q*A - p*B <= n.

    Each (A, B) of `allowed` with B != 0 also gets q*A - p*B > 0, which lets a caller keep some
    costs positive. None if no slope near the given one does all that.
    """
    floors = list(zip(window, _floors(slope, height, strict, window), strict=True))
    inside = _upper_hull(floors)
    outside = [(b, -a) for b, a in _upper_hull([(b, -a - 1) for b, a in floors])]
    # A line separates the hulls exactly when q*A - p*B > 0 for every step from one to the other.
    steps = [(a2 - a1, b2 - b1) for b1, a1 in inside for b2, a2 in outside]
    steps += allowed
    below = enclose(slope, 0)[0]  # The slope is at most 2 above this.
    low = max([Fraction(below - 1), *(Fraction(a, b) for a, b in steps if b < 0)])
    high = min([Fraction(below + 3), *(Fraction(a, b) for a, b in steps if b > 0)])
    if low >= high:
        return None
    p, q = simplest_between(low, high).as_integer_ratio()
    return p, q, max(q * a - p * b for b, a in inside)


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """Return a fraction of least denominator strictly between the two.

    >>> simplest_between(Fraction(3, 10), Fraction(1, 3))
    Fraction(4, 13)
    """
    whole = math.floor(low)
    if whole + 1 < high:
        return Fraction(whole + 1)
    if low == whole:
        return whole + Fraction(1, math.floor(1 / (high - whole)) + 1)
    return whole + 1 / simplest_between(1 / (high - whole), 1 / (low - whole))


def _floors(slope: Real, height: Real, strict: bool, window: range) -> Iterable[int]:
    error = 2 * max(abs(window.start), abs(window.stop)) + 3  # Each term is off by at most 2.
    bits = _GUARD_BITS + error.bit_length()
    step, start = enclose(slope, bits)[0], enclose(height, bits)[0]
    for b in window:
        value = start + step * b
        low = (value - error) >> bits
        yield low if low == (value + error) >> bits else floor_below(height + slope * b, strict)


def _upper_hull(points: list[_Vertex]) -> list[_Vertex]:
    hull: list[_Vertex] = []
    for x, y in points:
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (x1 - x0) * (y - y0) < (y1 - y0) * (x - x0):
                break
            hull.pop()
        hull.append((x, y))
    return hull
