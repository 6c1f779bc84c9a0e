"""A ball's levels in floats, with a margin that is proved to cover all rounding in the search.

docs/lattice-proofs.md derives it: see "The margin".
"""

import math
from fractions import Fraction

import numpy as np

from exactlat.kernels.float_levels import FloatLevels
from exactlat.lattices.levels import Levels

_ROUNDOFF = 2.0**-53
# The proof needs these: nothing overflows, underflow is negligible, integers are exact in floats,
# and the margin is small. A kernel's sum of row lengths then also fits 63 bits.
_MOST_RATIO, _MOST_SIZE, _MOST_MARGIN = 1 << 200, 2.0**39, 2.0**-20


def float_levels(levels: Levels) -> FloatLevels | None:
    """Return the floats for a search, or None if the ball is past the ranges of the proof."""
    basis, dim = levels.basis, levels.dim
    if levels.sure_out <= 0:
        return None
    sure_in = max(min(levels.sure_in, 2 * levels.sure_out), Fraction(0))
    scale = max(sure_in, levels.sure_out)
    if max(basis.lengths) > scale * _MOST_RATIO or min(basis.lengths) * _MOST_RATIO < scale:
        return None
    mu, expansions = np.zeros((dim, dim)), np.zeros((dim, dim))
    try:  # Python's division of integers is correctly rounded.
        for k in range(dim):
            mu[k + 1 :, k] = [overlap / basis.minors[k + 1] for overlap in basis.overlaps[k]]
            expansions[k, : k + 1] = [abs(n) / basis.minors[k] for n in basis.expansions[k]]
        center = np.array([float(t) for t in levels.center])
    except OverflowError:
        return None
    if max(abs(mu).max(), expansions.max(), abs(center).max()) > _MOST_RATIO:
        return None
    lengths = np.array([float(r / scale) for r in basis.lengths])
    # These sums have no negative term, so the factor 1.01 covers their own rounding.
    from_center = (abs(center)[:, None] * expansions).sum(axis=0)
    reach = np.floor(1.01 * (from_center + np.sqrt((expansions**2 / lengths[:, None]).sum(axis=0))))
    sizes = abs(center) + (abs(mu) * reach[:, None]).sum(axis=0) + reach
    drift = (dim + 4) * _ROUNDOFF * math.sqrt((lengths * sizes**2).sum())
    margin = 8 * drift + 8 * (dim + 8) * _ROUNDOFF
    if not (margin <= _MOST_MARGIN and sizes.max() <= _MOST_SIZE):
        return None
    inside, outside = float(sure_in / scale), float(levels.sure_out / scale)
    if inside - outside > 4 * margin:
        return FloatLevels(mu, lengths, center, (inside + outside) / 2, -math.inf, reach)
    limit = outside + 2 * margin
    return FloatLevels(mu, lengths, center, limit, limit - inside + 2 * margin, reach)
