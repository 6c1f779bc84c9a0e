"""Balls as sets (Theorem 44 of Fu, Gu and Zhao): proved sizes, exact draws and membership.

Balls that differ by an integer shift, reflections and the order of their coordinates have one
shape. A shape is counted once, and has one sampler and one membership test. That test
has a floating-point filter: floats with a proved error bound decide most points.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from exactlat.ball import AnyGeometry
from exactlat.bounding import enclose_count
from exactlat.counting.planner import count_geometry, planner_of
from exactlat.counting.points import iterate_points
from exactlat.errors import LimitError
from exactlat.geometry import OPEN_SIDE, Geometry, Side
from exactlat.reals.decide import floor, floor_below, sign
from exactlat.reals.enclosure import enclose
from exactlat.reals.functions import HALF
from exactlat.reals.interrupts import check_interrupt
from exactlat.reals.irrational import Real
from exactlat.runtime.budget import Budget
from exactlat.runtime.caching import cached_property
from exactlat.runtime.parallel import as_executor, run_tasks
from exactlat.sampling.sampler import BallSampler
from exactlat.union.sets.batches import Batch, Flags, python_values
from exactlat.union.sets.oracles import Member, as_whole

# Three numbers below this size can be added in int64: a shape's point and two balls' shifts.
_WORD_LIMIT = 1 << 61
# The float filter needs a bound below 2**300, and clips coordinates where they are surely outside.
# That keeps both well within the range of floats. Its error bound is proved up to degree 64.
_FILTER_BOUND_BITS, _FILTER_CLIP, _FILTER_MAX_DEGREE = 300, 1 << 400, 64
# Floats are rounded from enclosures with this many fractional bits, which the margin assumes.
_FRACTION_BITS = 128
# The filter cannot use a grid of distances that is finer than a float's 53 bits.
_GRID_BITS = 50
# Shapes are counted exactly if there are few and that is estimated to take this long in all.
# Otherwise they are bounded, which uses up some of epsilon. Changing these changes seeds' answers.
_EXACT_SECONDS, _EXACT_SHAPES = 0.5, 64
_SHAPES_PER_TASK = 8  # Spreads a task's overhead; a rough choice that affects only speed.
# Coordinates handled in one step, so that a huge batch needs little more memory and can be stopped.
_STEP_COORDINATES = 1 << 20


class Shape:
    """A ball whose centre has every coordinate in [0, 1/2]."""

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        self.sampler = BallSampler(geometry)

    def holds(self, points: Batch) -> Flags:
        """Say exactly whether each row is in the ball. Floats decide all but the closest."""
        inside, undecided = np.zeros(len(points), bool), np.ones(len(points), bool)
        if self._filter is not None:
            center, sure_in, sure_out = self._filter
            distances = _float_distances(points, center, self.geometry.degree)
            inside = distances < sure_in
            undecided = ~inside & (distances <= sure_out)
            for column, (low, high) in zip(points.T, self.geometry.box or (), strict=False):
                inside &= (low is None or column >= low) & (high is None or column <= high)
        for row in undecided.nonzero()[0]:
            check_interrupt()
            inside[row] = self.geometry.holds(points[row].tolist())
        return inside

    @cached_property
    def _filter(self) -> tuple[Batch, float, float] | None:
        """The centre, and the float distances below and above which the answer is proved.

        docs/union-proofs.md derives the margin.
        """
        dim, degree = self.geometry.dim, self.geometry.degree
        bound_bits = floor(self.geometry.bound).bit_length()
        if degree > _FILTER_MAX_DEGREE or bound_bits > _FILTER_BOUND_BITS:
            return None
        bound = _rounded(_bound_between_distances(self.geometry))
        margin = (dim + degree + 4) * (abs(bound) * 2.0**-48 + degree * 2.0**-120)
        floats = {value: _rounded(value) for value in set(self.geometry.center)}
        return np.array([floats[c] for c in self.geometry.center]), bound - margin, bound + margin


class PointSet(Member):
    """A set of integer points of one dimension."""

    def __init__(self, dim: int) -> None:
        self._dim, self._step = dim, _STEP_COORDINATES // max(dim, 1) + 1

    def holds(self, batch: Batch) -> Flags:
        if batch.ndim == 1:
            return self._holds_values(python_values(batch))
        if len(batch) > self._step:
            check_interrupt()
            return np.concatenate([self.holds(half) for half in np.array_split(batch, 2)])
        return self._holds_rows(batch)

    @abstractmethod
    def _holds_rows(self, points: Batch) -> Flags:
        """Say exactly whether each row of integers is in the set."""

    def _holds_values(self, values: list[Any]) -> Flags:
        """Test elements of other sets, which need not be points at all."""
        dim = self._dim
        rows = [_as_point(value, dim) for value in values]
        flags = np.array([row is not None for row in rows], bool)
        points = np.array([row for row in rows if row is not None], object)
        flags[flags.nonzero()] = self.holds(points.reshape(int(flags.sum()), dim))
        return flags


class BallSet(PointSet):
    """A shape in position: its coordinate k is (y[order[k]] - shifts[k]) * signs[k]."""

    def __init__(self, shape: Shape, order: list[int], shifts: list[int], signs: list[int]) -> None:
        super().__init__(len(order))
        self.shape = shape
        fits_words = max(map(abs, shifts), default=0) < _WORD_LIMIT
        self._order, self._signs = np.array(order, np.intp), np.array(signs, np.int64)
        self._shifts = np.array(shifts, np.int64 if fits_words else object)

    def draw(self, n: int, rng: np.random.Generator) -> Batch:
        with Budget() as budget:
            points = self.shape.sampler.draw(n, rng, budget)
        fits_words = 1 << self.shape.sampler.bits <= _WORD_LIMIT
        return self._place(points if fits_words else points.astype(object))

    def listing(self) -> Iterator[tuple[int, ...]]:
        points = list(iterate_points(self.shape.geometry))
        yield from python_values(self._place(np.array(points, object).reshape(len(points), -1)))

    def _place(self, points: Batch) -> Batch:
        """Return the ball's points for points of its shape."""
        moved = points * self._signs + self._shifts
        placed: Batch = np.empty_like(moved)
        placed[:, self._order] = moved
        return placed

    def _holds_rows(self, points: Batch) -> Flags:
        return self.shape.holds((points[:, self._order] - self._shifts) * self._signs)


