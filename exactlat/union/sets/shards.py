"""Shards: lists of sets that answer many questions in one call. A worker holds such a list.

A place is a set's position in the list. An element's owner is the set that it is drawn from, a
holder is any set that contains it, and its window is the range of places to ask about it.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from exactlat.reals.interrupts import check_interrupt
from exactlat.union.sets.batches import Batch, Flags, Indices, boxed, joined, python_values
from exactlat.union.sets.oracles import Member, UserSet

NO_HOLDER = 1 << 62  # Above every place, and still an int64 once a place is added to it.
RANGE_LIMIT = 1 << 61  # Sums and differences of numbers below this size fit in int64.
# A table of this many (set, element) pairs stays within the processor's cache.
_TABLE_CELLS = 1 << 21
# A tile is the elements of one table. Its limits are rough choices that affect only speed.
_LEAST_TILE, _MOST_TILE = 256, 8192


class Shard(ABC):
    """Sets that are not empty, at places 0, 1, ..."""

    # Fewer sets than this are not worth a task of their own. Changing it changes seeds' answers.
    least_size: ClassVar[int]
    has_cheap_queries: ClassVar[bool] = False  # whether more queries beat one more round
    element_bytes: int  # about how much memory one drawn element takes

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def take(self, places: Indices) -> Shard:
        """Return the sets at these places, in this order."""

    @abstractmethod
    def draw(self, owners: Indices, rng: np.random.Generator) -> Batch:
        """Return a draw from the set at each of `owners`, which are in increasing order."""

    @abstractmethod
    def holds(self, place: int, batch: Batch) -> Flags:
        """Say of each element whether the set at `place` holds it."""

    @abstractmethod
    def first_holders(self, batch: Batch, starts: Indices, stops: Indices) -> Indices:
        """Return for each element the first place in [start, stop) that holds it, or NO_HOLDER.

        The starts are in increasing order, and no window is empty.
        """

    @abstractmethod
    def listing(self, place: int) -> Iterable[Any] | None:
        """Return a set's elements, made only as they are read, or None if it cannot be listed."""

    @property
    def has_oracles(self) -> bool:
        """Whether any set is a user's oracle."""
        return False

    def own_queries(self, owners: Indices) -> int:
        """Return the membership queries that `draw` spends on checking its samples."""
        return 0


@dataclass
class MemberShard(Shard):
    """Sets of any kinds, asked one by one. Each gets one call for a round's queries."""

    members: Sequence[Member]
    element_bytes: int
    # Sets of different kinds exchange Python values, so that each sees one type throughout.
    is_mixed: bool

    least_size = 4

    def __len__(self) -> int:
        return len(self.members)

    def take(self, places: Indices) -> MemberShard:
        members = [self.members[place] for place in places.tolist()]
        return MemberShard(members, self.element_bytes, self.is_mixed)

    def draw(self, owners: Indices, rng: np.random.Generator) -> Batch:
        batches = []
        for member, count in zip(self.members, self._counts(owners), strict=True):
            if count:
                check_interrupt()
                batch = member.draw(count, rng)
                batches.append(boxed(python_values(batch)) if self.is_mixed else batch)
        return joined(batches)

    def holds(self, place: int, batch: Batch) -> Flags:
        return self.members[place].holds(batch)

    def first_holders(self, batch: Batch, starts: Indices, stops: Indices) -> Indices:
        found = np.full(len(batch), NO_HOLDER)
        places = np.arange(len(self))
        # Windows before `lows` have all ended, and those from `highs` on have not begun.
        lows = np.maximum.accumulate(stops).searchsorted(places, "right")
        highs = starts.searchsorted(places, "right")
        for place in np.flatnonzero(lows < highs)[::-1].tolist():
            check_interrupt()
            low = lows[place]
            asked = (stops[low : highs[place]] > place).nonzero()[0] + low
            found[asked[self.members[place].holds(batch[asked])]] = place
        return found

    def listing(self, place: int) -> Iterable[Any] | None:
        return self.members[place].listing()

    @property
    def has_oracles(self) -> bool:
        return any(isinstance(member, UserSet) for member in self.members)

    def own_queries(self, owners: Indices) -> int:
        pairs = zip(self.members, self._counts(owners), strict=True)
        return sum(count for member, count in pairs if isinstance(member, UserSet))

    def _counts(self, owners: Indices) -> list[int]:
        return list(np.bincount(owners, minlength=len(self)).tolist())


class TableShard(Shard):
    """Sets of one kind, for which a whole table of sets against elements is cheap."""

    least_size = 8192
    # Starting a table takes roughly as long as filling this many cells. It affects only speed.
    overhead_cells: ClassVar[int]

    @abstractmethod
    def table(self, batch: Batch, low: int, high: int) -> tuple[Indices, Flags]:
        """Return places in [low, high), and for each a row that says which elements it holds.

        The places increase, and one that holds no element may be left out.
        """

    def holds(self, place: int, batch: Batch) -> Flags:
        tiles = (batch[low : low + _MOST_TILE] for low in range(0, len(batch), _MOST_TILE))
        return np.concatenate([self.table(tile, place, place + 1)[1].any(axis=0) for tile in tiles])

    def first_holders(self, batch: Batch, starts: Indices, stops: Indices) -> Indices:
        found = np.full(len(batch), NO_HOLDER)
        # A wider tile shares its overhead among more elements, but their windows overlap less.
        width = math.isqrt(self.overhead_cells * len(batch) // len(self))
        width = min(max(width, _LEAST_TILE), _MOST_TILE, len(batch))
        height = _TABLE_CELLS // width
        for first in range(0, len(batch), width):
            tile = slice(first, first + width)
            end = int(stops[tile].max())
            for low in range(int(starts[first]), end, height):
                check_interrupt()
                places, table = self.table(batch[tile], low, min(low + height, end))
                if len(places):
                    table &= places[:, None] >= starts[tile]
                    holders = places[table.argmax(axis=0)]
                    is_found = table.any(axis=0) & (holders < stops[tile])
                    np.minimum(found[tile], holders, out=found[tile], where=is_found)
        return found


@dataclass
class RangeShard(TableShard):
    """Increasing ranges whose elements are below RANGE_LIMIT in size, so no difference wraps."""

    firsts: Indices
    lasts: Indices
    steps: Indices

    overhead_cells = 1 << 16
    element_bytes = 8  # an int64

    def __len__(self) -> int:
        return len(self.firsts)

    def take(self, places: Indices) -> RangeShard:
        return RangeShard(self.firsts[places], self.lasts[places], self.steps[places])

    def draw(self, owners: Indices, rng: np.random.Generator) -> Batch:
        firsts, steps = self.firsts[owners], self.steps[owners]
        return firsts + steps * rng.integers((self.lasts[owners] - firsts) // steps + 1)

    def listing(self, place: int) -> range:
        return range(self.firsts[place], self.lasts[place] + 1, self.steps[place])

    def table(self, batch: Batch, low: int, high: int) -> tuple[Indices, Flags]:
        table = (self.firsts[low:high, None] <= batch) & (batch <= self.lasts[low:high, None])
        rows = np.flatnonzero(table.any(axis=1))
        places, table = rows + low, table[rows]
        if (self.steps[places] > 1).any():
            table &= (batch - self.firsts[places, None]) % self.steps[places, None] == 0
        return places, table
