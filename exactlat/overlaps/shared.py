"""Coordinates on which all the balls of a union agree, counted by one product of series."""

import math
from collections import Counter
from collections.abc import Sequence

from exactlat.axes.series import Factor, Series
from exactlat.overlaps.curves import Encoding
from exactlat.overlaps.job import StagedJob
from exactlat.overlaps.pieces import Box, Piece, volume
from exactlat.reals.enclosure import to_float

# With fewer steps than this, fixing coordinates one by one is quicker than importing FLINT.
_MIN_STEPS = 20_000
# The sums of fewer costs hardly ever coincide, so a series would gain nothing.
_MIN_COORDINATES = 3
# A coordinate with more values than this gives a series too long for any memory.
_MAX_WIDTH = 1 << 18
# Rough time for each bit of the product, and memory for each remaining bound derived from it.
_SECONDS_PER_BIT, _BYTES_PER_ALLOWANCE = 5e-8, 200


def shared_coordinates(pieces: Sequence[Piece], box: Box) -> list[int]:
    """Return the coordinates on which all balls have the same centre and none is cut by a box."""
    if any(
        isinstance(piece.scale, Encoding) or piece.geometry.degree != pieces[0].geometry.degree
        for piece in pieces
    ):
        return []
    return [k for k, side in enumerate(box) if side[0] < side[1] and _is_shared(pieces, k, box)]


def _is_shared(pieces: Sequence[Piece], k: int, box: Box) -> bool:
    first = pieces[0].curves[k]
    for piece in pieces:
        curve = piece.curves[k]
        if curve.center * first.unit != first.center * curve.unit:
            return False
        least = curve.cost(curve.cheapest(*piece.box[k]))
        if curve.reach(piece.slack + least, *box[k]) != piece.box[k]:
            return False
    return True


def shared_allowances(
    pieces: Sequence[Piece], box: Box, coordinates: list[int], job: StagedJob
) -> list[tuple[list[int], int]] | None:
    """Return what shared coordinates can leave of the balls' bounds, with the number of ways.

    A negative value means outside that ball. None if a series would not pay, or would not fit.
    """
    first = pieces[0]
    kinds = Counter((first.curves[k], box[k]) for k in coordinates)
    is_too_wide = any(high - low > _MAX_WIDTH for _, (low, high) in kinds)
    if len(coordinates) < _MIN_COORDINATES or is_too_wide:
        return None
    costs = [
        [curve.cost(y) - curve.cost(curve.cheapest(low, high)) for y in range(low, high + 1)]
        for curve, (low, high) in kinds
    ]
    divisor = math.gcd(*(cost for row in costs for cost in row)) or first.scale.one
    # Every cost is a whole number in each ball's own units, and so then is their divisor.
    steps = [divisor * piece.scale.one // first.scale.one for piece in pieces]
    length = max(piece.slack // step for piece, step in zip(pieces, steps, strict=True)) + 1
    widest = max(map(len, costs))
    bits = len(coordinates) * widest.bit_length() + 64
    seconds, memory = _SECONDS_PER_BIT * to_float(length * bits), to_float(length * bits)
    # A series longer than the number of ways is mostly zeros, which the sweep never stores.
    is_sparse = length > volume(box[k] for k in coordinates)
    if is_sparse or length * widest * len(coordinates) < _MIN_STEPS:
        return None
    if not job.budget.fits(seconds, memory + _BYTES_PER_ALLOWANCE * to_float(length * len(pieces))):
        return None
    from exactlat.counting.methods.flint import coefficients
    from exactlat.runtime.isolation import run_stoppably

    factors = [
        _factor(row, divisor, times, length)
        for row, times in zip(costs, kinds.values(), strict=True)
    ]
    series = run_stoppably(coefficients, Series(factors, length - 1), job.budget, seconds)
    return [
        ([piece.slack - index * step for piece, step in zip(pieces, steps, strict=True)], ways)
        for index, ways in enumerate(series)
        if ways
    ]


def _factor(costs: list[int], divisor: int, times: int, length: int) -> Factor:
    exponents = sorted(cost // divisor for cost in costs if 0 < cost < length * divisor)
    return Factor(costs.count(0), 1, exponents, times)
