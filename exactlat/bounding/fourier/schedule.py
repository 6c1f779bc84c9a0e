"""Which terms (nodes) of the Fourier series to sum, how finely, and what that will cost.

The product is the characteristic function of product.py, and a fineness is as in blocks.py. Bare
numbers in the guesses here are rough: they affect the time and the width reached, never the proof.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from flint import arb

from exactlat.bounding.arbs import Arb
from exactlat.bounding.fourier.arcs import Arcs
from exactlat.bounding.fourier.decay import Decay
from exactlat.bounding.fourier.saddle import Saddle
from exactlat.bounding.fourier.transform import MAX_NODES
from exactlat.bounding.fourier.window import MAX_POINTS, Window
from exactlat.bounding.problem import Problem
from exactlat.bounding.result import OUT_OF_REACH, Cost
from exactlat.runtime.caching import cached_property

# The parts of the target that go to the gap between the two windows, and to each other error.
_GAP_SHARE, _ERROR_SHARE = 0.8, 0.02
# An exact window has no gap and needs half of its points, so it may have this many times more.
_EXACT_ADVANTAGE = 8
# Every group is needed at the first nodes. This many sums cost about as much as one more call.
_FIRST_ENTRIES, _LEAST_NODES = 1 << 14, 64
# Ranges of nodes double in length, or grow by this if all axes are too narrow to need blocks.
_NARROW_GROWTH = 16
# A shorter series is summed in less time than it takes to find its arcs.
_NODES_WORTH_ARCS = 1 << 18
# About this many axes' worth of variance makes the product negligible at a high frequency.
_DECISIVE_AXES = 16
# The number of blocks is estimated from this many groups of axes, to keep the estimate quick.
_SAMPLED_GROUPS = 32
# The table of a larger group takes over a second to make.
_MAX_BLOCKS = 1 << 21

# Rough rates for the estimate of a run.
_SECONDS_PER_RUN = 1e-3
_SECONDS_PER_GROUP = 1e-4
_SECONDS_PER_BLOCK_AND_BIT = 3.5e-8
_SECONDS_PER_NODE = 3e-8
_SECONDS_PER_TERM = 3e-10
_BYTES_PER_BLOCK = 220
_BYTES_PER_NODE = 400


class Stretch(NamedTuple):
    """Nodes that share a fineness of the blocks."""

    nodes: range
    fineness: float


class Schedule(NamedTuple):
    """One run. Outside its stretches the product is proved to be below `level`."""

    window: Window
    overlap: Arb  # a bound on what the other periods add to the count
    level: float
    allowance: float  # the error that the blocks should add in one stretch
    stretches: list[Stretch]


class Scheduler:
    """Makes schedules for one problem. Only `overlap` and the nodes left out need a proof."""

    def __init__(self, problem: Problem, saddle: Saddle) -> None:
        self._problem, self._saddle = problem, saddle
        self._decay = Decay(problem, saddle)
        # Twice the power of tilt/frequency by which the product falls, if the axes are wide.
        self._effective_dim = max((saddle.tilt * saddle.deviation) ** 2 - 1, 0)

    def schedule(self, target: float) -> Schedule | None:
        """Return a schedule that aims at this relative width, or None if it is too long."""
        steps, saddle = self._problem.steps, self._saddle
        least_period, tails = self._period(target * _ERROR_SHARE)
        points = math.ceil(saddle.tilt * least_period / (target * _GAP_SHARE)) + 1
        period, is_exact = Fraction(least_period), False
        if steps is not None and steps * least_period <= _EXACT_ADVANTAGE * points:
            points = math.ceil(steps * least_period) | 1
            period, is_exact = Fraction(points, steps), True
        if points > MAX_POINTS:
            return None
        window = Window(saddle.exact_tilt, period, points, is_exact)
        # No costs add up to less than 0, so a period above 1 has no overlap from below.
        overlaps = tails[:1] if period > 1 else tails
        overlap = sum(factor / (slope * window.period).expm1() for slope, factor in overlaps)
        # The series sums to about the period times the peak of a normal density.
        error = target * _ERROR_SHARE * least_period / (saddle.deviation * math.sqrt(math.tau))
        level, allowance = error / float(window.weight), 2 * error / math.log2(2 + points)
        ranges = self._ranges(window, level)
        stretches = [Stretch(nodes, self._fineness(window, nodes, allowance)) for nodes in ranges]
        return Schedule(window, overlap, level, allowance, stretches)

    def cost(self, schedule: Schedule) -> Cost:
        layout, seconds = self._saddle.layout, _SECONDS_PER_RUN

        @cache
        def blocks_of(groups: int, fineness: float) -> float:
            sample = range(0, groups, -(-groups // _SAMPLED_GROUPS))
            return sum(layout.size(place, fineness) for place in sample) * groups / len(sample)

        for nodes, fineness in schedule.stretches:
            groups = len(self._problem.groups) if nodes.start == 0 else self._decisive_groups
            blocks, calls = blocks_of(groups, fineness), -(-len(nodes) // MAX_NODES)
            bits = min(len(nodes), MAX_NODES).bit_length()
            seconds += calls * groups * _SECONDS_PER_GROUP
            seconds += calls * blocks * bits * _SECONDS_PER_BLOCK_AND_BIT
            seconds += len(nodes) * (groups * _SECONDS_PER_NODE + blocks * _SECONDS_PER_TERM)
        memory = self.memory(max(stretch.fineness for stretch in schedule.stretches))
        longest = min(max(len(stretch.nodes) for stretch in schedule.stretches), MAX_NODES)
        memory += longest * _BYTES_PER_NODE
        return OUT_OF_REACH if math.isinf(memory) else Cost(seconds, memory)

    def memory(self, fineness: float) -> float:
        """Estimate the bytes of the tables at a fineness; infinite if they are too large."""
        layout, groups = self._saddle.layout, len(self._problem.groups)
        blocks = max(layout.size(place, fineness) for place in range(groups))
        return blocks * _BYTES_PER_BLOCK if blocks <= _MAX_BLOCKS else math.inf

    @cached_property
    def _arcs(self) -> Arcs:
        return Arcs(self._problem, self._saddle)

    @cached_property
    def _decisive_groups(self) -> int:
        """About how many groups are multiplied at a high frequency."""
        wanted = _DECISIVE_AXES * self._problem.dim / max(self._effective_dim, 1)
        for count, group in enumerate(self._problem.groups, 1):
            wanted -= group.times
            if wanted <= 0:
                return count
        return len(self._problem.groups)

    def _period(self, overlap: float) -> tuple[float, list[tuple[Arb, Arb]]]:
        """Return a period with about this relative overlap, and the Chernoff bounds on it."""
        saddle = self._saddle
        depth = math.log(saddle.tilt * saddle.deviation * math.sqrt(math.tau) / overlap)
        step = math.sqrt(2 * depth) / saddle.deviation
        tilts = max(saddle.tilt - step, saddle.tilt / 4), saddle.tilt + min(step, saddle.tilt)
        periods, tails = [], []
        for tilt in tilts:
            exact, factor = saddle.chernoff(tilt)
            tails.append((abs(exact - saddle.exact_tilt), factor))
            periods.append((float((factor / saddle.scale).log()) + depth) / abs(tilt - saddle.tilt))
        return max(periods[0], min(periods[1], math.nextafter(1, 2)), saddle.deviation), tails

    def _ranges(self, window: Window, level: float) -> Iterator[range]:
        """Yield disjoint ranges that hold every node at which the product may reach `level`."""
        arcs = self._arcs.above(level, window) if window.nodes > _NODES_WORTH_ARCS else None
        for octave in self._octaves(window, level):
            for arc in arcs or [octave]:
                if nodes := range(max(arc.start, octave.start), min(arc.stop, octave.stop)):
                    yield nodes

    def _octaves(self, window: Window, level: float) -> Iterator[range]:
        is_narrow = self._saddle.layout.finest <= self._saddle.fineness
        first = _FIRST_ENTRIES // len(self._problem.groups) if is_narrow else 0
        growth = _NARROW_GROWTH if is_narrow else 2
        nodes = range(min(max(first, _LEAST_NODES), window.nodes))
        yield nodes
        angle = 2 * arb.pi() / window.period
        while nodes := range(nodes.stop, min(growth * nodes.stop, window.nodes)):
            if not self._decay.is_below(angle * nodes.start, angle * nodes[-1], level):
                yield nodes

    def _fineness(self, window: Window, nodes: range, allowance: float) -> float:
        """Guess a fineness at which the blocks' error stays within the allowance."""
        dim, saddle = self._problem.dim, self._saddle
        falling = self._effective_dim * (dim - 1) / dim
        wanted = saddle.fineness
        for node in (nodes.start, (7 * nodes.start + nodes.stop) / 8, nodes.stop):
            size = math.hypot(1, math.tau * node * window.frequency / saddle.tilt)
            wanted = max(wanted, size * max(2, math.sqrt(dim * size**-falling / allowance / 4)))
        return float(2 ** math.ceil(math.log2(wanted)))
