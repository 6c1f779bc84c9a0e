"""LLL with deep insertions (Schnorr and Euchner), in floats. Its result is only a proposal."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from exactlat.kernels.jit import kernel, require
from exactlat.reals.interrupts import check_interrupt

_GAIN = 0.99  # An insertion must shorten an orthogonal vector by this factor, so the run ends.
_SECONDS_PER_STEP = 1.5e-9  # measured; a step is one float of a row operation
_STEPS_PER_CALL = 2e7


def self_test() -> bool:
    """Say whether the kernel finds the short basis of a skewed plane lattice."""
    vectors, transform = np.array([[5.0, 0.0], [7.0, 0.2]]), np.eye(2, dtype=np.int64)
    _insert(vectors, transform, 1, 1e4)
    return bool((abs(transform) == [[7, 5], [3, 2]]).all())


def reduce(mu: Any, lengths: Any, seconds: float) -> Any:
    """Return the coefficients of a better basis, stopping after about `seconds` of work."""
    require(self_test)
    dim, k = len(lengths), 1
    vectors, transform = (mu + np.eye(dim)) * np.sqrt(lengths), np.eye(dim, dtype=np.int64)
    steps = seconds / _SECONDS_PER_STEP
    while k < dim and steps > 0:
        check_interrupt()
        k = _insert(vectors, transform, k, min(steps, _STEPS_PER_CALL))
        steps -= _STEPS_PER_CALL
    return transform


@kernel
def _insert(vectors: Any, transform: Any, k: int, steps: float) -> int:
    """Reduce the rows of a lower triangular matrix from row k on. Return the row reached."""
    dim = len(vectors)
    while k < dim:
        for j in range(k - 1, -1, -1):
            times = np.rint(vectors[k, j] / vectors[j, j])
            if times != 0:
                for column in range(j + 1):
                    vectors[k, column] -= times * vectors[j, column]
                for column in range(dim):
                    transform[k, column] -= int(times) * transform[j, column]
                steps -= dim
        if (steps := steps - 4 * dim) < 0:
            break
        place, projected = k, vectors[k, k] ** 2
        for j in range(k - 1, -1, -1):
            projected += vectors[k, j] ** 2
            if projected < _GAIN * vectors[j, j] ** 2:
                place = j
        for j in range(k, place, -1):
            for column in range(dim):
                vectors[j - 1, column], vectors[j, column] = (
                    vectors[j, column],
                    vectors[j - 1, column],
                )
                transform[j - 1, column], transform[j, column] = (
                    transform[j, column],
                    transform[j - 1, column],
                )
            # A rotation of two columns makes the matrix triangular again.
            length = math.hypot(vectors[j - 1, j - 1], vectors[j - 1, j])
            cos, sin = vectors[j - 1, j - 1] / length, vectors[j - 1, j] / length
            for row in range(j - 1, dim):
                x, y = vectors[row, j - 1], vectors[row, j]
                vectors[row, j - 1], vectors[row, j] = cos * x + sin * y, cos * y - sin * x
            steps -= 2 * dim
        k = k + 1 if place == k else max(place, 1)
    return k
