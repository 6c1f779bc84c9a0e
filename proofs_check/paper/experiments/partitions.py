"""Tests Definition 39's partitions, and the sums over them in the proof of Theorem 41.

Fixing one coordinate of a ball leaves a slice. Algorithm 5 cuts that coordinate's range into
intervals, and merges the slices of each: it treats them as equal, since their radii differ by
at most a factor 1 + delta. An interval's inner slice is the one nearest the centre.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise, product
from math import isqrt

from exactlat.sampling.algorithm5 import BigBall
from proofs_check.paper.experiments.cases import Case, Cases, Instance, between
from proofs_check.paper.experiments.measures import lattice_count, origin

__all__ = ["interval_sums", "merged_slices", "partition_exists", "small_slices"]

ALPHAS = (Fraction(9, 10), Fraction(1, 2))  # Large biases, since the radii grow as 1/alpha.


def theorem_41_balls(dims: tuple[int, ...]) -> Iterator[tuple[int, Fraction, int, Instance]]:
    """Yield d, alpha, r^2 and the three by name, for r just above 2 d^3/alpha, whole or not."""
    for dim, alpha in product(dims, ALPHAS):
        radius = 2 * dim**3 // alpha + 1
        for radius_sq in (radius**2, radius**2 + radius):
            yield dim, alpha, radius_sq, {"d": dim, "alpha": alpha, "r^2": radius_sq}


def _slice_counts(interval: tuple[int, int], radius_sq: int, dim: int) -> tuple[int, int]:
    """Return the counts of the interval's outer and inner slice."""
    near, far = sorted(map(abs, interval))
    outer, inner = (lattice_count(origin(dim - 1), radius_sq - y**2) for y in (far, near))
    return outer, inner


def partition_exists(repaired: bool = False) -> Cases:
    for dim, alpha, radius_sq, instance in theorem_41_balls((2, 3)):
        sampler, reach = BigBall(dim, alpha, printed=True), isqrt(radius_sq)
        growth = (1 + sampler.delta) ** 2
        if not repaired:
            found = count_partitions([radius_sq - y**2 for y in range(1, reach + 1)], growth)
            yield Case(instance, "The number of partitions of the right half", found, ">=", 1)
            continue
        intervals = sampler.partition(radius_sq)
        ends = [(-reach - 1, -reach - 1), *intervals, (reach + 1, reach + 1)]
        for (_, last), (first, _) in pairwise(ends):
            yield Case(instance, "The start of an interval", first, "==", last + 1)
        for interval in intervals:
            small, large = sorted(radius_sq - y**2 for y in interval)
            yield Case(instance, "A slice's squared radius", large, "<=", growth * small)


def count_partitions(squares: list[int], growth: Fraction) -> int:
    """Count the partitions that meet Definition 39, given the slices' falling squared radii.

    The closest pair from two neighbouring intervals is the pair at the cut, so condition 3 says
    where a cut may be, whatever the other cuts are.

    >>> count_partitions([9, 8, 2, 1], Fraction(3, 2)), count_partitions([5, 4, 3], Fraction(3, 2))
    (1, 0)
    """
    ways = [1]
    for end in range(1, len(squares) + 1):
        last = squares[end - 1]
        may_cut = end == len(squares) or last > growth * squares[end]
        starts = (start for start in range(end) if squares[start] <= growth * last)
        ways.append(sum(ways[start] for start in starts) if may_cut else 0)
    return ways[-1]


def interval_sums(question: str) -> Cases:
    for dim, alpha, radius_sq, instance in theorem_41_balls((2, 3)):
        sampler = BigBall(dim, alpha, printed=True)
        outer_sum = inner_sum = 0
        for first, last in sampler.partition(radius_sq):
            outer, inner = _slice_counts((first, last), radius_sq, dim)
            outer_sum += (last - first + 1) * outer
            inner_sum += (last - first + 1) * inner
        loss = (1 - sampler.beta) / (1 + sampler.beta) / (1 + sampler.delta) ** (dim - 1)
        least = {"sandwich": Fraction(outer_sum), "summed": loss * inner_sum}[question]
        size = lattice_count(origin(dim), radius_sq)
        yield from between(instance, "The count", least, size, inner_sum)


def merged_slices(alpha: str, dim: int, slice_radius: int, printed: bool = True) -> Cases:
    """Partition a 2-D slice of `slice_radius`, and one so large that the repair merges too."""
    sampler = BigBall(dim, Fraction(alpha), printed=printed)
    most = (1 + sampler.beta) / (1 - sampler.beta) * (1 + sampler.delta)
    for radius in (slice_radius, 2 * dim**2 // sampler.beta):
        for interval in sampler.partition(radius**2):
            if interval[0] < interval[1]:
                outer, inner = _slice_counts(interval, radius**2, 2)
                instance = {"d": dim, "alpha": alpha, "disc radius": radius, "interval": interval}
                ratio = Fraction(inner, outer)
                yield Case(instance, "The inner count over the outer", ratio, "<=", most)


def small_slices() -> Cases:
    for dim, alpha, radius_sq, instance in theorem_41_balls((2, 3)):
        reach, limit = isqrt(radius_sq), (2 * dim**3 / alpha) ** 2
        small = sum(radius_sq - y**2 < limit for y in range(-reach, reach + 1))
        yield Case(instance, "The number of small slices", small, "<=", 1)
