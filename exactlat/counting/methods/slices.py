"""A few wide coordinates beside narrow ones, as in a ball that a box cuts down to a slab.

Each cost of the narrow coordinates leaves a slice in few dimensions, which is counted on its own.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from exactlat.axes.reduced import Axis, reduce_ball
from exactlat.axes.scaled import int64_problem
from exactlat.axes.size import log_points
from exactlat.counting import states
from exactlat.counting.job import Job, Plan
from exactlat.counting.methods import box, divisors, hull
from exactlat.geometry import Geometry, cost
from exactlat.reals.irrational import Real, total
from exactlat.runtime.budget import Budget

_HULL_DIM, _DIVISORS_DIM = 3, 8  # the most dimensions that those two methods count
# The time to reduce and plan one slice, for each of its coordinates.
_SECONDS_PER_COORDINATE = 5e-4
# A split into more slices than this is not worth the time that it takes to plan.
_LOG_MAX_SLICES = math.log(1e12)


def plans(job: Job) -> Iterator[Plan]:
    if job.dim <= _HULL_DIM:
        return
    reduced = job.reduced
    for wide in _cuts(reduced.free_groups):
        narrow = Counter(reduced.free_groups) - Counter(wide)
        if not narrow or log_points(reduced, narrow, unordered=True) > _LOG_MAX_SLICES:
            continue
        size = states.expected_states(reduced, narrow)
        seconds, memory = states.expected_cost(narrow, size)
        for largest in _slice_plans(job, wide, reduced.slack):
            yield Plan(
                "slices",
                f"about {size:.2g} slices, each by {largest.summary}",
                seconds + size * (largest.seconds + _SECONDS_PER_COORDINATE * len(wide)),
                memory + largest.memory,
                partial(_count, job, wide, narrow, largest.is_compiled),
                largest.is_compiled,
            )


def _cuts(groups: dict[Axis, int]) -> list[list[Axis]]:
    """Return choices of wide coordinates: the widest few, or equal ones with an integer centre."""
    ordered = sorted(groups, key=lambda axis: -axis.width)
    widest = [axis for axis in ordered[:_HULL_DIM] for _ in range(min(groups[axis], _HULL_DIM))]
    cuts = [widest[:kept] for kept in range(1, _HULL_DIM + 1)]
    whole = [axis for axis in ordered if axis.offset == 0 and groups[axis] > _HULL_DIM]
    return cuts + [[axis] * min(groups[axis], _DIVISORS_DIM) for axis in whole[:1]]


def _slice_plans(job: Job, wide: list[Axis], slack: Real) -> list[Plan]:
    """Return the ways to count these coordinates within this much slack."""
    degree, strict = job.reduced.degree, job.reduced.strict
    bound = slack + total(cost(0, axis.offset, degree) for axis in wide)
    center, sides = tuple(a.offset for a in wide), tuple((a.low, a.high) for a in wide)
    if (reduced := reduce_ball(Geometry(center, bound, degree, strict, sides))) is None:
        return []
    inner = replace(job, reduced=reduced)
    return [*box.plans(inner)] or [*divisors.plans(inner), *hull.plans(inner)]


def _count(job: Job, wide: list[Axis], narrow: dict[Axis, int], may_compile: bool) -> int:
    reduced, budget = job.reduced, job.budget
    _, codes, counts, codebook = states.build_states(
        reduced, narrow, int64_problem(reduced), budget
    )
    found = done = 0

    def report(*_: object) -> None:
        budget.report("counting slices", done, len(codes))

    # A slice's progress reports go to the whole job's budget, which also checks the time limit.
    inner = replace(job, budget=Budget(None, budget.memory, report))
    for code, times in zip(codes.tolist(), counts.tolist(), strict=True):
        if reduced.allows(spent := codebook.value(code)):
            ways = _slice_plans(inner, wide, reduced.slack - spent)
            best = min(ways, key=lambda plan: (plan.is_compiled > may_compile, plan.seconds))
            found += times * best.run()
        done += 1
        report()
    return found
