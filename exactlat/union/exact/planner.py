"""Simplify a union or an intersection, and choose the method for what is left."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations

from exactlat.budget import Budget
from exactlat.geometry import Geometry
from exactlat.union.exact.cube import Search
from exactlat.union.exact.faces import Face, faces_of
from exactlat.union.exact.pieces import Box, Piece, hull, is_cube, meet, pieces_of, volume
from exactlat.union.exact.relations import are_apart, clusters, holds
from exactlat.union.exact.sweep import Sweep

# The sweep finishes a box with this few rows sooner than anything else can be planned.
_FEW_ROWS = 200
# Every pair of pieces is compared only while there are this few.
_FEW_PIECES = 48
# Inclusion and exclusion is used while it has this few terms for each piece.
_TERMS_PER_PIECE = 3
# Boxes can go on shrinking by little for long, and the methods do not need them tight.
_TIGHTENING_ROUNDS = 4

_UNION = ("the exact union", "Use estimate_union, or `exactlat union` without --exact")
_INTERSECTION = ("the exact intersection", "Use count or bounds on one ball for an upper bound")


def union_size(geometries: Sequence[Geometry], budget: Budget) -> int:
    """Return the number of points in the union of balls of one dimension."""
    pieces = [piece for piece in pieces_of(geometries, budget) if piece]
    if not pieces:
        return 0
    if (count := _count_on_cube(pieces, hull(p.box for p in pieces), True, budget)) is not None:
        return count
    return sum(_count_cluster(cluster, budget) for cluster in clusters(pieces))


def intersection_size(geometries: Sequence[Geometry], budget: Budget) -> int:
    """Return the number of points in the intersection of at least one ball of one dimension."""
    pieces = [piece for piece in pieces_of(geometries, budget) if piece]
    return _count_common(pieces, budget) if len(pieces) == len(geometries) else 0


def narrow(pieces: Sequence[Piece], box: Box, budget: Budget) -> tuple[list[Piece], Box] | None:
    """Cut pieces down to a box around their intersection; None if that proves it empty."""
    for rounds_left in reversed(range(_TIGHTENING_ROUNDS)):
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


def _count_common(pieces: list[Piece], budget: Budget) -> int:
    if len(pieces) == 1:
        return _count_one(pieces[0], budget)
    narrowed = narrow(pieces, meet(piece.box for piece in pieces), budget)
    if narrowed is None:
        return 0
    pieces, box = narrowed
    if (count := _count_on_cube(pieces, box, False, budget)) is not None:
        return count
    if _repays_planning(pieces, box):
        if any(are_apart(*pair) for pair in combinations(pieces, 2)):
            return 0
        pieces = _without(pieces, holds, budget)
    if len(pieces) <= 1:
        return _count_one(pieces[0], budget) if pieces else volume(box)
    return Sweep(pieces, box, False, budget, *_INTERSECTION).count()


def _count_cluster(pieces: list[Piece], budget: Budget) -> int:
    if len(pieces) == 1:
        return _count_one(pieces[0], budget)
    box = hull(piece.box for piece in pieces)
    if (count := _count_on_cube(pieces, box, True, budget)) is not None:
        return count
    if _repays_planning(pieces, box):
        pieces = _without(pieces, lambda piece, other: holds(other, piece), budget)
        # One ball alone has much faster methods, and an intersection is smaller than its balls.
        if groups := _overlapping_groups(pieces, budget):
            return -sum((-1) ** len(group) * _count_common(group, budget) for group in groups)
    return Sweep(pieces, box, True, budget, *_UNION).count()


def _count_one(piece: Piece, budget: Budget) -> int:
    if piece.is_solid:
        return volume(piece.box)
    if _rows(piece.box) <= _FEW_ROWS:
        return Sweep([piece], piece.box, True, budget, *_UNION).count()
    from exactlat.counting.planner import count_geometry

    geometry = replace(piece.geometry, box=piece.box) if piece.is_cut else piece.geometry
    return count_geometry(geometry, budget)


def _count_on_cube(pieces: list[Piece], box: Box, is_union: bool, budget: Budget) -> int | None:
    """Count by the search over faces, or return None if the pieces do not suit it."""
    if not is_cube(box):
        return None
    faces: list[Face] = []
    for piece in pieces:
        budget.check()
        if (own := faces_of(piece, box, inside=is_union)) is None:
            return None
        faces += own
    search = Search(faces, len(box), budget, *(_UNION if is_union else _INTERSECTION))
    # The search gives two values also to the coordinates that have one.
    on_no_face = search.count() >> sum(low == high for low, high in box)
    return volume(box) - on_no_face if is_union else on_no_face


def _rows(box: Box) -> int:
    return volume(box) // max(high - low + 1 for low, high in box)


def _repays_planning(pieces: list[Piece], box: Box) -> bool:
    return 1 < len(pieces) <= _FEW_PIECES and _rows(box) > _FEW_ROWS * len(pieces)


def _without(
    pieces: list[Piece], is_needless: Callable[[Piece, Piece], bool], budget: Budget
) -> list[Piece]:
    """Drop each piece that some piece still kept makes needless."""
    kept = list(pieces)
    for piece in pieces:
        budget.check()
        if any(other is not piece and is_needless(piece, other) for other in kept):
            kept.remove(piece)
    return kept


def _overlapping_groups(pieces: list[Piece], budget: Budget) -> list[list[Piece]] | None:
    """Return every group in which each two pieces may meet, or None if there are too many."""
    groups: list[list[Piece]] = []
    for place, piece in enumerate(pieces):
        budget.check()
        near = {other for other in pieces[:place] if not are_apart(piece, other)}
        groups += [[*group, piece] for group in groups if near.issuperset(group)] + [[piece]]
        if len(groups) > _TERMS_PER_PIECE * len(pieces):
            return None
    # The largest groups are the likeliest to be refused, so they go first.
    return sorted(groups, key=len, reverse=True)
