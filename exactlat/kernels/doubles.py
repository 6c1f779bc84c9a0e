"""Exact arithmetic modulo a prime p < 2**48 on integers held in doubles, which vectorises.

docs/counting.md proves the two ranges stated here.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from exactlat.kernels.jit import kernel


@intrinsic  # type: ignore[untyped-decorator]
def _fma(_context: Any, a: Any, b: Any, c: Any) -> Any:
    """a*b + c with one rounding. Without the instruction, LLVM calls the C library's."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return types.float64(types.float64, types.float64, types.float64), generate


@kernel
def times(a: float, b: float, p: float, reciprocal: float) -> float:
    """Return a*b modulo p, at most p in size. Needs |a*b| <= 4*p**2."""
    rounded = a * b
    exact: float = _fma(-np.rint(rounded * reciprocal), p, rounded) + _fma(a, b, -rounded)
    return exact


@kernel
def reduced(a: float, p: float, reciprocal: float) -> float:
    """Return `a` modulo p, at most p in size. Needs |a| < 2**53."""
    exact: float = _fma(-np.rint(a * reciprocal), p, a)
    return exact
