"""Choose the cheapest counting method that applies, and refuse a job that is past the limits."""

import sys
from collections.abc import Iterator
from importlib import import_module

from exactlat.axes.reduced import reduce_ball
from exactlat.counting.job import Job, Plan
from exactlat.counting.safeguards import fits_volume, miscount, spare_bits
from exactlat.errors import InputError, warn
from exactlat.geometry import Geometry
from exactlat.kernels import can_compile
from exactlat.reals.interrupts import paced
from exactlat.reals.precision import precision_released
from exactlat.runtime.budget import Budget
from exactlat.runtime.parallel import as_executor, worker_count

# Each method, and the balls that it counts. Those that are quick to plan come first.
METHODS = {
    "box": "a ball that holds every point of its bounding box",
    "divisors": "degree 2, an integer centre, no box and 2 to 8 dimensions",
    "hull": "2 or 3 dimensions",
    "binomials": "degree 1",
    "flint": "a rational centre, or one of the form i + j*lambda in degree 1 or 2",
    "recurrence": "the same centres as flint, and a series of under 2**29 terms",
    "ntt": "the same centres as flint, and a series of under 2**29 terms",
    "mixed": "a centre with both simple fractions and other numbers",
    "meet": "any ball",
    "slices": "4 or more dimensions, of which all but a few take few values",
    "paper": "a centre of the form i + j*lambda",
    "enumerate": "any ball",
}
# The methods of each set share code, so they are poor checks on one another.
_RELATED = ({"flint", "recurrence", "ntt", "mixed"}, {"divisors", "slices"})
_ON_REQUEST = ("paper", "enumerate")

# Loading Numba and its cached kernels takes about this long, once in a process.
LOAD_SECONDS = 0.6
# A program that counts once will probably count again, so one call is charged only part of it.
_SHARED_LOAD_SECONDS = 0.025
# Planning one method takes about this long, and the slow ones this long per group of equal axes.
_PLANNING_SECONDS = 0.002
_SLOW_TO_PLAN = ("mixed", "meet", "slices")
# A cross-check by an unrelated method may take this long, or this many times the first count.
_CHECK_SECONDS, _CHECK_FACTOR = 10, 5
_INSTEAD = 'For a proved enclosure use bounds(ball, rel="1e-3") or `exactlat bounds`'

_EMPTY = Plan("empty", "no integer point is close enough to the centre", 0, 0, lambda: 0)


class Planner:
    """The ways to count one ball. A compiled plan is charged `load_seconds` for loading Numba."""

    def __init__(
        self,
        geometry: Geometry,
        budget: Budget,
        workers: object = None,
        executor: object = None,
        load_seconds: float | None = None,
    ) -> None:
        threads, pool = None if workers is None else worker_count(workers), as_executor(executor)
        reduced = reduce_ball(geometry)
        self._geometry, self._budget = geometry, budget
        self._job = reduced and Job(reduced, budget, threads, pool, spare_bits(geometry))
        usual = 0 if "numba" in sys.modules else _SHARED_LOAD_SECONDS
        self._load_seconds = usual if load_seconds is None else load_seconds

    def choose(self, method: str = "auto") -> Plan:
        """Return the cheapest plan of `method`, or for "auto" of any not in _ON_REQUEST."""
        plans: list[Plan] = []
        for name in [n for n in METHODS if n not in _ON_REQUEST] if method == "auto" else [method]:
            if plans and min(map(self._rank, plans)) < (False, self._worth_planning(name)):
                break
            plans += self._plans([name])
        if not plans and any(self._all_plans([method])):
            warn(f'method "{method}" needs Numba\'s compiler, which is off; another one is used')
            return self.choose()
        if not plans:
            raise InputError(f'method "{method}" needs {METHODS[method]}; leave the method out')
        return min(plans, key=self._rank)

    def alternatives(self, chosen: Plan) -> list[Plan]:
        """Return the best plan of each other method, the cheapest first."""
        best: dict[str, Plan] = {}
        for plan in sorted(self._plans(list(METHODS)), key=self._rank):
            best.setdefault(plan.method, plan)
        return [plan for plan in best.values() if plan.method != chosen.method]

    def independent(self, chosen: Plan) -> Plan:
        """Return a plan to cross-check `chosen`: an unrelated method, if one is affordable."""
        others = self.alternatives(chosen)
        affordable = max(_CHECK_SECONDS, _CHECK_FACTOR * chosen.seconds)
        for plan in others:
            is_related = any({plan.method, chosen.method} <= related for related in _RELATED)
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
        if plan.is_compiled and not fits_volume(found, self._geometry):
            raise miscount("a count that the ball's volume rules out")
        return found

    def _plans(self, names: list[str]) -> Iterator[Plan]:
        return (plan for plan in self._all_plans(names) if not plan.is_compiled or can_compile())

    def _all_plans(self, names: list[str]) -> Iterator[Plan]:
        for name in paced(names):
            module = import_module(f"exactlat.counting.methods.{name}")
            if name == "enumerate":
                yield module.plan(self._geometry, self._budget, self._job)
            elif self._job is None:
                yield _EMPTY
            elif name == "paper":
                yield from module.plans(self._job, self._geometry)
            else:
                yield from module.plans(self._job)

    def _worth_planning(self, name: str) -> float:
        """Return the job length, in seconds, below which planning this method is not worth it."""
        if name in _SLOW_TO_PLAN and self._job:
            return _PLANNING_SECONDS * (15 + len(self._job.reduced.groups))
        return _PLANNING_SECONDS

    def _rank(self, plan: Plan) -> tuple[bool, float]:
        fits = self._budget.fits(plan.seconds, plan.memory)
        return not fits, plan.seconds + plan.is_compiled * self._load_seconds


def cheapest(geometry: Geometry) -> Plan:
    """Return the plan that `count` would follow under the default limits."""
    return Planner(geometry, Budget()).choose()


def count_geometry(geometry: Geometry, budget: Budget) -> int:
    """Return the exact count, within a caller's budget."""
    planner = Planner(geometry, budget)
    return planner.run(planner.choose())
