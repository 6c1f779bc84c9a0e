"""Coordinates on which all the balls agree, taken in one product of series."""

import math
from collections import Counter
from collections.abc import Sequence

from exactlat.union.exact.curves import Encoding
from exactlat.union.exact.job import Job
from exactlat.union.exact.pieces import Box, Piece

# Fewer steps than this are swept in less time than it takes to import FLINT.
_MIN_STEPS = 20_000
# The sums of fewer costs hardly ever coincide, so a series would gain nothing.
_MIN_COORDINATES = 3
# A product of series of more bits than this would hold off Ctrl-C for over a second or so.
_MAX_SERIES_BITS = 1 << 25
# A coordinate with more values than this gives a longer series than that.
_MAX_WIDTH = 1 << 18


def shared_coordinates(pieces: Sequence[Piece], box: Box) -> list[int]:
    """Return the coordinates on which the balls have one centre, and no limit but the bound."""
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


def shared_budgets(
    pieces: Sequence[Piece], box: Box, coordinates: list[int], job: Job
) -> list[tuple[list[int], int]] | None:
    """Return what the balls can have left after shared coordinates, each with its number of ways.

    A negative budget is a ball that was left. Returns None if the sweep should do this itself.
    """
    first = pieces[0]
    kinds = Counter((first.curves[k], box[k]) for k in coordinates)
    if len(coordinates) < _MIN_COORDINATES or any(
        high - low > _MAX_WIDTH for _, (low, high) in kinds
    ):
        return None
    costs = [
        [curve.cost(y) - curve.cost(curve.cheapest(low, high)) for y in range(low, high + 1)]
        for curve, (low, high) in kinds
    ]
    divisor = math.gcd(*(cost for row in costs for cost in row)) or first.scale.unit
    # Every cost is a whole number in each ball's own units, and so then is their divisor.
    steps = [divisor * piece.scale.unit // first.scale.unit for piece in pieces]
    length = max(piece.slack // step for piece, step in zip(pieces, steps, strict=True)) + 1
    widest = max(map(len, costs))
    bits = len(coordinates) * widest.bit_length() + 64
    if length * widest * len(coordinates) < _MIN_STEPS or length * bits > _MAX_SERIES_BITS:
        return None
    job.admit(memory=length * (bits + 200 * len(pieces)))
    series = _product(
        [[cost // divisor for cost in row] for row in costs], list(kinds.values()), length, job
    )
    return [
        ([piece.slack - index * step for piece, step in zip(pieces, steps, strict=True)], ways)
        for index, ways in enumerate(series)
        if ways
    ]


def _product(costs: list[list[int]], powers: list[int], length: int, job: Job) -> list[int]:
    from flint import fmpz_poly

    product = fmpz_poly([1])
    for row, power in zip(costs, powers, strict=True):
        ways = Counter(row)
        factor = fmpz_poly([ways[cost] for cost in range(length)])
        while power:  # One product at a time, so that a limit or Ctrl-C can come between them.
            job.admit()
            product = product.mul_low(factor, length) if power & 1 else product
            power >>= 1
            factor = factor.mul_low(factor, length) if power else factor
    return [int(ways) for ways in product.coeffs()]
