"""Choose the cheapest counting method that applies, and refuse a job that is past the limits."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from exactlat.counting.job import Plan
from exactlat.counting.safeguards import miscount
from exactlat.errors import InputError, warn
from exactlat.kernels import can_compile
from exactlat.reals.precision import precision_released
from exactlat.runtime.budget import Budget

# Loading Numba and its cached kernels takes about this long, once in a process.
LOAD_SECONDS = 0.6
# A program that counts once will probably count again, so one call is charged only part of it.
_SHARED_LOAD_SECONDS = 0.025
# Planning one method takes about this long.
PLANNING_SECONDS = 0.002
# A cross-check by an unrelated method may take this long, or this many times the first count.
_CHECK_SECONDS, _CHECK_FACTOR = 10, 5
_INSTEAD = 'For a proved enclosure use bounds(ball, rel="1e-3") or `exactlat bounds`'

EMPTY = Plan("empty", "no integer point is close enough to the centre", 0, 0, lambda: 0)


class Chooser(ABC):
    """The ways to count one ball. A compiled plan is charged `load_seconds` for loading Numba."""

    methods: Mapping[str, str]  # each, with the balls that it counts, in planning order
    other_balls: ClassVar[str]  # the balls that any other method counts
    on_request: ClassVar[Sequence[str]] = ()
    related: ClassVar[Sequence[set[str]]] = ()  # These share code, so check one another poorly.

    def __init__(self, budget: Budget, load_seconds: float | None) -> None:
        usual = 0 if "numba" in sys.modules else _SHARED_LOAD_SECONDS
        self._budget, self._load_seconds = budget, usual if load_seconds is None else load_seconds

    def choose(self, method: str = "auto") -> Plan:
        """Return the cheapest plan of `method`, or for "auto" of any not `on_request`."""
        if method not in ("auto", *self.methods):
            raise InputError(f'method "{method}" needs {self.other_balls}; leave the method out')
        plans: list[Plan] = []
        usual = [name for name in self.methods if name not in self.on_request]
        for name in usual if method == "auto" else [method]:
            if plans and min(map(self._rank, plans)) < (False, self._worth_planning(name)):
                continue
            plans += self._plans([name])
        if not plans and any(self._all_plans([method])):
            warn(f'method "{method}" needs Numba\'s compiler, which is off; another one is used')
            return self.choose()
        if not plans:
            raise InputError(
                f'method "{method}" needs {self.methods[method]}; leave the method out'
            )
        return min(plans, key=self._rank)

    def alternatives(self, chosen: Plan) -> list[Plan]:
        """Return the best plan of each other method, the cheapest first."""
        best: dict[str, Plan] = {}
        for plan in sorted(self._plans(list(self.methods)), key=self._rank):
            best.setdefault(plan.method, plan)
        return [plan for plan in best.values() if plan.method != chosen.method]

    def independent(self, chosen: Plan) -> Plan:
        """Return a plan to cross-check `chosen`: an unrelated method, if one is affordable."""
        others = self.alternatives(chosen)
        affordable = max(_CHECK_SECONDS, _CHECK_FACTOR * chosen.seconds)
        for plan in others:
            is_related = any({plan.method, chosen.method} <= related for related in self.related)
            if not is_related and self._rank(plan) < (False, affordable):
                return plan
        return others[0]

    def admit(self, plan: Plan) -> None:
        """Raise LimitError if the plan is past the limits."""
        job = f'the exact count (method "{plan.method}")'
        self._budget.admit(job, plan.seconds, plan.memory, _INSTEAD)

    def run(self, plan: Plan) -> int:
        """Return the count by this plan."""
        self.admit(plan)
        # Avoid deadlock: a thread that holds Numba's compiler lock may wait for FLINT's precision.
        with precision_released():
            found = plan.run()
        if plan.is_compiled and not self._is_possible(found):
            raise miscount("a count that the ball's volume rules out")
        return found

    def _plans(self, names: list[str]) -> Iterator[Plan]:
        return (plan for plan in self._all_plans(names) if not plan.is_compiled or can_compile())

    def _rank(self, plan: Plan) -> tuple[bool, float]:
        fits = self._budget.fits(plan.seconds, plan.memory)
        return not fits, plan.seconds + plan.is_compiled * self._load_seconds

    @abstractmethod
    def _all_plans(self, names: list[str]) -> Iterator[Plan]:
        """Yield the plans of these methods, also those that need a compiler which is off."""

    @abstractmethod
    def _worth_planning(self, name: str) -> float:
        """Return the job length, in seconds, below which planning this method is not worth it."""

    @abstractmethod
    def _is_possible(self, count: int) -> bool:
        """Say whether the ball's volume allows this count."""
