"""Expand the ball's theta series modulo 30-bit primes, using only the few terms of each factor.

For F = prod f**m and H = F/f, the derivative is F' = sum m * f' * H. That gives each coefficient
of F, and then of every H, from earlier ones, at a cost that does not grow with m.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from exactlat.axes.series import (
    BYTES_PER_TERM,
    SECONDS_PER_TERM,
    Thresholds,
    count_bits,
    series_of,
    term_count,
)
from exactlat.axes.size import capped
from exactlat.counting.job import Job, Plan
from exactlat.counting.moduli import combine, primes_for

PRIME_BITS = 30  # so that four residues add up within 32 bits
# The recurrence divides by every index, so each must be less than every prime.
MAX_LENGTH = 1 << (PRIME_BITS - 1)
# A factor with a lower power than this is cheaper to multiply in directly, once per copy.
LEAST_REPEATS = 3
# A count of this many bits needs under 16 million 30-bit primes, and there are over 20 million.
_MAX_BITS = 400_000_000

# Seconds for one term of one coefficient, and for the modular steps of one factor.
_RECURRENCE_TERM, _RECURRENCE_STEP = 7e-11, 7e-9
_PRODUCT_TERM, _PRODUCT_STEP = 2.5e-11, 5e-10  # the same, for a factor that is multiplied in
_SECONDS_PER_PRIME = 1e-4  # to find it, and to set up its arrays


def plans(job: Job, thresholds: Callable[[], Thresholds] | None = None) -> Iterator[Plan]:
    problem = job.integer
    if problem is None or problem.limit >= MAX_LENGTH or job.bits > _MAX_BITS:
        return
    groups, length = job.reduced.free_groups, capped(problem.limit + 1)
    primes = job.bits // PRIME_BITS + 1
    per_index = _RECURRENCE_STEP + sum(
        _RECURRENCE_TERM * term_count(axis) + _RECURRENCE_STEP
        if times >= LEAST_REPEATS
        else times * (_PRODUCT_TERM * term_count(axis) + _PRODUCT_STEP)
        for axis, times in groups.items()
    )
    work = primes * (length * per_index + _SECONDS_PER_PRIME)
    memory = length * (16 + 4 * sum(times >= LEAST_REPEATS for times in groups.values()))
    threads = job.threads(work, primes, memory)
    terms = sum(capped(axis.width) for axis in groups)

    def run() -> int:
        from exactlat.kernels import jit, sparse

        jit.load(sparse.self_test, job.budget)
        series = series_of(job.reduced, problem, thresholds() if thresholds else None)
        bits = count_bits(series)
        moduli = primes_for(bits + job.spare_bits, PRIME_BITS)
        packed = sparse.pack(series, LEAST_REPEATS)
        residues = job.run(sparse.residue, [(packed, p) for p in moduli], threads)
        return combine(residues, moduli, bits)

    seconds = work * -(-primes // threads) / primes
    seconds += 20 * SECONDS_PER_TERM * min(terms, 500 * len(groups))  # for `count_bits`
    summary = f"a sparse recurrence of {length:.4g} terms, modulo about {primes:.0f} primes"
    seconds += SECONDS_PER_TERM * terms + 1e-3
    yield Plan("recurrence", summary, seconds, threads * memory + BYTES_PER_TERM * terms, run, True)
