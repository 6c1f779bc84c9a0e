"""A union of a few large pieces (balls cut by boxes) and some small ones, as easier unions."""

from collections.abc import Sequence
from typing import TypeAlias

from exactlat.overlaps.pieces import Piece, hull, rows_of
from exactlat.overlaps.relations import clusters
from exactlat.runtime.budget import Budget

# A sign, and the pieces of a union.
SignedUnion: TypeAlias = tuple[int, list[Piece]]

# Every large piece is cut again for each cluster of small ones, so they must be few.
_MAX_LARGE = 48
# Split only if the small pieces' boxes have this many times fewer rows than each large piece.
_GAIN = 8
# Cutting a piece and planning its count take about as long as sweeping this many rows.
_ROWS_PER_CUT = 2000


def split_by_size(pieces: Sequence[Piece], budget: Budget) -> list[SignedUnion] | None:
    """Return unions whose signed sizes add up to that of `pieces`, or None if none would help.

    The large pieces are counted alone. Each cluster of small ones then adds what it covers beyond
    them, which is decided within its own box; no two such boxes meet.
    """
    rows = {piece: rows_of(piece.box) for piece in pieces}
    ranked = sorted(pieces, key=rows.__getitem__, reverse=True)
    for place in range(1, min(len(ranked), _MAX_LARGE + 1)):
        large, allowed = ranked[:place], rows[ranked[place - 1]] // _GAIN
        if rows[ranked[place]] + _ROWS_PER_CUT * place >= allowed:
            continue
        groups = [(group, hull(p.box for p in group)) for group in clusters(ranked[place:], budget)]
        if sum(rows_of(box) + _ROWS_PER_CUT * place for _, box in groups) >= allowed:
            continue
        terms = []
        for group, box in groups:
            budget.check()
            parts = [part for piece in large if (part := piece.within(box))]
            if not any(part.fills(box) for part in parts):
                terms += [(1, parts + group), (-1, parts)]
        return [(1, large), *(term for term in terms if term[1])]
    return None
