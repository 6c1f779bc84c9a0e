"""The bounding methods that can be rerun for a narrower result, each set up on first use."""

from contextlib import suppress

from exactlat.axes.reduced import Reduced
from exactlat.bounding.equivalent import equivalent_ball
from exactlat.bounding.problem import Problem
from exactlat.bounding.refinement import Offer
from exactlat.bounding.result import Cost
from exactlat.bounding.rounded import Rounded
from exactlat.counting.planner import count_geometry, planner_of
from exactlat.errors import UndecidedError
from exactlat.geometry import Geometry
from exactlat.lattices.ellipsoid import Ellipsoid
from exactlat.reals.decide import sign
from exactlat.reals.precision import working_precision
from exactlat.runtime.budget import Budget

# The part of Numba's start-up that a compiled count must repay.
_LOAD_SECONDS = 0.15
# A longer count is planned again, for all cores.
_THREADED_SECONDS = 0.2
# Finding an equivalent ball takes about this long, so a quicker inversion first gets a few runs.
_SWITCH_SECONDS, _SWITCH_RUNS = 0.008, 2


def offers(geometry: Geometry, reduced: Reduced, problem: Problem, budget: Budget) -> list[Offer]:
    """Return the methods in the order of trial. A small ball is counted, and loads no NumPy."""
    exact = Offer("exact", 0, lambda: ExactCount(geometry, budget))
    # The times to set up are rough guesses, which only decide what is tried.
    rounded = Offer("rounded", 0.002, lambda: Rounded(problem, budget))
    fourier = Offer("fourier", 0.002, lambda: _Inversion(reduced, problem, budget))
    if _is_small(problem):
        return [exact, rounded, fourier]
    # Planning an exact count takes longer than most runs of the other methods.
    return [rounded, fourier, exact._replace(setup_seconds=0.05 + 0.01 * len(problem.groups))]


def _is_small(problem: Problem) -> bool:
    """Say whether an exact count may well be over before another method has been set up."""
    # Rough cutoffs, which only order the methods: few axes, a short series, or about 2**32 points.
    if problem.dim <= 3 or (problem.steps is not None and problem.steps <= 2000):
        return True
    return sum(group.times * (group.axis.width - 1).bit_length() for group in problem.groups) <= 32


class ExactCount:
    """The exact count, at a cost that does not depend on the target."""

    def __init__(self, geometry: Geometry | Ellipsoid, budget: Budget) -> None:
        self._geometry, self._budget = geometry, budget
        # A fixed charge, whatever has been imported, so that a ball always gets the same ends.
        self._planner = planner_of(geometry, budget, workers=1, load_seconds=_LOAD_SECONDS)
        self._plan = self._planner.choose()

    def cost(self, target: float) -> Cost:
        plan = self._plan
        return Cost(plan.seconds + plan.is_compiled * _LOAD_SECONDS, plan.memory)

    def run(self, target: float) -> tuple[int, int]:
        if self._plan.seconds > _THREADED_SECONDS:
            count = count_geometry(self._geometry, self._budget)
        else:
            count = self._planner.run(self._plan)
        return count, count


class _Inversion:
    """Fourier inversion of the ball, or of an equivalent ball once the first has proved hard."""

    def __init__(self, reduced: Reduced, problem: Problem, budget: Budget) -> None:
        self._budget, self._runs = budget, 0
        self._untried: Reduced | None = reduced
        self._use(problem)

    def cost(self, target: float) -> Cost:
        with working_precision(self._precision):
            cost = self._method.cost(target)
        is_hard = self._runs >= _SWITCH_RUNS or cost.seconds > _SWITCH_SECONDS
        return self.cost(target) if is_hard and self._switch_to_equivalent() else cost

    def run(self, target: float) -> tuple[int, int] | None:
        self._runs += 1
        with working_precision(self._precision):
            return self._method.run(target)

    def _use(self, problem: Problem) -> None:
        from exactlat.bounding.fourier.inversion import Fourier

        self._precision, self._method = problem.precision, Fourier(problem, self._budget)

    def _switch_to_equivalent(self) -> bool:
        reduced, self._untried = self._untried, None
        with suppress(UndecidedError):  # The ball itself may still do.
            equivalent = reduced and equivalent_ball(reduced)
            if equivalent and equivalent.free_groups and sign(equivalent.slack) > 0:
                self._use(Problem(equivalent))
                return True
        return False
