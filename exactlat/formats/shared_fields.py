"""A degree and a box that are given once, for every ball of a file."""

from dataclasses import replace
from typing import Any

from exactlat.ball import Ball, ball_of, geometry_of
from exactlat.errors import InputError, quoted
from exactlat.geometry import Side
from exactlat.runtime.arguments import to_int


class SharedFields:
    """`degree` serves the balls that state none. `box` limits every ball, on top of its own."""

    def __init__(self, degree: object = None, box: Any = None) -> None:
        self.degree = None if degree is None else to_int(degree, "degree", least=1)
        self.box = box
        self._sides: dict[int, tuple[Side, ...] | None] = {}

    def ball(self, **keywords: Any) -> Ball:
        """Return the ball that has these keywords of its own."""
        if self.degree is not None:
            own = keywords.setdefault("degree", self.degree)
            if to_int(own, "degree", least=1) != self.degree:
                raise InputError(
                    f"degree is {quoted(to_int(own, 'degree'))} here, but {quoted(self.degree)} is "
                    "given for the whole file; leave out one of them"
                )
        return self.boxed(Ball(**keywords))

    def boxed(self, ball: Ball) -> Ball:
        """Return the part of a ball that lies in the box."""
        if self.box is None:
            return ball
        if ball.dim not in self._sides:
            self._sides[ball.dim] = Ball(dim=ball.dim, bound=0, box=self.box).box
        if (sides := self._sides[ball.dim]) is None:
            return ball
        box = tuple(map(_overlap, ball.box, sides)) if ball.box else sides
        return ball_of(replace(geometry_of(ball), box=box), ball.name)


def _overlap(first: Side, second: Side) -> Side:
    lows = [low for low, _ in (first, second) if low is not None]
    highs = [high for _, high in (first, second) if high is not None]
    return max(lows, default=None), min(highs, default=None)
