"""Visit every point, in exact arithmetic. Its count shares no code with the fast methods."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate

from exactlat.axes.size import from_log
from exactlat.counting.job import Job, Plan
from exactlat.geometry import Geometry, Side, cost
from exactlat.reals.decide import floor, is_within, sign
from exactlat.reals.irrational import Real
from exactlat.runtime.budget import Budget

_SECONDS_PER_POINT = 6e-5  # rough, for the planner
_BYTES_PER_COORDINATE = 1000  # a suspended generator with its exact numbers


def plan(geometry: Geometry, budget: Budget, job: Job | None) -> Plan:
    """Return the plan. `job` serves only to estimate its cost."""
    visits = from_log(0.693 * job.bits) * (1 + geometry.dim / 10) if job else 1  # 0.693 is log(2).
    seconds, memory = _SECONDS_PER_POINT * visits, _BYTES_PER_COORDINATE * geometry.dim
    return Plan(
        "enumerate", "visiting every point", seconds, memory, lambda: _count(geometry, budget)
    )


def _count(geometry: Geometry, budget: Budget) -> int:
    degree, strict = geometry.degree, geometry.strict
    axes = list(zip(geometry.center, geometry.sides, strict=True))
    if any(low is not None and high is not None and low > high for _, (low, high) in axes):
        return 0
    starts = [_closest(center, side, degree) for center, side in axes]
    least = [cost(y, center, degree) for y, (center, _) in zip(starts, axes, strict=True)]
    zero: Real = Fraction(0)
    still_needed = [*accumulate(reversed(least), initial=zero)][::-1]

    def remainders(k: int, remainder: Real) -> Iterator[Real]:
        center, side = axes[k]
        for y, step in ((starts[k], -1), (starts[k] + 1, 1)):
            while _clipped(y, side) == y:
                left = remainder - cost(y, center, degree)
                if not is_within(left - still_needed[k + 1], strict):
                    break
                yield left
                y += step

    found = 0
    stack = [iter([geometry.bound] if is_within(geometry.bound, strict) else [])]
    while stack:
        budget.check()
        if (remainder := next(stack[-1], None)) is None:
            stack.pop()
        elif len(stack) > len(axes):
            found += 1
        else:
            stack.append(remainders(len(stack) - 1, remainder))
    return found


def _closest(center: Real, side: Side, degree: int) -> int:
    below, above = (_clipped(floor(center) + step, side) for step in (0, 1))
    return below if sign(cost(above, center, degree) - cost(below, center, degree)) >= 0 else above


def _clipped(y: int, side: Side) -> int:
    low, high = side
    return low if low is not None and y < low else high if high is not None and y > high else y
