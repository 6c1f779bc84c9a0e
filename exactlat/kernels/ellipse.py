"""The walk along the convex hull of the points under one short, falling arc of an ellipse.

The arc is given in floats, in coordinates of its own. A point (u, v) with v > 0 is under it if

    (a*u + b*v + d)*u + (c*v + e)*v + f <= 0,

and every point with v <= 0 is. The walk stops at a point that floats cannot place.
"""

from typing import Any, NamedTuple

import numpy as np

from exactlat.kernels.jit import kernel


class FloatArc(NamedTuple):
    a: float
    b: float
    c: float
    d: float
    e: float
    f: float
    tolerance: float  # A value within this of 0 has no proved sign.
    slope_tolerance: float  # the same for a derivative, for each unit of its direction


def self_test() -> bool:
    """Say whether the walk counts the points under a sheared arc, and stops at one on it."""
    u, v = np.indices((41, 64))
    inside = int(((2 * u + v + 3) * u + (3 * v + 1) * v <= 9000)[:, 1:].sum())
    top = int(((3 * v[0] + 1) * v[0] <= 9000).sum()) - 1
    clear, touching = (FloatArc(2.0, 1.0, 3.0, 3.0, 1.0, f, 1e-9, 1e-9) for f in (-9000.5, -7250.0))
    stack = np.empty((41, 2), np.int64)
    return walk(clear, 40, top, stack) == (inside, -1) and walk(touching, 40, 48, stack) == (0, 40)


@kernel
def _side(arc: FloatArc, u: int, v: int) -> int:
    """Return -1 under the arc, 1 above it, and 0 if it is too close to call."""
    over = (arc.a * u + arc.b * v + arc.d) * u + (arc.c * v + arc.e) * v + arc.f
    return -1 if v <= 0 or over < -arc.tolerance else 1 if over > arc.tolerance else 0


@kernel
def walk(arc: FloatArc, last: int, v: int, stack: Any) -> tuple[int, int]:
    """Sum the heights of the columns 0 to `last`, of which the first is v.

    Return that sum and -1; or else 0 and the column of a point in doubt.
    A direction (du, dv) goes right and down, and the stack holds ever flatter ones. Their du
    grows, so it needs at most last + 1 rows.
    """
    stack[0, 0], stack[0, 1], depth = 0, 1, 1
    u, total, du, dv = 0, v, 1, 0
    while True:
        while u + du <= last:
            side = _side(arc, u + du, v - dv)
            if side > 0:
                break
            if side == 0:
                return 0, u + du
            total += du * v - (du - 1) * (dv + 1) // 2 - dv
            u, v = u + du, v - dv
        if u == last:
            return total, -1
        # Find Farey neighbours: (du, dv) leaves the region, and the steeper (su, sv) does not.
        while True:
            su, sv = stack[depth - 1, 0], stack[depth - 1, 1]
            if depth == 1:
                break
            side = _side(arc, u + su, v - sv) if u + su <= last else 1
            if side == 0:
                return 0, u + su
            if side < 0:
                break
            du, dv, depth = su, sv, depth - 1
        while u + du + su <= last:
            mu, mv = u + du + su, v - dv - sv
            side = _side(arc, mu, mv)
            if side == 0:
                return 0, mu
            if side < 0:
                su, sv = su + du, sv + dv
                stack[depth, 0], stack[depth, 1], depth = su, sv, depth + 1
                continue
            across, up = 2 * arc.a * mu + arc.b * mv + arc.d, arc.b * mu + 2 * arc.c * mv + arc.e
            if across * su - up * sv > arc.slope_tolerance * (su + sv):
                break  # By convexity, going on along (su, sv) never comes back under the arc.
            du, dv = du + su, dv + sv
        du, dv, depth = su, sv, depth - 1
