"""Cut the plane into boxes, so that most are crossed by the boundary of one disc alone."""

from collections.abc import Sequence

from exactlat.overlaps.pieces import Box, Piece, halves, hull, narrow, rows_of
from exactlat.runtime.budget import Budget

# Counting this many rows one by one takes some tenths of a second; with fewer, tiles gain nothing.
_MIN_ROWS = 1 << 21
# A tile with this few rows is swept about as fast as it could be cut and planned.
_TILE_ROWS = 1 << 16
# Nearly coincident boundaries never fall into separate tiles, so the number of cuts is limited.
_MAX_CUTS, _CUTS_PER_TILE = 4000, 2


def tiles(
    pieces: Sequence[Piece], box: Box, is_union: bool, budget: Budget
) -> list[tuple[list[Piece], Box]] | None:
    """Return boxes that share no point, each with the pieces whose boundary crosses it.

    A box with no piece is wholly inside. Returns None unless the box is a large rectangle and
    the cuts separate the boundaries.
    """
    if sum(low < high for low, high in box) != 2 or rows_of(box) < _MIN_ROWS:
        return None
    done, pending = [], [(list(pieces), box)]
    for _ in range(min(_MAX_CUTS, rows_of(box) // _TILE_ROWS * _CUTS_PER_TILE)):
        budget.check()
        tile = _covering(*pending.pop()) if is_union else narrow(*pending.pop(), budget)
        if tile and len(tile[0]) > 1 and rows_of(tile[1]) > _TILE_ROWS:
            parts, box = tile
            pending += [(parts, half) for half in halves(box, range(len(box)))]
        elif tile:
            done.append(tile)
        if not pending:
            return done
    return None


def _covering(pieces: list[Piece], box: Box) -> tuple[list[Piece], Box] | None:
    parts = [part for piece in pieces if (part := piece.within(box))]
    if not parts:
        return None
    box = hull(part.box for part in parts)
    return ([] if any(part.fills(box) for part in parts) else parts), box
