"""A ball in normal form: the exact values that every algorithm works from."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from exactlat.reals.decide import is_within
from exactlat.reals.enclosure import enclose
from exactlat.reals.functions import absolute, integer_power
from exactlat.reals.irrational import Real, total
from exactlat.runtime.caching import cached_property

Side: TypeAlias = tuple[int | None, int | None]
Point: TypeAlias = tuple[int, ...]
OPEN_SIDE: Side = (None, None)
# Above this degree a single cost may be slow enough that a loop over costs must look at the clock.
HIGH_DEGREE = 64

# The fixed-point filter in `holds` leaves to algebra only points this close to the sphere.
_FILTER_BITS = 64
# Above this degree the filter's integers are longer than the exact ones.
_FILTER_MAX_DEGREE = 1000


@dataclass(frozen=True)
class Geometry:
    """The y in Z^d within `box` with sum |y[k] - center[k]|**degree <= bound (< if strict)."""

    center: tuple[Real, ...]
    bound: Real
    degree: int = 2
    strict: bool = False
    box: tuple[Side, ...] | None = None

    @property
    def dim(self) -> int:
        return len(self.center)

    @property
    def sides(self) -> tuple[Side, ...]:
        """The box's pair for each coordinate, open where there is no box."""
        return self.box or (OPEN_SIDE,) * self.dim

    def distance(self, point: Sequence[int]) -> Real:
        """Return the sum that is compared with the bound."""
        # Hashing a Fraction is slow, and many coordinates are mostly one object repeated.
        centers = {id(c): c for c in self.center}
        pairs = Counter(zip(point, map(id, self.center), strict=True))
        return total(cost(y, centers[key], self.degree) * n for (y, key), n in pairs.items())

    def holds(self, point: Sequence[int]) -> bool:
        """Say exactly whether a point of Python ints, of the right length, is in the ball."""
        for y, (low, high) in zip(point, self.box or (), strict=False):
            if (low is not None and y < low) or (high is not None and y > high):
                return False
        if self.degree <= _FILTER_MAX_DEGREE:
            centers, (bound_low, bound_high) = self._fixed_point
            gaps = [abs((y << _FILTER_BITS) - c) for y, c in zip(point, centers, strict=True)]
            if sum((gap + 2) ** self.degree for gap in gaps) < bound_low:
                return True
            if sum((gap - 2) ** self.degree for gap in gaps if gap > 2) > bound_high:
                return False
        return is_within(self.bound - self.distance(point), self.strict)

    @cached_property
    def _fixed_point(self) -> tuple[list[int], tuple[int, int]]:
        scaled = {c: enclose(c, _FILTER_BITS)[0] for c in set(self.center)}
        return [scaled[c] for c in self.center], enclose(self.bound, _FILTER_BITS * self.degree)


def cost(y: int, center: Real, degree: int) -> Real:
    """Return |y - center|**degree."""
    gap = Fraction(y) - center
    return integer_power(absolute(gap) if degree % 2 else gap, degree)
