"""`sample`: independent uniform points of a ball."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from exactlat.ball import AnyGeometry, Ball, any_geometry_of
from exactlat.counting.points import plain_if_possible
from exactlat.errors import InputError, LimitError
from exactlat.geometry import Geometry, Point
from exactlat.reals.enclosure import to_float
from exactlat.runtime.arguments import Number, to_choice, to_int, to_tolerance
from exactlat.runtime.budget import Budget, Progress

if TYPE_CHECKING:
    from exactlat.sampling.lattice.sampler import LatticeSampler
    from exactlat.sampling.source import Array, Generator

METHODS = ("auto", "paper")
DEFAULT_ALPHA = Fraction(1, 100)
# The bytes of a tuple in a list, and of an int in a tuple, excluding its digits.
_TUPLE_BYTES, _INT_BYTES = 56, 36


def sample(
    ball: Ball,
    n: Number = 1,
    *,
    seed: Number | Generator | None = None,
    method: str = "auto",
    alpha: Number | None = None,
    max_seconds: Number | None = None,
    max_memory: Number | None = None,
    progress: Progress = None,
) -> list[tuple[int, ...]]:
    """Return `n` independent points of `ball`, each exactly uniform.

    `seed` is an integer, a `numpy.random.Generator` or a `random.Random`. An integer gives the
    same points every time, and a larger `n` only adds to them. `method="paper"` is Algorithms 3
    to 6 of Fu, Gu and Zhao: each point's probability is within a factor 1 +- `alpha` of uniform
    (0.01 by default). An empty ball is an InputError.

    Cost: about d**1.5 small steps for a point, and no count of the ball is needed.

    >>> sample(Ball(["2/5", "3/10"], radius="1/2"), 2)
    [(0, 0), (0, 0)]
    >>> ball = Ball("1/pi", dim=50, radius="1e30")
    >>> all(point in ball for point in sample(ball, 10, seed=1))
    True
    """
    drawn: list[Point] = []
    with Budget(max_seconds, max_memory, progress) as budget:
        run = SampleRun(any_geometry_of(ball), n, seed, method, alpha, budget)
        run.admit_list()
        try:
            for batch in run:
                drawn += batch
        except LimitError as error:
            raise LimitError(str(error), drawn) from None
    return drawn


class SampleRun:
    """A validated call of `sample`. Iterating gives its points in lists, for streaming."""

    def __init__(
        self,
        geometry: AnyGeometry,
        n: object,
        seed: object,
        method: object,
        alpha: object,
        budget: Budget,
    ) -> None:
        from exactlat.sampling.sampler import BallSampler
        from exactlat.sampling.source import Source

        self.n = to_int(n, "n", least=0)
        is_paper = to_choice(method, "method", METHODS) == "paper"
        bias = DEFAULT_ALPHA if alpha is None else to_tolerance(alpha, "alpha", below=1)
        source, self._budget = Source.from_seed(seed), budget
        geometry = plain_if_possible(geometry)
        sampler: BallSampler | LatticeSampler
        if isinstance(geometry, Geometry):
            sampler = BallSampler(geometry)
        elif is_paper:
            raise InputError('method "paper" needs a ball in Z^d; leave the method out')
        else:
            from exactlat.sampling.lattice import sampler as lattice

            sampler = lattice.LatticeSampler(geometry, budget)
        self.bits = sampler.bits  # Raises InputError for an empty ball.
        self._point_bytes = _TUPLE_BYTES + geometry.dim * (_INT_BYTES + self.bits // 7)
        self._batches: Iterator[list[Point]]
        if is_paper and isinstance(geometry, Geometry):
            from exactlat.sampling.theorem43 import PaperSampler

            paper = PaperSampler(geometry, bias, budget)
            self._batches = ([paper.draw(source)] for _ in range(self.n))
            self._point_seconds = paper.seconds_per_point
        else:
            arrays = sampler.batches(source, budget)
            self._batches = map(_tuples, arrays)
            self._point_seconds = sampler.seconds_per_point(budget)

    def admit_list(self) -> None:
        """Raise LimitError unless all the points can be drawn and held within the limits."""
        n = to_float(self.n)
        instead = "Draw fewer points at a time; the command `exactlat sample` streams any number"
        self._budget.admit("this sample", n * self._point_seconds, n * self._point_bytes, instead)

    def __iter__(self) -> Iterator[list[Point]]:
        done = 0
        while done < self.n:
            batch = next(self._batches)[: self.n - done]
            done += len(batch)
            yield batch
            self._budget.report("sampling", done, self.n)


def _tuples(rows: Array) -> list[Point]:
    # Cutting one flat list is quicker than making a list for each row.
    values = iter(rows.ravel().tolist())
    return list(zip(*[values] * rows.shape[1], strict=True)) if rows.size else [()] * len(rows)
