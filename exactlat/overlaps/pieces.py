"""A ball cut by a box, in integers, and the boxes themselves."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from exactlat.geometry import Geometry
from exactlat.overlaps.curves import Curve, Extent, Scale, make_curves
from exactlat.reals.irrational import Real
from exactlat.runtime.budget import Budget

Box: TypeAlias = tuple[Extent, ...]

# A piece keeps two pointers for each coordinate, and planning copies one of them.
_BYTES_PER_COORDINATE, _BYTES_PER_PIECE = 24, 1000
# Narrowing may converge slowly, and the counting methods do not need a tight box.
_NARROWING_ROUNDS = 4


@dataclass(frozen=True, eq=False, slots=True)
class Piece:
    """The points of a ball within some box. There is at least one, and `box` is tight around them.

    A point of `box` belongs when `scale.fits(limit - its costs)`. `slack` is that difference at
    the cheapest point, and `is_solid` says that even the costliest belongs.
    """

    geometry: Geometry
    curves: tuple[Curve, ...]
    scale: Scale
    limit: int
    box: Box
    slack: int = 0
    is_solid: bool = False
    is_cut: bool = False  # whether `geometry` may have points outside `box`

    def within(self, box: Box) -> Piece | None:
        """Return the part of this piece that lies in `box`, or None if there is none."""
        return self if box == self.box else _tighten(self, box, is_cut=True)

    def fills(self, box: Box) -> bool:
        """Say whether the piece is exactly `box`."""
        return self.is_solid and self.box == box

    def support(self, box: Box) -> list[int]:
        """Return the coordinates on which membership depends, within a box around the piece."""
        sides = list(zip(self.curves, self.box, box, strict=True))
        matter = {
            (curve, own, outer)
            for curve, own, outer in set(sides)
            if own != outer or not (self.is_solid or _is_level(curve, *own))
        }
        return [k for k, side in enumerate(sides) if side in matter]


def pieces_of(geometries: Sequence[Geometry], budget: Budget) -> list[Piece | None]:
    """Return each ball as a piece, or None where it is empty."""
    memory = sum(_BYTES_PER_PIECE + _BYTES_PER_COORDINATE * ball.dim for ball in geometries)
    budget.admit(f"holding {len(geometries):,} balls", memory=memory)
    pieces: list[Piece | None] = []
    for geometry in geometries:
        budget.report("preparing balls", len(pieces), len(geometries))
        pieces.append(piece_of(geometry, budget))
    return pieces


def piece_of(geometry: Geometry, budget: Budget) -> Piece | None:
    """Return a ball as a piece, or None if it is empty."""
    # Hashing a Fraction is slow, and most coordinates are one object repeated.
    identities = list(map(id, geometry.center))
    objects, times = dict(zip(identities, geometry.center, strict=True)), Counter(identities)
    places: dict[Real, int] = {}
    place_of = {key: places.setdefault(center, len(places)) for key, center in objects.items()}
    totals = [0] * len(places)
    for key, place in place_of.items():
        totals[place] += times[key]
    centers = dict(zip(places, totals, strict=True))
    distinct, limit, scale, radius = make_curves(
        centers, geometry.bound, geometry.degree, geometry.strict, budget
    )
    curves = tuple(distinct[place_of[key]] for key in identities)
    around = {curve: (curve.nearest - radius, curve.nearest + radius) for curve in distinct}
    loose = box = tuple(map(around.__getitem__, curves))
    if geometry.box:
        box = tuple(
            (first if low is None else low, last if high is None else high)
            for (low, high), (first, last) in zip(geometry.box, loose, strict=True)
        )
    return _tighten(Piece(geometry, curves, scale, limit, loose), box, is_cut=False)


def _tighten(piece: Piece, box: Box, is_cut: bool) -> Piece | None:
    sides = list(zip(piece.curves, piece.box, box, strict=True))
    slack, kinds = piece.limit, []
    for side, times in Counter(sides).items():
        curve, own, outer = side
        low, high = max(own[0], outer[0]), min(own[1], outer[1])
        if low > high:
            return None
        least = curve.cost(curve.cheapest(low, high))
        slack -= times * least
        kinds.append((side, times, low, high, least))
    if not piece.scale.fits(slack):
        return None
    spare, reached = piece.limit, {}
    for side, times, low, high, least in kinds:
        curve = side[0]
        reached[side] = ends = curve.reach(slack + least, low, high)
        spare -= times * curve.cost(curve.costliest(*ends))
    tight = tuple(map(reached.__getitem__, sides))
    is_cut = piece.is_cut or (is_cut and tight != piece.box)
    is_solid = piece.scale.fits(spare)
    return Piece(
        piece.geometry, piece.curves, piece.scale, piece.limit, tight, slack, is_solid, is_cut
    )


def _is_level(curve: Curve, low: int, high: int) -> bool:
    return high - low <= 1 and curve.cost(low) == curve.cost(high)


def narrow(pieces: Sequence[Piece], box: Box, budget: Budget) -> tuple[list[Piece], Box] | None:
    """Shrink a box towards the pieces' intersection in it; None if that proves it empty.

    Returns the parts in the new box of those pieces that do not fill it, and that box.
    """
    for rounds_left in reversed(range(_NARROWING_ROUNDS)):
        parts = []
        for piece in pieces:
            budget.check()
            if (part := piece.within(box)) is None:
                return None
            parts.append(part)
        pieces, common = parts, meet([box, *(part.box for part in parts)])
        if common == box or is_cube(box) or not rounds_left:
            break
        box = common
    return [piece for piece in pieces if not piece.fills(box)], box


def hull(boxes: Iterable[Box]) -> Box:
    """Return the bounding box of one or more boxes."""
    columns = map(set, zip(*set(boxes), strict=True))
    return tuple((min(column)[0], max(high for _, high in column)) for column in columns)


def meet(boxes: Iterable[Box]) -> Box:
    """Return the intersection of one or more boxes. If it is empty, some side has low > high."""
    columns = map(set, zip(*set(boxes), strict=True))
    return tuple((max(column)[0], min(high for _, high in column)) for column in columns)


def volume(box: Iterable[Extent]) -> int:
    """Return the number of integer points in a box."""
    widths = Counter(max(high - low + 1, 0) for low, high in box)
    return math.prod(width**times for width, times in widths.items())


def rows_of(box: Box) -> int:
    """Return the number of lines, along its widest coordinate, that make up a box."""
    return volume(box) // max((high - low + 1 for low, high in box), default=1)


def halves(box: Box, coordinates: Iterable[int]) -> list[Box]:
    """Cut a box in two across the widest of some coordinates."""
    k = max(coordinates, key=lambda k: box[k][1] - box[k][0])
    low, high = box[k]
    middle = (low + high) // 2
    return [(*box[:k], side, *box[k + 1 :]) for side in ((low, middle), (middle + 1, high))]


def is_cube(box: Box) -> bool:
    """Say whether no coordinate takes more than two values."""
    return all(high - low <= 1 for low, high in box)
