"""Group similar axes into classes that share one sampling table, so that few tables are needed.

An axis is a coordinate's centre and range. Wide ones that differ very little form one class.
"""

from collections.abc import Hashable
from typing import NamedTuple

from exactlat.sampling.rejection.membership import Membership

# Sharing a table wastes about one trial in this many.
_TRIALS_PER_WASTE = 4


class AxisClass(NamedTuple):
    """The least and greatest value, and the least and greatest centre, over a class's axes."""

    low: int
    high: int
    least_center: int
    most_center: int


def gather_classes(ball: Membership) -> tuple[list[AxisClass], list[int]]:
    """Return the classes, and for each axis of the ball the index of its class."""
    members: dict[Hashable, list[int]] = {}
    for group in range(len(ball.axes)):
        members.setdefault(_class_key(ball, group), []).append(group)
    classes, places = [], [0] * len(ball.axes)
    for place, groups in enumerate(members.values()):
        centers = [ball.centers[group] for group in groups]
        low = min(ball.axes[group].low for group in groups)
        high = max(ball.axes[group].high for group in groups)
        classes.append(AxisClass(low, high, min(centers), max(centers)))
        for group in groups:
            places[group] = place
    return classes, places


def _class_key(ball: Membership, group: int) -> Hashable:
    """Return a key that is equal only for axes on which the weights differ by about 1/d."""
    axis, center = ball.axes[group], ball.centers[group]
    # A drawn value is typically d**(1/degree) times nearer the centre than the range allows.
    spread = axis.width // round(2 * ball.dim ** (1 / ball.degree))
    center_bits = (spread * ball.unit // (_TRIALS_PER_WASTE * ball.dim)).bit_length()
    if not spread or 2 * abs(center) > ball.unit:  # It is narrow, or a box cuts its centre off.
        return group
    range_bits = (axis.width // (4 * _TRIALS_PER_WASTE * ball.dim)).bit_length()
    ends = axis.low >> range_bits, axis.high >> range_bits
    return range_bits, center_bits, ends, max(center, 0) >> center_bits
