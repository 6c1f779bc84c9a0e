"""List the points of a ball in lexicographic order."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from itertools import islice

from exactlat.axes.reduced import Reduced, first_false, reduce_ball
from exactlat.axes.scaled import scaled_problem
from exactlat.ball import AnyGeometry, Ball, any_geometry_of
from exactlat.geometry import Geometry, Point
from exactlat.reals.interrupts import watched
from exactlat.reals.irrational import total
from exactlat.runtime.arguments import Number
from exactlat.runtime.budget import Budget, Progress

# Points are found in batches that grow to this many coordinates, and progress follows each.
_BATCH_COORDINATES = 10_000


def points(
    ball: Ball,
    *,
    max_seconds: Number | None = None,
    max_memory: Number | None = None,
    progress: Progress = None,
) -> Iterator[tuple[int, ...]]:
    """Return an iterator over the points of `ball`, in lexicographic order.

    It is lazy, so the first points of a huge ball come at once, and its memory is O(d).
    With a lattice it holds a slice of the ball at a time, or in a badly reduced basis all of it.
    Past `max_seconds` it raises LimitError.

    >>> list(points(Ball(["1/2", 0], radius=1)))
    [(0, 0), (1, 0)]
    """
    geometry = plain_if_possible(any_geometry_of(ball))
    budget = Budget(max_seconds, max_memory, progress)
    if isinstance(geometry, Geometry):
        return _reported(geometry, budget)
    from exactlat.counting.lattice.points import lattice_points

    return lattice_points(geometry, budget)


def plain_if_possible(geometry: AnyGeometry) -> AnyGeometry:
    """Return the plain ball in Z^d that has the same tuples as its points, if there is one."""
    if isinstance(geometry, Geometry):
        return geometry
    from exactlat.lattices.ellipsoid import ellipsoid_of

    return ellipsoid_of(geometry).as_round() or geometry


def _reported(geometry: Geometry, budget: Budget) -> Iterator[Point]:
    largest = _BATCH_COORDINATES // (geometry.dim + 1) + 1
    # The caller's code runs between points, so the budget is installed only while finding a batch.
    with closing(budget):
        with budget:
            if (reduced := reduce_ball(geometry)) is None:
                return
        walk = _walk(reduced)
        # Progress is how far the first coordinate has come.
        axis, shift, sign = reduced.placements[0] if geometry.dim else (None, 0, 1)
        first = shift + min(sign * axis.low, sign * axis.high) if axis else 0
        size = 1
        while size:
            with watched(budget.check):
                batch = list(islice(walk, size))
            yield from batch
            if axis and len(batch) == largest:
                budget.report("listing points", batch[-1][0] - first, axis.width)
            size = min(2 * size, largest) if len(batch) == size else 0


def iterate_points(geometry: Geometry) -> Iterator[Point]:
    """Yield the points in lexicographic order."""
    reduced = reduce_ball(geometry)
    return iter(()) if reduced is None else _walk(reduced)


def _walk(reduced: Reduced) -> Iterator[Point]:
    """Go depth first. Zeros complete every prefix to a point of the ball, so none is a dead end."""
    point = [placement.shift for placement in reduced.placements]
    free = [(k, *placed) for k, placed in enumerate(reduced.placements) if placed.axis.width > 1]
    if not free:
        yield tuple(point)
        return
    scaled = scaled_problem(reduced)
    centers = [scaled.centers[axis] for _, axis, _, _ in free]

    def is_inside(depth: int, u: int) -> bool:
        chosen = ((axis, (point[k] - shift) * sign) for k, axis, shift, sign in free[:depth])
        excess = total(reduced.excess(axis, v) for axis, v in (*chosen, (free[depth][1], u)) if v)
        return reduced.allows(excess)

    def values(depth: int, allowance: int) -> Iterator[int]:
        _, axis, _, sign = free[depth]
        low, high = scaled.span(centers[depth], allowance + scaled.margin)
        low, high = max(min(low, 0), axis.low), min(max(high, 0), axis.high)
        if scaled.margin:
            left, right = scaled.span(centers[depth], allowance - scaled.margin)
            left, right = (max(left, low), min(right, high)) if left <= 0 <= right else (0, 0)
            low = 1 - first_false(lambda u: is_inside(depth, -u), 1 - left, 1 - low)
            high = first_false(lambda u: is_inside(depth, u), right + 1, high + 1) - 1
        return iter(range(low, high + 1) if sign > 0 else range(high, low - 1, -1))

    stack = [(values(0, scaled.limit), scaled.limit)]
    while stack:
        depth = len(stack) - 1
        k, _, shift, sign = free[depth]
        remaining, allowance = stack[-1]
        for u in remaining:
            point[k] = shift + sign * u
            if depth + 1 == len(free):
                yield tuple(point)
            else:
                left = allowance - scaled.cost(centers[depth], u) if u else allowance
                stack.append((values(depth + 1, left), left))
                break
        else:
            stack.pop()
