"""The sets' stated sizes, and a random place (a set's position) in exact proportion to them."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactlat.runtime.caching import cached_property
from exactlat.sampling.source import Source
from exactlat.union.sets.batches import Indices, boxed

_WORD_BITS = 62  # Numbers up to 2**62 are safely within int64.
# Unrelated denominators would give an enormous common one, so past this size they are rounded.
_DENOMINATOR_BITS = 128


@dataclass(frozen=True)
class Sizes:
    """Size i is `weights[i] * unit`. The weights are int64 only if their sum is below 2**62."""

    weights: NDArray[Any]
    unit: Fraction

    @cached_property
    def total(self) -> Fraction:
        """The sum of the sizes, which the paper calls M."""
        return int(self.weights.sum()) * self.unit

    @property
    def largest(self) -> Fraction:
        return int(self.weights.max(initial=0)) * self.unit

    def take(self, places: Indices) -> Sizes:
        """Return the sizes at distinct places."""
        return Sizes(self.weights[places], self.unit)

    def choose(self, n: int, rng: np.random.Generator) -> Indices:
        """Return `n` independent places, each in proportion to its size, in increasing order."""
        if self.weights.dtype != object:
            ends = self.weights.cumsum()
            return ends.searchsorted(np.sort(rng.integers(ends[-1], size=n)), "right")
        # The first bits of a uniform real choose the set, unless they are those of a boundary.
        exact_ends, tops = self._boundaries
        bits = np.sort(rng.integers(1 << _WORD_BITS, size=n))
        places = tops.searchsorted(bits)
        total, source = exact_ends[-1], Source(rng)
        for tie in np.flatnonzero(tops[places] == bits):
            point = (int(bits[tie]) * total + source.below(total)) >> _WORD_BITS
            places[tie] = bisect_right(exact_ends, point)
        return np.sort(places)

    @cached_property
    def _boundaries(self) -> tuple[list[int], Indices]:
        ends = list(accumulate(self.weights.tolist()))
        return ends, np.array([(end << _WORD_BITS) // ends[-1] for end in ends], np.int64)


def sizes_from(values: Sequence[int | Fraction]) -> tuple[Sizes, Fraction]:
    """Return positive sizes, and the relative error that rounding them has added."""
    scale, slack = 1, Fraction(0)
    for denominator in {value.denominator for value in values}:
        scale = math.lcm(scale, denominator)
        if scale.bit_length() > _DENOMINATOR_BITS:
            slack = Fraction(1, 1 << _DENOMINATOR_BITS)
            scale = math.ceil(1 / (slack * min(1, *values)))
            break
    weights = [value.numerator * scale // value.denominator for value in values]
    is_small = sum(weights).bit_length() <= _WORD_BITS
    array = np.array(weights, np.int64) if is_small else boxed(weights)
    return Sizes(array, Fraction(1, scale)), slack


def powers_of_two(exponents: Indices, shift: int) -> Sizes:
    """Return the sizes 2**(exponent + shift)."""
    least = int(exponents.min()) if len(exponents) else 0
    spare = exponents - least
    is_small = int(spare.max(initial=0)) + len(spare).bit_length() <= _WORD_BITS
    weights = 1 << spare if is_small else boxed(1 << power for power in spare.tolist())
    return Sizes(weights, Fraction(1 << (least + shift)))
