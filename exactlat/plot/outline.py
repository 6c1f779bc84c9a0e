"""Traces the edge of a disc (a 2-D ball of any degree) within its box, as a polygon of floats."""

import math

from exactlat.errors import LimitError
from exactlat.geometry import Geometry, Point
from exactlat.reals.decide import sign
from exactlat.reals.enclosure import to_arb, to_float
from exactlat.reals.precision import working_precision

_SEGMENTS = 240  # for each of the upper and lower halves; a rough choice that looks smooth
# Past this a float no longer places a point to within a thousandth of the lattice's spacing.
_MAX_EXTENT = 1e12
_MAX_DEGREE = 10_000  # A ball of higher degree is a square at any size of picture.
_PRECISION = 256  # Leaves a float's worth of bits, even after some cancellation.


def radius_of(ball: Geometry) -> float:
    """Return the radius, 0 for a bound that is not positive."""
    if sign(ball.bound) <= 0:
        return 0.0
    with working_precision(_PRECISION):
        return _drawable(float((to_arb(ball.bound, _PRECISION).log() / ball.degree).exp()))


def _drawable(length: float) -> float:
    if not abs(length) < _MAX_EXTENT:
        raise LimitError(f"a picture spans at most {_MAX_EXTENT:g}; draw smaller or nearer balls")
    return length


def outline_of(disc: Geometry, origin: Point) -> list[tuple[float, float]]:
    """Return the polygon, moved by `-origin`. It has no corners if the disc misses its box."""
    if sign(disc.bound) < 0:
        return []
    radius, degree = radius_of(disc), min(disc.degree, _MAX_DEGREE)
    x, y = (_drawable(to_float(c - o)) for c, o in zip(disc.center, origin, strict=True))
    sides = list(zip(disc.sides, origin, strict=True))
    left, bottom = (-math.inf if low is None else to_float(low - o) for (low, _), o in sides)
    right, top = (math.inf if high is None else to_float(high - o) for (_, high), o in sides)

    def half_chord(distance: float) -> float:
        share = min(abs(distance) / radius, 1) if radius else 1
        return radius * math.pow(1 - share**degree, 1 / degree)

    gap = max(bottom - y, y - top, 0)
    left, right = max(left, x - half_chord(gap)), min(right, x + half_chord(gap))
    if gap > radius or left > right or bottom > top:
        return []
    # Cosine spacing puts the most corners where the edge is steepest.
    shares = [(1 - math.cos(math.pi * k / _SEGMENTS)) / 2 for k in range(_SEGMENTS + 1)]
    chords = [(u, half_chord(u - x)) for u in (left + (right - left) * share for share in shares)]
    upper = [(u, min(y + half, top)) for u, half in chords]
    return upper + [(u, max(y - half, bottom)) for u, half in reversed(chords)]
