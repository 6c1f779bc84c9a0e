"""Find an equivalent ball: one with the same count, but fewer points very near its sphere.

Such points keep an enclosure wide at any usable resolution. docs/bounds.md has the proof.
"""

import math
from fractions import Fraction

from exactlat.axes.costs import integer_problem
from exactlat.axes.reduced import Axis, Reduced, reduce_ball
from exactlat.geometry import Geometry, Side
from exactlat.reals.decide import ceil, floor, sign
from exactlat.reals.enclosure import enclose
from exactlat.reals.functions import HALF, integer_power
from exactlat.reals.irrational import Real, total

# With a larger denominator, too few points share one distance from the centre to matter.
_MAX_DENOMINATOR = 1 << 12
# A smaller factor gains less than a few more refinements would.
_LEAST_MAGNIFICATION = 64
# Shifts are told from 0 at this precision, which is doubled while all of them are below it.
_FIRST_BITS, _MAX_BITS = 128, 1 << 20


def equivalent_ball(reduced: Reduced) -> Reduced | None:
    """Return a different ball with the same count, or None if we know none."""
    if reduced.degree > 2:
        return None
    return _with_rational_center(reduced) or _with_magnified_shifts(reduced)


def _with_rational_center(reduced: Reduced) -> Reduced | None:
    """Move the centre to the one of small denominator that the exact count uses, if any."""
    problem = integer_problem(reduced)
    if problem is None:
        return None
    offsets: dict[Axis, Real] = {a: Fraction(c, problem.unit) for a, c in problem.centers.items()}
    if all(axis.offset == offset for axis, offset in offsets.items()):
        return None
    return _ball(reduced, offsets, problem.limit * problem.step, strict=False)


def _with_magnified_shifts(reduced: Reduced) -> Reduced | None:
    """Magnify the tiny shifts of the centre and the bound from fractions of small denominator."""
    groups, simple, unit = reduced.free_groups, {}, 1
    for axis in groups:
        close = Fraction(enclose(axis.offset, _FIRST_BITS)[0], 1 << _FIRST_BITS)
        simple[axis] = close.limit_denominator(_MAX_DENOMINATOR)
        if (unit := math.lcm(unit, simple[axis].denominator)) > _MAX_DENOMINATOR:
            return None
    shifts = {axis: axis.offset - simple[axis] for axis in groups}
    if all(shift == 0 for shift in shifts.values()):
        return None
    level = Fraction(floor(reduced.slack * unit + HALF), unit)
    # By Cauchy-Schwarz the shifts change a sum of costs near the level by at most 2*sqrt(reach).
    reach = _squared_norm(shifts, groups) * (2 * ceil(level) + 2 + sum(groups.values()))
    # Magnified, that must stay within 1/(4*unit), whence 64 = (2*4)**2.
    factor = math.isqrt(math.floor(1 / (64 * unit**2 * reach)))
    if factor < _LEAST_MAGNIFICATION:
        return None
    rest = (reduced.slack - level) * factor
    if sign(rest * sign(rest) - HALF / unit) > 0:
        rest = sign(rest) * HALF / unit
    offsets = {axis: simple[axis] + shifts[axis] * factor for axis in groups}
    return _ball(reduced, offsets, level + rest, reduced.strict)


def _squared_norm(shifts: dict[Axis, Real], groups: dict[Axis, int]) -> Fraction:
    """Return a positive bound on the sum of the squares of the shifts, and a close one."""
    bits = _FIRST_BITS
    while True:
        sizes = {axis: max(map(abs, enclose(shift, bits))) for axis, shift in shifts.items()}
        if max(sizes.values()) >> 8 or bits >= _MAX_BITS:  # 8 bits of the largest are enough
            return Fraction(1 + sum(groups[a] * size**2 for a, size in sizes.items()), 4**bits)
        bits *= 2


def _ball(reduced: Reduced, offsets: dict[Axis, Real], slack: Real, strict: bool) -> Reduced | None:
    """Return the ball centred at `offsets`, of whose bound the origin leaves `slack` unused."""
    groups, degree = reduced.free_groups, reduced.degree
    least = {axis: integer_power(o * sign(o), degree) for axis, o in offsets.items()}
    bound = slack + total(least[axis] * times for axis, times in groups.items())
    center: list[Real] = []
    box: list[Side] = []
    for axis, times in groups.items():
        center += [offsets[axis]] * times
        box += [(axis.low, axis.high)] * times
    return reduce_ball(Geometry(tuple(center), bound, degree, strict, tuple(box)))
