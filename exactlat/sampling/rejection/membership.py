"""A ball's costs as integers, and the exact test of many points at once."""

from collections import Counter

import numpy as np

from exactlat.axes.costs import cost_gcd
from exactlat.axes.reduced import Reduced
from exactlat.axes.scaled import IntegerProblem, scaled_problem
from exactlat.reals.decide import sign
from exactlat.reals.irrational import total
from exactlat.runtime.caching import cached_property
from exactlat.sampling.source import Array

# The rounding of an irrational centre is kept below 2**-this of the slack, however small that is.
_GUARD_BITS = 40
# Results of exact tests of points near the sphere are cached, up to this many.
_REMEMBERED_TIES = 10_000


class Membership:
    """The coordinates that take several values, each with a convex integer cost, 0 at u = 0.

    A point within the axes' ranges is inside if its costs add up to at most `sure_limit`, and
    outside if they add up to more than `limit`. The two are equal if the centre needs no rounding.
    """

    def __init__(self, reduced: Reduced) -> None:
        self.reduced = reduced
        self.degree = reduced.degree
        self.axes = list(reduced.free_groups)
        self.groups = _group_of_each(reduced)
        self._ties: dict[frozenset[tuple[tuple[int, int], int]], bool] = {}
        if sign(reduced.slack) == 0:  # Only values that cost nothing are in range.
            scaled = IntegerProblem(dict.fromkeys(self.axes, 0), 0, self.degree, 0)
        else:
            bits = 2 * _GUARD_BITS
            scaled = scaled_problem(reduced, bits)
            while scaled.margin << _GUARD_BITS > max(scaled.limit, 0):
                scaled = scaled_problem(reduced, bits := 2 * bits)
        self.unit, self.centers = scaled.unit, [scaled.centers[axis] for axis in self.axes]
        self.costs = scaled.costs
        # Every sum is a multiple of the costs' gcd, so round the limit down to such a multiple.
        usable = scaled.limit
        if not scaled.margin:
            usable -= usable % cost_gcd(scaled, usable)
        self.limit = self._tightened(usable + scaled.margin)
        self.sure_limit = min(self.limit, usable - scaled.margin)

    @property
    def dim(self) -> int:
        """The number of free coordinates."""
        return len(self.groups)

    def holds(self, points: Array) -> Array:
        """Say exactly whether each row of values, all within the axes' ranges, is in the ball."""
        centers, least = self._columns
        rows, columns = np.nonzero(points)
        gaps = points[rows, columns].astype(centers.dtype) * self.unit - centers[columns]
        sums = np.zeros(len(points), centers.dtype)
        np.add.at(sums, rows, abs(gaps) ** self.degree - least[columns])
        inside: Array = sums <= self.sure_limit
        for row in np.flatnonzero(~inside & (sums <= self.limit)):
            inside[row] = self._holds_by_algebra(points[row])
        return inside

    def _holds_by_algebra(self, point: Array) -> bool:
        moved = np.flatnonzero(point)
        terms = Counter(zip(self.groups[moved].tolist(), point[moved].tolist(), strict=True))
        key = frozenset(terms.items())
        if key not in self._ties:
            if len(self._ties) >= _REMEMBERED_TIES:
                self._ties.clear()
            excess = total(self.reduced.excess(self.axes[g], u) * n for (g, u), n in terms.items())
            self._ties[key] = self.reduced.allows(excess)
        return self._ties[key]

    @cached_property
    def _columns(self) -> tuple[Array, Array]:
        """Each coordinate's scaled centre and its power, as int64 if no sum can overflow."""
        least = [abs(center) ** self.degree for center in self.centers]
        # A value in range costs at most `limit`, which bounds every power and every product.
        largest = self.dim * (self.limit + max(least)) + self.unit + self.degree
        kind = np.int64 if largest < 1 << 62 else object
        return np.array(self.centers, kind)[self.groups], np.array(least, kind)[self.groups]

    def _tightened(self, limit: int) -> int:
        """Lower the limit for a centre near a lattice point, whose sums come in narrow bands.

        Each cost is between `least` and `most` times the integer |u|**degree.
        """
        least, most = self.costs(max(map(abs, self.centers)), [1, -1])
        return min(limit, limit // least * most) if least > 0 else limit


def _group_of_each(reduced: Reduced) -> Array:
    """Return, for each free coordinate, the place of its axis in `reduced.free_groups`."""
    places = {axis: group for group, axis in enumerate(reduced.free_groups)}
    # Hashing an axis is slow, and equal coordinates share one object.
    distinct = {id(placed): placed for placed in reduced.placements}
    by_identity = {key: places.get(placed.axis, -1) for key, placed in distinct.items()}
    groups = np.array([by_identity[id(placed)] for placed in reduced.placements], np.intp)
    return groups[groups >= 0]
