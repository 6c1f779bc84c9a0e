"""The methods that count one layer of a lattice's ball, or find its theta series."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple, TypeVar

from exactlat.axes.size import capped
from exactlat.counting.job import Plan
from exactlat.kernels import can_compile
from exactlat.lattices import flags, hull, modular
from exactlat.lattices.enumeration import count_rows
from exactlat.lattices.layers import Layer
from exactlat.lattices.searches import Searches
from exactlat.runtime.caching import cached_property
from exactlat.runtime.isolation import run_stoppably
from exactlat.runtime.workers import Workers, even_runs, task_count

Output = TypeVar("Output")

_SEARCH_BYTES = 1e7  # the blocks and tasks of a search
# Looking for a better basis takes about this long for each dimension, so a quicker trellis stays.
_BASIS_SECONDS = 4e-4
_QUICK_SECONDS = 0.01  # Work in Python that is shorter than this does not repay loading Numba.
_NARROW_STATES = 8  # No basis does much better than this.


class SeriesPlan(NamedTuple):
    """A way to find the numbers of points at the costs up to the last, which go up by a grain."""

    seconds: float
    memory: float
    run: Callable[[], list[int]]
    is_compiled: bool = False


class LayerMethods:
    """Each method is priced when it is first asked for."""

    def __init__(self, layer: Layer, workers: Workers) -> None:
        self.layer, self._workers = layer, workers

    def plan(self, name: str) -> Plan | None:
        """Return the plan of a method, or None if it does not apply."""
        return {
            "modular": self._modular,
            "enumerate": self.by_enumeration,
            "hull": self._hull,
            "trellis": self._trellis,
            "fincke-pohst": self._fincke_pohst,
        }[name]()

    def sheared(self) -> LayerMethods:
        """Return the methods for the same points, in a basis that gives them other coefficients."""
        import flint

        dim = self.layer.dim
        shear = [[-1 if i == j else int(j == i - 1) for j in range(dim)] for i in range(dim)]
        return LayerMethods(self.layer.in_basis(flint.fmpz_mat(shear)), self._workers)

    def least_seconds(self, name: str) -> float:
        """Return a time that the method cannot beat by much, without planning it."""
        levels = self.layer.levels
        if name == "trellis":
            return min(flags.least_seconds(levels), 1e9) / self._workers.threads(1)
        return 0

    def series_plans(self, with_modular: bool = True) -> list[SeriesPlan]:
        """Return the ways to the theta series that do not list the points."""
        plans, levels = [], self.layer.levels
        if with_modular and self._theta:
            run = partial(self._run_modular, modular.coefficients)
            plans.append(SeriesPlan(*self._modular_cost(), run))
        is_beaten = any(plan.seconds < flags.least_seconds(levels) for plan in plans)
        if not is_beaten and can_compile() and (flag := self._flag):
            from exactlat.lattices.trellis import coefficients

            by_trellis = partial(coefficients, flag, self._workers)
            plans.append(SeriesPlan(flag.seconds, flag.memory, by_trellis, is_compiled=True))
        return plans

    @cached_property
    def searches(self) -> Searches:
        return Searches(self.layer, self._workers.budget)

    def by_enumeration(self) -> Plan:
        seconds = self.searches.python_seconds
        summary = f"an exact search of about {self.searches.size.inner:.2g} nodes, in Python"
        return Plan("enumerate", summary, seconds, 1e6, partial(self._run_enumerate, seconds))

    def _run_enumerate(self, seconds: float) -> int:
        layer = self.layer
        runs = even_runs(layer.levels.top_values(), task_count(seconds))
        levels = None if self._workers.executor else layer.levels  # They do not pickle.
        tasks = [(layer.ellipsoid, run, levels) for run in runs]
        return sum(self._workers.run(count_rows, tasks))

    def _fincke_pohst(self) -> Plan | None:
        from exactlat.lattices.fincke_pohst import count_points
        from exactlat.lattices.margin import float_levels

        searches = self.searches.deepened()
        if (floats := searches.floats or float_levels(self.layer.levels)) is None:
            return None
        work = searches.compiled_seconds / (1 + searches.layer.levels.is_symmetric)
        run = partial(count_points, searches.layer, floats, work, self._workers)
        summary = (
            f"a search of about {searches.size.inner:.2g} nodes, in floats with a proved margin"
        )
        threads = self._workers.threads(work)
        return Plan("fincke-pohst", summary, work / threads, _SEARCH_BYTES, run, True)

    def _hull(self) -> Plan | None:
        if self.layer.dim != 2:
            return None
        seconds = sum(hull.expected_seconds(self.layer.levels))
        run = partial(hull.count_points, self.layer, self._workers)
        return Plan("hull", "a walk along the convex hull", seconds, _SEARCH_BYTES, run, True)

    def _trellis(self) -> Plan | None:
        if (flag := self._flag) is None:
            return None
        from exactlat.lattices.trellis import count_points

        terms = flag.layer.levels.steps + 1
        summary = (
            f"series of {terms:,} terms, for about {flag.widest:,.0f} cosets at the widest level"
        )
        seconds = flag.seconds / self._workers.threads(flag.seconds / self.layer.dim)
        return Plan(
            "trellis",
            summary,
            seconds,
            flag.memory,
            partial(count_points, flag, self._workers),
            True,
        )

    @cached_property
    def _flag(self) -> flags.Flag | None:
        """The cheapest flag that is found."""
        layer = self.layer
        if flags.least_seconds(layer.levels) == math.inf:
            return None
        found = [flags.flag_of(layer)]

        def is_good() -> bool:
            quick = _BASIS_SECONDS * layer.dim
            return any(f and (f.seconds < quick or f.widest <= _NARROW_STATES) for f in found)

        others = flags.other_bases(layer, self.searches)
        while not is_good() and (other := next(others, None)):
            found.append(flags.flag_of(other))
        return min(filter(None, found), key=lambda flag: flag.seconds, default=None)

    def _modular(self) -> Plan | None:
        if self._theta is None:
            return None
        theta, first = self._theta
        summary = f"a modular form of level {theta.level}, to {capped(theta.length):,.0f} terms"
        run = partial(self._run_modular, modular.count_points)
        return Plan("modular", summary, *self._modular_cost(), run, first.is_compiled)

    def _modular_cost(self) -> tuple[float, float]:
        assert self._theta
        theta, first = self._theta
        seconds, memory = theta.cost()
        return seconds + first.seconds, max(memory, first.memory)

    def _run_modular(self, function: Callable[..., Output]) -> Output:
        assert self._theta
        theta, first = self._theta
        fixed = theta._replace(known=first.run())
        return run_stoppably(function, fixed, self._workers.budget, theta.cost()[0])

    @cached_property
    def _theta(self) -> tuple[modular.ModularTheta, SeriesPlan] | None:
        """The modular form, and the way to the coefficients that fix it and one more."""
        layer, multiple = self.layer, self.layer.ellipsoid.form.multiple
        if (theta := modular.modular_theta(layer.levels)) is None:
            return None
        assert multiple and layer.levels.grain
        step = multiple[0] * layer.levels.grain
        bounds = [layer.ellipsoid.constant + step * n for n in range(theta.unknowns + 1)]
        small = LayerMethods(layer.within(bounds[-1]), self._workers)

        def by_counts() -> list[int]:
            balls = map(layer.within, bounds)
            counts = (count_rows(b.ellipsoid, b.levels.top_values(), b.levels) for b in balls)
            return [after - before for before, after in pairwise([0, *counts])]

        plans = [SeriesPlan(2 * small.searches.python_seconds, 1e6, by_counts)]
        if plans[0].seconds > _QUICK_SECONDS:
            plans += small.series_plans(with_modular=False)
        return theta, min(plans, key=lambda plan: plan.seconds)
