"""`closest`: all the points of a lattice that are nearest to a centre."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from exactlat.axes.size import capped, from_log
from exactlat.ball import Ball, any_geometry_of
from exactlat.counting.planner import count_geometry
from exactlat.counting.points import iterate_points
from exactlat.geometry import Point
from exactlat.lattice import Lattice, as_lattice
from exactlat.lattice_geometry import LatticeGeometry
from exactlat.lattices.arrays import IntArray, int_array, sorted_rows
from exactlat.lattices.distances import Distances
from exactlat.lattices.ellipsoid import Ellipsoid, ellipsoid_of
from exactlat.lattices.layers import Layer, layers_of, uncut
from exactlat.lattices.listing import Listing, placed
from exactlat.lattices.tree_size import log_volumes
from exactlat.reals.decide import sign
from exactlat.reals.interrupts import check_interrupt, paced
from exactlat.reals.irrational import Real
from exactlat.reals.ordering import in_order
from exactlat.reals.render import to_sympy
from exactlat.runtime.arguments import Number
from exactlat.runtime.budget import Budget, Progress

# The first ball has about this volume, in cells of the lattice, and each next one this much more.
# It then mostly holds a point, and a miss costs little beside the search that follows.
_FIRST_VOLUME, _GROWTH = 8.0, 8
_FINEST_STEP = Fraction(1, 1 << 12)  # of a bound, as a share of a short vector's squared length
_COORDINATE_BYTES, _COORDINATE_SECONDS = 60, 3e-7  # rough, for a point that is returned
_JOB, _INSTEAD = "the search for the nearest points", "Use a lattice of lower rank"


@dataclass(frozen=True)
class Closest:
    """The least squared distance, as an exact SymPy value, and the points at it, in order."""

    distance_sq: Any
    points: list[tuple[int, ...]]


def closest(
    lattice: Lattice | str,
    center: Iterable[Number] | Number | None = None,
    *,
    coordinates: str = "ambient",
    max_seconds: Number | None = None,
    max_memory: Number | None = None,
    progress: Progress = None,
) -> Closest:
    """Return every point nearest to `center`; with no centre, the shortest vectors other than 0.

    The centre is written as for `Ball`, and ties are decided exactly. The cost is that of
    listing a ball with a few points: seconds at rank 50, and steeply more above.

    >>> closest(Lattice.named("hexagonal"), ["1/2", "sqrt(3)/6"])
    Closest(distance_sq=1/3, points=[(0, 0), (0, 1), (1, 0)])
    >>> len(closest("E8").points)
    240
    """
    with Budget(max_seconds, max_memory, progress) as budget:
        distance, points = nearest_points(as_lattice(lattice), center, coordinates, budget)
        return Closest(to_sympy(distance), points)


def nearest_points(
    lattice: Lattice, center: Any, coordinates: str, budget: Budget
) -> tuple[Real, list[Point]]:
    """Do the work of `closest`, with the distance in our own exact form."""
    geometry = any_geometry_of(Ball(center, bound=0, lattice=lattice, coordinates=coordinates))
    assert isinstance(geometry, LatticeGeometry)
    ellipsoid, skips_origin = ellipsoid_of(geometry), center is None
    whole = uncut(ellipsoid)
    gram = whole.ellipsoid.form.gram.rows
    shortest = in_order({row[k] for k, row in enumerate(gram)})[0][0]
    # Babai's point, or else a basis vector, is this close.
    reached = shortest if skips_origin else whole.ellipsoid.constant
    if plain := replace(whole.ellipsoid, bound=reached).as_round():
        size = capped(count_geometry(plain, budget)) * ellipsoid.dim
        budget.admit("the nearest points", size * _COORDINATE_SECONDS, size * _COORDINATE_BYTES)
        found = _least(
            [(whole, [int_array(list(paced(iterate_points(plain))))])], skips_origin, budget
        )
    else:
        for layers in _growing_balls(ellipsoid, reached, shortest * _FINEST_STEP):
            listing = Listing(layers, budget)
            listing.admit(_JOB, _INSTEAD)
            if found := _least(listing.by_layer(), skips_origin, budget):
                break
    assert found
    return found


def _growing_balls(ellipsoid: Ellipsoid, last: Real, finest: Real) -> Iterator[list[Layer]]:
    """Yield the layers of balls of growing volume, up to the one with the bound `last`."""

    def measured(bound: Real) -> tuple[list[Layer], float]:
        check_interrupt()
        layers = layers_of(replace(ellipsoid, bound=bound))
        return layers, sum(from_log(log_volumes(layer.levels)[0]) for layer in layers)

    largest, most = measured(last)
    wanted, low = _FIRST_VOLUME, last * 0
    while most > _GROWTH * wanted:
        high = last
        while sign(high - low - finest) > 0:
            middle = (low + high) / 2
            layers, volume = measured(middle)
            low, high = (low, middle) if volume > wanted else (middle, high)
            if wanted / 2 <= volume <= wanted:
                yield layers
                break
        wanted *= _GROWTH
    yield largest


def _least(
    batches: Iterable[tuple[Layer, Iterable[IntArray]]], skips_origin: bool, budget: Budget
) -> tuple[Real, list[Point]] | None:
    least: Real | None = None
    kept: list[IntArray] = []
    for layer, arrays in batches:
        distances = Distances(layer.ellipsoid)
        for points in arrays:
            keys, places = distances.distinct(points)
            values = [distances.value(key) for key in paced(keys)]
            ordered = in_order({v for v in values if not (skips_origin and sign(v) == 0)})
            if not ordered or (change := -1 if least is None else sign(ordered[0][0] - least)) > 0:
                continue
            if change < 0:
                least, kept = ordered[0][0], []
            kept.append(placed(layer, points[np.array([v in ordered[0] for v in values])[places]]))
            size = sum(part.size for part in kept) * _COORDINATE_BYTES
            budget.admit("the nearest points", memory=size)
    if least is None:
        return None
    return least, list(map(tuple, sorted_rows(np.concatenate(kept)).tolist()))
