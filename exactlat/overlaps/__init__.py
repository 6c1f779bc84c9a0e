"""Exact sizes of unions and intersections of balls. The methods are in docs/reductions.md."""

from collections.abc import Iterable

from exactlat.ball import Ball, geometries_of
from exactlat.errors import InputError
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

    The balls share a dimension and may differ in all else. No balls give 0. The problem is
    #P-hard (Fu, Gu and Zhao, Theorem 45), so a job that outgrows the limits raises LimitError;
    `estimate_union` then still works.

    >>> count_union([Ball([2, 2], radius=2), Ball([3, 4], radius=1)])
    16
    """
    with Budget(max_seconds, max_memory, progress) as budget:
        return union_size(geometries_of(balls), budget)


def count_intersection(
    balls: Iterable[Ball],
    *,
    max_seconds: Number | None = None,
    max_memory: Number | None = None,
    progress: Progress = None,
) -> int:
    """Return the exact number of integer points in all of the balls.

    The balls share a dimension and may differ in all else. The problem is #P-hard (Fu, Gu and
    Zhao, Theorem 47), so a job that outgrows the limits raises LimitError.

    >>> count_intersection([Ball([2, 2], radius=2), Ball([3, 4], radius=1)])
    2
    """
    with Budget(max_seconds, max_memory, progress) as budget:
        geometries = geometries_of(balls)
        if not geometries:
            raise InputError("balls is empty; an intersection needs at least one ball")
        return intersection_size(geometries, budget)
