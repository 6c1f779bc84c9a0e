"""Exact sizes of unions and intersections of balls. The methods are in docs/reductions.md."""

from collections.abc import Iterable

from exactlat.ball import AnyGeometry, Ball, any_geometry_of, as_ball_list, require_same_points
from exactlat.errors import InputError
from exactlat.geometry import Geometry
from exactlat.overlaps.planner import intersection_size, union_size
from exactlat.runtime.arguments import Number
from exactlat.runtime.budget import Budget, Progress

__all__ = ["count_intersection", "count_union", "intersection_size", "union_size"]


def count_union(
    balls: Iterable[Ball],
    *,
    max_seconds: Number | None = None,
    max_memory: Number | None = None,
    progress: Progress = None,
) -> int:
    """Return the exact number of integer points in at least one of the balls.

    The balls share a dimension and a lattice, and may differ in all else. No balls give 0. The
    problem is #P-hard (Fu, Gu and Zhao, Theorem 45), so a job that outgrows the limits raises
    LimitError; `estimate_union` then still works.

    >>> count_union([Ball([2, 2], radius=2), Ball([3, 4], radius=1)])
    16
    """
    with Budget(max_seconds, max_memory, progress) as budget:
        return _size(balls, True, budget)


def count_intersection(
    balls: Iterable[Ball],
    *,
    max_seconds: Number | None = None,
    max_memory: Number | None = None,
    progress: Progress = None,
) -> int:
    """Return the exact number of integer points in all of the balls.

    The balls share a dimension and a lattice, and may differ in all else. The problem is #P-hard
    (Fu, Gu and Zhao, Theorem 47), so a job that outgrows the limits raises LimitError.

    >>> count_intersection([Ball([2, 2], radius=2), Ball([3, 4], radius=1)])
    2
    """
    with Budget(max_seconds, max_memory, progress) as budget:
        return _size(balls, False, budget)


def _size(balls: object, is_union: bool, budget: Budget) -> int:
    members = as_ball_list(balls)
    require_same_points(dict(enumerate(members)), "balls")
    if not members and not is_union:
        raise InputError("balls is empty; an intersection needs at least one ball")
    geometries: list[AnyGeometry] = [any_geometry_of(ball) for ball in members]
    if not all(isinstance(geometry, Geometry) for geometry in geometries):
        from exactlat.counting.points import plain_if_possible

        geometries = list(map(plain_if_possible, geometries))
    plain = [geometry for geometry in geometries if isinstance(geometry, Geometry)]
    if len(plain) == len(geometries):
        return (union_size if is_union else intersection_size)(plain, budget)
    from exactlat.overlaps.by_listing import listed_intersection, listed_union

    return (listed_union if is_union else listed_intersection)(geometries, budget)
