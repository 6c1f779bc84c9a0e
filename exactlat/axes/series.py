"""A ball's theta series, whose coefficient of x**n counts the points of integer cost n.

It is a product of sparse polynomials, one for each coordinate.
"""

from __future__ import annotations

import math
from collections import Counter
from typing import NamedTuple

from exactlat.axes.reduced import Axis, Reduced
from exactlat.axes.scaled import IntegerProblem
from exactlat.axes.size import capped
from exactlat.reals.precision import working_precision

# In `count_bits` an exponent keeps this many leading bits, which loosens the bound by about 1%.
_KEPT_BITS = 7
# The time and memory to list one exponent.
SECONDS_PER_TERM, BYTES_PER_TERM = 5e-7, 100


Thresholds = dict[int, int]


class Factor(NamedTuple):
    """The polynomial `constant + weight * sum(x**e for e in exponents)`, to the power `times`.

    The exponents are positive and sorted. `constant` and `weight` are 1 or 2.
    """

    constant: int
    weight: int
    exponents: list[int]
    times: int


class Series(NamedTuple):
    """The count is the sum of the product's coefficients up to x**limit.

    `thresholds` maps a cost to a weight. If given, the count is instead the weighted total of the
    sums up to each of those costs.
    """

    factors: list[Factor]
    limit: int
    thresholds: Thresholds | None = None


def series_of(
    reduced: Reduced, problem: IntegerProblem, thresholds: Thresholds | None = None
) -> Series:
    """Return the series, the factor with the most terms first."""
    distinct: Counter[tuple[int, ...]] = Counter()
    for axis, times in reduced.free_groups.items():
        distinct[tuple(sorted(problem.costs_along(axis)))] += times
    factors = []
    for costs, times in distinct.items():
        constant = costs.count(0)
        rest = list(costs[constant:])
        is_paired = rest[::2] == rest[1::2]
        factors.append(Factor(constant, 1 + is_paired, rest[::2] if is_paired else rest, times))
    factors.sort(key=lambda factor: -len(factor.exponents))
    return Series(factors, problem.limit, thresholds)


def term_count(axis: Axis) -> float:
    """Return about how many exponents the factor of this axis has."""
    return capped(axis.width) / (1 + axis.is_symmetric)


def count_bits(series: Series) -> int:
    """Return a proved bound on the length of the count.

    For every s >= 0 the count is at most exp(s*limit) times the product at x = exp(-s).
    Floats choose s, and Arb evaluates the bound.
    """
    import flint

    rounded = [(f, Counter(map(_rounded_down, f.exponents))) for f in series.factors]

    def mean_cost(s: float) -> float:
        mean = 0.0
        for factor, terms in rounded:
            weights = [(e, factor.weight * n * math.exp(-s * e)) for e, n in terms.items()]
            mass = factor.constant + sum(weight for _, weight in weights)
            mean += factor.times * sum(e * weight for e, weight in weights) / mass
        return mean

    low, high = math.log(0.01 / (series.limit + 1)), math.log(30)
    while high - low > 0.05:
        middle = (low + high) / 2
        low, high = (middle, high) if mean_cost(math.exp(middle)) > series.limit else (low, middle)
    with working_precision(64):
        s = flint.arb(math.exp(low))
        bound = s * series.limit
        for factor, terms in rounded:
            tail = sum((n * (-s * e).exp() for e, n in terms.items()), flint.arb(0))
            bound += factor.times * (factor.constant + factor.weight * tail).log()
        bits = int((bound / flint.arb(2).log()).upper().ceil().unique_fmpz()) + 1
    return bits + sum((series.thresholds or {}).values()).bit_length()


def _rounded_down(exponent: int) -> int:
    dropped = max(exponent.bit_length() - _KEPT_BITS, 0)
    return exponent >> dropped << dropped
