"""Simplify a union or an intersection, and choose the method for what is left.

A piece is a ball cut by a box. The general method, `Sweep`, takes time for each row of the box.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations

from exactlat.geometry import Geometry
from exactlat.overlaps.cube import CubeSearch
from exactlat.overlaps.faces import barred_faces
from exactlat.overlaps.job import StagedJob
from exactlat.overlaps.pieces import Box, Piece, hull, meet, narrow, pieces_of, rows_of, volume
from exactlat.overlaps.relations import are_apart, clusters, holds
from exactlat.overlaps.sizes import split_by_size
from exactlat.overlaps.sweep import Sweep
from exactlat.overlaps.tiles import tiles
from exactlat.reals.enclosure import to_float
from exactlat.runtime.budget import Budget

# The sweep finishes a box with this few rows sooner than anything else can be planned.
_FEW_ROWS = 200
# Every pair of pieces is compared only while there are this few.
_FEW_PIECES = 48
# With more pieces, each is compared only with this many: the largest in a union, else the smallest.
_LEADERS = 4
# Inclusion and exclusion is used while it has this few terms for each piece.
_TERMS_PER_PIECE = 3


def union_size(geometries: Sequence[Geometry], budget: Budget) -> int:
    """Return the number of points in the union of balls that all have the same dimension."""
    job = StagedJob(
        budget, "the exact union", "Use estimate_union, or `exactlat union` without --exact"
    )
    pieces = [piece for piece in pieces_of(geometries, budget) if piece]
    if not pieces:
        return 0
    if (count := _count_on_cube(pieces, hull(p.box for p in pieces), True, job)) is not None:
        return count
    total, pending = 0, [(1, pieces)]
    while pending:
        sign, pieces = pending.pop()
        for cluster in clusters(pieces, budget):
            if terms := split_by_size(cluster, budget):
                pending += [(sign * factor, group) for factor, group in reversed(terms)]
            else:
                total += sign * _count_cluster(cluster, job)
    return total


def intersection_size(geometries: Sequence[Geometry], budget: Budget) -> int:
    """Return the number of points in the intersection of one or more balls of equal dimension."""
    job = StagedJob(budget, "the exact intersection", "Use sample on one ball to estimate it")
    pieces = [piece for piece in pieces_of(geometries, budget) if piece]
    return _count_common(pieces, job) if len(pieces) == len(geometries) else 0


def _count_common(pieces: list[Piece], job: StagedJob) -> int:
    if len(pieces) == 1:
        return _count_one(pieces[0], job)
    narrowed = narrow(pieces, meet(piece.box for piece in pieces), job.budget)
    if narrowed is None:
        return 0
    pieces, box = narrowed
    if (count := _count_on_cube(pieces, box, False, job)) is not None:
        return count
    pieces = _thinned(pieces, box, False, job)
    if _repays_planning(pieces, box):
        if any(are_apart(*pair) for pair in combinations(pieces, 2)):
            return 0
        pieces = _without(pieces, holds, job)
    return _count_by_tiles(pieces, box, False, job)


def _count_cluster(pieces: list[Piece], job: StagedJob) -> int:
    if len(pieces) == 1:
        return _count_one(pieces[0], job)
    box = hull(piece.box for piece in pieces)
    if (count := _count_on_cube(pieces, box, True, job)) is not None:
        return count
    pieces = _thinned(pieces, box, True, job)
    if _repays_planning(pieces, box):
        pieces = _without(pieces, lambda piece, other: holds(other, piece), job)
        # One ball alone has much faster methods, and an intersection is smaller than its balls.
        if groups := _overlapping_groups(pieces, job):
            return -sum((-1) ** len(group) * _count_common(group, job) for group in groups)
    return _count_by_tiles(pieces, box, True, job)


def _count_by_tiles(pieces: list[Piece], box: Box, is_union: bool, job: StagedJob) -> int:
    cut = tiles(pieces, box, is_union, job.budget) if len(pieces) <= _FEW_PIECES else None
    total = 0
    for parts, tile in [(pieces, box)] if cut is None else cut:
        if len(parts) > 1:
            total += Sweep(parts, tile, is_union, job).count()
        else:
            total += _count_one(parts[0], job) if parts else volume(tile)
    return total


def _count_one(piece: Piece, job: StagedJob) -> int:
    job.budget.check()
    if piece.is_solid:
        return volume(piece.box)
    if rows_of(piece.box) <= _FEW_ROWS:
        return Sweep([piece], piece.box, True, job).count()
    from exactlat.counting.planner import count_geometry

    geometry = replace(piece.geometry, box=piece.box) if piece.is_cut else piece.geometry
    return count_geometry(geometry, job.budget)


def _count_on_cube(pieces: list[Piece], box: Box, is_union: bool, job: StagedJob) -> int | None:
    """Count by the search over faces, or return None if the pieces do not suit it."""
    inside, outside = ([], pieces) if is_union else (pieces, [])
    if (faces := barred_faces(box, inside, outside, job.budget)) is None:
        return None
    # The search treats every coordinate as binary, so halve the count for each fixed one.
    on_no_face = CubeSearch(faces, len(box), job).count() >> sum(low == high for low, high in box)
    return volume(box) - on_no_face if is_union else on_no_face


def _repays_planning(pieces: list[Piece], box: Box) -> bool:
    return 1 < len(pieces) <= _FEW_PIECES and rows_of(box) > _FEW_ROWS * len(pieces)


def _thinned(pieces: list[Piece], box: Box, is_union: bool, job: StagedJob) -> list[Piece]:
    """Drop pieces inside one of the largest (union), or around one of the smallest (otherwise)."""
    if len(pieces) <= _FEW_PIECES or rows_of(box) <= _FEW_ROWS * len(pieces):
        return pieces
    leaders: list[Piece] = []
    needless = set()
    for piece in sorted(pieces, key=_rough_size, reverse=is_union):
        job.budget.check()
        if any(holds(other, piece) if is_union else holds(piece, other) for other in leaders):
            needless.add(piece)
        elif len(leaders) < _LEADERS:
            leaders.append(piece)
    return [piece for piece in pieces if piece not in needless]


def _rough_size(piece: Piece) -> tuple[int, float]:
    return volume(piece.box), to_float(piece.geometry.bound)


def _without(
    pieces: list[Piece], is_needless: Callable[[Piece, Piece], bool], job: StagedJob
) -> list[Piece]:
    """Drop each piece that some piece still kept makes needless."""
    kept = list(pieces)
    for piece in pieces:
        job.budget.check()
        if any(other is not piece and is_needless(piece, other) for other in kept):
            kept.remove(piece)
    return kept


def _overlapping_groups(pieces: list[Piece], job: StagedJob) -> list[list[Piece]] | None:
    """Return every group in which each two pieces may meet, or None if there are too many."""
    groups: list[list[Piece]] = []
    for place, piece in enumerate(pieces):
        job.budget.check()
        near = {other for other in pieces[:place] if not are_apart(piece, other)}
        groups += [[*group, piece] for group in groups if near.issuperset(group)] + [[piece]]
        if len(groups) > _TERMS_PER_PIECE * len(pieces):
            return None
    # The largest groups are the likeliest to exceed the budget, so try them first to fail early.
    return sorted(groups, key=len, reverse=True)
