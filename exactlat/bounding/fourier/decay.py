"""Van der Corput's bound on an exponential sum, which lets ranges of frequencies be skipped."""

from flint import arb

from exactlat.bounding.arbs import Arb, power, root
from exactlat.bounding.fourier.blocks import pieces
from exactlat.bounding.fourier.saddle import Saddle
from exactlat.bounding.problem import Group, Problem, Ray

# The bound gains nothing on an axis whose weights exp(-tilt * cost) add up to less than this.
_WIDE_AXIS = 24
# More groups than this would cost more to bound than to sum.
_MAX_GROUPS = 256
# The widest groups come first, so after this many without a gain the rest are not tried.
_MAX_MISSES = 3


class Decay:
    """Bounds on the characteristic function (product.py), a product of one sum for each axis."""

    def __init__(self, problem: Problem, saddle: Saddle) -> None:
        self._problem, self._saddle = problem, saddle
        self._wide: list[tuple[Group, Arb]] = []
        for group, norm in zip(problem.groups, saddle.norms.tolist(), strict=True):
            values = norm * arb((1, group.axis.width.bit_length()))
            if values > _WIDE_AXIS and len(self._wide) < _MAX_GROUPS:
                self._wide.append((group, values))
        self._layers: dict[tuple[int, int], list[tuple[int, Arb]]] = {}

    def is_below(self, lowest: Arb, highest: Arb, level: float) -> bool:
        """Say whether the product is proved below `level` between two angular frequencies."""
        product, misses = arb(1), 0
        for place, (group, norm) in enumerate(self._wide):
            total = sum(
                ray.copies * self._ray_bound(self._layers_of(place, side), ray, lowest, highest)
                for side, ray in enumerate(group.rays)
            )
            if total < norm:
                product *= (total / norm) ** group.times
            elif (misses := misses + 1) == _MAX_MISSES:
                break
            if product < level:
                return True
        return False

    def _layers_of(self, place: int, side: int) -> list[tuple[int, Arb]]:
        """Return lengths of prefixes of a ray, each with the drop in weight over its last piece."""
        if (place, side) not in self._layers:
            problem, saddle, group = self._problem, self._saddle, self._wide[place][0]
            ray = group.rays[side]
            stops = {stop for _, stop, _ in pieces(problem, group, ray, saddle.tilt)} | {ray.size}
            ends = sorted(stops)
            costs = [problem.cost(group, ray.start + first) for first in [0, *ends[:-1]]]
            weights = [(-saddle.exact_tilt * cost).exp() for cost in costs] + [arb(0)]
            drops = [weights[piece] - weights[piece + 1] for piece in range(len(ends))]
            self._layers[place, side] = list(zip(ends, drops, strict=True))
        return self._layers[place, side]

    def _ray_bound(self, layers: list[tuple[int, Arb]], ray: Ray, lowest: Arb, highest: Arb) -> Arb:
        """Bound the weighted sum by those of the prefixes, through summation by parts."""
        degree, pi = self._problem.degree, arb.pi()
        # The phase at the distance x has the slope rate * x**(degree - 1).
        slow, fast = (t * degree / self._problem.slack for t in (lowest, highest))
        head = root(2 * (degree - 1) / slow, degree) - ray.start
        head = max(head.upper().ceil().upper(), arb(0))
        slope = slow * power(ray.start + head, degree - 1)
        opening = head + 2 / slope.min(pi)  # v0 + 2/theta0 in docs/bounds.md
        gap = crossing = None  # There `gap` is theta, `bend` is beta and `steepest` is G.
        if degree > 1:
            turning = (root(pi / fast, degree - 1) - 1).max(ray.start)
            bend = slow * (degree - 1) * power(turning, degree - 2)
            gap = root(2 * bend, 2).min(pi).lower()
            crossing = 2 * gap / bend + 1 + 4 / gap
        total = arb(0)
        for length, drop in layers:
            steepest = fast * power(ray.start + length, degree - 1)
            bound = arb(length)
            if steepest <= pi:
                bound = opening + 2 / pi
            elif gap is not None and gap > 0:
                bound = opening + 2 / gap + (steepest + gap) / (2 * pi) * crossing
            total += drop * (bound if bound < length else length)
        return total
