"""Find a point that lies in some pieces (balls cut by boxes) and outside others."""

from collections.abc import Sequence

from exactlat.geometry import Point
from exactlat.overlaps.cube import CubeSearch
from exactlat.overlaps.faces import barred_faces
from exactlat.overlaps.job import StagedJob
from exactlat.overlaps.pieces import Box, Piece, halves, narrow
from exactlat.runtime.budget import Budget

# A lower bound on the time for one box. Being positive, it is refused once no time is left.
_BOX_SECONDS = 1e-5


def find_point(
    box: Box, inside: Sequence[Piece], outside: Sequence[Piece], budget: Budget
) -> Point | None:
    """Return a point of `box` in every piece of `inside` and in none of `outside`, or None."""
    job = StagedJob(budget, "the search for a point", "Try a smaller formula")
    pending = [(box, inside, outside)]
    while pending:
        job.admit(_BOX_SECONDS)
        box, inside, outside = pending.pop()
        if (narrowed := narrow(inside, box, budget)) is None:
            continue
        inside, box = narrowed
        outside = [part for piece in outside if (part := piece.within(box))]
        if any(piece.fills(box) for piece in outside):
            continue
        if not inside and not outside:
            return tuple(low for low, _ in box)
        if (faces := barred_faces(box, inside, outside, budget)) is None:
            # Halve the box where that soonest settles a piece.
            support = min((piece.support(box) for piece in (*inside, *outside)), key=len)
            pending += [(half, inside, outside) for half in halves(box, support)]
        elif (vertex := CubeSearch(faces, len(box), job).find()) is not None:
            return tuple(side[end] for side, end in zip(box, vertex, strict=True))
    return None
