"""Choose among bounding methods by their estimated costs, and refine until `rel` is met."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from exactlat.bounding.result import (
    OUT_OF_REACH,
    Cost,
    Enclosure,
    Method,
    meets,
    narrowed,
    relative_width,
)
from exactlat.errors import LimitError, UndecidedError
from exactlat.runtime.budget import Budget

# A longer first run is preceded by a rough one, so that a stopped job has an enclosure to show.
_LONG_SECONDS = 0.5
_ROUGH_SHARE, _ROUGH_SECONDS = 1 / 8, 1.0  # The rough run may add only this much to the wait.
_ROUGH_STEP = 4  # the ratio between the targets that are priced for it; a rough choice
# No method is asked for a width outside this range: the estimates hold only within it.
_LOOSEST, _TIGHTEST = 0.5, 1e-30
# After a miss the target shrinks by a factor in this range: enough to gain, too little to run away.
_LEAST_TIGHTENING, _MOST_TIGHTENING = 2.0, 16.0
# Points on the sphere keep an enclosure wide at any resolution. After this many runs that did
# not halve it, a method gets no more long runs unless the caller set aside time for them.
_STALLED_RUNS, _STALLED_SECONDS = 3, 5.0
# A run this many times wider than it aimed suggests many points at the sphere: try the fallbacks.
_BAD_MISS = 8
# Three years: no limit that a caller might raise would let such a run end.
_HOPELESS_SECONDS = 1e8


class Offer(NamedTuple):
    """A method that the search may set up, by calling `make`."""

    name: str
    setup_seconds: float  # It is not set up while another method would finish this soon.
    make: Callable[[], Method | None]
    is_fallback: bool = False  # tried only after some run has ended far wider than it aimed


@dataclass
class _Candidate:
    """An offer, with what its earlier runs have shown."""

    offer: Offer
    method: Method | None = None
    is_made: bool = False
    tightening: float = 1.0  # its next target is the goal divided by this
    idle_runs: int = 0  # runs in a row that did not halve the width


class Refinement:
    """The loop that runs the cheapest candidate, and asks more of it after each miss."""

    def __init__(self, chosen: list[Offer], best: Enclosure, rel: Fraction, budget: Budget) -> None:
        self._candidates = [_Candidate(offer) for offer in chosen]
        self._best, self._rel, self._budget = best, rel, budget
        self._has_missed_badly = False

    def finish(self, method: str) -> Enclosure:
        """Return an enclosure within `rel`, or raise a LimitError that holds the best one."""
        try:
            if self._refine():
                return self._best
            reason = (
                "no method reaches this rel for this ball. Use a larger rel"
                if method == "auto"
                else f'method="{method}" does not reach this rel for this ball. '
                "Use the default method or a larger rel"
            )
        except LimitError as error:
            reason = str(error).rstrip(".")
        found = f"rel={self._width():.3g}" if self._width() < 1e6 else "ends that are far apart"
        raise LimitError(f"{reason}. The best enclosure found has {found}.", self._best)

    def _refine(self) -> bool:
        has_run = False
        while not meets(self._best, self._rel):
            self._budget.check()
            candidate, cost = self._cheapest()
            if not has_run and (cost.seconds > _LONG_SECONDS or not self._budget.fits(*cost)):
                self._rough_run(cost.seconds)
            elif candidate is None:
                return False
            else:
                self._budget.admit("the next, finer pass", *cost, instead="Use a larger rel")
                self._full_run(candidate)
            has_run = True
        return True

    def _width(self) -> float:
        return relative_width(self._best.lower, self._best.upper)

    def _goal(self) -> float:
        """Return the width to aim at: ends less than 1 apart meet any `rel`."""
        whole = 1 / (2 * min(self._best.upper or 1, 1 << 200))  # The cap is far past _TIGHTEST.
        return max(float(min(self._rel, Fraction(_LOOSEST))), whole, _TIGHTEST)

    def _cheapest(self) -> tuple[_Candidate | None, Cost]:
        choice, least, fits = None, OUT_OF_REACH, False
        for candidate in self._candidates:
            if candidate.offer.is_fallback and not self._has_missed_badly:
                continue
            if fits and not candidate.is_made and least.seconds <= candidate.offer.setup_seconds:
                continue
            cost = self._cost(candidate, self._goal() / candidate.tightening)
            is_stalled = candidate.idle_runs >= _STALLED_RUNS and self._budget.max_seconds is None
            if cost.seconds > _HOPELESS_SECONDS or (is_stalled and cost.seconds > _STALLED_SECONDS):
                continue
            if (not self._budget.fits(*cost), cost.seconds) < (not fits, least.seconds):
                choice, least, fits = candidate, cost, self._budget.fits(*cost)
        return choice, least

    def _cost(self, candidate: _Candidate, target: float) -> Cost:
        try:
            if not candidate.is_made:
                candidate.is_made = True
                candidate.method = candidate.offer.make()
            if candidate.method is not None and target >= _TIGHTEST:
                return candidate.method.cost(target)
        except (UndecidedError, LimitError):  # Another method may manage with shorter numbers.
            self._budget.check()
            candidate.method = None
        return OUT_OF_REACH

    def _rough_run(self, full_seconds: float) -> None:
        """Run the method that promises the narrowest enclosure in a small part of the time."""
        # At most a third of the time left, as the estimates may be too low.
        seconds = min(full_seconds * _ROUGH_SHARE, _ROUGH_SECONDS, self._budget.seconds_left / 3)
        target, choice = min(_LOOSEST, self._width() / 2), None
        while target > self._goal():
            costs = [(self._cost(c, target), c) for c in self._candidates if c.is_made]
            cheap = [p for p in costs if p[0].seconds <= seconds and self._budget.fits(*p[0])]
            if not cheap:
                break
            choice = min(cheap, key=lambda pair: pair[0])[1], target
            target /= _ROUGH_STEP
        if choice is not None:
            self._run(*choice)

    def _full_run(self, candidate: _Candidate) -> None:
        before = self._width()
        width = self._run(candidate, self._goal() / candidate.tightening)
        candidate.idle_runs = 0 if width < before / 2 else candidate.idle_runs + 1
        miss = 1.2 * width / self._goal()  # with a fifth to spare, so as not to just miss again
        candidate.tightening *= min(max(miss, _LEAST_TIGHTENING), _MOST_TIGHTENING)

    def _run(self, candidate: _Candidate, target: float) -> float:
        """Narrow the best enclosure, and return the width that this run alone reached."""
        try:
            ends = candidate.method and candidate.method.run(target)
        except UndecidedError:  # A point too near the sphere to place need not stop other methods.
            candidate.method = ends = None
        if not ends:
            return math.inf
        self._best = narrowed(self._best, *ends, candidate.offer.name)
        width = relative_width(*ends)
        self._has_missed_badly |= width > _BAD_MISS * target
        return width
