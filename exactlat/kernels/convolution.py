"""The sum of a series' coefficients modulo one prime under 2**48, by transforms."""

from __future__ import annotations

from typing import Any

import numpy as np

from exactlat.axes.series import Factor, Series
from exactlat.kernels import known
from exactlat.kernels.doubles import reduced, times
from exactlat.kernels.jit import kernel, require
from exactlat.kernels.ntt import Transform
from exactlat.reals.interrupts import check_interrupt

# Two sparse factors are multiplied term by term if that takes under this many products per slot.
_SPARSE_PRODUCTS = 16
_ROWS_PER_CALL = 256  # Ctrl-C is noticed only between calls


def self_test() -> bool:
    """Say whether the kernels get a known count right, at a size that needs every kind of pass."""
    prime = (1 << 48) - 4 * (1 << 18) + 1  # 1 modulo 2**18, twice the size below
    return _residue(known.SERIES, 1 << 17, prime) == known.COUNT % prime


def residue(series: Series, size: int, prime: int) -> int:
    """Return the sum of the coefficients of the series, modulo a prime that is 1 modulo 2*size."""
    require(self_test)
    return _residue(series, size, prime)


def _residue(series: Series, size: int, prime: int) -> int:
    """Multiply out two halves, and replace their product by a dot product."""
    ring = _Ring(series.limit + 1, size, prime)
    shared: Any = None
    for bit in reversed(range(1, max((f.times for f in series.factors), default=0).bit_length())):
        shared = ring.product(shared, shared)
        for factor in series.factors:
            if factor.times >> bit & 1:
                shared = ring.product(shared, factor)
    odd = [factor for factor in series.factors if factor.times % 2]
    halves = [shared, shared.copy() if odd and isinstance(shared, np.ndarray) else shared]
    for place, factor in enumerate(odd):
        halves[place % 2] = ring.product(halves[place % 2], factor)
    left, right = (ring.dense(half)[: ring.length] for half in halves)
    return int(_dot_with_prefixes(left, right, float(prime))) % prime


class _Ring:
    """Truncated series. An element is None for 1, a Factor, or an array of residues."""

    def __init__(self, length: int, size: int, prime: int) -> None:
        self.length, self._size, self._p = length, size, float(prime)
        self._transform = Transform(size, prime)

    def dense(self, element: Any) -> Any:
        if isinstance(element, np.ndarray):
            return element
        array = np.zeros(self._size)
        np.add.at(array, *_terms(element or Factor(1, 1, [], 1)))
        return array

    def product(self, a: Any, b: Any) -> Any:
        """Return a*b. An array `a` is overwritten, and `b` is `a` or a Factor."""
        if a is None:
            return b
        if (
            isinstance(a, Factor)
            and len(a.exponents) * len(b.exponents) < _SPARSE_PRODUCTS * self._size
        ):
            return self._sparse_product(a, b)
        is_square, a = a is b, self.dense(a)
        cyclic = a.copy()
        for block, operand in enumerate((cyclic, a)):
            self._transform.multiply(operand, operand if is_square else self.dense(b), block)
        _add_truncated(a, cyclic, self.length, self._p)
        return a

    def _sparse_product(self, a: Factor, b: Factor) -> Any:
        array, (exponents, weights), other = np.zeros(self._size), _terms(a), _terms(b)
        for first in range(0, len(exponents), _ROWS_PER_CALL):
            check_interrupt()
            rows = slice(first, first + _ROWS_PER_CALL)
            _add_products(array[: self.length], exponents[rows], weights[rows], *other)
        return array


def _terms(factor: Factor) -> tuple[Any, Any]:
    exponents = np.array([0, *factor.exponents], np.int64)
    return exponents, np.where(exponents, float(factor.weight), float(factor.constant))


@kernel
def _add_products(array: Any, rows: Any, row_weights: Any, columns: Any, weights: Any) -> None:
    """No coefficient passes 4 * len(array), far under the prime."""
    for i in range(len(rows)):
        for j in range(len(columns)):
            if rows[i] + columns[j] >= len(array):
                break
            array[rows[i] + columns[j]] += row_weights[i] * weights[j]


@kernel
def _add_truncated(a: Any, b: Any, length: int, p: float) -> None:
    for k in range(length):
        a[k] = reduced(a[k] + b[k], p, 1 / p)
    a[length:] = 0


@kernel
def _dot_with_prefixes(left: Any, right: Any, p: float) -> float:
    r, prefix, total = 1 / p, 0.0, 0.0
    for k in range(len(right)):
        prefix = reduced(prefix + right[k], p, r)
        total = reduced(total + times(prefix, left[len(left) - 1 - k], p, r), p, r)
    return total
