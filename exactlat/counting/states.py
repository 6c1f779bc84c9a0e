"""The distinct sums of some coordinates' costs |y - center|**degree, with their multiplicities.

Each sum (a state) is held twice: rounded, for sorting, and exactly, as an integer from `Codebook`.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from exactlat.axes.reduced import Axis, Reduced
from exactlat.axes.scaled import WORD_BITS, IntegerProblem
from exactlat.axes.size import capped, from_log, log_of, log_points
from exactlat.reals.interrupts import paced
from exactlat.reals.irrational import UNIT, Monomial, Real, from_terms, terms_of
from exactlat.reals.zlambda import rational_gcd
from exactlat.runtime.budget import Budget

if TYPE_CHECKING:
    from numpy.typing import NDArray

# The time and memory for a sum that is formed, sorted and merged, and for one exact cost.
_SECONDS_PER_SUM, _BYTES_PER_SUM = 1.4e-7, 90
_SECONDS_PER_COST = 5e-5
_HASH_PRIME = (1 << 61) - 1  # long codes are sorted by their residues, which fit int64
# With more groups of axes than this, irrational sums are taken never to coincide.
_MERGING_GROUPS = 64


class Codebook:
    """Encodes exact costs as mixed-radix integers, a digit per monomial. Codes add as costs do."""

    def __init__(self, reduced: Reduced, groups: Mapping[Axis, int]) -> None:
        terms = {
            axis: [terms_of(reduced.excess(axis, u)) for u in range(axis.low, axis.high + 1)]
            for axis in groups
        }
        coefficients: dict[Monomial, dict[Axis, list[Fraction]]] = defaultdict(dict)
        for axis, costs in terms.items():
            for cost in costs:
                for monomial, coefficient in cost.items():
                    coefficients[monomial].setdefault(axis, []).append(coefficient)
        self._digits: list[tuple[Monomial, Fraction, int]] = []
        weights, self.size = {}, 1
        for monomial, by_axis in coefficients.items():
            unit = rational_gcd(c for values in by_axis.values() for c in values)
            reach = int(sum(groups[a] * max(map(abs, cs)) for a, cs in by_axis.items()) / unit)
            self._digits.append((monomial, unit, reach))
            weights[monomial], self.size = self.size / unit, self.size * (2 * reach + 1)
        self.of_axis = {
            axis: [sum(int(c * weights[m]) for m, c in cost.items()) for cost in costs]
            for axis, costs in terms.items()
        }

    def value(self, code: int) -> Real:
        """Return the cost that a sum of codes stands for."""
        terms = {}
        for monomial, unit, reach in self._digits:
            code, digit = divmod(code + reach, 2 * reach + 1)
            terms[monomial] = (digit - reach) * unit
        return from_terms(terms)


class States(NamedTuple):
    """Parallel arrays, in the order of `costs`. A few may be just outside the ball."""

    costs: NDArray[Any]
    codes: NDArray[Any]
    counts: NDArray[Any]
    codebook: Codebook


def build_states(
    reduced: Reduced, groups: Mapping[Axis, int], problem: IntegerProblem, budget: Budget
) -> States:
    """Add one coordinate at a time, dropping sums past the limit and merging equal ones."""
    import numpy as np

    codebook = Codebook(reduced, groups)
    sizes = problem.limit + 2 * problem.margin, codebook.size
    cost_type, code_type = ("int64" if n.bit_length() <= WORD_BITS else object for n in sizes)
    costs, codes, counts = np.zeros(1, cost_type), np.zeros(1, code_type), np.ones(1, "int64")
    seen: set[Monomial] = {UNIT}
    layers = [axis for axis, times in groups.items() for _ in range(times)]
    steps = {axis: problem.costs_along(axis) for axis in groups}
    # Python ints take extra bytes for their digits, and the old and new sums are held together.
    digits = (codebook.size.bit_length() + problem.limit.bit_length()) // 8
    sum_bytes = _BYTES_PER_SUM + (2 * digits if object in (code_type, cost_type) else 0)
    for done, axis in enumerate(layers):
        budget.report("listing distances", done, len(layers))
        if counts.dtype != object and (int(counts.sum()) * axis.width) >> WORD_BITS:
            counts = counts.astype(object)
        left = np.array([problem.limit + problem.margin - step for step in steps[axis]], cost_type)
        ends = np.searchsorted(costs, left, "right").tolist()
        budget.admit("the list of distances", memory=sum_bytes * sum(ends))
        costs = np.concatenate([costs[:n] + c for n, c in zip(ends, steps[axis], strict=True)])
        codes = np.concatenate(
            [codes[:n] + c for n, c in zip(ends, codebook.of_axis[axis], strict=True)]
        )
        counts = np.concatenate([counts[:n] for n in ends])
        # A new irrational makes all sums distinct. Merging only saves work, so it can be skipped.
        if seen.issuperset(terms_of(axis.offset)):
            order = np.argsort((codes % _HASH_PRIME).astype("int64", copy=False))
            codes = codes[order]
            firsts = np.flatnonzero(np.concatenate(([True], codes[1:] != codes[:-1])))
            costs, codes = costs[order[firsts]], codes[firsts]
            counts = np.add.reduceat(counts[order], firsts)
        seen.update(terms_of(axis.offset))
        order = np.argsort(costs)
        costs, codes, counts = costs[order], codes[order], counts[order]
    return States(costs, codes, counts, codebook)


def expected_states(reduced: Reduced, groups: Mapping[Axis, int]) -> float:
    """Estimate the number of distinct sums: no more than there are points, or exact codes."""
    points = from_log(log_points(reduced, groups, unordered=True))
    if len(groups) > _MERGING_GROUPS and any(not isinstance(a.offset, Fraction) for a in groups):
        return points
    samples: dict[Monomial, list[tuple[Fraction, int]]] = defaultdict(list)
    for axis, times in paced(groups.items()):
        for u in {axis.low, axis.high, max(axis.low, -1), min(axis.high, 1)}:
            for monomial, coefficient in terms_of(reduced.excess(axis, u)).items():
                samples[monomial].append((coefficient, times))
    log_codes = 0.0
    for monomial, values in samples.items():
        spread = log_of(2 * sum((times * c * c for c, times in values), Fraction(0))) / 2
        reach = min(spread, log_of(reduced.slack)) if monomial == UNIT else spread
        log_codes += max(reach - log_of(rational_gcd(c for c, _ in values)), math.log(2))
    return min(points, from_log(log_codes))


def expected_cost(groups: Mapping[Axis, int], states: float) -> tuple[float, float]:
    """Return the seconds and bytes that `build_states` takes to reach this many states."""
    dim, widths = sum(groups.values()), [capped(axis.width) for axis in groups]
    irrationals = {frozenset(terms_of(axis.offset).keys() - {UNIT}) for axis in groups}
    merging = dim - len(irrationals - {frozenset()})
    largest = states * (max(widths) / 3 + 1 if merging and dim > 1 else 1)
    seconds = _SECONDS_PER_SUM * largest * (1 + merging / 2) + _SECONDS_PER_COST * sum(widths)
    return seconds + 1e-4 * dim, _BYTES_PER_SUM * largest + 500 * sum(widths)
