"""Averages over the thin axes: those that a box cuts short on both sides, inside the ball."""

from flint import arb

from exactlat.bounding.arbs import Arb, power
from exactlat.bounding.problem import Group, Problem, Ray
from exactlat.runtime.caching import cached_property

# A shorter ray is summed value by value. The integrals for a longer one differ by about 1/size**2.
_SHORT_RAY = 32


class Thin:
    """Thin axes, drawn uniformly at random. Their costs (see problem.py) total at most `spent`."""

    def __init__(self, problem: Problem, groups: list[Group]) -> None:
        self._problem, self._groups = problem, groups
        ranges = [(group.times, problem.max_cost(group)) for group in groups]
        self.spent: Arb = sum((times * cost for times, cost in ranges), arb(0))
        # A cost between 0 and c has a variance of at most c**2/4.
        self._most_variance = sum(times * cost * cost / 4 for times, cost in ranges)

    def mean_power(self, limit: Arb, exponent: Arb) -> Arb:
        """Enclose the mean of (limit - total cost)**exponent, for a limit above `spent`."""
        # Taylor's theorem around the mean, with the second derivative taken over the whole range.
        ends = [base ** (exponent - 2) for base in (limit, limit - self.spent)]
        curvature = exponent * (exponent - 1) * ends[0].union(ends[1])
        remainder = arb(0).union(curvature * self._most_variance / 2)
        return (limit - self._mean) ** exponent + remainder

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
