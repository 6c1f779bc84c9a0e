"""What the two searches of a layer would cost, in Python and compiled."""

from __future__ import annotations

import math

from exactlat.kernels import can_compile
from exactlat.kernels.float_levels import FloatLevels
from exactlat.lattices.layers import Layer
from exactlat.lattices.tree_size import tree_size
from exactlat.runtime.budget import Budget
from exactlat.runtime.caching import cached_property

# Measured: a node, and its extra for each dimension, in Python and compiled.
_PYTHON_SECONDS, _COMPILED_SECONDS = (1.2e-6, 1e-7), (1.5e-9, 1.3e-10)
_DOUBT_SECONDS = 2e-6  # to settle a doubtful point
_SETUP_SECONDS = 3e-4
# A shorter search, or one in fewer dimensions, gains less from deep insertions than they cost.
_DEEP_SECONDS, _DEEP_DIM = 0.01, 10
_DEEP_SHARE, _MOST_DEEP_SECONDS = 0.2, 2.0  # the part of a search's time that they may take


class Searches:
    """Times are for a search of the whole layer, on one thread."""

    def __init__(self, layer: Layer, budget: Budget) -> None:
        self.layer, self.size, self._budget = layer, tree_size(layer.levels), budget

    @property
    def python_seconds(self) -> float:
        bits = self.layer.levels.sure_out.numerator.bit_length()
        each = (_PYTHON_SECONDS[0] + _PYTHON_SECONDS[1] * self.layer.dim) * (1 + bits / 1000)
        return each * (self.size.inner + 10 * self.layer.dim)

    @cached_property
    def floats(self) -> FloatLevels | None:
        """The input of the compiled search, or None if that cannot run."""
        from exactlat.lattices.margin import float_levels

        return float_levels(self.layer.levels) if can_compile() else None

    @property
    def compiled_seconds(self) -> float:
        if self.floats is None:
            return math.inf
        each = _COMPILED_SECONDS[0] + _COMPILED_SECONDS[1] * self.layer.dim
        doubtful = max(self.floats.band, 0) * self.layer.dim * self.size.points
        # The points of one row are settled in turn, each turn with NumPy's overhead.
        turns = math.sqrt(max(self.floats.band, 0) / self.floats.lengths[0])
        return each * self.size.inner + _DOUBT_SECONDS * (doubtful + 50 * turns) + _SETUP_SECONDS

    def deepened(self) -> Searches:
        """Return the searches in a more strongly reduced basis, if that is likely to pay."""
        return self._deeper or self

    @cached_property
    def _deeper(self) -> Searches | None:
        if self.layer.dim < _DEEP_DIM or self.compiled_seconds < _DEEP_SECONDS or not self.floats:
            return None
        from exactlat.lattices.fincke_pohst import deeply_reduced

        seconds = min(_DEEP_SHARE * self.compiled_seconds, _MOST_DEEP_SECONDS)
        layer = deeply_reduced(self.layer, self.floats, seconds, self._budget)
        deeper = Searches(layer, self._budget)
        deeper._deeper = None
        return deeper if deeper.floats else None
