"""Tables of the costs of each axis as floats, with runs of consecutive values merged into blocks.

A value weighs exp(-tilt * cost). Each ray (one side of an axis) is cut into pieces by weight, and
each piece into blocks, whose number grows with the `fineness`. See Blocks in docs/bounds.md.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import arb

from exactlat.bounding.arbs import Arb, power, to_double
from exactlat.bounding.fourier.floats import ROUNDOFF, Array, raised
from exactlat.bounding.problem import Group, Problem, Ray
from exactlat.runtime.budget import Budget

# Pieces end where tilt * cost passes these marks. The rest is dropped: exp(-40) is below roundoff.
_MARKS = (0.0, 1.0, 3.0, 7.0, 15.0, 40.0)
# At a high degree nearly all of a ray costs next to nothing, and takes few blocks if set apart.
_HIGH_DEGREE, _LOW_MARKS = 8, (0.0, 2.0**-24, 2.0**-16, 2.0**-10, 2.0**-6, 2.0**-3)
# Cutting a shorter ray takes longer than keeping all its values.
_SHORT_RAY = 16
# Blocks of a few values save little, and at a resonance their error is large.
_LEAST_BLOCKS = 24
# A table of this many blocks repays NumPy's overhead and stays in the cache.
_TABLE_BLOCKS = 1 << 14
_CACHED_BLOCKS = 1 << 19  # 24 MiB, at six floats each; later tables are made again when needed
# Up to this degree, `to_double` and underflow add less than this noise to a cost.
MAX_DEGREE, _COST_NOISE = 1 << 24, 2.0**-100


class Span(NamedTuple):
    """`blocks` blocks of `length` consecutive values each, from the value `first` of a ray."""

    first: int
    length: int
    blocks: int
    is_dropped: bool = False


class BlockTable(NamedTuple):
    """A row of blocks for each of some groups of equal axes, padded with empty blocks.

    `kept` and `dropped` count a block's values in units of `2**width.bit_length()`. With c the true
    costs in a block: c and `cost` are at least `floor`; their mean is within `drift` of `cost`;
    and each is within `spread` of it.
    """

    groups: list[Group]
    kept: Array
    dropped: Array
    cost: Array
    floor: Array
    drift: Array
    spread: Array


def pieces(problem: Problem, group: Group, ray: Ray, tilt: float) -> list[tuple[int, int, float]]:
    """Return the ends of each piece of a ray that is kept, and its share of the blocks."""
    if ray.size <= _SHORT_RAY:
        return [(0, ray.size, math.inf)]
    marks = _LOW_MARKS + _MARKS[1:] if problem.degree > _HIGH_DEGREE else _MARKS
    max_cost = tilt * float(problem.cost(group, ray.start + (ray.size - 1)))
    found, first = [], 0
    for low, high in pairwise(marks):
        stop = ray.size if high >= max_cost else problem.about_within(group, ray, high / tilt)
        if stop > first:
            # The cube root evens out the errors, which fall as the square of the blocks.
            rise = max(min(high, max_cost) - low, 0)
            found.append((first, stop, (rise * (1 + rise) * math.exp(-low)) ** (1 / 3)))
            first = stop
    return found


class Layout:
    """Where the rays are cut for one tilt."""

    def __init__(self, problem: Problem, tilt: float, budget: Budget) -> None:
        self.problem, self.tilt, self.budget = problem, tilt, budget
        self._pieces = []
        for group in problem.groups:
            budget.check()
            self._pieces.append([pieces(problem, group, ray, tilt) for ray in group.rays])
        shares = [piece for rays in self._pieces for ray in rays for piece in ray]
        # From this fineness on, every block is a single value. The caps keep it a finite float.
        needs = (min(b - a - _LEAST_BLOCKS, 1e18) / max(share, 1e-18) for a, b, share in shares)
        self.finest = max(needs, default=0)
        self.holds_any_tilt = all(math.isinf(share) for _, _, share in shares)

    def spans(self, place: int, fineness: float) -> Iterator[tuple[Ray, Span]]:
        """Yield spans that cover each value of a group exactly once."""
        rays = self.problem.groups[place].rays
        for ray, ray_pieces in zip(rays, self._pieces[place], strict=True):
            stop = 0
            for first, stop, share in ray_pieces:
                length = -((first - stop) // _blocks(stop - first, share, fineness))
                blocks, rest = divmod(stop - first, length)
                yield ray, Span(first, length, blocks)
                if rest:
                    yield ray, Span(stop - rest, rest, 1)
            if stop < ray.size:
                yield ray, Span(stop, ray.size - stop, 1, is_dropped=True)

    def size(self, place: int, fineness: float) -> int:
        """Return about how many blocks a group has."""
        shares = (piece for ray in self._pieces[place] for piece in ray)
        return sum(_blocks(stop - first, share, fineness) for first, stop, share in shares)


def _blocks(values: int, share: float, fineness: float) -> int:
    wanted = share * fineness + _LEAST_BLOCKS
    return values if wanted >= values else math.floor(wanted)


class BlockTables:
    """The tables of all groups at one fineness, made on demand. The first few are cached."""

    def __init__(self, layout: Layout, fineness: float) -> None:
        self._layout, self._fineness = layout, fineness
        self._cache: dict[int, BlockTable] = {}
        self._free = _CACHED_BLOCKS

    def __iter__(self) -> Iterator[BlockTable]:
        place = 0
        while place < len(self._layout.problem.groups):
            self._layout.budget.check()
            if (table := self._cache.get(place)) is None:
                table = self._table_from(place)
                if table.cost.size <= self._free:
                    self._cache[place], self._free = table, self._free - table.cost.size
            yield table
            place += len(table.groups)

    def _table_from(self, first: int) -> BlockTable:
        layout, problem = self._layout, self._layout.problem
        records, sizes = [], list[int]()
        shortest, longest = math.inf, 0
        for place in range(first, len(problem.groups)):
            spans = list(layout.spans(place, self._fineness))
            size = sum(span.blocks for _, span in spans)
            shortest, longest = min(shortest, size), max(longest, size)
            is_padded = longest > 2 * shortest + 4 * _SHORT_RAY  # a row would be mostly padding
            if sizes and (is_padded or longest * (len(sizes) + 1) > _TABLE_BLOCKS):
                break
            records += [_record(problem, problem.groups[place], *pair) for pair in spans]
            sizes.append(size)
        columns = _columns(np.array(records), problem.degree)
        is_block = np.arange(max(sizes)) < np.array(sizes)[:, None]
        padded = np.zeros((len(columns), *is_block.shape))
        padded[:, is_block] = columns
        return BlockTable(problem.groups[first : first + len(sizes)], *padded)


def _record(problem: Problem, group: Group, ray: Ray, span: Span) -> tuple[float, ...]:
    """Return a span's number of blocks, then the floats that `_columns` unpacks, scaled to fit."""
    near: Arb = ray.start + span.first
    base = max(to_double(problem.cost(group, near)), 0)
    size = span.length * ray.copies / (1 << group.axis.width.bit_length())
    reach = span.length * span.blocks - 1
    if span.is_dropped:
        return 1, 0, size, base, 0, 0, 0, 0, 0
    if reach == 0:
        return 1, size, 0, base, 0, 0, 0, 0, 0
    far = near + reach
    scale = to_double(power(far, problem.degree - 1) * reach / problem.slack)
    ratios = max(to_double(near / far), 0), to_double(arb(reach) / far)
    stride, length = span.length / reach, (span.length - 1) / reach
    return span.blocks, size, 0, base, scale, *ratios, stride, length


