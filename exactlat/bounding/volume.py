"""Bounds from volumes: each point owns a unit cube, so a count lies between two balls."""

from flint import arb

from exactlat.bounding.arbs import Arb, absolutely, integers_between, power, root
from exactlat.bounding.problem import Group, Problem
from exactlat.bounding.thin import Thin
from exactlat.geometry import Geometry
from exactlat.reals.precision import working_precision

_SANDWICH_PRECISION = 256  # a rough choice: any precision gives true ends


def ball_volume(dim: int, radius: Arb, degree: int = 2) -> Arb:
    """Return the volume of sum |x[k]|**degree <= radius**degree; a negative radius counts as 0."""
    exponent = arb(1) / degree
    return power(2 * (1 + exponent).gamma() * radius, dim) / (1 + dim * exponent).gamma()


def sandwich(geometry: Geometry, precision: int = _SANDWICH_PRECISION) -> tuple[int, int]:
    """Return V(r - h) rounded up and V(r + h) rounded down, for h = d**(1/k)/2.

    V is the volume, d the dimension and k the degree, so h is half the diagonal of a unit cube.
    They enclose the count of a ball that has no box and a bound of at least 0.
    """
    dim, degree = geometry.dim, geometry.degree
    with working_precision(precision):
        radius = root(absolutely(geometry.bound, precision), degree)
        margin = root(arb(dim), degree) / 2
        return integers_between(*(ball_volume(dim, radius + h, degree) for h in (-margin, margin)))


def volume_bounds(problem: Problem) -> tuple[int, int]:
    """Extend `sandwich` to axes that a box cuts on one side, or on both (the thin axes)."""
    degree = problem.degree
    # Costs are those of problem.py. Up to the cost `reach`, no uncut side runs out of values.
    factor, margin, least, reach = arb(1), arb(0), arb(0), arb(1)
    dim, thin_groups = 0, []
    for group in problem.groups:
        ends = open_ends(problem, group)
        if not ends:
            factor *= arb(group.axis.width) ** group.times
            thin_groups.append(group)
            continue
        if len(ends) == 1:
            factor /= arb(2) ** group.times
        dim += group.times
        margin += group.times * power(_displacement(group, set(ends)), degree)
        least += group.times * group.least
        reach = min(reach, *(cost.lower() for cost in ends.values()))
    thin = Thin(problem, thin_groups)
    if dim == 0:
        return integers_between(factor if thin.spent < 1 else arb(0), factor)
    margin = root(margin, degree)

    def radius(cost: Arb) -> Arb:
        return root(cost * problem.slack + least, degree)

    def averaged(cost: Arb, change: Arb) -> Arb:
        """Bound the mean over the thin axes of the volume at what they leave of this cost."""
        scale = root(problem.slack, degree) * (1 + change / radius(cost - thin.spent))
        mean = thin.mean_power(cost + least / problem.slack, arb(dim) / degree)
        return ball_volume(dim, scale, degree) * mean

    lower = ball_volume(dim, radius(reach - thin.spent) - margin, degree)
    upper = ball_volume(dim, radius(arb(1)) + margin, degree)
    if thin_groups and thin.spent < reach:
        below, above = averaged(reach, -margin), averaged(arb(1), margin)
        if below.is_finite() and above.is_finite():
            lower, upper = max(lower.lower(), below.lower()), min(upper.upper(), above.upper())
    # Far from the centre the volume can have many more digits than the memory admitted for the box.
    return integers_between(factor * lower, min((factor * upper).upper(), problem.box.upper()))


def open_ends(problem: Problem, group: Group) -> dict[int, Arb]:
    """Return the cost of the first missing value, for each direction that no box cuts short."""
    axis = group.axis
    costs = {-1: problem.cost(group, group.offset + (1 - axis.low))}
    if axis.high > 0:
        costs[1] = problem.cost(group, axis.high + 1 - group.offset)
    return {direction: cost for direction, cost in costs.items() if not cost < 1}


def _displacement(group: Group, directions: set[int]) -> Arb:
    """Return how far the cell of a value may be from it, once a cut is moved to the centre."""
    half = arb(1) / 2
    if len(directions) == 2:
        return half
    cut = group.axis.low - half if 1 in directions else group.axis.high + half
    return abs(cut - group.offset) + half
