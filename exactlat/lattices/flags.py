"""The choice of a basis for the trellis, and its estimated cost.

A basis gives a *flag*: the lattices of its first k vectors. The number of cosets that the trellis
meets at level k depends on the flag alone, and may differ a thousandfold between two of them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from exactlat.axes.size import from_log, log_of
from exactlat.bases.matrix import int_rows
from exactlat.lattices.layers import Layer
from exactlat.lattices.levels import Levels
from exactlat.lattices.reduction import lll_transform, unimodular
from exactlat.lattices.searches import Searches
from exactlat.lattices.tree_size import log_volumes

# Measured: one addition of a limb; and an edge, besides its additions, and for each coordinate.
ADD_SECONDS, _EDGE_SECONDS, _KEY_SECONDS = 1.2e-10, 6e-8, 3e-9
_LEVEL_SECONDS = 8e-5  # NumPy's calls for one level
EDGE_BYTES = 80
# The ranges in which the kernel's integers cannot overflow, and its costs are within 1/64 grain.
_MOST_STATES, _MOST_STEPS, _MOST_LENGTH = 1 << 30, 1 << 30, 1 << 34
# A lattice with a longer determinant is generic, or has far too many states in any flag.
_MOST_DETERMINANT_BITS = 256


class Flag(NamedTuple):
    layer: Layer
    moduli: list[int]  # the number of cosets at each level, and 1 above the top
    widest: float  # the most states that are expected at one level
    seconds: float
    memory: float


def least_seconds(levels: Levels) -> float:
    """Return about the time of a trellis with one state at each level, or infinity if none runs."""
    if levels.grain is None or levels.steps > _MOST_STEPS:
        return math.inf
    values = (math.isqrt(min(levels.sure_out // r, _MOST_STEPS)) for r in levels.basis.lengths[:-1])
    return ADD_SECONDS * levels.steps * sum(values) + _LEVEL_SECONDS * levels.dim


def flag_of(layer: Layer) -> Flag | None:
    """Return the flag of the layer's basis, or None if it is past the ranges of the trellis."""
    levels = layer.levels
    basis, grain, steps = levels.basis, levels.grain, levels.steps
    assert grain
    if max(basis.lengths) > _MOST_LENGTH * grain or min(basis.lengths) * _MOST_LENGTH < grain:
        return None
    # The products of all vectors with the first k make a lattice of index `index` in Z^k.
    hermite, moduli, index = basis.gram.hnf(), [1], 1
    for k in range(levels.dim):
        index *= int(hermite[k, k])
        moduli.append(basis.minors[k + 1] // index)
    if max(moduli) > _MOST_STATES:
        return None
    log_nodes = log_volumes(levels)
    above, widest, seconds, memory, held = 1.0, 1.0, 0.0, 0.0, 0.0
    for k in reversed(range(levels.dim)):
        values = 1 + 1.6 * from_log((log_of(levels.sure_out) - log_of(basis.lengths[k])) / 2)
        edges = above * values
        nodes = 4 * from_log(max(log_nodes[k:]))  # Volumes understate a small ball.
        states = max(min(moduli[k] / (1 + levels.is_symmetric), edges, nodes), 1)
        limbs = 1 + max(log_nodes[k] - math.log(states * (steps + 1)), 0) / math.log(2**32)
        additions = ADD_SECONDS * limbs * steps * (k < levels.dim - 1) * 0.7
        seconds += edges * (_EDGE_SECONDS + _KEY_SECONDS * k + additions) + _LEVEL_SECONDS
        size = states * (4 * math.floor(limbs) * (steps + 1) + 8 * k)
        seconds += 4 * ADD_SECONDS * size
        memory = max(memory, held + size + EDGE_BYTES * edges)
        above, widest, held = states, max(widest, states), size
    return Flag(layer, moduli, widest, seconds, memory)


def other_bases(layer: Layer, searches: Searches) -> Iterator[Layer]:
    """Yield the layer in the bases that may have a narrower trellis than a reduced one."""
    basis = layer.levels.basis
    if basis.minors[-1].bit_length() > _MOST_DETERMINANT_BITS:
        return
    if (transform := _hermite_in_frame(basis.gram)) is not None:
        yield layer.in_basis(transform)
    if (deeper := searches.deepened().layer) is not layer:
        yield deeper
    if layer.vectors.is_square():  # the caller's own basis
        yield layer.in_basis(layer.vectors.inv(integer=True))


def _hermite_in_frame(gram: Any) -> Any:
    """Return the Hermite basis in a reduced basis of a larger integral lattice, if one is found.

    For a q-ary lattice in any basis, the larger one is nearly always Z^d again.
    """
    import flint

    dual, exponent = gram.inv().numer_denom()
    # Adding s times the dual keeps all products whole if `exponent` divides s*s. The least such
    # s is exponent/index.
    factors = exponent.factor() if exponent.bit_length() <= 64 else [(exponent, 1)]
    index = math.prod(int(prime) ** (power // 2) for prime, power in factors)
    if index == 1:
        return None
    # In units of 1/index, s times the dual is `dual`, and the lattice is `index` times Z^d.
    dim = gram.nrows()
    own = [[index * (i == j) for j in range(dim)] for i in range(dim)]
    larger = flint.fmpz_mat(int_rows(flint.fmpz_mat(int_rows(dual) + own).hnf())[:dim])
    frame = lll_transform(larger * gram * larger.transpose()) * larger
    coordinates, _ = (frame.inv() * index).numer_denom()
    _, transform = coordinates.hnf(transform=True)
    # Reversed, the first k vectors use only k coordinates of the frame.
    return unimodular(flint.fmpz_mat(int_rows(transform)[::-1]))
