"""Dirichlet's hyperbola method, modulo primes under 2**48, for n < 2**62.

It sums a polynomial in t and (n - z*z) // t. Their residues modulo 4 select its coefficients.
"""

from __future__ import annotations

from itertools import product
from typing import Any

import numpy as np

from exactlat.kernels.doubles import reduced, times
from exactlat.kernels.jit import kernel, require

# Quotients are found this many at a time, and the modular steps then run as vector loops.
_BATCH = 256

Coefficients = list[list[list[int]]]


def self_test() -> bool:
    """Say whether the kernels agree with plain integers, with both ways of dividing."""
    prime = (1 << 48) - 59  # the largest prime under 2**48
    table = [[[t - q, t + 1, q, 3, -t, 5 + q, -7] for q in range(4)] for t in range(4)]
    for n, slices, factors in ((10**7, range(2, 3), 1100), ((1 << 62) - 1, range(2), 40)):
        total = 0
        for z, t in product(slices, range(1, factors)):
            m, q = divmod((n - z * z) // t, 4)
            constant, slope, *column = table[t % 4][q]
            total += t**3 * (constant + slope * m) + sum(c * m**k for k, c in enumerate(column))
        if (_residues(n, slices, range(1, factors), table, [prime])[0] - total) % prime:
            return False
    return True


def residues(
    n: int, slices: range, factors: range, table: Coefficients, primes: list[int]
) -> list[int]:
    """Return what `methods.divisors._hyperbola` does, modulo each prime."""
    require(self_test)
    return _residues(n, slices, factors, table, primes)


def _residues(
    n: int, slices: range, factors: range, table: Coefficients, primes: list[int]
) -> list[int]:
    columns = np.array(table, np.float64).transpose(0, 2, 1).copy()
    stop = min(factors.stop, 1 << 31)
    sums = _sum(n, slices.start, slices.stop, factors.start, stop, columns, np.array(primes))
    return [sum(map(int, row)) for row in sums.tolist()]


@kernel
def _sum(n: int, z0: int, z1: int, t0: int, t1: int, table: Any, primes: Any) -> Any:
    sums = np.zeros((len(primes), _BATCH))
    quotients, m, value = np.empty(_BATCH, np.int64), np.empty(_BATCH), np.empty(_BATCH)
    for z in range(z0, z1):
        size = n - z * z
        root = int(np.sqrt(size)) + 1
        while root * root > size:
            root -= 1
        stop = min(t1, root + 1)
        for start in range(t0, t0 + 4):
            for first in range(start, stop, 4 * _BATCH):
                used = min(_BATCH, (stop - first + 3) // 4)
                _divide(size, first, quotients[:used])
                for k in range(len(primes)):
                    _add(sums[k], first, quotients[:used], table[first & 3], primes[k], m, value)
    return sums


@kernel
def _divide(size: int, first: int, quotients: Any) -> None:
    if size < 1 << 53:
        # size/t is at least 1/t below the next integer, and is rounded by less than that.
        for i in range(len(quotients)):
            quotients[i] = int(size / (first + 4 * i))
    else:
        for i in range(len(quotients)):
            quotients[i] = size // (first + 4 * i)


@kernel
def _pick(c0: float, c1: float, c2: float, c3: float, quotient: int) -> float:
    return (c3 if quotient & 1 else c2) if quotient & 2 else (c1 if quotient & 1 else c0)


@kernel
def _add(sums: Any, first: int, quotients: Any, table: Any, prime: int, m: Any, value: Any) -> None:
    """Coefficients are under 2**20, so no operand of `times` passes 2p."""
    p, r, used = float(prime), 1 / prime, len(quotients)
    for i in range(used):
        m[i] = quotients[i] >> 2
    if quotients[0] >= prime:
        for i in range(used):
            m[i] = (quotients[i] >> 2) % prime
    c0, c1, c2, c3 = table[0, 0], table[0, 1], table[0, 2], table[0, 3]
    slope = table[1, 0]
    for i in range(used):
        value[i] = times(slope, m[i], p, r) + _pick(c0, c1, c2, c3, quotients[i])
    for _ in range(len(table) - 4):
        for i in range(used):
            value[i] = times(value[i], float(first + 4 * i), p, r)
    for i in range(used):
        sums[i] += value[i]
        value[i] = 0
    for k in range(len(table) - 1, 1, -1):
        c0, c1, c2, c3 = table[k, 0], table[k, 1], table[k, 2], table[k, 3]
        for i in range(used):
            value[i] = times(value[i], m[i], p, r) + _pick(c0, c1, c2, c3, quotients[i])
    for i in range(used):
        sums[i] = reduced(sums[i] + value[i], p, r)
