"""Exact counts and volumes of Euclidean balls, as several experiments need them."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import cycle, islice

from exactlat import count
from exactlat.ball import Ball, ball_of
from exactlat.geometry import Geometry
from exactlat.reals.functions import PI, divide, integer_power, power
from exactlat.reals.irrational import Real
from proofs_check.paper.experiments.cases import Value

HALF = Fraction(1, 2)
Center = tuple[Real, ...]


def real(value: Value) -> Real:
    return Fraction(value) if isinstance(value, int) else value


def sqrt(value: Value) -> Real:
    return power(real(value), HALF)


def origin(dim: int) -> Center:
    return (Fraction(0),) * dim


def centers(dim: int) -> list[Center]:
    """Return a lattice point, the centre of a unit cube, and a centre with no symmetry."""
    uneven = tuple(islice(cycle((Fraction(1, 3), Fraction(-3, 4))), dim))
    return [origin(dim), (HALF,) * dim, uneven]


def ball(center: Sequence[Real], radius_sq: Value) -> Ball:
    return ball_of(Geometry(tuple(center), real(radius_sq)))


def lattice_count(center: Sequence[Real], radius_sq: Value) -> int:
    """Return the ball's count, the paper's C. With no coordinates there is one point."""
    return count(ball(center, radius_sq)) if center else 1


def volume(dim: int, radius: Value) -> Real:
    """Return the paper's formula, pi^(d/2) r^d / Gamma(d/2 + 1).

    >>> volume(3, 3) == 36 * PI
    True
    """
    gamma = sqrt(PI) if dim % 2 else Fraction(1)
    for twice in range(dim, 0, -2):
        gamma *= Fraction(twice, 2)
    return divide(power(PI, Fraction(dim, 2)) * integer_power(real(radius), dim), gamma)


def threshold_radius(dim: int, beta: Fraction) -> Real:
    """Return 2 d^(3/2)/beta, above which Theorem 32 takes the volume for the count."""
    return sqrt(dim) * (2 * dim / beta)
