"""The exact probabilities of Algorithms 3 to 6. Nothing here is drawn at random."""

from fractions import Fraction
from itertools import product

from exactlat import Ball, points
from exactlat.ball import geometry_of
from exactlat.budget import Budget
from exactlat.counting.paper import Tables
from exactlat.errors import InputError
from exactlat.reals.decide import ceil, sign
from exactlat.sampling.big_ball import BigBall
from proofs_check.paper.experiments.cases import Case, Cases, between
from proofs_check.paper.experiments.measures import (
    ball,
    centers,
    lattice_count,
    origin,
    sqrt,
    threshold_radius,
)
from proofs_check.paper.experiments.partitions import theorem_41_balls

__all__ = [
    "acceptance",
    "big_ball_bias",
    "big_ball_everywhere",
    "big_ball_support",
    "rejection_bias",
    "table_sampler",
]

_SHARE = "The point's probability times the count"


def table_sampler() -> Cases:
    """Multiply the ratios of table entries along the path to each point."""
    for lam, j in product(("1/pi", "sqrt(2)", "3/10"), ([1], [1, -2], [2, 0, -1])):
        region = Ball.from_lambda(lam, j, radius_sq=5)
        tables, listed = Tables(geometry_of(region), Budget()), list(points(region))
        for point in listed:
            chance, state = Fraction(1), tables.start
            for k, y in enumerate(point):
                choices = dict(tables.choices(k, state))
                total = sum(tables.size(k + 1, option) for option in choices.values())
                state = choices[y]
                chance *= Fraction(tables.size(k + 1, state), total)
            instance = {"lam": lam, "j": tuple(j), "point": point}
            yield Case(instance, _SHARE, chance * len(listed), "==", 1)


def big_ball_support() -> Cases:
    """If the points of the ball take all the probability, none is left for a dead end."""
    for dim, alpha, radius_sq in theorem_41_balls((1, 2)):
        sampler = BigBall(dim, alpha, printed=True)
        chances = [sampler.probability(radius_sq, x) for x in points(ball(origin(dim), radius_sq))]
        instance = {"d": dim, "alpha": alpha, "r^2": radius_sq}
        yield Case(instance, "The least probability of a point", min(chances), ">", 0)
        yield Case(instance, "The probability of the ball", sum(chances, Fraction(0)), "==", 1)


def big_ball_everywhere(printed: bool = True) -> Cases:
    for dim, alpha, radius_sq in theorem_41_balls((1, 2)):
        sampler = BigBall(dim, alpha, printed=printed)
        listed = list(points(ball(origin(dim), radius_sq)))
        for point in listed:
            share = sampler.probability(radius_sq, point) * len(listed)
            instance = {"d": dim, "alpha": alpha, "r^2": radius_sq, "point": point}
            yield from between(instance, _SHARE, 1 - alpha, share, 1 + alpha)


def big_ball_bias(
    budget: Budget,
    alpha: str,
    height: int,
    slice_radius: int,
    printed: bool = True,
    telescoped: bool = False,
) -> Cases:
    """Look across the disc near a pole of a ball in three dimensions."""
    bias, radius_sq = Fraction(alpha), height**2 + slice_radius**2
    _require(radius_sq > (2 * 3**3 / bias) ** 2, "Theorem 41")
    sampler = BigBall(3, bias, budget, printed=printed)
    most = ((1 + sampler.beta) / (1 - sampler.beta)) ** 4 if telescoped else 1 + bias
    size = lattice_count(origin(3), radius_sq)
    for y in sorted(range(-slice_radius, slice_radius + 1), key=abs):
        point = (height, y, 0)
        instance = {"d": 3, "alpha": bias, "r^2": radius_sq, "point": point}
        share = sampler.probability(radius_sq, point) * size
        yield from between(instance, _SHARE, 1 - bias, share, most)


def acceptance() -> Cases:
    """Algorithm 6's chance of accepting a draw, for centres whose nearest point is the origin."""
    for dim, alpha in product((1, 2), (Fraction(9, 10), Fraction(1, 2))):
        outer_radius = ceil(threshold_radius(dim, alpha) + sqrt(dim)) + 1
        r, outer_sq = outer_radius - sqrt(dim), outer_radius**2
        sampler, outer_size = (
            BigBall(dim, alpha, printed=True),
            lattice_count(origin(dim), outer_sq),
        )
        for center in centers(dim):
            listed = list(points(ball(center, r * r)))
            chance = sum((sampler.probability(outer_sq, x) for x in listed), Fraction(0))
            least = (1 - alpha) * Fraction(len(listed), outer_size)
            yield Case(
                {"alpha": alpha, "center": center, "r": r}, "The chance", chance, ">=", least
            )


def rejection_bias(
    alpha: str, height: int, slice_radius: int, allowed: str, inner_alpha: str | None = None
) -> Cases:
    """Compare the points of one disc in Algorithm 6, at the origin in three dimensions.

    Rejection and the choice of the disc scale all their probabilities alike. So if two differ by
    more than (1 + allowed)/(1 - allowed), one of them breaks the bound. With `inner_alpha` the
    repaired Algorithm 5 runs, at that bias.
    """
    bias, limit = Fraction(alpha), Fraction(allowed)
    r = sqrt(height**2 + slice_radius**2) - sqrt(3)
    _require(sign(r - threshold_radius(3, bias)) > 0, "Theorem 42")
    sampler = BigBall(3, Fraction(inner_alpha or alpha), printed=inner_alpha is None)
    target = ball(origin(3), r * r)

    def weight(y: int) -> Fraction:
        line = sampler.total_weight(slice_radius**2 - y**2, 0)
        return Fraction(sampler.weight(slice_radius**2, 1, y), line)

    for y in sorted(range(-slice_radius, slice_radius + 1), key=abs):
        if (height, y, 0) in target:
            ratio = weight(y) / weight(0)
            instance = {"alpha": bias, "r": r, "point": (height, y, 0)}
            subject = f"The point's probability over that of ({height}, 0, 0)"
            most = (1 + limit) / (1 - limit)
            yield from between(instance, subject, 1 / most, ratio, most)


def _require(is_in_range: bool, theorem: str) -> None:
    # A failure outside a theorem's range would be no counterexample.
    if not is_in_range:
        raise InputError(f"the ball is too small for {theorem}")