def place_balls(geometries: Sequence[Geometry], budget: Budget) -> list[BallSet]:
    """Return each ball as a shape in position."""
    coordinates: dict[tuple[Real, Side], tuple[int, int, int]] = {}
    kinds: dict[tuple[Real, Side], int] = {}  # a number for each centre and side from `_fold`
    listed: list[tuple[Real, Side]] = []  # the keys of `kinds`, by number
    shapes: dict[tuple[Any, ...], Shape] = {}
    balls = []
    for geometry in geometries:
        budget.check()
        folded = []
        for pair in zip(geometry.center, geometry.sides, strict=True):
            if (known := coordinates.get(pair)) is None:
                check_interrupt()
                kind, shift, direction = _fold(*pair)
                if kinds.setdefault(kind, len(kinds)) == len(listed):
                    listed.append(kind)
                known = coordinates[pair] = kinds[kind], shift, direction
            folded.append(known)
        order = sorted(range(geometry.dim), key=folded.__getitem__)
        numbers, shifts, signs = ([folded[k][field] for k in order] for field in range(3))
        key = (*numbers, geometry.bound, geometry.degree, geometry.strict)
        if key not in shapes:
            shapes[key] = Shape(_folded_geometry(geometry, [listed[n] for n in numbers]))
        balls.append(BallSet(shapes[key], order, shifts, signs))
    return balls


