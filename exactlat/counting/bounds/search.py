"""Choose among the bounding methods by their estimated costs, and refine until `rel` is met."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import flint
from flint import arb

from exactlat.budget import Budget
from exactlat.counting.axes import Reduced
from exactlat.counting.bounds.arbs import integers_between
from exactlat.counting.bounds.problem import Problem
from exactlat.counting.bounds.result import (
    OUT_OF_REACH,
    Cost,
    Enclosure,
    Method,
    meets,
    narrowed,
    relative_width,
)
from exactlat.counting.bounds.rounded import Rounded
from exactlat.counting.bounds.volume import volume_bounds
from exactlat.errors import LimitError, UndecidedError
from exactlat.geometry import Geometry
from exactlat.reals.decide import sign

# A method this quick is taken without asking the next, whose estimate alone would cost as much.
_QUICK_SECONDS = 0.002
# A longer run is preceded by a rough one, so that a stopped job has an enclosure to show.
_LONG_SECONDS = 0.5
_ROUGH_SHARE, _ROUGH_SECONDS = 1 / 8, 1.0
# No method is asked for a width outside this range: the estimates hold only within it.
_LOOSEST, _TIGHTEST = 0.5, 1e-30
_LEAST_TIGHTENING, _MOST_TIGHTENING = 2.0, 16.0
# Points on the sphere keep an enclosure wide at any resolution. After this many runs that did
# not halve it, a method gets no more long runs unless the caller set aside time for them.
_STALLED_RUNS, _STALLED_SECONDS = 3, 5.0
# The ends and the copies that are made of them while they are rounded and compared.
_BYTES_PER_BIT = 1


def search(
    geometry: Geometry, reduced: Reduced, rel: Fraction, budget: Budget, method: str
) -> Enclosure:
    """Return an enclosure within `rel` of the count of a ball that is not empty."""
    widths = [(axis.width, times) for axis, times in reduced.free_groups.items()]
    bits = sum(times * math.log2(width) for width, times in widths)
    budget.admit("the size of the bounds", memory=bits * _BYTES_PER_BIT)
    if sum(times for _, times in widths) <= 1 or sign(reduced.slack) == 0:
        return _whole_box(widths)
    widest = max(width for width, _ in widths)
    # Volumes are as sharp as the widest axis is long, if the precision lets them be.
    problem = Problem(reduced, min(rel.denominator // rel.numerator, widest).bit_length())
    with flint.ctx.workprec(problem.precision):
        if sum(group.times * problem.dearest(group) for group in problem.groups) < 1:
            return _whole_box(widths)
        box = math.prod(arb(width) ** times for width, times in widths)
        best = Enclosure(*integers_between(arb(widest), box), "volume")
        if method in ("auto", "volume"):
            best = narrowed(best, *volume_bounds(problem), "volume")
        return _Search(geometry, problem, rel, budget, method, best).finish()


def _whole_box(widths: list[tuple[int, int]]) -> Enclosure:
    """Return the count of a ball that holds every combination of the values of its axes."""
    count = int(math.prod(flint.fmpz(width) ** times for width, times in widths))
    return Enclosure(count, count, "exact")


class _Exact:
    """The exact count, at a cost that does not depend on the target."""

    name = "exact"

    def __init__(self, geometry: Geometry, budget: Budget) -> None:
        self._geometry, self._budget = geometry, budget

    def cost(self, target: float) -> Cost:
        return self._cost

    @cached_property
    def _cost(self) -> Cost:
        from exactlat.counting.planner import cheapest

        plan = cheapest(self._geometry)
        return Cost(plan.seconds, plan.memory)

    def run(self, target: float) -> tuple[int, int]:
        from exactlat.counting.planner import count_geometry

        count = count_geometry(self._geometry, self._budget)
        return count, count


@dataclass
class _Candidate:
    """A method, with what its earlier runs have shown."""

    method: Method
    tightening: float = 1.0
    idle_runs: int = 0
    failure: Exception | None = None


class _Search:
    def __init__(
        self,
        geometry: Geometry,
        problem: Problem,
        rel: Fraction,
        budget: Budget,
        choice: str,
        best: Enclosure,
    ) -> None:
        self._rel, self._budget, self._choice, self._best = rel, budget, choice, best
        self._made: list[_Candidate] = []
        self._unmade = (
            _Candidate(method) for method in _methods(geometry, problem, budget, choice)
        )

    def finish(self) -> Enclosure:
        try:
            self._refine()
        except LimitError as error:
            width = relative_width(self._best.lower, self._best.upper)
            found = f"rel={width:.3g}" if width < 1e6 else "ends that are far apart"
            message = f"{str(error).rstrip('.')}. The best enclosure found has {found}."
            raise LimitError(message, self._best) from None
        return self._best

    def _refine(self) -> None:
        has_rough_run = False
        while not meets(self._best, self._rel):
            self._budget.check()
            candidate, cost = self._cheapest()
            fits = self._budget.fits(*cost) and cost != OUT_OF_REACH
            if not has_rough_run and (cost.seconds > _LONG_SECONDS or not fits):
                has_rough_run = True
                self._rough_run(cost.seconds)
            elif candidate is None or cost == OUT_OF_REACH:
                raise self._refusal()
            else:
                self._budget.admit("an enclosure this narrow", *cost, instead="Use a larger rel")
                self._run(candidate, self._goal() / candidate.tightening)

    def _candidates(self) -> Iterator[_Candidate]:
        yield from list(self._made)
        for candidate in self._unmade:
            self._made.append(candidate)
            yield candidate

    def _goal(self) -> float:
        """Return the width to aim at: ends less than 1 apart meet any `rel`."""
        whole = 1 / (2 * min(self._best.upper, 1 << 200))
        return max(float(min(self._rel, _LOOSEST)), whole, _TIGHTEST)

    def _cheapest(self) -> tuple[_Candidate | None, Cost]:
        options: list[tuple[_Candidate | None, Cost]] = [(None, OUT_OF_REACH)]
        for candidate in self._candidates():
            options.append((candidate, self._next_cost(candidate)))
            if options[-1][1].seconds <= _QUICK_SECONDS:
                break
        return min(options, key=lambda pair: (not self._budget.fits(*pair[1]), pair[1].seconds))

    def _next_cost(self, candidate: _Candidate) -> Cost:
        target = self._goal() / candidate.tightening
        if candidate.failure or target < _TIGHTEST:
            return OUT_OF_REACH
        cost = candidate.method.cost(target)
        is_stalled = candidate.idle_runs >= _STALLED_RUNS and self._budget.max_seconds is None
        is_endless = math.isinf(cost.seconds)
        return (
            OUT_OF_REACH if is_endless or (is_stalled and cost.seconds > _STALLED_SECONDS) else cost
        )

    def _rough_run(self, full_seconds: float) -> None:
        """Run the method that promises the narrowest enclosure in a small part of the time."""
        seconds = min(full_seconds * _ROUGH_SHARE, _ROUGH_SECONDS, self._budget.seconds_left / 3)
        width = relative_width(self._best.lower, self._best.upper)
        target, choice = min(_LOOSEST, width / 2), None
        while target > self._goal():
            costs = [(c.method.cost(target), c) for c in self._candidates() if not c.failure]
            cheap = [p for p in costs if p[0].seconds <= seconds and self._budget.fits(*p[0])]
            if not cheap:
                break
            choice = min(cheap, key=lambda pair: pair[0])[1], target
            target /= 4
        if choice is not None and (ends := choice[0].method.run(choice[1])):
            self._best = narrowed(self._best, *ends, choice[0].method.name)

    def _run(self, candidate: _Candidate, target: float) -> None:
        before = relative_width(self._best.lower, self._best.upper)
        try:
            ends = candidate.method.run(target)
        except UndecidedError as error:  # A point too near the sphere to place need not matter.
            candidate.failure = error
            return
        if ends:
            self._best = narrowed(self._best, *ends, candidate.method.name)
        width = relative_width(*ends) if ends else math.inf
        candidate.idle_runs = 0 if width < before / 2 else candidate.idle_runs + 1
        miss = 1.2 * width / self._goal()
        candidate.tightening *= min(max(miss, _LEAST_TIGHTENING), _MOST_TIGHTENING)

    def _refusal(self) -> Exception:
        if self._choice == "auto":
            return LimitError("no method reaches this rel for this ball. Use a larger rel.")
        return LimitError(
            f'method="{self._choice}" does not reach this rel for this ball. '
            "Use the default method or a larger rel."
        )


def _methods(geometry: Geometry, problem: Problem, budget: Budget, choice: str) -> Iterator[Method]:
    """Yield the chosen methods one at a time, so that a small job never imports NumPy."""
    if choice in ("auto", "exact"):
        yield _Exact(geometry, budget)
    if choice in ("auto", "rounded"):
        yield Rounded(problem, budget)
    if choice in ("auto", "fourier"):
        from exactlat.counting.bounds.fourier.inversion import Fourier

        yield Fourier(problem, budget)
