"""The input of the hull kernel. It stands apart so that planning does not import Numba."""

from typing import NamedTuple


class Quadric(NamedTuple):
    """(x, y, z) is inside when q*(x*x + y*y + z*z) + (linear + fractions).(x, y, z) <= n + f0.

    No number but `n` is negative. `tolerance` is 0 when the integers alone are exact.
    """

    q: int
    linear: tuple[int, ...]
    n: int
    fractions: tuple[float, ...]
    f0: float
    tolerance: float
    may_wrap: bool
