"""Plan and sum the Fourier series whose value encloses the count."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import arb

from exactlat.budget import Budget
from exactlat.counting.bounds.arbs import Arb, integers_between
from exactlat.counting.bounds.fourier.decay import Decay
from exactlat.counting.bounds.fourier.floats import MARGIN, ROUNDOFF, TINY, turn
from exactlat.counting.bounds.fourier.product import Characteristic
from exactlat.counting.bounds.fourier.saddle import Saddle
from exactlat.counting.bounds.fourier.transform import MAX_NODES
from exactlat.counting.bounds.fourier.window import COEFFICIENT_ERROR, Window
from exactlat.counting.bounds.problem import Problem
from exactlat.counting.bounds.result import OUT_OF_REACH, Cost

# The parts of the target that go to the gap between the two windows, and to each other error.
_GAP_SHARE, _ERROR_SHARE = 0.8, 0.02
# An exact window has no gap and needs half of its points, so it may have this many times more.
_EXACT_ADVANTAGE = 8
# Limits that the proofs of the rounding errors count on.
_MAX_DEGREE, _MAX_POINTS, _MAX_ATOMS = 1 << 24, 1 << 51, 1 << 22
# Rounding alone makes an enclosure about this wide, and this much wider for each axis.
_NOISE, _NOISE_PER_AXIS = 5e-11, 5e-13
# Every group is needed at the first nodes. This many sums cost about as much as one more call.
_FIRST_ENTRIES, _LEAST_NODES = 1 << 14, 64
# About this many axes' worth of variance makes the product negligible at a high frequency.
_DECISIVE_AXES = 16
_MAX_REFINEMENTS = 2

_SECONDS_PER_RUN = 1e-3
_SECONDS_PER_GROUP = 1e-4
_SECONDS_PER_ATOM = 6e-7
_SECONDS_PER_NODE = 4e-8
_SECONDS_PER_TERM = 3e-10
_BYTES_PER_ATOM = 220
_BYTES_PER_NODE = 400


class _Octave(NamedTuple):
    """Nodes that share a fineness of the blocks."""

    nodes: range
    fineness: float


class _Plan(NamedTuple):
    window: Window
    overlap: Arb  # what the other periods may add to the count
    level: float  # a node at which the product is below this is left out
    allowance: float  # the error that the blocks should add in one octave
    octaves: list[_Octave]


class Fourier:
    """The count is a weighted tail of the tilted sum of costs, so a Fourier series encloses it."""

    name = "fourier"

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem, self._budget = problem, budget
        self._plans: dict[float, _Plan | None] = {}

    def cost(self, target: float) -> Cost:
        plan = self._plan(target)
        if plan is None:
            return OUT_OF_REACH
        seconds, most_atoms, most_nodes = _SECONDS_PER_RUN, 0, 0
        for nodes, fineness in plan.octaves:
            groups = len(self._problem.groups) if nodes.start == 0 else self._decisive_groups
            sample = range(0, groups, -(-groups // 32))
            sizes = [self._saddle.layout.size(place, fineness) for place in sample]
            atoms, calls = sum(sizes) * groups / len(sizes), -(-len(nodes) // MAX_NODES)
            seconds += calls * (groups * _SECONDS_PER_GROUP + atoms * _SECONDS_PER_ATOM)
            seconds += len(nodes) * (groups * _SECONDS_PER_NODE + atoms * _SECONDS_PER_TERM)
            most_atoms, most_nodes = max(most_atoms, *sizes), max(most_nodes, len(nodes))
        if most_atoms > _MAX_ATOMS // 2:
            return OUT_OF_REACH
        memory = most_atoms * _BYTES_PER_ATOM + min(most_nodes, MAX_NODES) * _BYTES_PER_NODE
        return Cost(seconds, memory)

    def run(self, target: float) -> tuple[int, int] | None:
        plan = self._plan(target)
        if plan is None:
            return None
        upper = plan.level * plan.window.weight
        lower, done = -upper, 0
        total = sum(len(nodes) for nodes, _ in plan.octaves)
        for nodes, fineness in plan.octaves:
            for start in range(nodes.start, nodes.stop, MAX_NODES):
                self._budget.report("bounds", done, total)
                part = range(start, min(start + MAX_NODES, nodes.stop))
                with np.errstate(under="ignore"):
                    low, high = self._sum(plan, part, fineness, len(part) / len(nodes))
                lower, upper, done = lower + low, upper + high, done + len(part)
        scale = self._saddle.scale * plan.window.unit
        return integers_between(lower * scale - plan.overlap, upper * scale)

    def _sum(self, plan: _Plan, nodes: range, fineness: float, share: float) -> tuple[Arb, Arb]:
        """Return bounds on the part of the two series that these nodes add."""
        window, allowance = plan.window, share * plan.allowance
        for attempt in range(_MAX_REFINEMENTS + 1):
            product = self._characteristic.at(window.frequency, nodes, fineness, plan.level)
            if len(product.nodes) == 0:
                return arb(0), arb(0)
            lower, upper, sizes = window.coefficients(product.nodes)
            error = float((sizes * product.error).sum())
            fineness *= 2 if error < 4 * allowance else 4
            if error <= 2 * allowance or attempt == _MAX_REFINEMENTS or not self._can_use(fineness):
                break
        turns = product.nodes * window.frequency
        values = product.value * turn(turns)
        rounding = COEFFICIENT_ERROR + ROUNDOFF * (16 * turns + 32 + _SUM_ROUNDINGS)
        error = (error + float((sizes * product.ceiling * rounding).sum())) * MARGIN + TINY
        return _real_sum(lower * values) - error, _real_sum(upper * values) + error

    def _can_use(self, fineness: float) -> bool:
        layout = self._saddle.layout
        if fineness > 2 * layout.finest:
            return False
        atoms = max(layout.size(place, fineness) for place in range(len(self._problem.groups)))
        return atoms <= _MAX_ATOMS // 2 and self._budget.fits_memory(atoms * _BYTES_PER_ATOM)

    @cached_property
    def _saddle(self) -> Saddle:
        return Saddle(self._problem, self._budget)

    @cached_property
    def _characteristic(self) -> Characteristic:
        return Characteristic(self._saddle, self._budget)

    @cached_property
    def _decay(self) -> Decay:
        return Decay(self._problem, self._saddle)

    @cached_property
    def _effective_dim(self) -> float:
        """The power of tilt/frequency by which the product falls, if the axes are wide."""
        return max((self._saddle.tilt * self._saddle.deviation) ** 2 - 1, 0)

    @cached_property
    def _decisive_groups(self) -> int:
        """About how many groups are multiplied at a high frequency."""
        wanted = _DECISIVE_AXES * self._problem.dim / max(self._effective_dim, 1)
        for count, group in enumerate(self._problem.groups, 1):
            wanted -= group.times
            if wanted <= 0:
                return count
        return len(self._problem.groups)

    def _plan(self, target: float) -> _Plan | None:
        if target not in self._plans:
            self._plans[target] = self._new_plan(target)
        return self._plans[target]

    def _new_plan(self, target: float) -> _Plan | None:
        problem = self._problem
        if problem.degree > _MAX_DEGREE or target < _NOISE + problem.dim * _NOISE_PER_AXIS:
            return None
        saddle = self._saddle
        least_period, slopes = self._period(target * _ERROR_SHARE)
        points = math.ceil(saddle.tilt * least_period / (target * _GAP_SHARE)) + 1
        period, is_exact = Fraction(least_period), False
        if problem.steps is not None and problem.steps * least_period <= _EXACT_ADVANTAGE * points:
            points = math.ceil(problem.steps * least_period) | 1
            period, is_exact = Fraction(points, problem.steps), True
        if points > _MAX_POINTS:
            return None
        window = Window(saddle.exact_tilt, period, points, is_exact)
        # No costs add up to less than 0, so a period above 1 has no overlap from below.
        overlaps = slopes[:1] if period > 1 else slopes
        overlap = sum(factor / (slope * window.period).expm1() for slope, factor in overlaps)
        expected = least_period / (saddle.deviation * math.sqrt(math.tau))
        error = expected * target * _ERROR_SHARE
        level, allowance = error / float(window.weight), 2 * error / math.log2(2 + points)
        octaves = list(self._octaves(window, level, allowance))
        return _Plan(window, overlap, level, allowance, octaves)

    def _period(self, overlap: float) -> tuple[float, list[tuple[Arb, Arb]]]:
        """Return a period with about this relative overlap, and the Chernoff bounds on it."""
        saddle = self._saddle
        spread = saddle.tilt * saddle.deviation * math.sqrt(math.tau)
        depth = math.log(spread / overlap)
        step = math.sqrt(2 * depth) / saddle.deviation
        periods, slopes = [], []
        for tilt in (
            max(saddle.tilt - step, saddle.tilt / 4),
            saddle.tilt + min(step, saddle.tilt),
        ):
            exact, factor = saddle.chernoff(tilt)
            slopes.append((abs(exact - saddle.exact_tilt), factor))
            periods.append((float((factor / saddle.scale).log()) + depth) / abs(tilt - saddle.tilt))
        return max(periods[0], min(periods[1], 1.001), saddle.deviation), slopes

    def _octaves(self, window: Window, level: float, allowance: float) -> Iterator[_Octave]:
        """Yield the nodes, but for octaves in which the product is proved below `level`."""
        # With only narrow axes no octave is skipped, and one fineness serves all.
        is_narrow = self._saddle.layout.finest <= self._saddle.fineness
        first = _FIRST_ENTRIES // len(self._problem.groups) if is_narrow else 0
        nodes = range(min(max(first, _LEAST_NODES), window.nodes))
        angle = 2 * arb.pi() / window.period
        while nodes:
            if not (
                nodes.start and self._decay.is_below(angle * nodes.start, angle * nodes[-1], level)
            ):
                yield _Octave(nodes, self._fineness(window, nodes, allowance))
            nodes = range(nodes.stop, min((16 if is_narrow else 2) * nodes.stop, window.nodes))

    def _fineness(self, window: Window, nodes: range, allowance: float) -> float:
        """Guess a fineness at which the blocks' error stays within the allowance."""
        dim, saddle = self._problem.dim, self._saddle
        falling = self._effective_dim * (dim - 1) / dim
        wanted = saddle.fineness
        for node in (nodes.start, (7 * nodes.start + nodes.stop) / 8, nodes.stop):
            size = math.hypot(1, math.tau * node * window.frequency / saddle.tilt)
            wanted = max(wanted, size * max(2, math.sqrt(dim * size**-falling / allowance / 4)))
        return float(2 ** math.ceil(math.log2(wanted)))


# A sum in rows of this length has the rounding error of at most twice as many additions.
_SUM_ROW = 256
_SUM_ROUNDINGS = 2 * _SUM_ROW + 8


def _real_sum(values: np.ndarray) -> Arb:
    return arb(float(np.add.reduceat(values.real, range(0, len(values), _SUM_ROW)).sum()))
