"""Exactly uniform points of one ball: by rejection, or from tables if nearly all trials fail."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from exactlat.axes.reduced import Reduced, reduce_ball
from exactlat.errors import InputError
from exactlat.geometry import Geometry
from exactlat.runtime.budget import Budget
from exactlat.runtime.caching import cached_property
from exactlat.sampling.rejection.membership import Membership
from exactlat.sampling.rejection.trials import Rejection
from exactlat.sampling.source import Array, Generator, Source
from exactlat.sampling.tables import Tables, build_tables

# Batches grow from the first size to the second, in coordinates. At the first, NumPy's call
# overhead is about equal to the work, and at the second it is negligible.
_FIRST_BATCH, _LARGEST_BATCH = 1 << 11, 1 << 20
# In few dimensions most trials succeed, and more than this many would only hold up a stream.
_MOST_TRIALS = 1 << 15
# Each this many bits add about the cost of one short coordinate, so batches shrink to match.
_LONG_BITS = 256
# Measured on one core: the time to propose a coordinate, and a batch's bytes for each.
_COORDINATE_SECONDS, _COORDINATE_BYTES = 5e-9, 40
# Unranking a point costs about as much as this many trials.
_TRIALS_PER_UNRANK = 200
# When deciding to switch to tables, credit rejection with this many extra points, for bad luck.
_BENEFIT_OF_DOUBT = 4


def reduce_occupied(geometry: Geometry) -> Reduced:
    """Return the reduced ball, or raise InputError if it has no point to draw."""
    if (reduced := reduce_ball(geometry)) is None:
        raise InputError("the ball holds no integer point to sample; widen its radius or its box")
    return reduced


def first_rows(batches: Iterator[Array], n: int, dim: int) -> Array:
    """Return the first `n` rows of an endless stream of arrays."""
    parts, missing = [np.empty((0, dim), np.int64)], n
    while missing:
        parts.append(next(batches)[:missing])
        missing -= len(parts[-1])
    return np.concatenate(parts)


class BallSampler:
    """Draws independent, exactly uniform points. The first draw prepares it."""

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        self._rejection: Rejection | None = None
        self._tables: dict[float, Tables | None] = {}

    def __reduce__(self) -> tuple[type[BallSampler], tuple[Geometry]]:
        return BallSampler, (self.geometry,)

    def draw(self, n: int, rng: Generator, budget: Budget | None = None) -> Array:
        """Return `n` points as rows: of int64 if the whole ball fits, else of Python ints."""
        return first_rows(
            self.batches(Source(rng), budget or Budget(), expected=n), n, self.geometry.dim
        )

    def seconds_per_point(self, budget: Budget) -> float:
        """Return an estimate of the time that one more point takes."""
        rejection = self._prepare(budget)
        trials = rejection.proposal.expected_trials * rejection.ball.dim if rejection else 0
        return (trials + self.geometry.dim + 1) * _COORDINATE_SECONDS

    @cached_property
    def bits(self) -> int:
        """A bound on the bit length of every coordinate."""
        distinct = {id(placed): placed for placed in self._reduced.placements}.values()
        return max((abs(p.shift) + p.axis.width for p in distinct), default=0).bit_length()

    def batches(self, source: Source, budget: Budget, expected: int = 1) -> Iterator[Array]:
        """Yield arrays of points without end, some of them empty. `expected` sizes the first.

        It may switch from rejection to tables, based only on how many trials failed. That is
        independent of which points were drawn, so the points stay independent and uniform.
        """
        rejection = self._prepare(budget)
        dim = rejection.ball.dim if rejection else 0
        row = max(self.geometry.dim, 1) * (1 + self.bits // _LONG_BITS)
        most = max(1, min(_LARGEST_BATCH // row, _MOST_TRIALS))
        budget.admit("sampling", memory=row * _COORDINATE_BYTES)
        while rejection is None:
            budget.check()
            yield self._place(np.empty((min(most, max(expected, _FIRST_BATCH)), 0), np.int64))

        needed = math.ceil(rejection.proposal.expected_trials * min(expected, most))
        size = min(most, max(needed + needed // 4, _FIRST_BATCH // row))
        usual = max(_TRIALS_PER_UNRANK, 8 * math.isqrt(dim))
        trials, drawn, next_attempt, tables = 0, 0, 0, None
        while tables is None:
            budget.check()
            while size > 1 and not budget.fits_memory(size * row * _COORDINATE_BYTES):
                size //= 2
            points = rejection.run(size, source)
            yield self._place(points)
            trials, drawn, size = trials + size, drawn + len(points), min(most, 2 * size)
            if trials > max(next_attempt, usual * (drawn + _BENEFIT_OF_DOUBT)):
                # Spend on tables a few times what rejection has cost so far, and no more.
                tables = self._try_tables(8 * trials * dim * _COORDINATE_SECONDS, budget)
                next_attempt = 4 * trials
        while True:
            budget.check()
            yield np.array([tables.unrank(source.below(tables.size))], self._layout[0].dtype)

    def _prepare(self, budget: Budget) -> Rejection | None:
        """Return the rejection sampler, or None if the ball has one point."""
        if self._rejection is None and self._reduced.free_groups:
            self._rejection = Rejection(Membership(self._reduced), budget)
        return self._rejection

    def _try_tables(self, seconds: float, budget: Budget) -> Tables | None:
        allowance = 2.0 ** math.ceil(math.log2(seconds))
        if allowance not in self._tables:
            self._tables[allowance] = build_tables(self._reduced, allowance, budget)
        return self._tables[allowance]

    def _place(self, values: Array) -> Array:
        """Return full points, given the shifted values u of the coordinates that are not fixed."""
        shifts, signs, free = self._layout
        points = values.astype(shifts.dtype, copy=False)
        if len(free) < len(shifts):
            points = np.zeros((len(values), len(shifts)), shifts.dtype)
            points[:, free] = values
        placed: Array = points * signs + shifts
        return placed

    @cached_property
    def _reduced(self) -> Reduced:
        return reduce_occupied(self.geometry)

    @cached_property
    def _layout(self) -> tuple[Array, Array, Array]:
        placements = self._reduced.placements
        kind = np.int64 if self.bits < 63 else object
        return (
            np.array([placed.shift for placed in placements], kind),
            np.array([placed.sign for placed in placements], kind),
            np.flatnonzero([placed.axis.low < placed.axis.high for placed in placements]),
        )
