"""Bounds from costs rounded down and up to a grid, counted by exact polynomial products.

The sphere is where a point's costs (see problem.py) add up to 1. The grid cuts [0, 1] into cells.
"""

import math
from collections.abc import Iterator
from typing import Any, TypeAlias

from flint import arb, fmpz_poly

from exactlat.bounding.arbs import ceil_of, floor_of
from exactlat.bounding.problem import Group, Problem, Ray
from exactlat.bounding.result import OUT_OF_REACH, Cost, relative_width
from exactlat.runtime.budget import Budget

FlintPolynomial: TypeAlias = Any

# A wide axis is counted in units of 2**n values, about 2**10 to a cell, to keep coefficients short.
_CELL_BITS = 10
# One product of longer polynomials would keep Ctrl-C waiting for more than two seconds.
_MAX_PRODUCT_BITS = 3e8
# Rough rates for the estimate of a run, which no bound rests on.
_SECONDS_PER_PRODUCT_BIT = 4e-9
_SECONDS_PER_VALUE = 6e-6
_SECONDS_PER_CELL = 2e-7
_BYTES_PER_PRODUCT_BIT = 2.5
_BYTES_PER_CELL = 200
_VALUES_BETWEEN_CHECKS = 1 << 14  # a tenth of a second, at _SECONDS_PER_VALUE


class Rounded:
    """Rounding each cost down admits every point of the ball; rounding up admits no other."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem, self._budget = problem, budget
        # The count grows like the bound to the power d/k, or more slowly where a box cuts it.
        self._growth = problem.dim / problem.degree

    def cost(self, target: float) -> Cost:
        cells, groups = self._cells(target), self._problem.groups
        most = cells << _CELL_BITS
        bits = cells * sum(g.times * math.log2(min(g.axis.width, 2 * most)) for g in groups)
        if bits > _MAX_PRODUCT_BITS:
            return OUT_OF_REACH
        values = sum(min(ray.size, cells) for group in groups for ray in group.rays)
        products = 2 + 2 * math.log2(self._problem.dim)  # the levels of two product trees
        seconds = values * _SECONDS_PER_VALUE + cells * len(groups) * _SECONDS_PER_CELL
        seconds += products * bits * _SECONDS_PER_PRODUCT_BIT
        return Cost(seconds, bits * _BYTES_PER_PRODUCT_BIT + cells * _BYTES_PER_CELL)

    def run(self, target: float) -> tuple[int, int]:
        problem, cells = self._problem, self._cells(target)
        # A sum of exactly 1 may be outside the ball, unless the grid holds every cost exactly.
        lower = _ProductTree(cells + (cells == problem.steps), self._budget)
        upper = _ProductTree(cells + 1, self._budget)
        shift = 0
        for done, group in enumerate(problem.groups):
            self._budget.report("bounds", done, len(problem.groups))
            unit_bits = max(group.axis.width.bit_length() - cells.bit_length() - _CELL_BITS, 0)
            rounded_up, rounded_down = self._histograms(group, cells, unit_bits)
            lower.include(fmpz_poly(rounded_up), group.times)
            upper.include(fmpz_poly(rounded_down), group.times)
            shift += unit_bits * group.times
        ends = lower.total() << shift, upper.total() << shift
        if cells != problem.steps and (width := relative_width(*ends)) < 1:
            observed = width * cells / (problem.dim + 1)  # trusted only up to a fall of 16 times
            self._growth = min(self._growth, max(observed, self._growth / 16))
        return ends

    def _cells(self, target: float) -> int:
        """Return the size of the grid, of which each axis may lose one cell."""
        dim, steps = self._problem.dim, self._problem.steps
        cells = math.ceil(
            (dim + 1) * (1 + 1.1 * self._growth / target)
        )  # aims 10% below the target
        return steps if steps is not None and steps <= cells else cells

    def _histograms(self, group: Group, cells: int, unit_bits: int) -> tuple[list[int], list[int]]:
        """Return how many units of values fall in each cell, with costs rounded up and down."""
        rounded_up, rounded_down = [0] * (cells + 1), [0] * (cells + 1)
        for ray in group.rays:
            if ray.size <= cells + 1 and unit_bits == 0:
                for low, high in self._cells_of_values(group, ray, cells):
                    rounded_down[low] += ray.copies
                    if high <= cells:
                        rounded_up[high] += ray.copies
                continue
            sure = possible = 0
            for cell, (fewest, most) in enumerate(self._counts_by_cell(group, ray, cells), 1):
                fewest, most = max(fewest >> unit_bits, sure), max(-(-most >> unit_bits), possible)
                rounded_up[cell] += (fewest - sure) * ray.copies
                rounded_down[cell - 1] += (most - possible) * ray.copies
                sure, possible = fewest, most
        return rounded_up, rounded_down

    def _cells_of_values(self, group: Group, ray: Ray, cells: int) -> Iterator[tuple[int, int]]:
        """Yield integers below and above `cells * cost`, for each value."""
        is_exact = cells == self._problem.steps  # Then scaled costs are integers: round inward.
        down, up = (ceil_of, floor_of) if is_exact else (floor_of, ceil_of)
        for place in self._checked(ray.size):
            scaled = self._problem.cost(group, ray.start + place) * cells
            yield max(down(scaled.lower()), 0), up(scaled.upper())

    def _counts_by_cell(self, group: Group, ray: Ray, cells: int) -> Iterator[tuple[int, int]]:
        """Yield bounds on the number of values that cost at most 1/cells, 2/cells, ..., 1."""
        step, origin = arb(1) / cells, ray.start - 1
        for cell in self._checked(cells):
            count = self._problem.distance(group, step * (cell + 1)) - origin
            yield min(floor_of(count.lower()), ray.size), min(floor_of(count.upper()), ray.size)

    def _checked(self, count: int) -> Iterator[int]:
        for start in range(0, count, _VALUES_BETWEEN_CHECKS):
            self._budget.check()
            yield from range(start, min(start + _VALUES_BETWEEN_CHECKS, count))


class _ProductTree:
    """A product of truncated series, multiplied as a balanced tree."""

    def __init__(self, length: int, budget: Budget) -> None:
        self._length, self._budget = length, budget
        self._stack: list[tuple[int, FlintPolynomial]] = []  # each with its number of factors

    def include(self, series: FlintPolynomial, times: int) -> None:
        result = series.truncate(self._length)
        for bit in bin(times)[3:]:
            result = self._multiply(result, result)
            if bit == "1":
                result = self._multiply(result, series)
        while self._stack and self._stack[-1][0] <= times:
            factors, other = self._stack.pop()
            times, result = times + factors, self._multiply(result, other)
        self._stack.append((times, result))

    def total(self) -> int:
        """Return the sum of the coefficients."""
        result = self._stack.pop()[1]
        while self._stack:
            result = self._multiply(result, self._stack.pop()[1])
        return int(result(1))

    def _multiply(self, left: FlintPolynomial, right: FlintPolynomial) -> FlintPolynomial:
        self._budget.check()
        return left.mul_low(right, self._length)
