"""Trials that give each point of a layer with probability exactly 1/capacity, and else fail.

A trial goes down the levels as in Klein's sampler. At each it draws a value, with an integer weight
that falls geometrically with its cost. One last coin takes the weights out again. Everything is
in integers, and docs/lattice-proofs.md has the proof, under "Sampling".
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactlat.axes.size import from_log, log_of
from exactlat.lattices.arrays import WORD_LIMIT, IntArray, int_array, largest, narrowed, product
from exactlat.lattices.distances import Distances
from exactlat.lattices.layers import Layer
from exactlat.lattices.levels import Levels
from exactlat.reals.interrupts import paced
from exactlat.sampling.source import Array, Source

_TOP_WEIGHT, _RATIO_BITS = 1 << 36, 32  # With the limits below, a table's sums fit 62 bits.
_MOST_CELLS, _FINEST_BITS = 4096, 10  # on each side of a level's middle; a cell is 2**-10 or wider
_MOST_TILT = 600  # exp(600) is within the range of floats, as the coin needs.
_COIN_BITS = 53


class _LevelTable(NamedTuple):
    """The cells of one level. They are 2**coarse / 2**fine wide, and one of those powers is 1."""

    fine: int
    coarse: int
    shift: int  # (start - overlaps.x) >> shift is the middle, in units of 2**-fine
    start: int
    overlaps: IntArray
    cells: IntArray  # by position: their index, their class of cost, and the running weight
    classes: IntArray
    ends: IntArray
    total: int  # the weight of a row of positions, if need be with some that stands for failure


class Tilted:
    def __init__(self, layer: Layer) -> None:
        levels, dim = layer.levels, layer.dim
        self._distances = Distances(layer.ellipsoid)
        # Costs are rounded down to one of this many classes, fine enough to lose few trials.
        self._classes = 4 * dim * dim + 64 if dim < 64 else 256 * dim
        ratio = round(math.exp(-_best_tilt(levels) / self._classes) * (1 << _RATIO_BITS))
        weights = [_TOP_WEIGHT]
        for _ in range(self._classes):
            weights.append(-(-weights[-1] * ratio >> _RATIO_BITS))
        self._weights = np.array([*weights, 0])
        reaches = [math.isqrt(levels.sure_out // r) + 1 for r in levels.basis.lengths]
        # The |coefficients| of a point of the ball add up to less than this.
        terms = zip(reaches, levels.center, levels.basis.expansion_sizes(), strict=True)
        self.size = 1 + sum((reach + math.ceil(abs(t))) * size for reach, t, size in terms)
        self._tables = [self._table(levels, k) for k in paced(range(dim))]
        self._draws = math.prod(table.total << table.coarse for table in self._tables)
        # The weights of a point of the ball multiply to at least `least` >> `bits`.
        least, bits = _TOP_WEIGHT**dim * ratio**self._classes, _RATIO_BITS * self._classes
        self.capacity = -(-(self._draws << bits) // least)
        self._chance_at_top = self._draws / (self.capacity * _TOP_WEIGHT**dim)

    def run(self, trials: int, source: Source) -> tuple[Array, IntArray]:
        """Return the numbers of the trials that succeeded, and their points."""
        alive, points = np.arange(trials), np.empty((trials, 0), np.int64)
        classes = np.empty((trials, 0), np.int64)
        for table in paced(reversed(self._tables)):
            middles = -(product(points, table.overlaps) - int_array([table.start])) >> table.shift
            rows = (-middles % (1 << table.fine)).astype(np.int64)
            drawn = source.each_below(np.full(len(alive), table.total))
            places = table.ends.searchsorted(rows * table.total + drawn, "right")
            classes = np.column_stack([table.classes[places], classes])
            kept = classes.sum(axis=1) <= self._classes
            alive, points, classes = alive[kept], points[kept], classes[kept]
            offsets = table.cells[places[kept]]
            if table.coarse:
                is_small = (largest(offsets) + 1) << table.coarse < WORD_LIMIT
                offsets = (offsets if is_small else offsets.astype(object)) << table.coarse
                offsets = offsets + source.large(len(alive), table.coarse)
            values = narrowed((narrowed(middles[kept]) + offsets) >> table.fine)
            points = np.column_stack([values, points])
        kept = self._coins(self._weights[classes], source)
        alive, points = alive[kept], points[kept]
        kept = self._distances.holds(points)
        return alive[kept], points[kept]

    def _coins(self, weights: IntArray, source: Source) -> Array:
        """For each row, return True with probability draws / (capacity * its product)."""
        chances = self._chance_at_top * (_TOP_WEIGHT / weights).prod(axis=1) * 2.0**_COIN_BITS
        digits = source.large(len(weights), _COIN_BITS)
        # A chance has at most 2*d + 1 roundings, and is at most 1. Near it, draw further digits.
        margin = 4 * weights.shape[1] + 8
        heads: Array = digits < chances
        for row in np.flatnonzero(abs(digits - chances) <= margin):
            below = self.capacity * math.prod(weights[row].tolist())
            heads[row] = int(digits[row]) * below + source.below(below) < self._draws << _COIN_BITS
        return heads

    def _table(self, levels: Levels, k: int) -> _LevelTable:
        basis, dim = levels.basis, levels.dim
        # Cells this fine lose about a third of the trials, over all the levels.
        wanted = min(4 * (dim + 4) * math.sqrt(dim), _MOST_CELLS / 2)
        log_reach = (log_of(levels.sure_out) - log_of(basis.lengths[k])) / 2
        exponent = max(math.floor((log_reach - math.log(wanted)) / math.log(2)), -_FINEST_BITS)
        fine, coarse = max(-exponent, 0), max(exponent, 0)
        share = basis.lengths[k] * Fraction(4) ** exponent / levels.sure_out  # of one cell's square
        # A value in the cell i is at least |i| - 2 cells from the true middle.
        steps = range(math.isqrt(1 // share) + 1)
        above, below = share.as_integer_ratio()
        by_distance = [0, 0, *(self._classes * above * n * n // below for n in steps)]
        period = 1 << fine
        side = len(by_distance) // period + 1
        cells = np.arange(period)[:, None] + period * np.arange(-side, side + 1)
        # The last column is past every value, and takes what a row lacks of the heaviest.
        classes = np.array([*by_distance, self._classes + 1])[
            np.minimum(abs(cells), len(by_distance))
        ]
        ends = self._weights[classes].cumsum(axis=1)
        ends[:, -1] = total = int(ends.max())
        ends += total * np.arange(period)[:, None]
        bits = max(self.size.bit_length() - exponent, fine)  # Rounding then costs half a cell.
        overlaps = [round(Fraction(n << bits, basis.minors[k + 1])) for n in basis.overlaps[k]]
        start = round(levels.center[k] * (1 << bits))
        flat = (cells.ravel(), classes.ravel(), ends.ravel())
        return _LevelTable(fine, coarse, bits - fine, start, int_array(overlaps), *flat, total)


def _best_tilt(levels: Levels) -> float:
    """Return about the t for which the weights exp(-t * cost / bound) give the least capacity."""
    shares = [from_log(log_of(r) - log_of(levels.sure_out)) + 1e-300 for r in levels.basis.lengths]

    def log_capacity(tilt: float) -> float:
        sums = (max(1 + 2 * math.exp(-tilt * s), math.sqrt(math.pi / tilt / s)) for s in shares)
        return tilt + sum(map(math.log, sums))

    tilts = (min(levels.dim / 2 * 1.25**n, _MOST_TILT) for n in range(-8, 12))
    return min(tilts, key=log_capacity)
