"""The distances that occur in a ball, each with its number of points."""

from operator import mul
from typing import Any

from exactlat.axes.costs import rational_problem
from exactlat.axes.reduced import Reduced, reduce_ball
from exactlat.axes.scaled import int64_problem
from exactlat.axes.series import series_of
from exactlat.axes.size import capped
from exactlat.ball import AnyGeometry, Ball, any_geometry_of
from exactlat.counting import states
from exactlat.counting.job import Job
from exactlat.counting.methods import flint
from exactlat.geometry import Geometry
from exactlat.reals.irrational import Real, total
from exactlat.reals.ordering import equal_groups
from exactlat.reals.render import to_sympy
from exactlat.runtime.arguments import Number
from exactlat.runtime.budget import Budget, Progress
from exactlat.runtime.isolation import run_stoppably

Shell = tuple[Real, int]

_SECONDS_PER_SHELL, _BYTES_PER_SHELL = 2e-5, 500  # rough, for making its SymPy value
_INSTEAD = "Use a smaller radius, or count(ball) for the total"


def shells(
    ball: Ball,
    *,
    max_seconds: Number | None = None,
    max_memory: Number | None = None,
    progress: Progress = None,
) -> list[tuple[Any, int]]:
    """Return each value of sum |y - center|**degree in `ball`, with its number of points.

    The values are exact SymPy numbers, in increasing order. All come from one series, so this
    is also the quick way to the count at every smaller radius.

    >>> shells(Ball(dim=2, radius_sq=4))
    [(0, 1), (1, 4), (2, 4), (4, 4)]
    >>> shells(Ball(radius_sq=4, lattice="E8"))
    [(0, 1), (2, 240), (4, 2160)]
    """
    geometry = any_geometry_of(ball)
    with Budget(max_seconds, max_memory, progress) as budget:
        found, converted = exact_shells(geometry, budget), []
        for done, (distance, size) in enumerate(found):
            if done % 1000 == 0:
                budget.report("writing distances", done, len(found))
            converted.append((to_sympy(distance), size))
        return converted


def exact_shells(geometry: AnyGeometry, budget: Budget) -> list[Shell]:
    """Return the shells, with their distances in our own exact form."""
    if isinstance(geometry, Geometry):
        return _plain_shells(geometry, budget)
    from exactlat.counting.lattice.shells import lattice_shells
    from exactlat.lattices.ellipsoid import ellipsoid_of

    ellipsoid = ellipsoid_of(geometry)
    reduced = ellipsoid.reduced
    if (plain := reduced.as_round()) is None or reduced.form.multiple is None:
        return lattice_shells(ellipsoid, budget, _SECONDS_PER_SHELL, _BYTES_PER_SHELL)
    # The plain ball's distances are in another unit, and leave out that from the lattice's span.
    unit = reduced.form.multiple[0]
    least = reduced.constant - total(map(mul, reduced.linear.rows[0], plain.center))
    return [(least + unit * distance, size) for distance, size in _plain_shells(plain, budget)]


def _plain_shells(geometry: Geometry, budget: Budget) -> list[Shell]:
    if (reduced := reduce_ball(geometry)) is None:
        return []
    groups, least = reduced.free_groups, reduced.bound - reduced.slack
    expected = states.expected_states(reduced, groups)
    seconds, memory = states.expected_cost(groups, expected)
    problem = rational_problem(reduced)
    if (
        problem
        and (by_series := flint.expected_cost(Job(budget, reduced=reduced), problem, 1))[0]
        < seconds
    ):
        (seconds, memory), expected = by_series, min(expected, capped(problem.limit + 1))
    else:
        problem = None
    extra_seconds, extra_memory = expected * _SECONDS_PER_SHELL, expected * _BYTES_PER_SHELL
    budget.admit("the list of shells", seconds + extra_seconds, memory + extra_memory, _INSTEAD)
    if problem is None:
        return [
            (least + cost, size)
            for cost, size in run_stoppably(_from_states, reduced, budget, seconds)
        ]
    sizes = run_stoppably(flint.coefficients, series_of(reduced, problem), budget, seconds)
    step = problem.step
    return [(least + step * cost, size) for cost, size in enumerate(sizes) if size]


def _from_states(reduced: Reduced, budget: Budget) -> list[Shell]:
    scaled = int64_problem(reduced)
    costs, codes, counts, codebook = states.build_states(
        reduced, reduced.free_groups, scaled, budget
    )
    inside: list[tuple[int, Shell]] = []
    for cost, code, size in zip(costs.tolist(), codes.tolist(), counts.tolist(), strict=True):
        budget.check()
        value = codebook.value(code)
        if cost <= scaled.limit - scaled.margin or reduced.allows(value):
            inside.append((cost, (value, size)))
    groups = equal_groups(inside, 2 * scaled.margin, lambda shell: shell[0])
    return [(group[0][0], sum(size for _, size in group)) for group in groups]