def _columns(records: Array, degree: int) -> list[Array]:
    """Return the arrays of a BlockTable for the blocks of some spans, one after another."""
    blocks = records[:, 0].astype(np.intp)
    by_block = np.repeat(records.T[1:], blocks, axis=1)
    kept, dropped, base, scale, near, rise, stride, length = by_block
    start = (np.arange(len(kept)) - np.repeat(np.cumsum(blocks) - blocks, blocks)) * stride
    low = base + scale * _growth(start, near, rise, degree)
    middle = high = low
    if length.any():
        middle = base + scale * _growth(start + length / 2, near, rise, degree)
        high = base + scale * _growth(start + length, near, rise, degree)
    noise = 5 * (64 * degree * ROUNDOFF * high + _COST_NOISE)  # 5*tau in docs/bounds.md
    drift, spread = (low + high) / 2 - middle + noise, high - middle + noise
    return [kept, dropped, middle, np.maximum(low - noise, 0), drift, spread]


def _growth(position: Array, near: Array, rise: Array, degree: int) -> Array:
    """Return ((near + rise*position)**degree - near**degree) / rise, without a subtraction."""
    result, exponent = position, 1
    for bit in bin(degree)[3:]:
        result = result * (rise * result + 2 * raised(near, exponent))
        exponent *= 2
        if bit == "1":
            result = result * (near + rise * position) + position * raised(near, exponent)
            exponent += 1
    return result
