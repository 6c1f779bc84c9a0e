"""Meet in the middle: sort the costs of two halves, and pair them by binary search."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from exactlat.axes.reduced import Axis, Reduced
from exactlat.axes.scaled import IntegerProblem, int64_problem, scaled_problem
from exactlat.axes.size import capped
from exactlat.counting.job import Job, Plan
from exactlat.counting.states import States, build_states, expected_cost, expected_states
from exactlat.reals.irrational import UNIT, terms_of
from exactlat.runtime.budget import Budget
from exactlat.runtime.isolation import run_stoppably

_SECONDS_PER_SEARCH = 2e-8  # rough, for one binary search in NumPy
_IMPORT_SECONDS = 0.005  # part of NumPy's import time, so that a tiny job picks another method
# Precisions to try in turn, while rounding leaves too many pairs undecided. None means int64.
_GUARD_BITS = (None, 256, 4096, 1 << 16)
# Undecided pairs allowed before raising the precision, beyond a few per sum for exact ties.
_TOLERATED_CLOSE_PAIRS = 1000
# Past this many bits in an exact cost, the time to decide a pair exactly grows quadratically.
_SHORT_CODE_BITS = 2000


class Halves(NamedTuple):
    """The coordinates in two halves, and one more, the pivot, whose values are tried in turn."""

    reduced: Reduced
    left: dict[Axis, int]
    pivot: Axis
    right: dict[Axis, int]


def plans(job: Job) -> Iterator[Plan]:
    reduced, groups = job.reduced, job.reduced.free_groups
    if not groups:
        yield Plan("meet", "the only point", 0, 0, lambda: 1)
        return
    # Axes with the same irrationals stay together, where their sums can merge.
    related: dict[object, list[Axis]] = {}
    for axis in groups:
        related.setdefault(frozenset(terms_of(axis.offset).keys() - {UNIT}), []).append(axis)
    ordered = [axis for axes in related.values() for axis in axes]

    @cache
    def split_at(place: int) -> tuple[Halves, float, float]:
        left, right, pivot = {}, {}, ordered[0]
        for axis in ordered:
            if place > 0:
                left[axis] = min(groups[axis], place)
            if 0 <= place < groups[axis]:
                pivot = axis
            if place + 1 < groups[axis]:
                right[axis] = groups[axis] - max(place + 1, 0)
            place -= groups[axis]
        sizes = expected_states(reduced, left), expected_states(reduced, right)
        return Halves(reduced, left, pivot, right), *sizes

    middle = bisect_left(range(job.dim), True, key=lambda k: split_at(k)[1] >= split_at(k)[2])
    for place in {max(middle - 1, 0), min(middle, job.dim - 1)}:
        yield _plan(job, *split_at(place))


def _plan(job: Job, split: Halves, left_size: float, right_size: float) -> Plan:
    costs = expected_cost(split.left, left_size), expected_cost(split.right, right_size)
    searches = (min(left_size, right_size) + 1000) * capped(split.pivot.width)
    seconds = _IMPORT_SECONDS + _SECONDS_PER_SEARCH * searches + costs[0][0] + costs[1][0]
    summary = f"meeting in the middle, with about {max(left_size, right_size):.2g} sums in a half"
    memory = costs[0][1] + costs[1][1] + 50 * capped(split.pivot.width)
    return Plan(
        "meet", summary, seconds, memory, lambda: run_stoppably(_count, split, job.budget, seconds)
    )


def _count(split: Halves, budget: Budget) -> int:
    reduced = split.reduced
    for bits in _GUARD_BITS:
        scaled = scaled_problem(reduced, bits) if bits else int64_problem(reduced)
        halves = [build_states(reduced, g, scaled, budget) for g in (split.left, split.right)]
        small, large = sorted(halves, key=lambda states: len(states.costs))
        found = _pair(split, scaled, small, large, budget, may_give_up=bits != _GUARD_BITS[-1])
        if found is not None:
            return found
    raise AssertionError("the last precision never gives up")


def _pair(
    split: Halves,
    scaled: IntegerProblem,
    small: States,
    large: States,
    budget: Budget,
    may_give_up: bool,
) -> int | None:
    import numpy as np

    reduced, pivot = split.reduced, split.pivot
    is_wide = (int(small.counts.sum()) * int(large.counts.sum())) >> 63
    dtype = object if is_wide else "int64"
    prefixes = np.concatenate((np.zeros(1, dtype), np.cumsum(large.counts.astype(dtype))))
    weights = small.counts.astype(dtype)
    found, tolerated = 0, _TOLERATED_CLOSE_PAIRS + 4 * len(large.costs)
    tolerated //= 1 + (large.codebook.size.bit_length() // _SHORT_CODE_BITS) ** 2
    allows = cache(reduced.allows)
    for done, step in enumerate(scaled.costs_along(pivot)):
        budget.report("pairing the halves", done, pivot.width)
        left_over = scaled.limit - step
        used = np.searchsorted(small.costs, left_over + 2 * scaled.margin, "right")
        rest = left_over - small.costs[:used]
        sure = np.searchsorted(large.costs, rest - scaled.margin, "right")
        found += int(np.dot(weights[:used], prefixes[sure]))
        next_costs = large.costs[np.minimum(sure, len(large.costs) - 1)]
        close = np.flatnonzero((next_costs <= rest + scaled.margin) & (sure < len(large.costs)))
        ends = np.searchsorted(large.costs, rest[close] + scaled.margin, "right")
        if may_give_up and (ends - sure[close]).sum() > tolerated:
            return None
        for i, end in zip(close.tolist(), ends.tolist(), strict=True):
            budget.check()
            spent = small.codebook.value(int(small.codes[i])) + reduced.excess(
                pivot, pivot.low + done
            )
            for j in range(sure[i], end):
                if allows(spent + large.codebook.value(int(large.codes[j]))):
                    found += int(small.counts[i]) * int(large.counts[j])
    return found
