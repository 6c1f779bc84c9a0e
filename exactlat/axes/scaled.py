"""Costs as scaled integers: exact for a rational centre, and with a proved margin for any other."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction

from exactlat.axes.reduced import Reduced, span
from exactlat.geometry import HIGH_DEGREE
from exactlat.reals.decide import floor, floor_below
from exactlat.reals.enclosure import enclose
from exactlat.reals.interrupts import check_interrupt, paced
from exactlat.reals.irrational import Real, rational_power

# Only points within about 2**-64 of the sphere are left to algebra.
_GUARD_BITS = 64


def common_denominator(values: Iterable[Real], max_bits: int) -> int | None:
    """Return the least common denominator, or None if there is none of up to `max_bits` bits."""
    common = 1
    for value in values:
        if not isinstance(value, Fraction):
            return None
        common = math.lcm(common, value.denominator)
        if common.bit_length() > max_bits:
            return None
    return common


class Scaled:
    """Each cost as |u*unit - center|**degree, less that of u = 0.

    A point within the axes' ranges is in the ball if its costs add up to at most
    `limit - margin`, and outside if they add up to more than `limit + margin`.
    """

    def __init__(self, reduced: Reduced, guard_bits: int = _GUARD_BITS) -> None:
        groups, degree = reduced.free_groups, reduced.degree
        self.degree = degree
        extent = max((floor(axis.offset) + axis.width + 1 for axis in groups), default=1)
        bits = guard_bits + (degree * extent * len(reduced.placements)).bit_length()
        common = common_denominator((axis.offset for axis in groups), bits)
        self.unit = unit = common or 1 << bits
        self.scale = int(rational_power(Fraction(unit), degree))
        if common:
            self.centers = {axis: floor(axis.offset * common) for axis in paced(groups)}
            self.limit, self.margin = floor_below(reduced.slack * self.scale, reduced.strict), 0
            return
        self.centers = {axis: enclose(axis.offset, bits)[0] for axis in groups}
        # With a free coordinate the bound is at least 2**-degree, so this is precise enough.
        slack_bits = min(bits + degree, bits * degree)
        slack_unit = self.scale >> slack_bits
        self.limit = enclose(reduced.slack, slack_bits)[0] * slack_unit
        farthest = 2 + max(
            abs(u * unit - center) for a, center in self.centers.items() for u in (a.low, a.high)
        )
        # A centre is off by at most 2, which moves a cost, and that of u = 0, by at most `drift`.
        drift = 2 * degree * farthest ** (degree - 1)
        self.margin = 2 * drift * sum(groups.values()) + 3 * slack_unit

    def cost(self, center: int, u: int) -> int:
        """Return the scaled cost of `u` on the axis with this scaled centre."""
        if self.degree > HIGH_DEGREE:
            check_interrupt()
        gap: int = abs(u * self.unit - center) ** self.degree - abs(center) ** self.degree
        return gap

    def span(self, center: int, budget: int) -> tuple[int, int]:
        """Return the least and the greatest u whose scaled cost is at most `budget`."""
        return span(center, self.unit, self.degree, budget + abs(center) ** self.degree)
