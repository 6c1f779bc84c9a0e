"""Major arcs in degree 2: the characteristic function is small but near simple fractions.

Weyl's inequality (docs/bounds.md) says how near. A node is the index of a term of a Fourier series.
"""

import math

from flint import arb

from exactlat.bounding.arbs import Arb, ceil_of, floor_of
from exactlat.bounding.fourier.saddle import Saddle
from exactlat.bounding.fourier.window import Window
from exactlat.bounding.problem import Problem
from exactlat.bounding.theta import MAX_KAPPA, weyl_kappa

# Axes are used if this close to a whole theta function and its integral. Any choice is valid.
_TOLERANCE = 0.05
# Starting on an arc costs about as much as this many nodes of a long range.
_NODES_PER_ARC = 4000
# More arcs take too long to list, and far too long to sum.
_MAX_ARCS = 50_000


class Arcs:
    """The nodes at which the characteristic function (product.py) may reach a given level."""

    def __init__(self, problem: Problem, saddle: Saddle) -> None:
        self._problem, self._saddle = problem, saddle
        self._rate = rate = saddle.exact_tilt / problem.slack
        # Each of `dim` factors is at most gain * |theta| / sqrt(pi/rate) + loss.
        self._dim, self._gain, self._loss = 0, arb(0), arb(0)
        if problem.degree != 2 or not rate < 1:
            return
        integral = (arb.pi() / rate).sqrt()
        for group, norm in zip(problem.groups, saddle.norms.tolist(), strict=True):
            axis, offset = group.axis, group.offset
            distances = (offset + (1 - axis.low), axis.high + 1 - offset)
            if not distances[1] > 0:
                continue
            missing = sum((-rate * x * x).exp() / -(-2 * rate * x).expm1() for x in distances)
            scale = (rate * group.least).exp() / (norm * arb((1, axis.width.bit_length())))
            if scale * missing < _TOLERANCE and scale * integral < 1 + _TOLERANCE:
                self._dim += group.times
                self._gain = self._gain.max(scale * integral)
                self._loss = self._loss.max(scale * missing)

    def above(self, level: float, window: Window) -> list[range] | None:
        """Return disjoint ranges that hold all those nodes, or None if that saves no work."""
        height = self._height(level)
        if height is None:
            return None
        # The fraction a/q lies at the node a/q * turn.
        turn = self._problem.slack * window.period / 2
        breadth = self._saddle.exact_tilt * window.period / (2 * arb.pi())
        arcs = height * height / 2 * (1 + window.nodes / turn)  # about how many a/q there are
        if not (arcs < _MAX_ARCS and arcs * _NODES_PER_ARC < window.nodes):
            return None
        ends = []
        for q in range(1, floor_of(height) + 1):
            reach = breadth * height / q
            for a in range(floor_of(((window.nodes + reach) * q / turn).upper()) + 1):
                if math.gcd(a, q) == 1:
                    middle = turn * a / q
                    first, last = (middle - reach).lower(), (middle + reach).upper()
                    ends.append((max(ceil_of(first), 0), min(floor_of(last) + 1, window.nodes)))
        return _merged(ends)

    def _height(self, level: float) -> Arb | None:
        """Return H such that `level` is reached only on the arcs around a/q with q <= H."""
        if self._dim == 0:
            return None
        size = (arb(level) ** (arb(1) / self._dim) - self._loss) / self._gain
        if not size > 0:
            return None
        longest = MAX_KAPPA / (size * size)
        kappa = weyl_kappa(longest * longest * self._rate).min(arb(MAX_KAPPA))
        height = (kappa / (size * size)).upper()
        # From pi (over 3) on, the vector could have q = 0. A height below 1 leaves out even node 0.
        return height if height * self._rate < 3 and height >= 1 else None


def _merged(ends: list[tuple[int, int]]) -> list[range]:
    ranges: list[range] = []
    for start, stop in sorted(pair for pair in ends if pair[0] < pair[1]):
        if ranges and start <= ranges[-1].stop:
            ranges[-1] = range(ranges[-1].start, max(stop, ranges[-1].stop))
        else:
            ranges.append(range(start, stop))
    return ranges
