"""The exact number of integer points in a ball."""

from __future__ import annotations

from typing import TYPE_CHECKING

from exactlat.ball import Ball, any_geometry_of
from exactlat.counting.planner import ALL_METHODS, planner_of
from exactlat.runtime.arguments import Number, to_choice
from exactlat.runtime.budget import Budget, Progress

if TYPE_CHECKING:
    from concurrent.futures import Executor


def count(
    ball: Ball,
    *,
    method: str = "auto",
    workers: int | None = None,
    executor: Executor | None = None,
    max_seconds: Number | None = None,
    max_memory: Number | None = None,
    progress: Progress = None,
) -> int:
    """Return the exact number of integer points in `ball`. Z^0 has one point.

    `method="paper"` is Algorithm 2 of Fu, Gu and Zhao, and `"enumerate"` visits every point;
    docs/counting.md and docs/lattices.md have the others. A large count runs on `workers` threads,
    by default one for each core, or through `executor`, which may be a Dask Client.

    Raises LimitError, before any work, if the job is estimated to pass `max_seconds` (an hour)
    or `max_memory` (half of what is free), and UndecidedError if a point can be placed neither
    on the sphere nor off it.

    >>> count(Ball(dim=2, radius=5))
    81
    >>> count(Ball(["1/pi", "2 - 3/pi", 0], radius=10))
    4166
    >>> count(Ball(radius_sq=2, lattice="E8"))
    241
    """
    geometry, name = any_geometry_of(ball), to_choice(method, "method", ALL_METHODS)
    with Budget(max_seconds, max_memory, progress) as budget:
        planner = planner_of(geometry, budget, workers, executor, method=name)
        return planner.run(planner.choose(name))
