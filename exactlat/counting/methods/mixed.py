"""A centre that is simple but for a few coordinates, such as (sqrt(2), pi, 0, ..., 0).

A coordinate is simple if its centre is a fraction with a small denominator. One series counts
those at every radius. Each point of the other coordinates adds the count at the remaining radius.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

from exactlat.axes.costs import PLAIN_DENOMINATOR
from exactlat.axes.reduced import Axis, Reduced
from exactlat.axes.scaled import common_denominator, int64_problem
from exactlat.axes.series import Thresholds
from exactlat.axes.size import capped
from exactlat.counting import states
from exactlat.counting.job import Job, Plan
from exactlat.counting.methods import flint, recurrence
from exactlat.reals.decide import floor_below
from exactlat.runtime.budget import Budget
from exactlat.runtime.isolation import run_stoppably

_SECONDS_PER_STATE, _BYTES_PER_STATE = 6e-7, 100  # rough, to turn one sum into a threshold
_SECONDS_PER_THRESHOLD_BIT = 3e-9  # rough, to read the series at a threshold


def plans(job: Job) -> Iterator[Plan]:
    reduced = job.reduced
    simple: dict[Axis, int] = {}
    unit = Fraction(1)
    # The common denominator is limited, so admit the most frequent axes first.
    for axis, times in sorted(reduced.free_groups.items(), key=lambda group: -group[1]):
        if common := common_denominator((unit, axis.offset), PLAIN_DENOMINATOR.bit_length() - 1):
            simple[axis], unit = times, Fraction(1, common)
    others = {axis: times for axis, times in reduced.free_groups.items() if axis not in simple}
    inner = replace(job, reduced=replace(reduced, groups=simple))
    if not (simple and others and (problem := inner.integer)):
        return
    size = states.expected_states(reduced, others)
    seconds, memory = states.expected_cost(others, size)
    task = reduced, others, problem.step
    thresholds = partial(run_stoppably, _thresholds, task, job.budget, seconds)
    seconds += _SECONDS_PER_STATE * size
    seconds += _SECONDS_PER_THRESHOLD_BIT * min(size, capped(problem.limit)) * job.bits
    for plan in (*flint.plans(inner, thresholds), *recurrence.plans(inner, thresholds)):
        yield replace(
            plan,
            method="mixed",
            summary=f"{plan.summary}, read at about {size:.2g} radii",
            seconds=plan.seconds + seconds,
            memory=plan.memory + memory + _BYTES_PER_STATE * size,
        )


def _thresholds(task: tuple[Reduced, dict[Axis, int], Fraction], budget: Budget) -> Thresholds:
    """Map each n to the number of points of these axes that leave n whole `step`s of the bound."""
    reduced, others, step = task
    scaled = int64_problem(reduced)
    costs, codes, counts, codebook = states.build_states(reduced, others, scaled, budget)
    length, parts = (step / scaled.step).as_integer_ratio()
    # The extra 1 is for a strict bound, where an exact multiple of `step` rounds down by one.
    below = scaled.margin + 1 if scaled.margin else 0
    thresholds: Counter[int] = Counter()
    for k, (cost, points) in enumerate(zip(costs.tolist(), counts.tolist(), strict=True)):
        if k % 10_000 == 0:
            budget.report("finding the radii", k, len(costs))
        left = (scaled.limit - cost - below) * parts // length
        if left != (scaled.limit - cost + scaled.margin) * parts // length:
            left = floor_below(
                (reduced.slack - codebook.value(int(codes[k]))) / step, reduced.strict
            )
        if left >= 0:
            thresholds[left] += points
    return dict(thresholds)
