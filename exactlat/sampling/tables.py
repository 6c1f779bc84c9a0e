"""Rank and unrank from tables of how many ways the last coordinates can complete a prefix."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any, TypeAlias

from exactlat.axes.costs import integer_problem
from exactlat.axes.reduced import Reduced
from exactlat.axes.scaled import IntegerProblem, scaled_problem
from exactlat.geometry import Point
from exactlat.runtime.budget import Budget

# Maps what is left of the limit to the number of ways to choose the remaining coordinates.
Completions: TypeAlias = Callable[[int], Any]

# Measured on one core: a sparse table's time per step and bytes per entry; dense time per byte.
_STEP_SECONDS, _ENTRY_BYTES, _DENSE_BYTE_SECONDS = 3e-7, 160, 4e-8
# Each value of an axis is listed, tabled, and then read by every query.
_VALUE_SECONDS = 4e-6
# A FLINT integer of over 62 bits takes this much beside its digits.
_COEFFICIENT_BYTES = 48
# FLINT's scratch space for a product, in multiples of one table.
_SCRATCH_TABLES = 16
# Longer dense series keep Ctrl-C waiting for more than a second or two.
_MAX_SERIES_BYTES = 1 << 25
# The running sums that queries have needed are kept, up to about this many in all.
_CACHED_SUMS = 1 << 18
# A rounded centre is tried at these precisions; a point that is nearer the sphere is likely on it.
_GUARD_BITS = (64, 1024)
_STEPS_BETWEEN_REPORTS = 100_000  # some hundredths of a second
_STAGE = "building tables"


class Tables:
    """The lexicographic order of a ball's points.

    `costs[k]` has the cost, a scaled |y - center|**degree, of each value y of the k-th non-fixed
    coordinate, in increasing order of y. `completions[k]` counts the choices for those after it.
    """

    def __init__(
        self, reduced: Reduced, costs: list[list[int]], limit: int, completions: list[Completions]
    ) -> None:
        self._costs, self._limit, self._completions = costs, limit, completions
        self._first = [
            shift + min(sign * axis.low, sign * axis.high)
            for axis, shift, sign in reduced.placements
        ]
        self._free = [k for k, placed in enumerate(reduced.placements) if placed.axis.width > 1]
        widest = max(map(len, costs), default=1)
        self._before = lru_cache(_CACHED_SUMS // widest + 2)(self._running_sums)
        self.size: int = self._before(0, limit)[-1] if costs else 1

    def rank(self, point: Sequence[int]) -> int:
        """Return the number of points before a point of the ball."""
        index, left = 0, self._limit
        for depth, k in enumerate(self._free):
            place = point[k] - self._first[k]
            index += self._before(depth, left)[place]
            left -= self._costs[depth][place]
        return index

    def unrank(self, index: int) -> Point:
        """Return the point with `index` points before it."""
        point, left = list(self._first), self._limit
        for depth, k in enumerate(self._free):
            before = self._before(depth, left)
            place = bisect_right(before, index) - 1
            index -= before[place]
            left -= self._costs[depth][place]
            point[k] += place
        return tuple(point)

    def _running_sums(self, depth: int, left: int) -> list[int]:
        finish = self._completions[depth]
        ways = [int(finish(left - cost)) if cost <= left else 0 for cost in self._costs[depth]]
        return [0, *accumulate(ways)]


def build_tables(reduced: Reduced, seconds: float, budget: Budget) -> Tables | None:
    """Return the tables, or None if they need more than about `seconds` or the budget's memory."""
    values = sum(axis.width for axis in reduced.free_groups)
    if values > seconds / _VALUE_SECONDS or not budget.fits_memory(2 * values * _ENTRY_BYTES):
        return None
    if problem := integer_problem(reduced):
        return _tabulate(reduced, _listed(reduced, problem), problem.limit, seconds, budget)
    for guard_bits in _GUARD_BITS:
        scaled = scaled_problem(reduced, guard_bits)
        if scaled.limit < scaled.margin:
            continue
        costs = _listed(reduced, scaled)
        inner = _tabulate(reduced, costs, scaled.limit - scaled.margin, seconds, budget)
        outer = inner and _tabulate(reduced, costs, scaled.limit + scaled.margin, seconds, budget)
        # The ball lies between `inner` and `outer`, so equal sizes mean that all three are equal.
        if inner is None or outer is None or inner.size == outer.size:
            return outer
    return None


def _listed(reduced: Reduced, problem: IntegerProblem) -> list[list[int]]:
    rising = {axis: problem.costs_along(axis) for axis in reduced.free_groups}
    by_sign = {1: rising, -1: {axis: costs[::-1] for axis, costs in rising.items()}}
    return [by_sign[sign][axis] for axis, _, sign in reduced.placements if axis.width > 1]


def _tabulate(
    reduced: Reduced, costs: list[list[int]], limit: int, seconds: float, budget: Budget
) -> Tables | None:
    dense_seconds = _dense_seconds(costs, limit, budget)
    completions = sparse_completions(costs, limit, min(seconds, dense_seconds / 2), budget)
    if completions is None and dense_seconds <= seconds:
        completions = dense_completions(costs, limit, budget)
    return None if completions is None else Tables(reduced, costs, limit, completions)


