"""The counting methods for a ball in Z^d, and the planner for a ball of any kind."""

from __future__ import annotations

from collections.abc import Iterator
from importlib import import_module
from typing import TYPE_CHECKING

from exactlat.axes.reduced import reduce_ball
from exactlat.ball import AnyGeometry
from exactlat.counting.choice import EMPTY, PLANNING_SECONDS, Chooser
from exactlat.counting.job import Job, Plan
from exactlat.counting.safeguards import fits_volume, spare_bits
from exactlat.geometry import Geometry
from exactlat.lattice_geometry import LatticeGeometry
from exactlat.reals.interrupts import paced
from exactlat.runtime.budget import Budget
from exactlat.runtime.parallel import as_executor, worker_count
from exactlat.runtime.workers import Workers

if TYPE_CHECKING:
    from exactlat.lattices.ellipsoid import Ellipsoid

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


LATTICE_METHODS = {
    "modular": "a lattice of level 1 to 4, such as E8 or Leech, and a centre at one of its points",
    "enumerate": "any ball",
    "hull": "rank 2",
    "trellis": "a rational lattice and centre, with a small determinant and denominators",
    "fincke-pohst": "a ball whose coefficients are within the range of floats",
}
ALL_METHODS = ("auto", *METHODS, *(name for name in LATTICE_METHODS if name not in METHODS))
# These take PLANNING_SECONDS to plan for each group of equal axes.
_SLOW_TO_PLAN = ("mixed", "meet", "slices")


class Planner(Chooser):
    """The ways to count one ball in Z^d."""

    methods, other_balls = METHODS, "a ball that has a lattice"
    on_request = ("paper", "enumerate")
    related = ({"flint", "recurrence", "ntt", "mixed"}, {"divisors", "slices"})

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
        super().__init__(budget, load_seconds)
        self._geometry, spare = geometry, spare_bits(geometry)
        self._job = reduced and Job(budget, threads, pool, reduced=reduced, spare_bits=spare)

    def _all_plans(self, names: list[str]) -> Iterator[Plan]:
        for name in paced(names):
            module = import_module(f"exactlat.counting.methods.{name}")
            if name == "enumerate":
                yield module.plan(self._geometry, self._budget, self._job)
            elif self._job is None:
                yield EMPTY
            elif name == "paper":
                yield from module.plans(self._job, self._geometry)
            else:
                yield from module.plans(self._job)

    def _worth_planning(self, name: str) -> float:
        if name in _SLOW_TO_PLAN and self._job:
            return PLANNING_SECONDS * (15 + len(self._job.reduced.groups))
        return PLANNING_SECONDS

    def _is_possible(self, count: int) -> bool:
        return fits_volume(count, self._geometry)


def planner_of(
    ball: AnyGeometry | Ellipsoid,
    budget: Budget,
    workers: object = None,
    executor: object = None,
    load_seconds: float | None = None,
    method: str = "auto",
) -> Chooser:
    """Return the planner for a ball. Z^d in any basis gets its own, unless `method` is not its."""
    if isinstance(ball, Geometry):
        return Planner(ball, budget, workers, executor, load_seconds)
    from exactlat.counting.lattice.planner import LatticePlanner
    from exactlat.lattices.ellipsoid import ellipsoid_of

    ellipsoid = ellipsoid_of(ball) if isinstance(ball, LatticeGeometry) else ball
    if method in ("auto", *METHODS) and (plain := ellipsoid.reduced.as_round()):
        return Planner(plain, budget, workers, executor, load_seconds)
    threads = None if workers is None else worker_count(workers)
    return LatticePlanner(ellipsoid, Workers(budget, threads, as_executor(executor)), load_seconds)


def cheapest(ball: AnyGeometry) -> Plan:
    """Return the plan that `count` would follow under the default limits."""
    return planner_of(ball, Budget()).choose()


def count_geometry(ball: AnyGeometry | Ellipsoid, budget: Budget) -> int:
    """Return the exact count, within a caller's budget."""
    planner = planner_of(ball, budget)
    return planner.run(planner.choose())
