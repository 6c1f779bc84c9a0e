"""The points of a lattice's ball, in the lexicographic order of the caller's coefficients.

A search in a reduced basis finds them in another order. So a small ball is listed and sorted, and
a large one is cut into slices, one for each value of its first coefficient.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing

from exactlat.axes.size import capped
from exactlat.bases.matrix import int_rows
from exactlat.geometry import Point
from exactlat.lattice_geometry import LatticeGeometry
from exactlat.lattices.ellipsoid import Ellipsoid, ellipsoid_of
from exactlat.lattices.enumeration import exact_rows
from exactlat.lattices.layers import layers_of
from exactlat.lattices.levels import levels_of
from exactlat.lattices.listing import Listing
from exactlat.reals.interrupts import check_interrupt, watched
from exactlat.runtime.budget import Budget

SLICE_SECONDS = 1e-3  # about the time to set up one slice
_FEW_BYTES = 1 << 24  # So small a ball is listed whole.
_MANY_BYTES = 1 << 29  # So large a one is sliced, even if its slices are small.
_BATCH = 4096  # points that are made into tuples at a time


class Slicing:
    """A ball of rank 2 or more, in a basis whose top level is the caller's first coefficient."""

    def __init__(self, ellipsoid: Ellipsoid) -> None:
        import flint

        rest = int_rows(ellipsoid.form.without(0).reduced[0])
        rows = [[0, *row] for row in rest] + [[1] + [0] * len(rest)]
        self.ellipsoid = ellipsoid.in_basis(flint.fmpz_mat(rows))
        self.levels = levels_of(self.ellipsoid)
        self.values = self.levels.top_values()  # They hold the first coefficient of every point.
        self.width = capped(self.values.stop - self.values.start)


def lattice_points(geometry: LatticeGeometry, budget: Budget) -> Iterator[Point]:
    # The caller's code runs between points, so the budget is installed only while finding a batch.
    with closing(budget):
        batches = _batches(ellipsoid_of(geometry), (), budget)
        while True:
            with watched(budget.check):
                batch = next(batches, None)
            if batch is None:
                return
            yield from batch


def only_row(ellipsoid: Ellipsoid) -> range:
    """Return the points of a ball of dimension 1."""
    rows = exact_rows(ellipsoid, levels_of(ellipsoid))
    return next((range(first, last + 1) for first, last, _ in rows), range(0))


def _batches(ellipsoid: Ellipsoid, prefix: Point, budget: Budget) -> Iterator[list[Point]]:
    check_interrupt()
    if ellipsoid.dim == 1:
        row = only_row(ellipsoid)
        for start in range(row.start, row.stop, _BATCH):
            check_interrupt()
            yield [(*prefix, x) for x in range(start, min(start + _BATCH, row.stop))]
        return
    listing = Listing(layers_of(ellipsoid), budget)
    if listing.memory > _FEW_BYTES or not budget.fits_memory(listing.memory):
        slicing = Slicing(ellipsoid)
        is_large = listing.memory > _MANY_BYTES or not budget.fits_memory(listing.memory)
        most = listing.points if is_large else listing.seconds / SLICE_SECONDS
        # A basis that is far from reduced has too many slices, and nearly all are empty.
        if slicing.width <= most:
            for value in slicing.values:
                yield from _batches(ellipsoid.section(0, value), (*prefix, value), budget)
            return
    instead = "Use a smaller radius, or a reduced basis"
    listing.admit("sorting the points", instead, listing.memory)
    points = listing.sorted()
    for start in range(0, len(points), _BATCH):
        check_interrupt()
        yield [(*prefix, *row) for row in points[start : start + _BATCH].tolist()]
