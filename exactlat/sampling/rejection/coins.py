"""Exact Bernoulli trials (coins) whose probabilities are powers of q = 1 - 2**-bits."""

from fractions import Fraction
from functools import cache

import numpy as np

from exactlat.sampling.source import Array, Source

# A float power carries at most a dozen roundings of 2**-53, so this margin covers them amply.
MARGIN = 2.0**-40
# Exponents are capped at 2**(bits + 8). Beyond it a power is under 2**-369, and a bound will do.
_CAP_BITS = 8
# Tabled powers are above 2**-512, so this fixed point leaves them 200 correct bits.
_TABLE_PRECISION = 768
_UNIFORM_BITS = 53  # as many as a double holds exactly


class Coins:
    """Floats settle a toss when their error bound allows; integers settle the rest."""

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self._cap = (1 << (bits + _CAP_BITS)) - 1
        self._digit_bits = -(-(bits + _CAP_BITS) // 3)
        self._tables = [self._table(place * self._digit_bits) for place in range(3)]

    def estimate(self, exponents: Array) -> Array:
        """Return each q**exponent within a factor 1 +- 2**-49, or a tiny upper bound on it."""
        capped, size = np.minimum(exponents, self._cap), self._digit_bits
        low, middle, high = self._tables
        mask = (1 << size) - 1
        powers: Array = low[capped & mask] * middle[(capped >> size) & mask]
        powers *= high[capped >> 2 * size]
        return powers

    def toss(self, exponents: Array, source: Source) -> Array:
        """Return True with probability exactly q**exponent, for each exponent."""
        ones = np.ones_like(exponents)
        return self.toss_layers(exponents, ones, ones, ones - 1, source)

    def toss_layers(
        self, exponents: Array, heights: Array, lengths: Array, layers: Array, source: Source
    ) -> Array:
        """Say for fresh uniform reals U in [0, 1) whether layer + U < height*length*q**exponent."""
        leading = (source.words(len(exponents)) >> (64 - _UNIFORM_BITS)).view(np.int64)
        drawn = layers + leading * 2.0**-_UNIFORM_BITS
        targets = self.estimate(exponents) * heights * lengths
        heads: Array = drawn + 2.0**-_UNIFORM_BITS < targets * (1 - MARGIN)
        for k in np.flatnonzero(~heads & (drawn <= targets * (1 + MARGIN))):
            scale = Fraction(heights[k].item()) * int(lengths[k])
            start = (int(layers[k]) << _UNIFORM_BITS) + int(leading[k])
            heads[k] = self._settle(start, scale, int(exponents[k]), source)
        return heads

    def _settle(self, drawn: int, scale: Fraction, exponent: int, source: Source) -> bool:
        """Draw more bits of the uniform real until it lies outside an enclosure of the target."""
        precision = _UNIFORM_BITS
        while True:
            drawn, precision = (drawn << precision) + source.bits(precision), 2 * precision
            low, high = self.enclose(exponent, precision)
            if drawn + 1 <= scale * low or drawn >= scale * high:
                return drawn + 1 <= scale * low

    def enclose(self, exponent: int, precision: int) -> tuple[int, int]:
        """Return integers with low <= q**exponent * 2**precision <= high."""
        low = high = 1 << precision
        numerator = (1 << self.bits) - 1
        for digit in f"{exponent:b}":
            low, high = low * low >> precision, -(-high * high >> precision)
            if digit == "1":
                low, high = low * numerator >> self.bits, -(-high * numerator >> self.bits)
        return low, high

    def _table(self, shift: int) -> Array:
        """Return q**(digit << shift) for each digit."""
        step, _ = self.enclose(1 << shift, _TABLE_PRECISION)
        powers = [1 << _TABLE_PRECISION]
        for _ in range(min((1 << self._digit_bits) - 1, self._cap >> shift)):
            powers.append(powers[-1] * step >> _TABLE_PRECISION)
        return np.array([power / powers[0] for power in powers])


@cache
def coins_for(bits: int) -> Coins:
    """Return the coins for q = 1 - 2**-bits. Balls of like dimension share them."""
    return Coins(bits)
