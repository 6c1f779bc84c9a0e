"""The samplers of Fu, Gu and Zhao: Algorithms 3, 4 and 6, and Theorem 43's choice among them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from exactlat.axes.lambdas import irrational_form
from exactlat.counting.algorithm2 import LookupTable
from exactlat.counting.planner import Planner
from exactlat.counting.points import iterate_points
from exactlat.errors import InputError, LimitError
from exactlat.geometry import Geometry, Point
from exactlat.reals.decide import ceil, floor, sign
from exactlat.reals.functions import HALF
from exactlat.reals.irrational import Real
from exactlat.runtime.budget import Budget
from exactlat.runtime.caching import cached_property
from exactlat.sampling.algorithm5 import BigBall
from exactlat.sampling.index import Order

if TYPE_CHECKING:
    from exactlat.sampling.source import Source

_USE_DEFAULT = 'Leave out method="paper": the default is exactly uniform on every ball'
# Measured on one core: the least time that either sampler takes for a coordinate.
_COORDINATE_SECONDS = 2e-6
# Algorithm 2's own table is used up to this cost. PointIndex's tables hold the same counts.
_LITERAL_TABLE_SECONDS = 1.0


class PaperSampler:
    """Theorem 43: tables up to radius 2*d**1.5/alpha, and Algorithm 6 above it."""

    def __init__(self, geometry: Geometry, alpha: Fraction, budget: Budget) -> None:
        if geometry.degree != 2 or geometry.strict or geometry.box:
            raise InputError(
                f"the paper samples closed balls of degree 2 with no box. {_USE_DEFAULT}"
            )
        self.seconds_per_point = geometry.dim * _COORDINATE_SECONDS
        self._case: AnyCenter | SmallBall | IndexedBall
        if geometry.dim and sign(geometry.bound - 4 * geometry.dim**3 / alpha**2) > 0:
            self._case = AnyCenter(geometry, alpha, budget)
        elif irrational_form(geometry.center) is None:
            raise InputError(
                "up to radius 2*d**1.5/alpha the paper needs a centre of the form i + j*lambda, "
                f"for one lambda. {_USE_DEFAULT}"
            )
        elif Planner(geometry, budget).choose("paper").seconds <= _LITERAL_TABLE_SECONDS:
            self._case = SmallBall(geometry, budget)
        else:
            self._case = IndexedBall(geometry, budget)

    def draw(self, source: Source) -> Point:
        """Return one point of the ball, which must not be empty."""
        return self._case.draw(source)

    def probability(self, point: Sequence[int]) -> Fraction:
        """Return the exact probability with which `draw` gives `point`."""
        return self._case.probability(point)


class SmallBall:
    """Algorithms 3 and 4, with the recursion as a loop. They are exactly uniform."""

    def __init__(self, geometry: Geometry, budget: Budget) -> None:
        self._dim, self._tables = geometry.dim, LookupTable(geometry, budget)

    def draw(self, source: Source) -> Point:
        """Choose each coordinate in proportion to the count of its slice."""
        point, state = [], self._tables.start
        for k in range(self._dim):
            ticket = source.below(self._tables.size(k, state))
            for y, following in self._tables.choices(k, state):
                ticket -= self._tables.size(k + 1, following)
                if ticket < 0:
                    point.append(y)
                    state = following
                    break
        return tuple(point)

    def probability(self, point: Sequence[int]) -> Fraction:
        """Return the product of the chances of the point's coordinates."""
        chance, state = Fraction(1), self._tables.start
        for k, y in enumerate(point):
            following = dict(self._tables.choices(k, state)).get(y)
            if following is None or not (ways := self._tables.size(k + 1, following)):
                return Fraction(0)
            chance, state = chance * ways / self._tables.size(k, state), following
        return chance


class IndexedBall:
    """Algorithms 3 and 4 on PointIndex's tables: unranking chooses among the same slices."""

    def __init__(self, geometry: Geometry, budget: Budget) -> None:
        self._geometry, self._budget = geometry, budget
        try:
            self._order = Order(geometry, budget)
            self._order.admit_unranking(budget)
        except LimitError as error:
            raise LimitError(f"{error} {_USE_DEFAULT}.") from None

    def draw(self, source: Source) -> Point:
        """Return the point with a uniform rank."""
        return self._order.unrank(source.below(self._order.size), self._budget)

    def probability(self, point: Sequence[int]) -> Fraction:
        """Return the share of the ranks that lead to the point."""
        return Fraction(self._geometry.holds(point), self._order.size)


class AnyCenter:
    """Algorithm 6: draw from a larger ball about a lattice point, until one lies in `geometry`."""

    def __init__(self, geometry: Geometry, alpha: Fraction, budget: Budget) -> None:
        self._geometry, self._budget = geometry, budget
        self._nearest = [_nearest_integer(x) for x in geometry.center]
        # (r + sqrt(d))**2, rounded up.
        radius_sq, dim = ceil(geometry.bound), geometry.dim
        self._outer_sq = radius_sq + dim + math.isqrt(4 * dim * radius_sq) + 1
        # Conditioning turns a bias a into (1 + a)/(1 - a), which is 1 + alpha at this a.
        self._inner = BigBall(dim, alpha / (2 + alpha), budget)

    def draw(self, source: Source) -> Point:
        """Return the first point of Algorithm 5 that lies in the ball."""
        while True:
            moves = self._inner.draw(self._outer_sq, source)
            point = tuple(q + z for q, z in zip(self._nearest, moves, strict=True))
            if self._geometry.holds(point):
                return point

    def probability(self, point: Sequence[int]) -> Fraction:
        """Return Algorithm 5's chance of the point, given that it lands in the ball."""
        return self._chance(point) / self._success if self._geometry.holds(point) else Fraction(0)

    @cached_property
    def _success(self) -> Fraction:
        """The chance that one round ends the loop. This lists the ball, so it must be small."""
        return sum(map(self._chance, iterate_points(self._geometry)), Fraction(0))

    def _chance(self, point: Sequence[int]) -> Fraction:
        self._budget.check()
        moves = [y - q for y, q in zip(point, self._nearest, strict=True)]
        return self._inner.probability(self._outer_sq, moves)


def _nearest_integer(x: Real) -> int:
    """Definition 40: halves round towards zero."""
    return ceil(x - HALF) if sign(x) >= 0 else floor(x + HALF)
