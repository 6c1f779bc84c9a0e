"""The search of Fincke and Pohst in Python's integers. It needs no compiler, and has no floats.

A *row* is the points of a ball that differ only in coordinate 0.
"""

import math
from collections.abc import Iterator
from operator import mul
from typing import NamedTuple

from exactlat.lattices.ellipsoid import Ellipsoid
from exactlat.lattices.levels import Levels, levels_of
from exactlat.reals.interrupts import check_interrupt

_NODES_PER_CHECK = 1024  # A look at the clock costs about as much as a node.


class ScaledLevels(NamedTuple):
    """Level k costs weights[k] * (units[k]*x[k] + overlaps[k].x[k + 1:] - starts[k])**2.

    A point is outside if its levels cost more than `limit`, and inside if they leave more than
    `band` of it.
    """

    weights: list[int]
    units: list[int]
    overlaps: list[list[int]]
    starts: list[int]
    limit: int
    band: int


def scaled_levels(levels: Levels) -> ScaledLevels:
    """Return the levels with their denominators cleared."""
    basis, minors = levels.basis, levels.basis.minors[1:]
    units = [math.lcm(m, t.denominator) for m, t in zip(minors, levels.center, strict=True)]
    ratios = [r / unit**2 for r, unit in zip(basis.lengths, units, strict=True)]
    scale = math.lcm(*(ratio.denominator for ratio in ratios))
    limit = math.floor(levels.sure_out * scale)
    return ScaledLevels(
        [int(ratio * scale) for ratio in ratios],
        units,
        [[n * (units[k] // minors[k]) for n in row] for k, row in enumerate(basis.overlaps)],
        [int(t * unit) for t, unit in zip(levels.center, units, strict=True)],
        limit,
        limit - math.ceil(levels.sure_in * scale),
    )


def exact_rows(
    ellipsoid: Ellipsoid, levels: Levels, top: range | None = None
) -> Iterator[tuple[int, int, list[int]]]:
    """Yield (first, last, other coordinates) for each row, if its top coordinate is in `top`."""
    dim, (weights, units, overlaps, starts, limit, band) = levels.dim, scaled_levels(levels)
    point, nodes = [0] * dim, 0
    stack: list[tuple[Iterator[int], int, int]] = []
    k, left = dim - 1, limit
    while left >= 0:
        if not (nodes := (nodes + 1) % _NODES_PER_CHECK):
            check_interrupt()
        others = point[k + 1 :]
        offset = sum(map(mul, overlaps[k], others)) - starts[k]
        reach, unit = math.isqrt(left // weights[k]), units[k]
        first, last = -((reach + offset) // unit), (reach - offset) // unit
        if top is not None and not stack:
            first, last = max(first, top.start), min(last, top.stop - 1)
        if k:
            stack.append((iter(range(first, last + 1)), offset, left))
        elif first <= last:
            farthest = max(-unit * first - offset, unit * last + offset)
            if left - weights[0] * farthest**2 <= band:
                first, last = _trimmed(ellipsoid, first, last, others)
            if first <= last:
                yield first, last, others
        while stack and (value := next(stack[-1][0], None)) is None:
            stack.pop()
        if not stack:
            return
        assert value is not None
        k, (_, offset, left) = dim - len(stack), stack[-1]
        point[k] = value
        k, left = k - 1, left - weights[k] * (units[k] * value + offset) ** 2


def count_rows(ellipsoid: Ellipsoid, top: range, levels: Levels | None = None) -> int:
    """Return the number of points whose top coordinate is in `top`."""
    rows = exact_rows(ellipsoid, levels or levels_of(ellipsoid), top)
    return sum(last - first + 1 for first, last, _ in rows)


def _trimmed(ellipsoid: Ellipsoid, first: int, last: int, others: list[int]) -> tuple[int, int]:
    """Drop the ends that algebra puts outside. The band is so thin that they are few."""
    while first <= last and not ellipsoid.holds([first, *others]):
        first += 1
    while first < last and not ellipsoid.holds([last, *others]):
        last -= 1
    return first, last
