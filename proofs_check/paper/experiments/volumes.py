"""Tests counts against volumes: Theorem 32, Lemmas 37 and 38, and their use in Theorem 42."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import ceil, lcm

from exactlat.reals.decide import floor
from exactlat.reals.functions import divide, integer_power
from proofs_check.paper.experiments.cases import Case, Cases, between
from proofs_check.paper.experiments.measures import (
    HALF,
    Center,
    centers,
    lattice_count,
    origin,
    sqrt,
    threshold_radius,
    volume,
)

__all__ = ["count_ratio", "cubes", "nearby_radii", "slice_estimate", "volume_estimate"]

_TOLERANCES = (Fraction(1, 2), Fraction(81, 100), Fraction(1, 5))  # Smaller ones need larger balls.
# Radii just past Theorem 32's threshold are the hardest. These are added to the first multiple of
# 1/100 above it.
_MARGINS = (Fraction(0), Fraction(1, 50), Fraction(1, 2), Fraction(7, 8))


def _large_balls(dims: Sequence[int]) -> Iterator[tuple[Fraction, Center, Fraction]]:
    """Yield a tolerance, a centre and a radius that is above the tolerance's threshold."""
    for dim, tolerance, margin in product(dims, _TOLERANCES, _MARGINS):
        radius = Fraction(floor(threshold_radius(dim, tolerance) * 100) + 1, 100) + margin
        for center in centers(dim):
            yield tolerance, center, radius


def _theorem_42_beta(alpha: Fraction, shrink_beta: bool) -> Fraction:
    return alpha / (8 + alpha) if shrink_beta else alpha


def volume_estimate(shrink_beta: bool = False) -> Cases:
    """Equation (47) at the threshold's own beta, or at the smaller one of Theorem 42."""
    for tolerance, center, r in _large_balls((1, 2, 3, 4)):
        beta, size = _theorem_42_beta(tolerance, shrink_beta), lattice_count(center, r**2)
        instance = {"alpha" if shrink_beta else "beta": tolerance, "center": center, "r": r}
        estimate = volume(len(center), r)
        yield from between(instance, "The volume", (1 - beta) * size, estimate, (1 + beta) * size)


def count_ratio(nearest: bool, shrink_beta: bool = True) -> Cases:
    """Compare with the ball of radius r + sqrt(d), at the same centre or the nearest point."""
    for alpha, center, r in _large_balls((1, 2, 3)):
        dim, beta = len(center), _theorem_42_beta(alpha, shrink_beta)
        outer_radius = r + sqrt(dim)
        outer = lattice_count(origin(dim) if nearest else center, outer_radius * outer_radius)
        ratio = Fraction(lattice_count(center, r**2), outer)
        volumes, slack = divide(volume(dim, r), volume(dim, outer_radius)), (1 - beta) / (1 + beta)
        instance = {"alpha": alpha, "center": center, "r": r}
        low, high = volumes * slack, volumes * (1 / slack)
        yield from between(instance, "The ratio of the counts", low, ratio, high)


def slice_estimate() -> Cases:
    """The paper's P is a slice's volume above the threshold. Below it P is exact, so untested."""
    for beta, center, r in _large_balls((2, 3)):
        for k in range(1, len(center) + 1):
            size = lattice_count(center[-k:], r**2)
            instance = {"beta": beta, "center": center, "k": k, "r": r}
            yield from between(instance, "P", (1 - beta) * size, volume(k, r), (1 + beta) * size)


def nearby_radii() -> Cases:
    for beta, center, r in _large_balls((1, 2, 3)):
        if any(center):
            continue
        for k, delta in product(range(1, len(center) + 1), (Fraction(1, 100), HALF)):
            inner, outer = (lattice_count(origin(k), x**2) for x in (r, r * (1 + delta)))
            most = (1 + beta) / (1 - beta) * integer_power(1 + delta, k) * inner
            instance = {"beta": beta, "d": len(center), "k": k, "r": r, "delta": delta}
            yield from between(instance, "The larger count", inner, outer, most)


def cubes(question: str) -> Cases:
    """Test the unit cubes in the ball (I) and across its boundary (E), from Definition 31."""
    for beta, center, r in _large_balls((1, 2, 3)):
        dim = len(center)
        if dim == 3 and beta < HALF:  # the largest balls, and the slowest to count
            continue
        inside, meeting = (count_cubes(center, r, whole) for whole in (True, False))
        size, instance = lattice_count(center, r**2), {"center": center, "r": r}
        small, exact, large = (volume(dim, r + sqrt(dim) * step) for step in (-1, 0, 1))
        if question == "inner":
            yield from between(instance, "|I|", small, inside, exact)
        elif question == "boundary":
            yield Case(instance, "|E|", meeting - inside, "<=", large - exact)
        elif question == "sum":
            yield Case(instance, "|I| + |E|", meeting, "==", size)
        else:
            yield from between(instance, "|I|", small, inside, size)
            yield from between(instance, "|I| + |E|", size, meeting, large)


def count_cubes(center: Center, r: Fraction, whole: bool) -> int:
    """Count the cubes that lie in the ball if `whole`, and otherwise those that meet it."""
    axes = []
    for c in center:
        assert isinstance(c, Fraction)
        middles = (abs(y + HALF - c) for y in range(floor(c - r) - 1, ceil(c + r) + 1))
        gaps = (middle + HALF if whole else max(middle - HALF, Fraction(0)) for middle in middles)
        axes.append([gap**2 for gap in gaps])
    scale = lcm(*(square.denominator for axis in axes for square in axis))
    *others, last = ([int(square * scale) for square in axis] for axis in axes)
    last.sort()
    limit = floor(r**2 * scale)
    return sum(bisect_right(last, limit - sum(head)) for head in product(*others))
