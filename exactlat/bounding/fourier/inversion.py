"""Sum the two Fourier series, (2) in docs/bounds.md, between which the count lies.

A term is a coefficient (window.py) times the characteristic function (product.py) of a point's
total cost (problem.py). The index of a term is called a node.
"""

import math

import numpy as np
from flint import arb

from exactlat.bounding.arbs import Arb, integers_between
from exactlat.bounding.fourier.blocks import MAX_DEGREE
from exactlat.bounding.fourier.floats import MARGIN, ROUNDOFF, TINY, Array, turn
from exactlat.bounding.fourier.product import Characteristic, Product
from exactlat.bounding.fourier.saddle import Saddle
from exactlat.bounding.fourier.schedule import Schedule, Scheduler
from exactlat.bounding.fourier.transform import MAX_NODES
from exactlat.bounding.fourier.window import COEFFICIENT_ERROR
from exactlat.bounding.problem import Problem
from exactlat.bounding.result import OUT_OF_REACH, Cost
from exactlat.runtime.budget import Budget
from exactlat.runtime.caching import cached_property

# Rounding alone makes an enclosure about this wide, and this much wider for each axis.
_NOISE, _NOISE_PER_AXIS = 5e-11, 5e-13
# Blocks of values that prove too coarse are refined by at most this factor, so as not to overshoot.
_MAX_REFINING = 16
# The ends are rounded to this many bits of their distance, which widens it by under 2%.
_WIDTH_BITS = 8
# Terms are added in rows of this length, so each passes through at most twice as many additions.
_SUM_ROW = 256
# Roundoffs in one term of the series: those additions, a point on the circle, and two products.
_ROUNDINGS = 2 * _SUM_ROW + 40


class Fourier:
    """The method `fourier`: invert the characteristic function at the saddle point."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem, self._budget = problem, budget
        self._schedules: dict[float, Schedule | None] = {}

    def cost(self, target: float) -> Cost:
        schedule = self._schedule(target)
        return OUT_OF_REACH if schedule is None else self._scheduler.cost(schedule)

    def run(self, target: float) -> tuple[int, int] | None:
        schedule = self._schedule(target)
        if schedule is None:
            return None
        upper = schedule.level * schedule.window.weight  # all the nodes that are left out
        lower, done = -upper, 0
        total = sum(len(nodes) for nodes, _ in schedule.stretches)
        for nodes, fineness in schedule.stretches:
            for start in range(nodes.start, nodes.stop, MAX_NODES):
                self._budget.report("bounds", done, total)
                part = range(start, min(start + MAX_NODES, nodes.stop))
                with np.errstate(under="ignore"):
                    low, high = self._sum(schedule, part, fineness, len(part) / len(nodes))
                lower, upper, done = lower + low, upper + high, done + len(part)
        scale = self._saddle.scale * schedule.window.unit
        return _rounded_outward(*integers_between(lower * scale - schedule.overlap, upper * scale))

    def _sum(
        self, schedule: Schedule, nodes: range, fineness: float, share: float
    ) -> tuple[Arb, Arb]:
        """Return bounds on what these nodes add to the two series."""
        window, allowance, previous = schedule.window, share * schedule.allowance, math.inf
        while True:
            product = self._characteristic.at(window.frequency, nodes, fineness, schedule.level)
            if len(product.nodes) == 0:
                return arb(0), arb(0)
            lower, upper, sizes = window.coefficients(product.nodes)
            error = float((sizes * product.error).sum())
            if not 2 * allowance < error < previous / 2 or fineness >= self._saddle.layout.finest:
                break
            # The error falls as the square of the fineness, so by 4 for each doubling.
            fineness *= min(2 ** math.ceil(math.log(error / allowance, 4)), _MAX_REFINING)
            memory, previous = self._scheduler.memory(fineness), error
            if math.isinf(memory) or not self._budget.fits_memory(memory):
                break
        values, rounding = _shifted(product, window.frequency)
        error = (error + float((sizes * rounding).sum())) * MARGIN + TINY
        return _real_sum(lower * values) - error, _real_sum(upper * values) + error

    def _schedule(self, target: float) -> Schedule | None:
        problem = self._problem
        if problem.degree > MAX_DEGREE or target < _NOISE + problem.dim * _NOISE_PER_AXIS:
            return None
        if target not in self._schedules:
            self._schedules[target] = self._scheduler.schedule(target)
        return self._schedules[target]

    @cached_property
    def _saddle(self) -> Saddle:
        with np.errstate(under="ignore"):
            return Saddle(self._problem, self._budget)

    @cached_property
    def _scheduler(self) -> Scheduler:
        return Scheduler(self._problem, self._saddle)

    @cached_property
    def _characteristic(self) -> Characteristic:
        return Characteristic(self._saddle, self._budget)


def _shifted(product: Product, frequency: float) -> tuple[Array, Array]:
    """Return the product for the total cost less 1, and a bound on the rounding to come."""
    turns = product.nodes * frequency
    rounding = COEFFICIENT_ERROR + ROUNDOFF * (16 * turns + _ROUNDINGS)  # 2 roundings * 2*pi < 16
    return product.value * turn(turns), product.ceiling * rounding


def _rounded_outward(lower: int, upper: int) -> tuple[int, int]:
    """Round the ends outward, to hide the last bits of the floats, which vary between machines."""
    shift = max((upper - lower).bit_length() - _WIDTH_BITS, 0)
    return lower >> shift << shift, -(-upper >> shift << shift)


def _real_sum(values: Array) -> Arb:
    return arb(float(np.add.reduceat(values.real, range(0, len(values), _SUM_ROW)).sum()))
