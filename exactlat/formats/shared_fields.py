"""A degree, a box and a lattice that are given once, for every ball of a file."""

from dataclasses import replace
from typing import Any

from exactlat.ball import Ball, ball_of, geometry_of
from exactlat.errors import InputError, quoted
from exactlat.geometry import Side
from exactlat.lattice import as_lattice
from exactlat.runtime.arguments import to_int


class SharedFields:
    """`box` limits every ball, on top of its own. The others serve the balls that state none."""

    def __init__(
        self,
        degree: object = None,
        box: Any = None,
        lattice: object = None,
        coordinates: object = None,
    ) -> None:
        self.lattice = None if lattice is None else as_lattice(lattice)
        self.coordinates = coordinates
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
        if "semi_axes" in keywords:
            return self.boxed(self._ellipsoid(keywords))
        for name, shared in (("lattice", self.lattice), ("coordinates", self.coordinates)):
            if shared is not None and keywords.setdefault(name, shared) != shared:
                raise InputError(
                    f"{name} is not the one that is given for the whole file; leave out one of them"
                )
        return self.boxed(Ball(**keywords))

    def _ellipsoid(self, keywords: dict[str, Any]) -> Ball:
        if to_int(keywords.pop("degree", 2), "degree") != 2 or self.lattice:
            raise InputError("semi_axes gives an ellipsoid in Z^d, with degree 2 and no lattice")
        if others := sorted(keywords.keys() - {"semi_axes", "center", "strict", "name"}):
            raise InputError(f"semi_axes gives the whole shape, in Z^d; leave out {others[0]}")
        return Ball.ellipsoid(**keywords)

    def boxed(self, ball: Ball) -> Ball:
        """Return the part of a ball that lies in the box."""
        if self.box is None:
            return ball
        if ball.dim not in self._sides:
            self._sides[ball.dim] = Ball(dim=ball.dim, bound=0, box=self.box).box
        if (sides := self._sides[ball.dim]) is None:
            return ball
        box = tuple(map(_overlap, ball.box, sides)) if ball.box else sides
        return ball_of(replace(geometry_of(ball, "the ball", "a box"), box=box), ball.name)


def _overlap(first: Side, second: Side) -> Side:
    lows = [low for low, _ in (first, second) if low is not None]
    highs = [high for _, high in (first, second) if high is not None]
    return max(lows, default=None), min(highs, default=None)