def _dense_seconds(costs: list[list[int]], limit: int, budget: Budget) -> float:
    """Return the time that dense tables take, or infinity if they do not fit."""
    if limit >= _MAX_SERIES_BYTES or not costs:
        return math.inf
    # At most `limit` coordinates can cost anything, and at most two values of each cost nothing.
    choices = sum(map(len, costs))
    sparse_bits = limit * math.log2(choices) + sum(row.count(0) - 1 for row in costs)
    digits = min(sum(math.log2(len(row)) for row in costs), sparse_bits) / 8 + 8
    series = (limit + 1) * digits
    memory = (limit + 1) * (len(costs) * (digits / 2 + _COEFFICIENT_BYTES))
    if series > _MAX_SERIES_BYTES or not budget.fits_memory(memory + _SCRATCH_TABLES * series):
        return math.inf
    return len(costs) * (series * _DENSE_BYTE_SECONDS + 10 * _STEP_SECONDS)


def dense_completions(costs: list[list[int]], limit: int, budget: Budget) -> list[Completions]:
    """Keep every count up to the limit, as the coefficients of a product of series."""
    from flint import fmpz_poly

    tables = [fmpz_poly([1] * (limit + 1))]
    for row in reversed(costs[1:]):
        budget.report(_STAGE, len(tables), len(costs))
        series = fmpz_poly()
        for cost, ways in sorted(Counter(row).items(), reverse=True):
            if cost <= limit:
                series[cost] = ways
        tables.append(tables[-1].mul_low(series, limit + 1))
    return [table.__getitem__ for table in reversed(tables)]


def sparse_completions(
    costs: list[list[int]], limit: int, seconds: float, budget: Budget
) -> list[Completions] | None:
    """Keep only the sums that occur, working from both ends until they meet.

    Going forward, list what each prefix leaves of the limit. Going backward, list the suffixes'
    total costs with their multiplicities. Each round extends whichever end is cheaper.
    """
    if not costs:
        return []
    meter = _Meter(len(costs), seconds, budget)
    lefts, spent = [{limit - cost for cost in costs[0] if cost <= limit}], {0: 1}
    tables, narrowest = [_cumulative(spent)], min(len(set(row)) for row in _distinct(costs))
    while (remaining := len(costs) - len(lefts) - len(tables) + 1) > 0:
        front, back = costs[len(lefts)], costs[-len(tables)]
        # A step at the front is paid for twice: here, and on the way back.
        front_steps, back_steps = 2 * len(lefts[-1]) * len(front), len(spent) * len(back)
        # Neither end ever shrinks, so every later step costs at least this.
        fewest = min(2 * len(lefts[-1]), len(spent)) * narrowest
        if not meter.affords(min(front_steps, back_steps), fewest * (remaining - 1)):
            return None
        if front_steps < back_steps:
            reached: set[int] = set()
            for left in meter.paced(lefts[-1], len(front), reached):
                reached.update(left - cost for cost in front if cost <= left)
            lefts.append(reached)
        else:
            spent = _extended(spent, back, limit, meter)
            tables.append(_cumulative(spent))
        if meter.is_full:
            return None
    for depth in reversed(range(len(lefts) - 1)):
        finish, row = tables[-1], costs[depth + 1]
        ways: dict[int, int] = {}
        for left in meter.paced(lefts[depth], len(row), ways):
            ways[left] = sum(finish(left - cost) for cost in row if cost <= left)
        tables.append(ways.__getitem__)
    return None if meter.is_full else tables[::-1]


def _distinct(rows: list[list[int]]) -> Iterable[list[int]]:
    return {id(row): row for row in rows}.values()


def _extended(spent: dict[int, int], row: list[int], limit: int, meter: _Meter) -> dict[int, int]:
    steps, longer = sorted(Counter(row).items()), dict[int, int]()
    for before, ways in meter.paced(spent.items(), len(steps), longer):
        for cost, times in steps:
            if (after := before + cost) > limit:
                break
            longer[after] = longer.get(after, 0) + ways * times
    return longer


def _cumulative(spent: dict[int, int]) -> Completions:
    sums = sorted(spent)
    within = [0, *accumulate(spent[cost] for cost in sums)]
    return lambda left: within[bisect_right(sums, left)]


class _Meter:
    """Limits work by steps and entries, not by the clock, so a seed always gets the same method."""

    def __init__(self, layers: int, seconds: float, budget: Budget) -> None:
        self._steps_left, self._budget = seconds / _STEP_SECONDS, budget
        self._layers_done, self._layers, self._entries = 0, layers, 0
        # A count has a few bits for each coordinate, unless most coordinates stay at 0.
        self._entry_bytes = _ENTRY_BYTES + min(layers, 1000) // 4
        self.is_full = False

    def affords(self, steps: int, least_later: int) -> bool:
        """Deduct `steps`, and say whether at least `least_later` steps remain."""
        self._steps_left -= steps
        return self._steps_left >= least_later

    def paced(self, items: Iterable[Any], steps_each: int, filled: Any) -> Iterable[Any]:
        """Yield the items that fill one layer, and stop early if memory runs short."""
        interval = _STEPS_BETWEEN_REPORTS // steps_each + 1
        self._layers_done = min(self._layers_done + 1, self._layers - 1)
        for done, item in enumerate(items):
            if done % interval == 0:
                self._budget.report(_STAGE, self._layers_done, self._layers)
                entries = self._entries + len(filled) + steps_each
                self.is_full |= not self._budget.fits_memory(entries * self._entry_bytes)
                if self.is_full:
                    return
            yield item
        self._entries += len(filled)
