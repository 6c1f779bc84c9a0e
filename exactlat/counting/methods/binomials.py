"""Degree 1: each side of an axis is a geometric series, so the count is a sum of binomials.

An axis contributes (1 - x**(1 - low) + x**c - x**(c + high)) / (1 - x), where c is the cost of
u = 1. A term x**e of the product of the numerators leaves floor(slack - e) to share among d
coordinates.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from exactlat.counting.axes import Axis, Reduced
from exactlat.counting.job import Job, Plan
from exactlat.counting.size import capped, from_log
from exactlat.reals.decide import floor_below
from exactlat.reals.irrational import Real

_SECONDS_PER_TERM, _BYTES_PER_TERM = 2e-5, 1000


def plans(job: Job) -> Iterator[Plan]:
    if job.reduced.degree != 1:
        return
    reduced = job.reduced
    numerators = [(_numerator(reduced, axis), n) for axis, n in reduced.free_groups.items()]
    terms = from_log(sum(math.log(math.comb(n + len(f) - 1, n)) for f, n in numerators))
    if job.integer:
        terms = min(terms, capped(job.integer.limit + 1))
    seconds = terms * (_SECONDS_PER_TERM * job.dim + 1e-10 * capped(job.bits) ** 1.5)
    memory = terms * (_BYTES_PER_TERM + job.dim / 4)
    summary = f"a sum of about {terms:.2g} binomial coefficients"
    yield Plan("binomials", summary, seconds, memory, lambda: _count(job, numerators))


def _numerator(reduced: Reduced, axis: Axis) -> dict[Real, int]:
    terms: Counter[Real] = Counter({Fraction(0): 1})
    terms[Fraction(1 - axis.low)] -= 1
    if axis.high:
        terms[reduced.excess(axis, 1)] += 1
        terms[reduced.excess(axis, 1) + axis.high] -= 1
    return _within(reduced, terms)


def _within(reduced: Reduced, terms: Counter[Real]) -> dict[Real, int]:
    return {exponent: c for exponent, c in terms.items() if c and reduced.allows(exponent)}


def _count(job: Job, numerators: list[tuple[dict[Real, int], int]]) -> int:
    import gmpy2

    reduced = job.reduced
    product: dict[Real, int] = {Fraction(0): 1}
    for done, factor in enumerate(f for f, times in numerators for _ in range(times)):
        job.budget.report("multiplying numerators", done, job.dim)
        terms: Counter[Real] = Counter()
        for exponent, coefficient in product.items():
            for step, weight in factor.items():
                terms[exponent + step] += coefficient * weight
        product = _within(reduced, terms)
    by_room: Counter[int] = Counter()
    for exponent, coefficient in product.items():
        by_room[floor_below(reduced.slack - exponent, reduced.strict)] += coefficient
    return int(sum(c * gmpy2.comb(room + job.dim, job.dim) for room, c in by_room.items()))
