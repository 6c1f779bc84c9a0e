"""The saddle point: the exponential tilt under which a typical point lies near the sphere.

A point's cost is its distance**degree, shifted and scaled so that the sphere is at 1 (problem.py).
"""

import math

import numpy as np
from flint import arb

from exactlat.bounding.arbs import Arb
from exactlat.bounding.fourier.blocks import BlockTables, Layout
from exactlat.bounding.fourier.floats import Array
from exactlat.bounding.fourier.transform import Weighted
from exactlat.bounding.problem import Problem
from exactlat.runtime.budget import Budget

_MAX_STEPS = 60  # of Newton's method or bisection; stopping early only widens the result
# A mean this many standard deviations from the sphere costs about one per cent in width.
_CLOSE_ENOUGH = 0.1
# The blocks of one layout serve tilts within this factor of its own.
_LAYOUT_RANGE = 1.3


class Saddle:
    """The weight exp(-tilt * cost) under which the mean total cost is 1 - 1/tilt, or near it.

    Any tilt gives true bounds, so it is found in plain floats. `chernoff` is proved, and so are the
    `norms`: upper bounds on each axis's sum of weights, in units of `2**width.bit_length()`.
    """

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem, self._budget = problem, budget
        self.tilt = 1 + problem.dim / problem.degree
        self._lay_out()
        low, high = 1.0, 4.0 * (problem.dim + 1)  # a generous bracket around the first guess
        for _ in range(_MAX_STEPS):
            mean, variance = self._moments()
            # The window (window.py) decays over a length 1/tilt, which counts as one more axis.
            self.deviation = math.sqrt(variance + self.tilt**-2)
            excess = mean + 1 / self.tilt - 1
            if abs(excess) <= _CLOSE_ENOUGH * self.deviation:
                break
            low, high = (self.tilt, high) if excess > 0 else (low, self.tilt)
            # Newton's step in 1/tilt, in which the mean of a wide axis is linear.
            inverse = 1 / self.tilt - excess / (self.tilt * self.deviation) ** 2
            self.tilt = 1 / inverse if 1 / high < inverse < 1 / low else math.sqrt(low * high)
            has_moved = abs(math.log(self.tilt / self.layout.tilt)) > math.log(_LAYOUT_RANGE)
            if has_moved and not self.layout.holds_any_tilt:
                self._lay_out()
        self.halvings = self.tilt / math.log(2)  # the tilt in base 2: 2**(-halvings * cost)
        self.exact_tilt: Arb = self.halvings * arb.const_log2()
        self.norms = self._upper_sums(self.halvings)
        self.scale = self._product(self.norms) * self.exact_tilt.exp()

    def chernoff(self, tilt: float) -> tuple[Arb, Arb]:
        """Return s near `tilt`, and K with count(costs <= 1 + x) <= K * exp(s*x) for every x."""
        halvings = tilt / math.log(2)
        exact = halvings * arb.const_log2()
        return exact, self._product(self._upper_sums(halvings)) * exact.exp()

    def _lay_out(self) -> None:
        self.layout = Layout(self._problem, self.tilt, self._budget)
        # The errors of the axes add up, and each falls as the square of the fineness.
        self.fineness = 16 + 4 * math.sqrt(self._problem.dim)  # 16 and 4 are rough choices
        self.tables = BlockTables(self.layout, self.fineness)

    def _moments(self) -> tuple[float, float]:
        mean = variance = 0.0
        for table in self.tables:
            weights = table.kept * np.exp(-self.tilt * table.cost)
            weights /= weights.sum(axis=1, keepdims=True)
            means = (weights * table.cost).sum(axis=1)
            times = np.array([group.times for group in table.groups])
            mean += float(times @ means)
            variance += float(times @ (weights * (table.cost - means[:, None]) ** 2).sum(axis=1))
        return mean, variance

    def _upper_sums(self, halvings: float) -> Array:
        with np.errstate(under="ignore"):
            return np.concatenate([Weighted(table, halvings).upper_sums() for table in self.tables])

    def _product(self, sums: Array) -> Arb:
        product, shift = arb(1), 0
        for group, value in zip(self._problem.groups, sums.tolist(), strict=True):
            product *= arb(value) ** group.times
            shift += group.axis.width.bit_length() * group.times
        return product * arb((1, shift))
