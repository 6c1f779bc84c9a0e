"""Tests the paper's samplers by computing their exact probabilities. Nothing is drawn at random.

Algorithms 3 and 4 follow a table of counts. Algorithm 5 (`BigBall`) merges slices of nearly equal
radius; its repair leaves small ones unmerged. Algorithm 6 rejects draws from a larger ball.
A bias of alpha means that each probability is within a factor 1 +- alpha of uniform.
"""

from fractions import Fraction
from itertools import product
from math import isqrt

from exactlat import Ball, points
from exactlat.ball import geometry_of
from exactlat.counting.algorithm2 import LookupTable
from exactlat.errors import InputError
from exactlat.reals.decide import ceil, sign
from exactlat.runtime.budget import Budget
from exactlat.sampling.algorithm5 import BigBall
from proofs_check.paper.experiments.cases import Case, Cases, between
from proofs_check.paper.experiments.measures import (
    HALF,
    ball,
    centers,
    lattice_count,
    origin,
    sqrt,
    threshold_radius,
)
from proofs_check.paper.experiments.partitions import ALPHAS, theorem_41_balls

__all__ = [
    "acceptance",
    "big_ball_bias",
    "big_ball_everywhere",
    "big_ball_support",
    "rejection_bias",
    "table_sampler",
    "unmerged_bias",
]

_SHARE = "The point's probability times the count"


def table_sampler() -> Cases:
    """Multiply the ratios of table entries along the path to each point."""
    for lam, j in product(("1/pi", "sqrt(2)", "3/10"), ([1], [1, -2], [2, 0, -1])):
        region = Ball.from_lambda(lam, j, radius_sq=5)
        tables, listed = LookupTable(geometry_of(region), Budget()), list(points(region))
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
    for dim, alpha, radius_sq, instance in theorem_41_balls((1, 2)):
        sampler = BigBall(dim, alpha, printed=True)
        chances = [sampler.probability(radius_sq, x) for x in points(ball(origin(dim), radius_sq))]
        yield Case(instance, "The least probability of a point", min(chances), ">", 0)
        yield Case(instance, "The probability of the ball", sum(chances, Fraction(0)), "==", 1)


def big_ball_everywhere(printed: bool = True) -> Cases:
    for dim, alpha, radius_sq, instance in theorem_41_balls((1, 2)):
        sampler = BigBall(dim, alpha, printed=printed)
        listed = list(points(ball(origin(dim), radius_sq)))
        for point in listed:
            share = sampler.probability(radius_sq, point) * len(listed)
            yield from between({**instance, "point": point}, _SHARE, 1 - alpha, share, 1 + alpha)


def unmerged_bias() -> Cases:
    """The repair is exactly uniform on small balls, so go on to discs in which it merges."""
    yield from big_ball_everywhere(printed=False)
    for alpha in ALPHAS:
        sampler = BigBall(2, alpha)
        radius_sq = 4 * sampler.small_sq  # twice the radius up to which slices stay unmerged
        reach, size = isqrt(radius_sq), lattice_count(origin(2), radius_sq)
        # The last coordinate is uniform, so one point stands for its line.
        for point in ((x, 0) for x in range(-reach, reach + 1)):
            share = sampler.probability(radius_sq, point) * size
            instance = {"d": 2, "alpha": alpha, "r^2": radius_sq, "point": point}
            yield from between(instance, _SHARE, 1 - alpha, share, 1 + alpha)


def big_ball_bias(
    budget: Budget,
    alpha: str,
    height: int,
    slice_radius: int,
    printed: bool = True,
    telescoped: bool = False,
) -> Cases:
    """Test a line of points across a small slice of a 3-D ball, at x = `height`."""
    bias, radius_sq = Fraction(alpha), height**2 + slice_radius**2
    _require(radius_sq > (2 * 3**3 / bias) ** 2, "Theorem 41")
    sampler = BigBall(3, bias, budget, printed=printed)
    # With `telescoped`, test the upper bound that the proof derives, not the theorem's.
    most = ((1 + sampler.beta) / (1 - sampler.beta)) ** 4 if telescoped else 1 + bias
    size = lattice_count(origin(3), radius_sq)
    for y in sorted(range(-slice_radius, slice_radius + 1), key=abs):
        point = (height, y, 0)
        instance = {"d": 3, "alpha": bias, "r^2": radius_sq, "point": point}
        share = sampler.probability(radius_sq, point) * size
        yield from between(instance, _SHARE, 1 - bias, share, most)


def acceptance() -> Cases:
    """Algorithm 6's chance of accepting a draw, for centres whose nearest point is the origin."""
    for dim, alpha in product((1, 2), ALPHAS):
        outer_radius = ceil(threshold_radius(dim, alpha) + sqrt(dim)) + 1
        r, outer_sq = outer_radius - sqrt(dim), outer_radius**2
        sampler = BigBall(dim, alpha, printed=True)
        for given in centers(dim):
            center = tuple(x - ceil(x - HALF) for x in given)
            listed = list(points(ball(center, r * r)))
            chance = sum((sampler.probability(outer_sq, x) for x in listed), Fraction(0))
            instance = {"alpha": alpha, "center": center, "r": r}
            # The proof prints p for the larger ball's centre, and draws from the ball at q.
            for outer_center in (center, origin(dim)):
                least = (1 - alpha) * Fraction(len(listed), lattice_count(outer_center, outer_sq))
                yield Case(instance, "The chance", chance, ">=", least)


def rejection_bias(
    alpha: str, height: int, slice_radius: int, allowed: str, inner_alpha: str | None = None
) -> Cases:
    """Compare the slice at x = `height`, and the centre, in Algorithm 6 at the origin of Z^3.

    Rejection and the first coordinate's total weight scale all probabilities alike. So if two
    differ by a factor above (1 + allowed)/(1 - allowed), one of them breaks the bound. With
    `inner_alpha` the repaired Algorithm 5 runs, at that bias.
    """
    bias, limit = Fraction(alpha), Fraction(allowed)
    outer_sq = height**2 + slice_radius**2
    r = sqrt(outer_sq) - sqrt(3)
    _require(sign(r - threshold_radius(3, bias)) > 0, "Theorem 42")
    sampler = BigBall(3, Fraction(inner_alpha or alpha), printed=inner_alpha is None)
    target = ball(origin(3), r * r)
    if (height, 0, 0) not in target:
        raise InputError("the disc lies outside the ball, so all its points are rejected")

    def weight(x: int, y: int) -> Fraction:
        disc_sq = outer_sq - x**2
        disc = Fraction(sampler.weight(outer_sq, 2, x), sampler.total_weight(disc_sq, 1))
        return disc * sampler.weight(disc_sq, 1, y) / sampler.total_weight(disc_sq - y**2, 0)

    subject = f"The point's probability over that of ({height}, 0, 0)"
    most, base = (1 + limit) / (1 - limit), weight(height, 0)
    across = ((height, y) for y in sorted(range(-slice_radius, slice_radius + 1), key=abs))
    for x, y in (*across, (0, 0)):
        if (x, y, 0) in target:
            instance = {"alpha": bias, "r": r, "point": (x, y, 0)}
            yield from between(instance, subject, 1 / most, weight(x, y) / base, most)


def _require(is_in_range: bool, theorem: str) -> None:
    # A failure outside a theorem's range would be no counterexample.
    if not is_in_range:
        raise InputError(f"the ball is too small for {theorem}")
