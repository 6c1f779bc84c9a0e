"""Arrays of integers: of int64 where that is proved to hold every value, and else of objects."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

IntArray: TypeAlias = NDArray[Any]

WORD_LIMIT = 1 << 62  # Two numbers below it can be added in int64.
_FLOAT_LIMIT = 1 << 53


def int_array(values: Sequence[Any]) -> IntArray:
    """Return the array of nested lists of Python's integers."""
    return narrowed(np.array(values, object))


def narrowed(array: IntArray) -> IntArray:
    """Return the same values in int64 if they are below WORD_LIMIT, and else as objects."""
    return array.astype(np.int64 if largest(array) < WORD_LIMIT else object, copy=False)


def largest(array: IntArray) -> int:
    """Return the greatest size of an entry."""
    return max(int(array.max(initial=0)), -int(array.min(initial=0)))


def product(left: IntArray, right: IntArray) -> IntArray:
    """Return `left @ right` exactly. If it is in int64, its entries are below WORD_LIMIT."""
    size = (largest(left) + 1) * (largest(right) + 1) * len(right)
    if size < _FLOAT_LIMIT:  # Every partial sum is then exact in floats, which are much quicker.
        return np.asarray(left.astype(float) @ right.astype(float)).astype(np.int64)
    kind = np.int64 if size < WORD_LIMIT else object
    result: IntArray = left.astype(kind, copy=False) @ right.astype(kind, copy=False)
    return result


def row_products(left: IntArray, right: IntArray) -> IntArray:
    """Return the inner product of each pair of rows, in the same way."""
    size = (largest(left) + 1) * (largest(right) + 1) * left.shape[1]
    if size < WORD_LIMIT:
        sums: IntArray = np.einsum("ij,ij->i", left.astype(np.int64), right.astype(np.int64))
        return sums
    return np.array((left.astype(object) * right.astype(object)).sum(axis=1), object)


def sorted_rows(points: IntArray) -> IntArray:
    """Return the rows in lexicographic order."""
    if points.dtype == object:
        return np.array(sorted(points.tolist()), object).reshape(points.shape)
    return points[np.lexsort(points.T[::-1])]
