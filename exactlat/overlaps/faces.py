"""A ball within a cube, as the faces of the cube that it covers or leaves out.

A cube is a box with at most two values in each coordinate. A piece is a ball cut by a box.
"""

from collections.abc import Sequence
from typing import TypeAlias

from exactlat.overlaps.pieces import Box, Piece, is_cube
from exactlat.runtime.budget import Budget

# A face lists its fixed coordinates as "ends": 2*k for k at its low value, 2*k + 1 at its high one.
Face: TypeAlias = tuple[int, ...]

# A ball that takes more steps than this to cut into faces is better counted in another way.
_SPARE_STEPS, _STEPS_PER_COORDINATE = 512, 2


def barred_faces(
    box: Box, inside: Sequence[Piece], outside: Sequence[Piece], budget: Budget
) -> list[Face] | None:
    """Return faces such that a point of `box` avoids them all exactly when it is in all of `inside`
    and none of `outside`. Returns None if the box is no cube, or a piece has too many faces.
    """
    if not is_cube(box):
        return None
    faces: list[Face] = []
    for pieces, is_barred in ((inside, False), (outside, True)):
        for piece in pieces:
            budget.check()
            if (own := faces_of(piece, box, inside=is_barred)) is None:
                return None
            faces += own
    return faces


def faces_of(piece: Piece, cube: Box, inside: bool) -> list[Face] | None:
    """Return faces that cover the piece if `inside`, else the rest of `cube`; None if too many.

    The cube must hold the piece, and have at most two values in each coordinate.
    """
    fixed, steps = [], []
    for k in piece.support(cube):
        curve, (low, high) = piece.curves[k], piece.box[k]
        cheapest = curve.cheapest(low, high)
        end = 2 * k + cheapest - cube[k][0]
        if low == high:
            fixed.append(end)
        else:
            steps.append((curve.cost(low + high - cheapest) - curve.cost(cheapest), end))
    steps.sort(reverse=True)
    faces: list[Face] = [] if inside else [(end ^ 1,) for end in fixed]

    # Moving a coordinate to its cheaper end never leaves the ball. So a face inside need name
    # only cheaper ends, and a face outside only costlier ones.
    fits, rest = piece.scale.fits, sum(extra for extra, _ in steps)
    pending: list[tuple[int, int, int, Face]] = [(0, piece.slack, rest, ())]
    for _ in range(_SPARE_STEPS + _STEPS_PER_COORDINATE * len(steps)):
        place, left, rest, ends = pending.pop()
        if not fits(left):
            faces += [] if inside else [ends]
        elif fits(left - rest):
            faces += [(*fixed, *ends)] if inside else []
        else:
            extra, end = steps[place]
            cheaper, costlier = ((*ends, end), ends) if inside else (ends, (*ends, end ^ 1))
            pending.append((place + 1, left - extra, rest - extra, costlier))
            pending.append((place + 1, left, rest - extra, cheaper))
        if not pending:
            return faces
    return None
