"""The input of the kernel for Fincke and Pohst's search. It is apart so as not to import Numba."""

from typing import Any, NamedTuple


class FloatLevels(NamedTuple):
    """A point's cost is the sum of lengths[k] * (x[k] - center[k] + mu[:, k].x)**2.

    The search visits the points whose cost, in floats, is at most `limit`. A point that leaves
    `band` of it or less is doubtful. No point of the ball has |x[k]| above `reach[k]`.
    """

    mu: Any  # strictly lower triangular
    lengths: Any
    center: Any
    limit: float
    band: float  # minus infinity if no point can be doubtful
    reach: Any
