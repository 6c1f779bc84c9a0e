"""Estimates of the size of a search tree. No answer depends on them."""

import math
from itertools import accumulate
from typing import NamedTuple

from exactlat.axes.size import capped, from_log, log_of
from exactlat.lattices.levels import Levels

# Up to this dimension volumes predict well. Above it they can be a million times too low for a
# small ball of a lattice such as Z^d, so random descents are tried too.
_VOLUME_DIM = 12
_DESCENTS = 200  # enough for a factor of about 2


class TreeSize(NamedTuple):
    nodes: list[float]  # nodes[k] counts the choices of the coordinates from k up; nodes[d] is 1

    @property
    def points(self) -> float:
        return self.nodes[0]

    @property
    def inner(self) -> float:
        """The nodes that a count visits: all but the points."""
        return sum(self.nodes[1:])


def log_volumes(levels: Levels) -> list[float]:
    """Return for each level the logarithm of its projected ball's volume, in lattice cells."""
    if levels.sure_out <= 0:
        return [0.0] * levels.dim
    log_bound = log_of(levels.sure_out) + math.log(math.pi)
    sides = accumulate((log_bound - log_of(r)) / 2 for r in reversed(levels.basis.lengths))
    return [total - math.lgamma(dim / 2 + 1) for dim, total in enumerate(sides, 1)][::-1]


def by_volumes(levels: Levels) -> TreeSize:
    """Return the Gaussian heuristic's estimate."""
    top = levels.top_values()
    nodes = [max(from_log(size), 1.0) for size in log_volumes(levels)[:-1]]
    return TreeSize([*nodes, capped(top.stop - top.start), 1.0])


def tree_size(levels: Levels) -> TreeSize:
    """Return the best estimate that is cheap to make. It is the same on every run."""
    rough = by_volumes(levels)
    if levels.dim <= _VOLUME_DIM:
        return rough
    import numpy as np

    from exactlat.lattices.margin import float_levels

    if (floats := float_levels(levels)) is None:
        return rough
    # Knuth's estimate, with the descents drawn afresh from all the children at each level.
    left, middles, size, nodes = np.array([floats.limit]), floats.center[None, :], 1.0, rough.nodes
    spread = (np.arange(_DESCENTS) * 0.618033988749895) % 1  # an even spread, in no fixed rhythm
    for k in reversed(range(levels.dim)):
        half = np.sqrt(np.maximum(left, 0) / floats.lengths[k])
        first = np.ceil(middles[:, k] - half)
        children = np.floor(middles[:, k] + half) - first + 1
        ends = children.cumsum()
        if ends[-1] == 0:
            break
        size = capped(size * ends[-1] / len(left))
        nodes[k] = max(size, nodes[k])  # Descents mostly err low, as they miss rare rich subtrees.
        picks = np.floor((np.arange(_DESCENTS) + spread) * (ends[-1] / _DESCENTS))
        parents = np.minimum(ends.searchsorted(picks, "right"), len(ends) - 1)
        values = (first + children - ends)[parents] + picks
        left = left[parents] - floats.lengths[k] * (values - middles[parents, k]) ** 2
        middles = middles[parents, :k] - values[:, None] * floats.mu[k, :k]
    return TreeSize(nodes)
