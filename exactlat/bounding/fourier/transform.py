"""The sum of exp(-z*cost) over the values of an axis, for complex z, with a proved error."""

import math
from collections.abc import Callable

import numpy as np

from exactlat.bounding.fourier.blocks import BlockTable
from exactlat.bounding.fourier.floats import MARGIN, ROUNDOFF, TINY, Array, half_to_the, turn

# The most nodes (multiples of the base frequency) in one call. `_ROUNDINGS` counts on it.
MAX_NODES = 1 << 16
# Blocks in one matrix product: its rounding error grows with their number.
_SLICE = 512
# OpenBLAS gives a larger product to its threads, and on a busy machine waits long for them.
_TILE_TERMS = 1 << 16
# Roundoffs in one term: its weight, and 17 factors on the unit circle with their products.
_ROUNDINGS = 512
# Above ln 2, so that 2**(-halvings * cost) is exp(-s * cost) with s <= halvings * LN2_ABOVE.
LN2_ABOVE = 0.69315


class Weighted:
    """A table with each block weighted by 2**(-halvings * cost), divided by its row's norm."""

    def __init__(self, table: BlockTable, halvings: float, norms: Array | float = 1.0) -> None:
        self.table, self._halvings = table, halvings
        self._weights = table.kept * half_to_the(halvings * table.cost) / norms
        peaks = half_to_the(halvings * table.floor) / norms
        blocks = table.cost.shape[1]
        # Those of a term, of a dot product over one slice, and of adding up the slices.
        roundoffs = _ROUNDINGS + 3 * min(blocks, _SLICE) + 2 * (blocks // _SLICE)
        heights = table.kept * peaks
        flat = roundoffs * ROUNDOFF * heights + table.dropped * peaks
        terms = (flat, heights * table.drift, heights * table.spread * table.spread / 2)
        self._errors = [MARGIN * term.sum(axis=1, keepdims=True) + TINY for term in terms]

    def error(self, rows: slice, sizes: Array) -> Array:
        """Return a bound on the error of `sums`, for each row and each bound on |z|."""
        flat, linear, quadratic = (term[rows] for term in self._errors)
        return flat + sizes * (linear + sizes * quadratic)  # type: ignore[no-any-return]

    def upper_sums(self) -> Array:
        """Return, for each row, a bound on the true sum at frequency 0."""
        error = self.error(slice(None), np.array([self._halvings * LN2_ABOVE]))[:, 0]
        margin = 1 + 2.0**-26  # covers the rounding in a sum of under 2**26 weights
        return (self._weights.sum(axis=1) + error) * margin  # type: ignore[no-any-return]

    def sums(
        self, rows: slice, frequency: float, nodes: range, places: Array, check: Callable[[], None]
    ) -> Array:
        """Return the sum of weight * exp(-2*pi*i * node * frequency * cost), by row and place.

        `places` index `nodes`. Split into high and low bits, they make the sums a matrix product.
        """
        bits = (len(nodes) - 1).bit_length()
        low_bits = bits // 2
        wanted, ranks = _distinct(places >> low_bits)
        steps = np.array([nodes.start, *(1 << bit for bit in range(bits))], dtype=float)
        weights, rates = self._weights[rows], self.table.cost[rows] * -frequency

        def part(blocks: slice) -> Array:
            check()
            factors = turn(rates[:, None, blocks] * steps[:, None])
            first = factors[:, 0] * weights[:, blocks]
            high = _subset_products(first, factors[:, 1 + low_bits :], int(wanted[-1]) + 1)
            low = _subset_products(1, factors[:, 1 : 1 + low_bits], 1 << low_bits)
            return _inner_products(high[:, wanted], low)

        total = part(slice(_SLICE))
        for start in range(_SLICE, weights.shape[1], _SLICE):
            total += part(slice(start, start + _SLICE))
        columns = (ranks << low_bits) + (places & ((1 << low_bits) - 1))
        return total.reshape(len(weights), -1).take(columns, axis=1)


def _inner_products(left: Array, right: Array) -> Array:
    """Return the sums of left[r, i, :] * right[r, j, :], as real matrix products in tiles."""
    (rows, height, blocks), width = left.shape, right.shape[1]
    tile = min(width, 1 << (math.isqrt(_TILE_TERMS // blocks).bit_length() - 1))
    tiles = -(-height // tile)
    padded = np.zeros((rows, tiles * tile, blocks), dtype=complex)
    padded[:, :height] = left
    # As pairs of reals, conj(z) and i*conj(z) give the two parts of a product with z.
    parts = np.empty((rows, width, 2, blocks), dtype=complex)
    np.multiply(np.conjugate(right, out=parts[:, :, 0]), 1j, out=parts[:, :, 1])
    result = np.empty((rows, tiles * tile, width), dtype=complex)
    np.matmul(
        padded.view(float).reshape(rows, tiles, 1, tile, -1),
        parts.view(float).reshape(rows, 1, -1, 2 * tile, 2 * blocks).swapaxes(3, 4),
        out=result.view(float).reshape(rows, tiles, tile, -1, 2 * tile).swapaxes(2, 3),
    )
    return result[:, :height]


def _distinct(values: Array) -> tuple[Array, Array]:
    """Return the distinct values of a sorted array, and the rank of each entry among them."""
    is_new = np.ones(len(values), dtype=bool)
    is_new[1:] = values[1:] != values[:-1]
    return values[is_new], np.cumsum(is_new) - 1


def _subset_products(first: Array | int, factors: Array, count: int) -> Array:
    """Return `first` times the factors that the bits of j select, for each j below `count`."""
    rows, bits, blocks = factors.shape
    products = np.empty((rows, count, blocks), dtype=complex)
    products[:, 0] = first
    for bit in range(bits):
        target = products[:, 1 << bit : 2 << bit]
        np.multiply(products[:, : target.shape[1]], factors[:, bit, None], out=target)
    return products
