"""Checks on a caller's list of balls."""

from collections.abc import Iterable, Mapping

from exactlat.ball import Ball, geometry_of
from exactlat.errors import InputError, quoted
from exactlat.geometry import Geometry


def as_ball_list(balls: object) -> list[Ball]:
    """Return the members of any collection of balls."""
    if not isinstance(balls, Iterable) or isinstance(balls, str | bytes | Mapping):
        raise InputError(f"balls must be a list of Balls, got {quoted(balls)}")
    members = list(balls)
    for place, ball in enumerate(members):
        geometry_of(ball, f"balls[{place}]")
    return members


def geometries_of(balls: object) -> list[Geometry]:
    """Return the normal forms of balls that must all have one dimension."""
    geometries = [geometry_of(ball) for ball in as_ball_list(balls)]
    for place, geometry in enumerate(geometries):
        if geometry.dim != geometries[0].dim:
            raise InputError(
                f"balls[{place}] has dimension {geometry.dim} but balls[0] has "
                f"{geometries[0].dim}; give balls of one dimension"
            )
    return geometries
