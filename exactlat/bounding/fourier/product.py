"""The characteristic function of a point's total cost, under the weight exp(-tilt * cost).

It is a product of one sum for each axis. Node j stands for j times the base frequency.
"""

import math
from collections.abc import Iterator
from functools import reduce
from itertools import groupby
from typing import NamedTuple

import numpy as np

from exactlat.bounding.fourier.blocks import BlockTable, BlockTables
from exactlat.bounding.fourier.floats import MARGIN, ROUNDOFF, Array, modulus, raised
from exactlat.bounding.fourier.saddle import Saddle
from exactlat.bounding.fourier.transform import LN2_ABOVE, Weighted
from exactlat.runtime.budget import Budget

# Axes are summed together up to this many results, to repay NumPy's overhead. Only speed changes.
_BATCH_ENTRIES = 1 << 14
# Roundoffs for each factor: moving it into the disc, and multiplying by it.
_ROUNDINGS = 16


class Product(NamedTuple):
    """At these `nodes` the true product is within `error` of `value`, and at most `ceiling`."""

    nodes: Array
    value: Array
    ceiling: Array
    error: Array


class Characteristic:
    """The product of the sums of the axes, each divided by a bound on its modulus (its norm)."""

    def __init__(self, saddle: Saddle, budget: Budget) -> None:
        self._saddle, self._budget = saddle, budget
        self._fineness, self._tables = saddle.fineness, saddle.tables
        self._dim = saddle.layout.problem.dim
        self._first: Weighted | None = None

    def at(self, frequency: float, nodes: range, fineness: float, level: float) -> Product:
        """Return the product at multiples of a frequency, leaving out those proved below `level`.

        No factor exceeds 1, so a product that is small part of the way is small in the end.
        """
        places: Array = np.arange(len(nodes))
        angles = (places + nodes.start) * (math.tau * frequency)
        tilt = self._saddle.halvings * LN2_ABOVE
        sizes: Array = MARGIN * np.sqrt(tilt * tilt + angles * angles)
        value: Array = np.ones(len(nodes), dtype=complex)
        ceiling: Array = np.ones(len(nodes))
        share: Array = np.zeros(len(nodes))  # the error as a share of the ceiling
        for weighted, rows in self._batches(len(nodes), fineness):
            sums = weighted.sums(rows, frequency, nodes, places, self._budget.check)
            times = [group.times for group in weighted.table.groups[rows]]
            lengths, errors = modulus(sums), weighted.error(rows, sizes)
            bounds = np.minimum(lengths + errors, 1)
            ceiling *= _product_of_powers(bounds, times)
            kept = np.flatnonzero(ceiling >= level / MARGIN)
            if len(kept) < len(places):
                state = (places, sizes, value, ceiling, share, sums, lengths, errors, bounds)
                places, sizes, value, ceiling, share, sums, lengths, errors, bounds = (
                    array.take(kept, axis=-1) for array in state
                )
            if len(kept) == 0:
                break
            if lengths.max() > 1:  # The true factor is in the unit disc, so this moves towards it.
                sums = sums / np.maximum(lengths, 1)
            value *= _product_of_powers(sums, times)
            share += (errors / bounds * np.array(times)[:, None]).sum(axis=0)
        share += _ROUNDINGS * ROUNDOFF * self._dim
        return Product(places + nodes.start, value, ceiling, ceiling * share)

    def _batches(self, nodes: int, fineness: float) -> Iterator[tuple[Weighted, slice]]:
        place, batch = 0, max(_BATCH_ENTRIES // nodes, 1)
        for table in self._tables_at(fineness):
            weighted = self._weighted(table, place)
            place += len(table.groups)
            for start in range(0, len(table.groups), batch):
                yield weighted, slice(start, start + batch)

    def _tables_at(self, fineness: float) -> BlockTables:
        finest = self._saddle.layout.finest
        if min(fineness, finest) != min(self._fineness, finest):
            self._fineness, self._tables = fineness, BlockTables(self._saddle.layout, fineness)
        return self._tables

    def _weighted(self, table: BlockTable, place: int) -> Weighted:
        """Weigh a table. The first is needed at every frequency, so it is kept."""
        if self._first is not None and self._first.table is table:
            return self._first
        norms = self._saddle.norms[place : place + len(table.groups), None]
        weighted = Weighted(table, self._saddle.halvings, norms)
        if place == 0:
            self._first = weighted
        return weighted


def _product_of_powers(rows: Array, exponents: list[int]) -> Array:
    factors, first = [], 0
    for exponent, equal in groupby(exponents):
        stop = first + len(list(equal))
        base = rows[first] if stop == first + 1 else rows[first:stop].prod(axis=0)
        factors.append(raised(base, exponent))
        first = stop
    return reduce(np.multiply, factors)
