"""`PointIndex`: the points of a ball, numbered in lexicographic order."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from exactlat.axes.reduced import reduce_ball
from exactlat.ball import Ball, any_geometry_of
from exactlat.counting.planner import Planner
from exactlat.counting.points import plain_if_possible
from exactlat.errors import InputError, quoted
from exactlat.geometry import Geometry, Point
from exactlat.runtime.arguments import Number, as_sequence, to_int
from exactlat.runtime.budget import Budget, Progress
from exactlat.sampling.slices import Slices
from exactlat.sampling.tables import Tables, build_tables
from exactlat.syntax.digits import format_int

if TYPE_CHECKING:
    from exactlat.sampling.lattice.order import LatticeOrder

# Tables are worth building if they cost no more than this many queries by slices,
_QUERIES_TO_REPAY = 100
# with that time clamped to this range: a few seconds are cheap, and a long attempt may still fail.
_LEAST_TABLE_SECONDS, _MOST_TABLE_SECONDS = 3.0, 300.0
_SHOWN_DIGITS = 30  # a longer size is rounded in messages


class PointIndex:
    """The bijection between `range(size)` and the points of a ball, in lexicographic order.

    Making one builds tables, after which a query takes about d*r steps. Where tables would not
    fit, each query counts slices of the ball instead. The limits apply to making the index, and
    afresh to each query; a ball that is too large to count exactly is a LimitError.

    A ball with a lattice is listed if it is small, and else its slices are counted.

    >>> index = PointIndex(Ball(dim=2, radius=1))
    >>> index.size, index.unrank(0), index.rank((0, 1))
    (5, (-1, 0), 3)
    """

    def __init__(
        self,
        ball: Ball,
        *,
        max_seconds: Number | None = None,
        max_memory: Number | None = None,
        progress: Progress = None,
    ) -> None:
        self._ball = ball
        self._limits: dict[str, Any] = {"max_seconds": max_seconds, "max_memory": max_memory}
        self._new_budget = partial(Budget, max_seconds, max_memory, progress)
        with self._new_budget() as budget:
            self._order: Order | LatticeOrder
            if isinstance(geometry := plain_if_possible(any_geometry_of(ball)), Geometry):
                self._order = Order(geometry, budget)
            else:
                from exactlat.lattices.ellipsoid import ellipsoid_of
                from exactlat.sampling.lattice import order

                self._order = order.LatticeOrder(ellipsoid_of(geometry), budget)

    @property
    def size(self) -> int:
        """The number of points."""
        return self._order.size

    def rank(self, point: Iterable[Number]) -> int:
        """Return the number of points before `point`. One outside the ball is an InputError."""
        items = as_sequence(point)
        if (point if items is None else items) not in self._ball:
            raise InputError(f"point {quoted(point)} is not in the ball, so it has no rank")
        with self._new_budget() as budget:
            return self._order.rank([to_int(item, "point") for item in items or ()], budget)

    def unrank(self, index: Number) -> tuple[int, ...]:
        """Return the point with `index` points before it, for 0 <= index < size."""
        place = to_int(index, "index")
        if not 0 <= place < self.size:
            raise InputError(
                f"index must be in range(size), and size is {_short(self.size)}; "
                f"got {quoted(index)}"
            )
        with self._new_budget() as budget:
            if isinstance(self._order, Order):  # The other kind is admitted one slice at a time.
                self._order.admit_unranking(budget)
            return self._order.unrank(place, budget)

    def __reduce__(self) -> tuple[partial[PointIndex], tuple[Ball]]:
        return partial(PointIndex, **self._limits), (self._ball,)

    def __repr__(self) -> str:
        return f"<PointIndex of {_short(self.size)} points in dimension {self._ball.dim}>"


class Order:
    """A ball's lexicographic order: from tables if affordable, and else by counting slices."""

    def __init__(self, geometry: Geometry, budget: Budget) -> None:
        self.size, self._query_seconds = 0, 0.0
        self._tables: Tables | None = None
        if (reduced := reduce_ball(geometry)) is None:
            return
        self._slices, planner = Slices(geometry, reduced), Planner(geometry, budget)
        # Building tables also counts the ball, so refuse now if even the best count is too costly.
        planner.admit(plan := planner.choose())
        self._query_seconds = self._slices.seconds_per_query()
        worth = min(_QUERIES_TO_REPAY * self._query_seconds, _MOST_TABLE_SECONDS)
        seconds = min(max(worth, _LEAST_TABLE_SECONDS), budget.seconds_left)
        self._tables = build_tables(reduced, seconds, budget)
        self.size = self._tables.size if self._tables else planner.run(plan)

    def rank(self, point: Sequence[int], budget: Budget) -> int:
        """Return the number of points before a point of the ball."""
        return self._tables.rank(point) if self._tables else self._slices.rank(point, budget)

    def unrank(self, index: int, budget: Budget) -> Point:
        """Return the point with `index` points before it."""
        return self._tables.unrank(index) if self._tables else self._slices.unrank(index, budget)

    def admit_unranking(self, budget: Budget) -> None:
        """Raise LimitError if one `unrank` is past the limits."""
        if self._tables is None:
            job = "tables for this ball do not fit, and finding one point without them"
            budget.admit(job, self._query_seconds, instead="Use sample(ball) for uniform points")


def _short(number: int) -> str:
    digits = format_int(number)
    if len(digits) <= _SHOWN_DIGITS:
        return digits
    return f"about {digits[0]}.{digits[1:5]}e{len(digits) - 1}"
