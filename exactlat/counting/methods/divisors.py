"""Integer centres in 2 to 8 dimensions, by Jacobi's formulas and Dirichlet's hyperbola method.

In an even dimension d, the points with |y|**2 = m number the sum over a*b = m of
weight(a, b) * a**(d/2 - 1), where the weight depends on a and b modulo 4. An odd dimension is
cut into slices of the even one below it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise

from exactlat.axes.reduced import Axis
from exactlat.axes.size import capped
from exactlat.counting.job import Job, Plan
from exactlat.counting.moduli import combine, primes_for
from exactlat.reals.decide import floor_below
from exactlat.reals.functions import ZERO

_CHARACTER = (0, 1, 0, -1)
_WEIGHTS: dict[int, Callable[[int, int], int]] = {
    2: lambda a, b: 4 * _CHARACTER[a % 4],
    4: lambda a, b: 8 * (a % 4 != 0),
    6: lambda a, b: 16 * _CHARACTER[b % 4] - 4 * _CHARACTER[a % 4],
    8: lambda a, b: -16 if a % 2 == 1 and b % 2 == 0 else 16,
}
# The table holds this multiple of each polynomial, 4!, so that its coefficients are integers.
_SCALE = 24
_PRIME_BITS = 48  # the most for which the kernel's arithmetic in doubles is exact
# The kernel's t*t and n must fit in 63 bits.
_KERNEL_LIMIT = 1 << 62
_PYTHON_STEP, _KERNEL_STEP, _SLICE_SECONDS = 6e-7, 1.8e-9, 6e-6  # rough seconds, for the planner
_TASK_SECONDS = 0.05  # short enough for Ctrl-C and the progress bar
_MAX_TASKS = 100_000  # the list of tasks is held in memory

# For t and q modulo 4, with m = q // 4: the rising coefficients in m of the sum over b <= q of
# weight(t, b), and then those of the sum over a <= q of weight(a, t) * a**(d/2 - 1).
Coefficients = list[list[list[int]]]


def plans(job: Job) -> Iterator[Plan]:
    reduced, dim = job.reduced, job.dim
    if reduced.degree != 2 or not 2 <= dim <= 8 or len(reduced.free_groups) != 1:
        return
    n = floor_below(reduced.slack, reduced.strict)
    radius = math.isqrt(n)
    if Axis(ZERO, -radius, radius) not in reduced.free_groups:
        return
    slices = capped(radius + 1) if dim % 2 else 1
    steps = capped(radius) * (0.8 * slices if dim % 2 else 1)  # 0.8 is about pi/4.
    summary = "Jacobi's divisor sums, by the hyperbola method"
    in_python = _PYTHON_STEP * steps + _SLICE_SECONDS * slices + 3e-4
    yield Plan("divisors", summary, in_python, 1e6, lambda: _count(job, n, _PYTHON_STEP))
    if n < _KERNEL_LIMIT:
        step = _KERNEL_STEP * (job.bits // _PRIME_BITS + 1) * dim / 4
        threads = job.threads(step * steps)
        seconds = step * steps / threads + _SLICE_SECONDS * slices + 1e-3
        yield Plan("divisors", summary, seconds, 1e7, lambda: _count(job, n, step, threads), True)


def _count(job: Job, n: int, step_seconds: float, threads: int | None = None) -> int:
    """Sum in Python if `threads` is None, and otherwise in the compiled kernel."""
    dim, radius = job.dim // 2 * 2, math.isqrt(n)
    last = radius if job.dim % 2 else 0
    steps = max(int(_TASK_SECONDS / step_seconds), radius * (last + 1) // _MAX_TASKS)
    rows = max(steps // (radius + 1), 1)
    tasks = [
        (n, range(*slices), range(t, t + steps), dim)
        for slices in pairwise([0, *range(1, last + 1, rows), last + 1])
        for t in range(1, radius + 1, steps)
    ]
    weights = [1 if task[1].start == 0 else 2 for task in tasks]
    # In each slice, add the origin, and subtract the pairs a, b <= sqrt(n - z*z) counted twice.
    rest = sum((_SCALE - _square(n - z * z, dim)) * (2 if z else 1) for z in range(last + 1))
    if threads is None:
        sums = job.run(_hyperbola, tasks)
        return (rest + sum(w * part for w, part in zip(weights, sums, strict=True))) // _SCALE
    from exactlat.kernels import hyperbola, jit

    jit.load(hyperbola.self_test, job.budget)
    # The unit cubes around the points lie in a ball of radius under radius + 3, whose volume
    # is under 6 * (radius + 3)**d in every dimension.
    bits = (_SCALE * 6 * (radius + 3) ** job.dim).bit_length()
    primes = primes_for(bits + job.spare_bits, _PRIME_BITS)
    parts = job.run(
        hyperbola.residues, [(*task[:3], _table(dim), primes) for task in tasks], threads
    )
    residues = [
        rest + sum(w * part[k] for w, part in zip(weights, parts, strict=True))
        for k in range(len(primes))
    ]
    return combine(residues, primes, bits) // _SCALE


def _hyperbola(n: int, slices: range, factors: range, dim: int) -> int:
    """Return the scaled sum over a*b <= n - z*z with a in `factors`, plus that with b in it."""
    table, power, total = _table(dim), dim // 2 - 1, 0
    for z in slices:
        size = n - z * z
        for t in range(factors.start, min(factors.stop, math.isqrt(size) + 1)):
            m, residue = divmod(size // t, 4)
            constant, slope, *column = table[t & 3][residue]
            value = 0
            for coefficient in reversed(column):
                value = value * m + coefficient
            total += value + t**power * (constant + slope * m)
    return total


def _square(n: int, dim: int) -> int:
    """Return the scaled sum over all a, b <= sqrt(n)."""
    side = math.isqrt(n)
    m, residue = divmod(side, 4)
    return sum(
        (side + 4 - b) // 4 * sum(c * m**k for k, c in enumerate(_table(dim)[b % 4][residue][2:]))
        for b in (1, 2, 3, 4)
    )


@cache
def _table(dim: int) -> Coefficients:
    weight, power = _WEIGHTS[dim], dim // 2 - 1

    def entry(t: int, residue: int) -> list[int]:
        ends = [range(1, 4 * m + residue + 1) for m in range(power + 2)]
        row = [sum(weight(t, b) for b in values) for values in ends[:2]]
        column = [sum(weight(a, t) * a**power for a in values) for values in ends]
        return _interpolate(row) + _interpolate(column)

    return [[entry(t, residue) for residue in range(4)] for t in range(4)]


def _interpolate(values: list[int]) -> list[int]:
    """Return the scaled coefficients of the polynomial with these values at 0, 1, 2, ..."""
    coefficients, falling = [0] * len(values), [1]
    for k in range(len(coefficients)):
        for place, coefficient in enumerate(falling):
            coefficients[place] += values[0] * coefficient * _SCALE // math.factorial(k)
        values = [after - before for before, after in pairwise(values)]
        falling = [low - k * high for low, high in zip([0, *falling], [*falling, 0], strict=True)]
    return coefficients
