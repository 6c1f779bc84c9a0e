"""The shells of a ball of any lattice: from a series, or by listing the points."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import partial

import numpy as np

from exactlat.axes.size import capped
from exactlat.counting.lattice.methods import LayerMethods
from exactlat.lattices.distances import Distances
from exactlat.lattices.ellipsoid import Ellipsoid
from exactlat.lattices.layers import Layer, layers_of
from exactlat.lattices.listing import Listing
from exactlat.reals.interrupts import paced
from exactlat.reals.irrational import Real
from exactlat.reals.ordering import in_order
from exactlat.runtime.budget import Budget
from exactlat.runtime.workers import Workers

_QUICK_SECONDS = 0.005  # A shorter listing is over before a series is planned.
_INSTEAD = "Use a smaller radius, or count(ball) for the total"


def lattice_shells(
    ellipsoid: Ellipsoid, budget: Budget, seconds_each: float, bytes_each: float
) -> list[tuple[Real, int]]:
    """Return the shells. The caller will spend `seconds_each` and `bytes_each` on every one."""
    runs: list[partial[Counter[Real]]] = []
    seconds = memory = expected = 0.0
    for layer in paced(layers_of(ellipsoid)):
        listing, levels = Listing([layer], budget), layer.levels
        options: list[tuple[float, float, partial[Counter[Real]]]] = [
            (listing.seconds, 0, partial(_listed, listing))
        ]
        if listing.seconds > _QUICK_SECONDS:
            plans = LayerMethods(layer, Workers(budget, None)).series_plans()
            options += [(p.seconds, p.memory, partial(_from_series, layer, p.run)) for p in plans]
        best = min(options, key=lambda option: (not budget.fits_memory(option[1]), option[0]))
        runs.append(best[2])
        seconds, memory = seconds + best[0], max(memory, best[1])
        expected += (
            min(listing.points, capped(levels.steps + 1)) if levels.grain else listing.points
        )
    seconds, memory = seconds + expected * seconds_each, memory + expected * bytes_each
    budget.admit("the list of shells", seconds, memory, _INSTEAD)
    found = [run() for run in runs]
    if len(found) == 1 and runs[0].func is _from_series:
        return list(found[0].items())
    sizes: Counter[Real] = Counter()
    for part in paced(found):
        sizes.update(part)
    return [(equal[0], sum(sizes[value] for value in equal)) for equal in in_order(sizes)]


def _from_series(layer: Layer, run: Callable[[], list[int]]) -> Counter[Real]:
    levels, multiple = layer.levels, layer.ellipsoid.form.multiple
    assert multiple and levels.grain
    sizes = run()
    # The ellipsoid's constant is the distance of x = 0.
    last = layer.ellipsoid.constant + multiple[0] * (levels.sure_out - levels.origin_cost)
    step = multiple[0] * levels.grain
    return Counter(
        {last + step * n: size for n, size in paced(enumerate(sizes, 1 - len(sizes))) if size}
    )


def _listed(listing: Listing) -> Counter[Real]:
    listing.admit("the list of shells", _INSTEAD)
    sizes: Counter[Real] = Counter()
    for layer, arrays in listing.by_layer():
        distances = Distances(layer.ellipsoid)
        tally: Counter[tuple[int, ...]] = Counter()
        for points in arrays:
            keys, places = distances.distinct(points)
            tally.update(dict(zip(keys, np.bincount(places).tolist(), strict=True)))
        for key, size in paced(tally.items()):
            sizes[distances.value(key)] += size
    return sizes
