"""Degree 1: each side of an axis is a geometric series, so the count is a sum of binomials.

An axis contributes (1 - x**(1 - low) + x**c - x**(c + high)) / (1 - x), where c is the cost of
u = 1. A term x**e of the numerators' product is weighted by C(floor(slack - e) + d, d), where d
is the dimension and the slack is the bound less the cost of the cheapest point.
"""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from exactlat.axes.reduced import Axis
from exactlat.axes.size import capped, from_log
from exactlat.counting.job import Job, Plan
from exactlat.reals.decide import floor_below, is_within
from exactlat.reals.irrational import Real

_SECONDS_PER_TERM, _BYTES_PER_TERM = 2e-5, 1000  # rough, for a term with an exact real exponent
# Exponents that are ints are this many times quicker than exact reals.
_INTEGER_SPEEDUP = 15

Polynomial = dict[Real | int, int]


class _Costs(NamedTuple):
    """Each step outward costs `step`, but the one to u = 1 costs `first[axis]`."""

    step: int
    first: dict[Axis, Real | int]
    slack: Real | int
    strict: bool

    def numerator(self, axis: Axis) -> Polynomial:
        terms: Counter[Real | int] = Counter({0: 1})
        terms[(1 - axis.low) * self.step] -= 1
        if axis.high:
            terms[self.first[axis]] += 1
            terms[self.first[axis] + axis.high * self.step] -= 1
        return self.within(terms)

    def within(self, terms: Polynomial) -> Polynomial:
        return {e: c for e, c in terms.items() if c and is_within(self.slack - e, self.strict)}


def plans(job: Job) -> Iterator[Plan]:
    if job.reduced.degree != 1:
        return
    reduced, groups = job.reduced, job.reduced.free_groups
    if problem := job.integer:
        step, divisor, centers = problem.unit, problem.divisor, problem.centers.items()
        first: dict[Axis, Real | int] = {a: problem.cost(c, 1) * divisor for a, c in centers}
        costs = _Costs(step, first, problem.limit * divisor, strict=False)
        most = capped(problem.limit * divisor // math.gcd(step, divisor) + 1)
        term_seconds = _SECONDS_PER_TERM / _INTEGER_SPEEDUP
    else:
        costs = _Costs(1, {a: reduced.excess(a, 1) for a in groups}, reduced.slack, reduced.strict)
        most, term_seconds = math.inf, _SECONDS_PER_TERM
    numerators = [(costs.numerator(axis), times) for axis, times in groups.items()]
    terms = min(most, from_log(sum(math.log(math.comb(n + len(f) - 1, n)) for f, n in numerators)))
    seconds = terms * (term_seconds * job.dim + 1e-10 * capped(job.bits) ** 1.5)
    memory = terms * (_BYTES_PER_TERM + job.dim / 4)
    summary = f"a sum of about {terms:.2g} binomial coefficients"
    yield Plan("binomials", summary, seconds, memory, lambda: _count(job, costs, numerators))


def _count(job: Job, costs: _Costs, numerators: list[tuple[Polynomial, int]]) -> int:
    import gmpy2

    product: Polynomial = {0: 1}
    for done, factor in enumerate(f for f, times in numerators for _ in range(times)):
        job.budget.report("multiplying numerators", done, job.dim)
        terms: Counter[Real | int] = Counter()
        for exponent, coefficient in product.items():
            for step, weight in factor.items():
                terms[exponent + step] += coefficient * weight
        product = costs.within(terms)
    by_steps: Counter[int] = Counter()
    for exponent, coefficient in product.items():
        by_steps[floor_below(costs.slack - exponent, costs.strict) // costs.step] += coefficient
    return int(sum(c * gmpy2.comb(steps + job.dim, job.dim) for steps, c in by_steps.items()))
