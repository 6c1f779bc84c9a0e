"""Find a point that lies in some pieces and outside others."""

from collections.abc import Sequence

from exactlat.budget import Budget
from exactlat.geometry import Point
from exactlat.union.exact.cube import Search
from exactlat.union.exact.faces import Face, faces_of
from exactlat.union.exact.pieces import Box, Piece, is_cube
from exactlat.union.exact.planner import narrow

_JOB = "the search for a point"


def find_point(
    box: Box, inside: Sequence[Piece], outside: Sequence[Piece], budget: Budget
) -> Point | None:
    """Return a point of `box` in every piece of `inside` and in none of `outside`, or None."""
    pending = [(box, inside, outside)]
    while pending:
        budget.check()
        budget.admit(_JOB, seconds=1e-6, instead="Try a smaller formula")
        box, inside, outside = pending.pop()
        if (narrowed := narrow(inside, box, budget)) is None:
            continue
        inside, box = narrowed
        outside = [part for piece in outside if (part := piece.within(box))]
        if any(piece.fills(box) for piece in outside):
            continue
        if (faces := _barred_faces(box, inside, outside)) is not None:
            if (vertex := Search(faces, len(box), budget, _JOB).find()) is not None:
                return tuple(side[end] for side, end in zip(box, vertex, strict=True))
            continue
        if not inside and not outside:
            return tuple(low for low, _ in box)
        pending += [(half, inside, outside) for half in _halves(box, [*inside, *outside])]
    return None


def _barred_faces(box: Box, inside: Sequence[Piece], outside: Sequence[Piece]) -> list[Face] | None:
    if not is_cube(box):
        return None
    faces: list[Face] = []
    for pieces, is_barred in ((inside, False), (outside, True)):
        for piece in pieces:
            if (own := faces_of(piece, box, inside=is_barred)) is None:
                return None
            faces += own
    return faces


def _halves(box: Box, pieces: list[Piece]) -> list[Box]:
    """Halve the box where that soonest settles a piece. The half nearer its centre comes last."""
    support, piece = min(((p.support(box), p) for p in pieces), key=lambda pair: len(pair[0]))
    k = max(support, key=lambda k: box[k][1] - box[k][0])
    low, high = box[k]
    middle = (low + high) // 2
    sides = [(low, middle), (middle + 1, high)]
    if piece.curves[k].nearest <= middle:
        sides.reverse()
    return [(*box[:k], side, *box[k + 1 :]) for side in sides]
