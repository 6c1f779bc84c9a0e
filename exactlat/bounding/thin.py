"""The sum of the costs of the axes that a box cuts on both sides, as a random variable."""

from __future__ import annotations

from flint import arb

from exactlat.bounding.arbs import Arb, power
from exactlat.bounding.problem import Group, Problem, Ray
from exactlat.runtime.caching import cached_property

# A shorter ray is summed value by value. The integrals for a longer one differ by about 1/size**2.
_SHORT_RAY = 32


class Thin:
    """Some groups, whose values are drawn uniformly. Their costs add up to at most `spent`."""

    def __init__(self, problem: Problem, groups: list[Group]) -> None:
        self._problem, self._groups = problem, groups
        ranges = [(group.times, problem.dearest(group)) for group in groups]
        self.spent: Arb = sum((times * cost for times, cost in ranges), arb(0))
        self._most_variance = sum(times * cost * cost / 4 for times, cost in ranges)

    def mean_power(self, room: Arb, exponent: Arb) -> Arb:
        """Enclose the mean of (room - sum of costs)**exponent, for a room above `spent`."""
        ends = [base ** (exponent - 2) for base in (room, room - self.spent)]
        curvature = exponent * (exponent - 1) * ends[0].union(ends[1])
        remainder = arb(0).union(curvature * self._most_variance / 2)
        return (room - self._mean) ** exponent + remainder

    @cached_property
    def _mean(self) -> Arb:
        return sum(
            self._total(group, ray) * (ray.copies * group.times) / group.axis.width
            for group in self._groups
            for ray in group.rays
        )

    def _total(self, group: Group, ray: Ray) -> Arb:
        """Enclose the sum of the costs of a ray."""
        problem, order = self._problem, self._problem.degree + 1
        if ray.size <= _SHORT_RAY:
            return sum(problem.cost(group, ray.start + place) for place in range(ray.size))

        def integral(near: Arb, far: Arb) -> Arb:
            area = (power(far, order) - power(near, order)) / order
            return (area - group.least * (far - near)) / problem.slack

        # For a convex cost, trapezoids exceed the integral and midpoints fall short of it.
        first, last = ray.start, ray.start + (ray.size - 1)
        ends = problem.cost(group, first) + problem.cost(group, last)
        return (integral(first, last) + ends / 2).union(integral(first + 0.5, last - 0.5) + ends)
