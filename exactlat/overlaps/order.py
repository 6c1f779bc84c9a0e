"""The order in which to fix the coordinates of some balls, so that most prefixes merge."""

import heapq
from collections.abc import Sequence

from exactlat.overlaps.pieces import Box, Piece

# The last coordinate is counted without a loop, so one this many times wider is moved last.
_WIDER = 2


def sweep_order(pieces: Sequence[Piece], box: Box) -> list[int]:
    """Return the coordinates that take several values, in an order that keeps the states few.

    A ball multiplies the states from the first coordinate that it depends on until the last, so
    the ball with the fewest coordinates left is finished next. Among those, the ones on which the
    balls' centres agree go first, since there all the balls' costs change together.
    """
    width = [high - low for low, high in box]
    supports = [set(piece.support(box)) for piece in pieces]
    users: list[list[int]] = [[] for _ in box]
    for place, support in enumerate(supports):
        for k in support:
            users[k].append(place)

    def preference(k: int) -> tuple[object, ...]:
        curves = [pieces[place].curves[k] for place in users[k]]
        shapes = [(curve.twice - curves[0].twice, curve.degree) for curve in curves]
        return len(set(shapes)) > 1, width[k], shapes

    order = dict.fromkeys(k for k in range(len(box)) if not users[k])
    queue = [(True, len(support), place) for place, support in enumerate(supports)]
    heapq.heapify(queue)
    while queue:
        support = supports[heapq.heappop(queue)[2]]
        placed = sorted(support, key=preference)
        order.update(dict.fromkeys(placed))
        for place in {place for k in placed for place in users[k]}:
            supports[place].difference_update(placed)
            heapq.heappush(queue, (False, len(supports[place]), place))
    varying = [k for k in order if width[k]]
    if (
        varying
        and width[widest := max(varying, key=width.__getitem__)] > _WIDER * width[varying[-1]]
    ):
        varying.remove(widest)
        varying.append(widest)
    return varying
