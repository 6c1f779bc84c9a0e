"""The ways to count a ball of any lattice. Each is a sum over the ball's layers."""

import math
from collections.abc import Iterator
from fractions import Fraction

from exactlat.axes.size import from_log, log_of
from exactlat.counting.choice import EMPTY, PLANNING_SECONDS, Chooser
from exactlat.counting.job import Plan
from exactlat.counting.lattice.methods import LayerMethods
from exactlat.counting.planner import LATTICE_METHODS
from exactlat.lattices.ellipsoid import Ellipsoid
from exactlat.lattices.layers import layers_of
from exactlat.lattices.levels import Levels
from exactlat.lattices.tree_size import log_volumes
from exactlat.reals.interrupts import paced
from exactlat.runtime.workers import Workers

# Up to this rank a search is quicker to price than a trellis, and often makes that needless.
_FEW_DIMENSIONS = 6
_ROUNDING = 1e-6  # far more than the error of a logarithm of a volume, relative to its size


class LatticePlanner(Chooser):
    methods, other_balls = LATTICE_METHODS, "a ball in Z^d"

    def __init__(self, ellipsoid: Ellipsoid, workers: Workers, load_seconds: float | None) -> None:
        super().__init__(workers.budget, load_seconds)
        self._layers = [LayerMethods(layer, workers) for layer in layers_of(ellipsoid)]
        if ellipsoid.dim <= _FEW_DIMENSIONS:
            self.methods = dict(sorted(self.methods.items(), key=lambda row: row[0] == "trellis"))

    def independent(self, chosen: Plan) -> Plan:
        if chosen is EMPTY:
            return chosen
        if self.alternatives(chosen):
            return super().independent(chosen)
        # Only the tiniest and the most extreme balls have one method. Run it in another basis.
        others = [layer.sheared().by_enumeration() for layer in self._layers]
        return _summed("enumerate, in another basis", others)

    def _all_plans(self, names: list[str]) -> Iterator[Plan]:
        for name in paced(names):
            plans = [layer.plan(name) for layer in paced(self._layers)]
            if not plans:
                yield EMPTY
            elif len(plans) == 1 and plans[0]:
                yield plans[0]
            elif any(plans):
                pairs = zip(plans, self._layers, strict=True)
                yield _summed(name, [plan or layer.by_enumeration() for plan, layer in pairs])

    def _worth_planning(self, name: str) -> float:
        return sum(PLANNING_SECONDS + layer.least_seconds(name) for layer in self._layers)

    def _is_possible(self, count: int) -> bool:
        ends = [_log_volume_range(layer.layer.levels) for layer in self._layers]
        least, most = (max(side) for side in zip(*ends, strict=True))
        size = math.log(count) if count > 0 else -math.inf
        return count >= 0 and least <= size <= most + math.log(len(ends))


def _summed(name: str, plans: list[Plan]) -> Plan:
    largest = max(plans, key=lambda plan: plan.seconds)
    return Plan(
        name,
        f"{len(plans)} layers, the largest by {largest.summary}",
        sum(plan.seconds for plan in plans),
        max(plan.memory for plan in plans),
        lambda: sum(plan.run() for plan in plans),
        any(plan.is_compiled for plan in plans),
    )


def _log_volume_range(levels: Levels) -> tuple[float, float]:
    """Bound the logarithm of a count: each point owns a box, whose sides are the b*[k]."""
    if levels.sure_out <= 0 or levels.sure_in < levels.sure_out * (1 - Fraction(1, 10**9)):
        return -math.inf, math.inf
    volume = log_volumes(levels)[0]
    share = from_log((log_of(sum(levels.basis.lengths) / levels.sure_out)) / 2) / 2
    slack = _ROUNDING * (levels.dim + abs(volume))
    least = volume + levels.dim * math.log1p(-share) - slack if share < 0.9 else -math.inf
    return least, volume + levels.dim * math.log1p(share) + slack if share < 1e6 else math.inf
