"""`bounds`: run the cheapest method, and refine until the enclosure is narrow enough."""

from fractions import Fraction

from exactlat.axes.reduced import reduce_ball
from exactlat.ball import AnyGeometry, Ball, any_geometry_of
from exactlat.bounding.result import Enclosure
from exactlat.geometry import Geometry
from exactlat.runtime.arguments import Number, to_choice, to_tolerance
from exactlat.runtime.budget import Budget, Progress

METHODS = ("auto", "exact", "volume", "theta", "rounded", "fourier", "paper")


def bounds(
    ball: Ball,
    *,
    rel: Number = "1e-3",
    method: str = "auto",
    max_seconds: Number | None = None,
    max_memory: Number | None = None,
    progress: Progress = None,
) -> Enclosure:
    """Return proved integers with `lower <= count <= upper <= (1 + rel) * lower`.

    Any ball will do, and an empty one gives 0 and 0. If `rel` is out of reach within the limits,
    the LimitError's `best` is the narrowest enclosure found.
    `method="paper"` is Fu, Gu and Zhao's Theorem 33; docs/bounds.md names the other methods.

    >>> found = bounds(Ball("1/pi", dim=100, radius=20), rel="1e-2")
    >>> found.lower <= found.upper <= found.lower * 101 // 100, len(str(found.lower))
    (True, 91)
    """
    geometry = any_geometry_of(ball)
    tolerance, choice = to_tolerance(rel, "rel"), to_choice(method, "method", METHODS)
    with Budget(max_seconds, max_memory, progress) as budget:
        return enclose_count(geometry, tolerance, budget, choice)


def enclose_count(
    geometry: AnyGeometry, rel: Fraction, budget: Budget, method: str = "auto"
) -> Enclosure:
    """Do the work of `bounds` on checked arguments, within the Budget of a running call."""
    # These modules load FLINT, which `--help` and an empty ball do without.
    if not isinstance(geometry, Geometry):
        from exactlat.bounding.lattice.search import search_layers
        from exactlat.lattices.ellipsoid import ellipsoid_of

        ellipsoid = ellipsoid_of(geometry)
        if (plain := ellipsoid.reduced.as_round()) is None:
            return search_layers(ellipsoid, rel, budget, method)
        geometry = plain
    if method == "paper":
        from exactlat.bounding.theorem33 import paper_bounds

        return paper_bounds(geometry, rel, budget)
    reduced = reduce_ball(geometry)
    if reduced is None:
        return Enclosure(0, 0, "exact")
    from exactlat.bounding.search import search

    return search(geometry, reduced, rel, budget, method)
