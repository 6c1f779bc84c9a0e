"""Multiply the ball's theta series out over the integers, in FLINT, and add its coefficients."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import accumulate
from operator import mul
from typing import Any

from exactlat.axes.scaled import IntegerProblem
from exactlat.axes.series import SECONDS_PER_TERM, Factor, Series, Thresholds, series_of
from exactlat.axes.size import capped
from exactlat.counting.job import Job, Plan
from exactlat.runtime.budget import Budget
from exactlat.runtime.isolation import run_stoppably

# One product costs this for each bit of its operands, times the logarithm of their length.
_SECONDS_PER_BIT = 1.1e-10
_SECONDS_PER_COEFFICIENT = 2.5e-7  # to read it back into Python
# The packed operands, GMP's transforms and the result, in bytes for each bit of an operand.
_BYTES_PER_BIT = 4
_BYTES_PER_COEFFICIENT = 200  # its Python objects, beside the digits


def plans(job: Job, thresholds: Callable[[], Thresholds] | None = None) -> Iterator[Plan]:
    if (problem := job.integer) is None:
        return
    seconds, memory = expected_cost(job, problem, share=1 if thresholds else 0.5)

    def run() -> int:
        series = series_of(job.reduced, problem, thresholds() if thresholds else None)
        return run_stoppably(
            _count_to_thresholds if thresholds else _count, series, job.budget, seconds
        )

    summary = f"products of series of {capped(problem.limit + 1):.4g} terms"
    yield Plan("flint", summary, seconds, memory, run)


def expected_cost(job: Job, problem: IntegerProblem, share: float) -> tuple[float, float]:
    """Estimate seconds and bytes, if coefficients have this share of the count's bit length."""
    groups, length = job.reduced.free_groups, capped(problem.limit + 1)
    width = 2 * job.bits * share + 20
    # Each level of the product tree has about as many bits in all as the final product.
    levels = 2 + math.log2(len(groups) + 1)
    products = len(groups) + math.log2(max(groups.values(), default=1))
    bits = length * (levels * width + 20 * products)
    seconds = _SECONDS_PER_BIT * bits * math.log2(bits) + _SECONDS_PER_COEFFICIENT * length
    seconds += SECONDS_PER_TERM * sum(capped(axis.width) for axis in groups)
    return seconds, length * (_BYTES_PER_BIT * width + _BYTES_PER_COEFFICIENT)


def coefficients(series: Series, budget: Budget) -> list[int]:
    """Return the coefficients of the product, up to the last that is not zero."""
    return [int(c) for c in _product(series.factors, series.limit + 1, budget).coeffs()]


def _count_to_thresholds(series: Series, budget: Budget) -> int:
    prefixes = list(accumulate(coefficients(series, budget)))
    last = len(prefixes) - 1
    return sum(n * prefixes[min(cost, last)] for cost, n in (series.thresholds or {}).items())


def _count(series: Series, budget: Budget) -> int:
    """Multiply out two halves. The last product, the largest, is replaced by a dot product."""
    length = series.limit + 1
    halved = [factor._replace(times=factor.times // 2) for factor in series.factors]
    odd = [factor._replace(times=1) for factor in series.factors if factor.times % 2]
    shared = _product([factor for factor in halved if factor.times], length, budget)
    left, right = (
        shared.mul_low(_product(part, length, budget), length).coeffs()
        for part in (odd[::2], odd[1::2])
    )
    prefixes = list(accumulate(right))
    prefixes += prefixes[-1:] * (length - len(prefixes))
    return int(sum(map(mul, left, reversed(prefixes))))


def _product(factors: list[Factor], length: int, budget: Budget) -> Any:
    import flint

    stack: list[tuple[int, Any]] = []
    for done, factor in enumerate(factors):
        budget.report("multiplying series", done, len(factors))
        polynomial = flint.fmpz_poly([factor.constant])
        for exponent in reversed(factor.exponents):
            polynomial[exponent] += factor.weight
        power, level = polynomial.pow_trunc(factor.times, length), 0
        # Operands of equal depth are of about equal size, which FLINT multiplies best.
        while stack and stack[-1][0] == level:
            power, level = power.mul_low(stack.pop()[1], length), level + 1
        stack.append((level, power))
    product = flint.fmpz_poly([1])
    for _, power in reversed(stack):
        product = product.mul_low(power, length)
    return product
