"""Multiply the ball's theta series out modulo 48-bit primes, by number-theoretic transforms."""

from __future__ import annotations

from collections.abc import Iterator

from exactlat.axes.series import BYTES_PER_TERM, SECONDS_PER_TERM, count_bits, series_of
from exactlat.axes.size import capped
from exactlat.counting.job import Job, Plan
from exactlat.counting.moduli import combine, primes_for

PRIME_BITS = 48  # the most for which the kernel's arithmetic in doubles is exact
_MAX_LENGTH = 1 << 29  # at this length one prime already needs over 16 GiB
_LEAST_SIZE = 4096  # one tile of the transform kernel
# About one candidate in 17 is prime. Assuming one in 100 allows for an underestimated count.
_CANDIDATES_PER_PRIME = 100
# Seconds for one element in one level of the transforms of a product.
_SECONDS_PER_STEP = 1.2e-9


def plans(job: Job) -> Iterator[Plan]:
    problem = job.integer
    if problem is None or problem.limit >= _MAX_LENGTH:
        return
    groups, size = job.reduced.free_groups, max(1 << problem.limit.bit_length(), _LEAST_SIZE)
    primes = job.bits // PRIME_BITS + 1
    if primes * _CANDIDATES_PER_PRIME > (1 << (PRIME_BITS - 1)) // (2 * size):
        return
    multiplications = sum(times.bit_count() for times in groups.values())
    products = max(multiplications + 0.7 * max(groups.values(), default=1).bit_length() - 3, 1)
    work = primes * products * _SECONDS_PER_STEP * size * size.bit_length()
    # Four arrays of doubles and the roots, and a fifth array if the two halves differ.
    memory = 8 * size * (4.2 if all(times % 2 == 0 for times in groups.values()) else 5.2)
    threads = job.threads(work, primes, memory)
    terms = sum(capped(axis.width) for axis in groups)

    def run() -> int:
        from exactlat.kernels import convolution, jit

        jit.load(convolution.self_test, job.budget)
        series = series_of(job.reduced, problem)
        bits = count_bits(series)
        moduli = primes_for(bits + job.spare_bits, PRIME_BITS, 2 * size)
        tasks = [(series, size, prime) for prime in moduli]
        return combine(job.run(convolution.residue, tasks, threads), moduli, bits)

    seconds = work * -(-primes // threads) / primes + 2 * SECONDS_PER_TERM * terms + 3e-3
    summary = f"transforms of length {2 * size}, modulo about {primes:.0f} primes"
    yield Plan("ntt", summary, seconds, threads * memory + BYTES_PER_TERM * terms, run, True)
