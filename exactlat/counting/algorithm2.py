"""Algorithm 2 of Fu, Gu and Zhao, CountLatticePoint, for a centre i + j*lambda.

The paper tabulates C(r_k, p[k], d - k) for every radius r_k in R(r, p, d). That set leaves out r
itself (Definition 24 starts at k = 1), so the last line looks up an entry that was never made. We
tabulate the radii that are reached from r at step k. A radius is keyed by the sum of the earlier
coordinates' terms, an element of Z[lambda], so equal radii always share one entry.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from operator import mul

from exactlat.axes.lambdas import irrational_form
from exactlat.axes.reduced import reduce_ball
from exactlat.errors import InputError
from exactlat.geometry import Geometry
from exactlat.reals.decide import is_within, sign
from exactlat.reals.enclosure import enclose
from exactlat.reals.zlambda import Key, LambdaRing
from exactlat.runtime.budget import Budget

BYTES_PER_ENTRY = 300  # roughly: a key, a count and their dictionary slot
# Keys are compared with the bound in this many fractional bits, and exactly if that is too close.
_FILTER_BITS = 128


class LookupTable:
    """The table of Algorithm 2. A state is the key of the sum of the first coordinates' terms."""

    def __init__(self, geometry: Geometry, budget: Budget) -> None:
        self._steps, self._ring, scale = _steps_of(geometry)
        self._bound, self._strict = geometry.bound * scale, geometry.strict
        self._basis = [enclose(power, _FILTER_BITS)[0] for power in self._ring.basis]
        self._limit = enclose(self._bound * self._ring.denominator, _FILTER_BITS)[0]
        self.start = self._ring.key([])
        dim = geometry.dim

        # The radii r_k that occur at each step.
        reached = [{self.start} if self._fits(self.start) else set()]
        entries = 0
        for k in range(dim):
            budget.report("finding the radii", k, dim)
            entries += len(reached[k])
            budget.admit("the paper's table", memory=BYTES_PER_ENTRY * entries)
            spent = {state + step for state in reached[k] for _, step in self._steps[k]}
            reached.append(set(filter(self._fits, spent)))

        # Lines 2 to 5: C(r_k, p[k], d - k) is the sum over t of C(z(r_k, x_(k+1), t), ...).
        self._counts = [dict.fromkeys(reached.pop(), 1)]
        for k in reversed(range(dim)):
            budget.report("filling the table", dim - 1 - k, dim)
            later, steps = self._counts[-1], [step for _, step in self._steps[k]]
            self._counts.append(
                {
                    state: sum(later.get(state + step, 0) for step in steps)
                    for state in reached.pop()
                }
            )
        self._counts.reverse()

    def size(self, k: int, state: Key) -> int:
        """Return the number of ways to choose the coordinates from `k` on."""
        return self._counts[k].get(state, 0)

    def choices(self, k: int, state: Key) -> Iterator[tuple[int, Key]]:
        """Yield each value of coordinate `k` that leads to a point, with the next state."""
        for y, step in self._steps[k]:
            if self.size(k + 1, following := state + step):
                yield y, following

    def _fits(self, spent: Key) -> bool:
        left = self._limit - sum(map(mul, spent.coefficients, self._basis))
        if abs(left) > 2 * sum(map(abs, spent.coefficients)) + 2:
            return left > 0
        return is_within(self._bound - self._ring.value(spent), self._strict)


def _steps_of(geometry: Geometry) -> tuple[list[list[tuple[int, Key]]], LambdaRing, int]:
    """Return each coordinate's values t with the key of scale*|t - x|**degree, and the scale."""
    degree = geometry.degree
    form = irrational_form(geometry.center)
    if form is None:
        raise InputError(
            'method "paper" needs a centre of the form i + j*lambda, for one lambda; '
            "leave the method out"
        )
    # The paper's i are integers. A rational centre, or rational i, only scales the keys.
    unit = math.lcm(*(a.denominator for a, _ in form.pairs))
    ring, reduced = LambdaRing(form.lam, degree), reduce_ball(geometry)
    if reduced is None:
        return [[] for _ in geometry.center], ring, unit**degree

    def key(t: int, k: int) -> Key:
        a, j = form.pairs[k]
        side = sign(t - geometry.center[k]) if degree % 2 else 1
        whole, multiple = int((t - a) * unit) * side, -j * unit * side
        powers = range(degree + 1 if j else 1)
        return ring.key(
            [math.comb(degree, n) * whole ** (degree - n) * multiple**n for n in powers]
        )

    ranges = [
        sorted(shift + direction * u for u in range(axis.low, axis.high + 1))
        for axis, shift, direction in reduced.placements
    ]
    return [[(t, key(t, k)) for t in values] for k, values in enumerate(ranges)], ring, unit**degree
