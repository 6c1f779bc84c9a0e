"""Beurling-Selberg polynomials above and below exp(-tilt*x) for x >= 0, and 0 for x < 0."""

import math
from fractions import Fraction

import numpy as np
from flint import arb

from exactlat.bounding.arbs import Arb, to_double
from exactlat.bounding.fourier.floats import Array, modulus, turn

# Up to here, a node and twice the number of points are exact as floats.
MAX_POINTS = 1 << 51
# The error of a computed coefficient, relative to the size that is returned with it.
COEFFICIENT_ERROR = 2.0**-37


class Window:
    """Two trigonometric polynomials, which meet the function at `points` points of a period.

    If every sum of costs falls on such a point, the window `is_exact` and the two are one.
    A node is the index of a coefficient. All are divided by `unit`, so the upper one at 0 is 1.
    """

    def __init__(self, tilt: Arb, period: Fraction, points: int, is_exact: bool) -> None:
        self.points, self.is_exact = points, is_exact
        self.period: Arb = arb(period.numerator) / period.denominator
        self.frequency = float(1 / period)
        self.nodes = (points + 1) // 2 if is_exact else points
        decay = tilt * self.period / points
        if not (is_exact or decay <= 1):
            raise AssertionError("the bounds on the coefficients need a decay of at most 1")
        self.unit: Arb = -1 / ((-decay).expm1() * points)
        # Bounds either sum of |coefficients|. 0.55 and 2.8 are from (1) in docs/bounds.md, doubled.
        self.weight: Arb = 1 + decay * (points * (1 + arb(points).log()) * 0.55 + self.nodes * 2.8)
        self._decay, self._ratio = to_double(decay), to_double((-decay).exp())
        self._fall = to_double(-(-decay).expm1())

    def coefficients(self, nodes: Array) -> tuple[Array, Array, Array]:
        """Return the lower and upper coefficients, and a bound on both, doubled except at 0."""
        places = nodes.astype(float)
        mirrored = self.points - places
        half = turn(np.minimum(places, mirrored) / (2 * self.points))
        sine, cosine = half.imag, np.where(places <= mirrored, half.real, -half.real)
        real = self._fall + 2 * self._ratio * sine * sine
        imaginary = 2 * self._ratio * sine * cosine
        series = (real - 1j * imaginary) * (self._fall / (real * real + imaginary * imaginary))
        doubling = np.where(places > 0, 2.0, 1.0)
        if self.is_exact:
            return doubling * series, doubling * series, doubling * modulus(series)
        taper = mirrored / self.points
        upper = taper * series + (series - 1) * complex(0, self._decay / math.tau)
        size = taper * modulus(series) + 2 * self._decay
        return doubling * (upper - self._fall * taper), doubling * upper, doubling * size
