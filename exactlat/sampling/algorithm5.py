"""Algorithm 5 of Fu, Gu and Zhao, repaired: a nearly uniform point of a ball about the origin.

Squared radii are integers, as only their floors matter. docs/sampling.md lists the repairs and
proves the bias for every radius.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING

from exactlat.bounding import enclose_count
from exactlat.bounding.volume import ball_volume, sandwich
from exactlat.counting.planner import count_geometry
from exactlat.geometry import Geometry, Point
from exactlat.reals.precision import working_precision
from exactlat.runtime.budget import Budget

if TYPE_CHECKING:
    from exactlat.sampling.source import Source

Ends = tuple[int, int]

_CACHED_SIZES = 1 << 16  # slices recur from draw to draw; this caps their memory
_INTERVALS_BETWEEN_CHECKS = 10_000  # so that checking the time limit costs a negligible share
# A volume is rounded to an integer with this many correct bits beyond those of 1/beta.
_VOLUME_GUARD_BITS = 64


class BigBall:
    """Algorithm 5 in `dim` dimensions, with each probability within 1 +- `alpha` of uniform.

    `printed=True` follows the paper as printed: it merges small slices and counts them exactly.
    That breaks the bound, and the option exists to demonstrate this.
    """

    def __init__(
        self, dim: int, alpha: Fraction, budget: Budget | None = None, *, printed: bool = False
    ) -> None:
        self.dim, self.printed, self._budget = dim, printed, budget or Budget()
        # Theorem 41's choices: eps4 = alpha/4, g(d) = d**2, and delta = eps4/g(d).
        self.beta = alpha / (alpha + 16 * dim + 16)
        self.delta = alpha / (4 * dim**2)
        # A slice is small if its radius is at most 2*d**1.5/beta.
        self.small_sq = math.floor(4 * dim**3 / self.beta**2)
        self.size = lru_cache(_CACHED_SIZES)(self._size)
        self.total_weight = lru_cache(_CACHED_SIZES)(self._total_weight)

    def draw(self, radius_sq: int, source: Source) -> Point:
        """Return a point, choosing one coordinate at a time and going on in its slice."""
        point = []
        for k in reversed(range(self.dim)):
            point.append(self._draw_coordinate(radius_sq, k, source))
            radius_sq -= point[-1] ** 2
        return tuple(point)

    def probability(self, radius_sq: int, point: Sequence[int]) -> Fraction:
        """Return the exact probability with which `draw` gives `point`."""
        if sum(z * z for z in point) > radius_sq:
            return Fraction(0)
        chance = Fraction(1)
        for k, z in zip(reversed(range(self.dim)), point, strict=True):
            chance *= Fraction(self.weight(radius_sq, k, z), self.total_weight(radius_sq, k))
            radius_sq -= z * z
        return chance

    def partition(self, radius_sq: int) -> list[Ends]:
        """Return Definition 39's intervals [a, b] for [-r, 0] and [1, r], in increasing order."""
        left = [(-far, -near) for near, far in self._grow_outward(radius_sq, 0)]
        return [*reversed(left), *self._grow_outward(radius_sq, 1)]

    def weight(self, radius_sq: int, k: int, z: int) -> int:
        """Return P, the approximate count, of the slice at the right end of `z`'s interval."""
        end = z
        if self._may_merge(radius_sq - z * z):
            side = self._grow_outward(radius_sq, int(z > 0))
            near, far = next(interval for interval in side if interval[1] >= abs(z))
            end = far if z > 0 else -near
        return self.size(radius_sq - end * end, k)

    def _total_weight(self, radius_sq: int, k: int) -> int:
        """Return line 4's M: the sum of length times P over the intervals."""
        if k == 0:
            return 2 * math.isqrt(radius_sq) + 1
        intervals = self.partition(radius_sq)
        return sum((b - a + 1) * self.size(radius_sq - b * b, k) for a, b in intervals)

    def _size(self, radius_sq: int, k: int) -> int:
        """Return Definition 36's P: a k-dimensional slice's count, within a factor 1 +- beta."""
        self._budget.check()
        if k == 0:
            return 1
        if radius_sq > self.small_sq:
            return self._volume(radius_sq, k)
        if k == 1:
            return 2 * math.isqrt(radius_sq) + 1
        if self.printed:
            return count_geometry(_slice(radius_sq, k), self._budget)
        enclosure = enclose_count(_slice(radius_sq, k), self.beta, self._budget)
        return (enclosure.lower + enclosure.upper) // 2

    def _volume(self, radius_sq: int, k: int) -> int:
        import flint

        with working_precision(_VOLUME_GUARD_BITS + (k * self.beta.denominator).bit_length()):
            volume = ball_volume(k, flint.arb(radius_sq).sqrt())
            return int(volume.mid().floor().unique_fmpz())

    def _may_merge(self, slice_sq: int) -> bool:
        return self.printed or slice_sq > self.small_sq

    def _grow_outward(self, radius_sq: int, near: int) -> Iterator[Ends]:
        """Yield maximal intervals from `near` on, with slice radii within a factor 1 + delta."""
        stretch, last, made = (1 + self.delta) ** 2, math.isqrt(radius_sq), 0
        while near <= last:
            far, widest_sq = near, radius_sq - near * near
            if self._may_merge(widest_sq):
                narrowest_sq = -(-widest_sq * stretch.denominator // stretch.numerator)
                if not self.printed:
                    narrowest_sq = max(narrowest_sq, self.small_sq + 1)
                far = math.isqrt(radius_sq - narrowest_sq)
            yield near, far
            near, made = far + 1, made + 1
            if made % _INTERVALS_BETWEEN_CHECKS == 0:
                self._budget.check()

    def _draw_coordinate(self, radius_sq: int, k: int, source: Source) -> int:
        """Return z with probability weight(z) / M, as line 5 does, without adding up M.

        A uniform z is kept if a uniform integer, `ticket`, is below its weight. Bounds from volumes
        decide most cases, so the partition and P are seldom needed.
        """
        reach = math.isqrt(radius_sq)
        _, ceiling = self.weight_range(radius_sq, k)
        while True:
            self._budget.check()
            z, ticket = source.below(2 * reach + 1) - reach, source.below(ceiling)
            low, high = self.weight_range(radius_sq - z * z, k)
            if ticket < low or (ticket < high and ticket < self.weight(radius_sq, k, z)):
                return z

    def weight_range(self, slice_sq: int, k: int) -> Ends:
        """Bound the weight of a z with this slice. The upper bound also covers smaller slices."""
        if k == 0:
            return 1, 1
        stretch = (1 + self.delta) ** 2
        least, _ = sandwich(_slice(math.floor(slice_sq / stretch), k))
        _, most = sandwich(_slice(math.ceil(slice_sq * stretch), k))
        return math.floor(least * (1 - self.beta)), math.ceil(most * (1 + self.beta))


def _slice(radius_sq: int, k: int) -> Geometry:
    return Geometry((Fraction(0),) * k, Fraction(radius_sq))