def size_balls(
    geometries: Sequence[AnyGeometry], slack: Fraction, budget: Budget, executor: Any = None
) -> list[tuple[int, int]]:
    """Return proved bounds on each count, whose midpoint is within 1 +- slack of it."""
    shapes = list({id(geometry): geometry for geometry in geometries}.values())
    is_exact = len(shapes) <= _EXACT_SHAPES and all(
        _counting_seconds(geometry) * len(shapes) <= _EXACT_SECONDS for geometry in shapes
    )
    limits = (budget.max_seconds, budget.memory)
    tasks = [
        (shapes[first : first + _SHAPES_PER_TASK], None if is_exact else 2 * slack, limits)
        for first in range(0, len(shapes), _SHAPES_PER_TASK)
    ]
    try:
        answers = run_tasks(_enclose, tasks, budget, "sizes", executor=as_executor(executor))
    except LimitError as error:
        # Its `best` is about one ball, and must not be taken for the union.
        raise LimitError(f"while bounding the size of a ball: {error}") from None
    found = dict(zip(map(id, shapes), (ends for answer in answers for ends in answer), strict=True))
    return [found[id(geometry)] for geometry in geometries]


def _counting_seconds(geometry: AnyGeometry) -> float:
    """Estimate an exact count's time in the same way on every machine, as seeds require."""
    return planner_of(geometry, Budget(), workers=1, load_seconds=0).choose().seconds


def _enclose(
    geometries: list[AnyGeometry], rel: Fraction | None, limits: tuple[float | None, float]
) -> list[tuple[int, int]]:
    with Budget(*limits) as budget:
        if rel is None:
            return [(count, count) for count in (count_geometry(g, budget) for g in geometries)]
        enclosures = (enclose_count(geometry, rel, budget) for geometry in geometries)
        return [(found.lower, found.upper) for found in enclosures]


def _fold(center: Real, side: Side) -> tuple[tuple[Real, Side], int, int]:
    """Move a centre into [0, 1/2]. Return it with the box's side, then the shift and sign used."""
    shift = floor(center + HALF)
    offset = center - shift
    low, high = (None if end is None else end - shift for end in side)
    if sign(offset) >= 0:
        return (offset, (low, high)), shift, 1
    return (-offset, (None if high is None else -high, None if low is None else -low)), shift, -1


def _folded_geometry(geometry: Geometry, folded: list[tuple[Real, Side]]) -> Geometry:
    center, sides = tuple(c for c, _ in folded), tuple(side for _, side in folded)
    box = sides if set(sides) - {OPEN_SIDE} else None
    return Geometry(center, geometry.bound, geometry.degree, geometry.strict, box)


def _bound_between_distances(geometry: Geometry) -> Real:
    """Return an equivalent bound that no point reaches, if the distances lie on a coarse grid."""
    scale = 1
    for value in set(geometry.center):
        if not isinstance(value, Fraction):
            return geometry.bound
        scale = math.lcm(scale, value.denominator)
        if (scale.bit_length() - 1) * geometry.degree > _GRID_BITS:
            return geometry.bound
    scale **= geometry.degree
    return (floor_below(geometry.bound * scale, geometry.strict) + HALF) / Fraction(scale)


def _rounded(value: Real) -> float:
    return enclose(value, _FRACTION_BITS)[0] / (1 << _FRACTION_BITS)


def _float_distances(points: Batch, center: Batch, degree: int) -> Batch:
    if points.dtype == object:
        points = np.clip(points, -_FILTER_CLIP, _FILTER_CLIP)
    offsets = np.abs(points.astype(float) - center)
    powers = offsets
    # Products are correctly rounded, which `pow` need not be. Overflow means far outside.
    with np.errstate(over="ignore", under="ignore"):
        for _ in range(degree - 1):
            powers = powers * offsets
        distances: Batch = powers.sum(axis=1)
    return distances


def _as_point(value: Any, dim: int) -> list[int | None] | None:
    if not isinstance(value, tuple | list | np.ndarray) or len(value) != dim:
        return None
    point = [as_whole(coordinate) for coordinate in value]
    return None if None in point else point
