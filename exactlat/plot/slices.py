"""Computes exactly a ball's slice by a plane, called a disc, and the lattice points in it."""

from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from exactlat.ball import AnyGeometry
from exactlat.counting.planner import count_geometry
from exactlat.counting.points import iterate_points
from exactlat.geometry import Geometry, Point, cost
from exactlat.reals.decide import floor
from exactlat.reals.irrational import total
from exactlat.runtime.budget import Budget


class Plane(NamedTuple):
    """The points that agree with `through` off the two `axes`, which count from 0."""

    axes: tuple[int, int]
    through: Point

    @property
    def fixed(self) -> list[tuple[int, int]]:
        """Each other coordinate with its value."""
        return [(k, y) for k, y in enumerate(self.through) if k not in self.axes]


class Dots(NamedTuple):
    """A disc's points, as pairs. Those on its sphere belong to it unless it is strict."""

    inside: list[Any]
    on_sphere: list[Any]


def nearest_point(ball: Geometry) -> Point:
    """Return a point of the box nearest to the centre: its slices are the ball's largest."""
    point = []
    for center, (low, high) in zip(ball.center, ball.sides, strict=True):
        y = floor(center + Fraction(1, 2))
        y = y if low is None else max(y, low)
        point.append(y if high is None else min(y, high))
    return tuple(point)


def slice_of(ball: Geometry, plane: Plane) -> Geometry:
    """Return the 2-D ball that the plane cuts out, with a negative bound if it misses."""
    sides = ball.sides
    bound = ball.bound - total(cost(y, ball.center[k], ball.degree) for k, y in plane.fixed)
    for k, y in plane.fixed:
        low, high = sides[k]
        if (low is not None and y < low) or (high is not None and y > high):
            bound = Fraction(-1)
    center = tuple(ball.center[k] for k in plane.axes)
    box = tuple(sides[k] for k in plane.axes) if ball.box else None
    return Geometry(center, bound, ball.degree, ball.strict, box)


def sizes_of(disc: AnyGeometry, budget: Budget) -> tuple[int, int]:
    """Return the numbers of lattice points strictly inside the sphere, and on it."""
    inside, closed = (count_geometry(replace(disc, strict=s), budget) for s in (True, False))
    return inside, closed - inside


def dots_of(disc: Geometry) -> Dots:
    """List the points that `sizes_of` counts."""
    interior, dots = replace(disc, strict=True), Dots([], [])
    for point in iterate_points(replace(disc, strict=False)):
        (dots.inside if interior.holds(point) else dots.on_sphere).append(point)
    return dots
