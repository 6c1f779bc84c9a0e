"""Rough sizes, in floats. They choose among methods and never enter an answer."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction

from exactlat.axes.reduced import Axis, Reduced
from exactlat.reals.enclosure import enclose, to_float
from exactlat.reals.irrational import Real

# Any size past this is out of reach, and products of a few such still fit in a float.
_HUGE = 10**60
# At most this many evenly spaced groups of equal axes are used to estimate all of them.
_SAMPLED_GROUPS = 24
_SEARCH_STEPS = 9  # bisections of t in the Chernoff bound, which is flat near its minimum


def capped(size: float) -> float:
    """Return a size as a float that cannot overflow."""
    return float(min(size, _HUGE))


def from_log(logarithm: float) -> float:
    """Return the size with this natural logarithm."""
    return math.exp(min(logarithm, math.log(_HUGE)))


def log_of(value: Real) -> float:
    """Return the natural logarithm of a number of any size, or -1000 if it is not positive."""
    if not isinstance(value, Fraction):
        value = Fraction(enclose(value, 200)[1], 1 << 200)
    return math.log(value.numerator) - math.log(value.denominator) if value > 0 else -1000.0


def log_points(reduced: Reduced, groups: Mapping[Axis, int], unordered: bool = False) -> float:
    """Estimate the logarithm of the number of points on these axes, by Chernoff's bound.

    With `unordered`, points that differ by swapping equal axes count once.
    """
    items = list(groups.items())
    if not items:
        return 0.0
    stride = -(-len(items) // _SAMPLED_GROUPS)
    log_slack, degree = log_of(reduced.slack), capped(reduced.degree)
    sampled = [(_sides(axis, degree, log_slack), times) for axis, times in items[::stride]]
    dim = sum(groups.values())
    weight = dim / sum(times for _, times in sampled)

    def bound(log_tilt: float) -> float:
        """The count is at most the sum of exp(tilt * (1 - cost/slack)) over all points."""
        tilt = math.exp(log_tilt)
        log_spread = math.lgamma(1 + 1 / degree) + (log_slack - log_tilt) / degree
        result = 0.0
        for sides, times in sampled:
            log_sum = _log_weight(sides, tilt, log_spread)
            result += _log_multisets(log_sum, times) if unordered else times * log_sum
        return tilt + weight * result

    low, high = -3.0, math.log(20 * dim)
    for _ in range(_SEARCH_STEPS):
        middle = (low + high) / 2
        low, high = (middle, high) if bound(middle + 0.01) < bound(middle) else (low, middle)
    return bound(low)


def _sides(axis: Axis, degree: float, log_slack: float) -> list[tuple[float, float]]:
    """For each side of u = 0, return (cost of its first step / slack, log of its length)."""
    offset = capped(to_float(axis.offset))
    sides = []
    for gap, length in ((1 + offset, -axis.low), (1 - offset, axis.high)):
        if length:
            ratio = (min(offset / gap, 1 - 1e-16)) ** degree
            log_cost = degree * math.log(gap) + math.log1p(-ratio)
            sides.append((math.exp(min(log_cost - log_slack, 0)), math.log(length)))
    return sides


def _log_weight(sides: list[tuple[float, float]], tilt: float, log_spread: float) -> float:
    """Estimate the logarithm of the sum of exp(-tilt * cost / slack) along one axis."""
    logs = [0.0]
    for share, log_length in sides:
        decay = -math.expm1(-tilt * share)
        log_geometric = -math.log(decay) if decay else math.inf
        logs.append(min(log_length, max(log_spread, 0), log_geometric) - tilt * share)
    top = max(logs)
    return top + math.log(sum(math.exp(each - top) for each in logs))


def _log_multisets(log_kinds: float, size: int) -> float:
    if log_kinds > 25:  # The difference of two huge lgamma values would cancel.
        return size * log_kinds - math.lgamma(size + 1)
    kinds = math.exp(log_kinds)
    return math.lgamma(kinds + size) - math.lgamma(kinds) - math.lgamma(size + 1)
