"""One step of a count that fixes the coordinates in turn: the values that each ball can take.

A ball's allowance is its bound, less the terms fixed so far and the least value of each other term.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from exactlat.overlaps.curves import Extent
from exactlat.overlaps.pieces import Piece

# A ball that can still hold the point, packed as allowance * (number of balls) + its index.
LiveBall: TypeAlias = int
State: TypeAlias = tuple[LiveBall, ...]

# Cached transitions are limited to this many entries, some tens of MiB.
_REMEMBERED_ENTRIES = 1 << 19


class Level:
    """Coordinate `k`. `caps` has each ball's largest useful allowance for the later coordinates."""

    def __init__(self, pieces: Sequence[Piece], k: int, caps: list[int], is_union: bool) -> None:
        self.pieces, self.k, self.caps, self.is_union = pieces, k, caps, is_union
        self._sides = [(piece.curves[k], *piece.box[k]) for piece in pieces]
        self.least = [curve.cost(curve.cheapest(low, high)) for curve, low, high in self._sides]
        self._steps: dict[LiveBall, tuple[int, list[LiveBall]]] = {}
        self._reaches: dict[LiveBall, Extent] = {}
        self._remembered = 0

    def earlier_caps(self) -> list[int]:
        """Return `caps` for the previous level, which covers this coordinate and the later ones."""
        return [
            cap + curve.cost(curve.costliest(low, high)) - least
            for cap, least, (curve, low, high) in zip(
                self.caps, self.least, self._sides, strict=True
            )
        ]

    def reach(self, entry: LiveBall) -> Extent:
        """Return the values that keep a ball within its allowance."""
        if (known := self._reaches.get(entry)) is None:
            if len(self._reaches) > _REMEMBERED_ENTRIES // 8:
                self._reaches.clear()
            allowance, place = divmod(entry, len(self.pieces))
            curve, low, high = self._sides[place]
            known = self._reaches[entry] = curve.reach(allowance + self.least[place], low, high)
        return known

    def ranges(self, state: State) -> list[Extent]:
        """Return the values worth trying for each entry. In an intersection they are the same."""
        reaches = list(map(self.reach, state))
        if self.is_union:
            return reaches
        return [(max(reaches)[0], min(high for _, high in reaches))] * len(state)

    def work(self, state: State) -> int:
        """Return the number of pairs of an entry and a value to try."""
        return sum(max(high - low + 1, 0) for low, high in self.ranges(state))

    def size(self, state: State) -> int:
        """Return how many values lead to a next state. At the last coordinate this is the count."""
        ranges = sorted(self.ranges(state))
        total, covered = 0, ranges[0][0] - 1
        for low, high in ranges:
            if high > covered:
                total += high - max(low - 1, covered)
                covered = high
        return total

    def after(self, entry: LiveBall, values: Iterable[int]) -> list[LiveBall]:
        """Return the entry that follows each value in reach. An allowance is cut to its cap."""
        count = len(self.pieces)
        allowance, place = divmod(entry, count)
        allowance += self.least[place]
        cap, fits = self.caps[place], self.pieces[place].scale.fits
        cost = self._sides[place][0].cost
        allowances = [allowance - cost(y) for y in values]
        return [(cap if fits(left - cap) else left) * count + place for left in allowances]

    def child(self, state: State, y: int) -> State:
        """Return the state that follows one value."""
        pairs = zip(state, self.ranges(state), strict=True)
        return tuple(self.after(entry, [y])[0] for entry, (low, high) in pairs if low <= y <= high)

    def children(self, state: State) -> Iterable[State]:
        """Return the next state for each value that stays in the union or intersection."""
        known = self._steps
        steps = [known.get(entry) or self._step(entry) for entry in state]
        if self.is_union and len(steps) > 1:
            rows: defaultdict[int, list[LiveBall]] = defaultdict(list)
            for first, entries in steps:
                for y, entry in enumerate(entries, first):
                    rows[y].append(entry)
            return map(tuple, rows.values())
        start = max([first for first, _ in steps])
        return zip(*[entries[start - first :] for first, entries in steps], strict=False)

    def _step(self, entry: LiveBall) -> tuple[int, list[LiveBall]]:
        low, high = self.reach(entry)
        if self._remembered > _REMEMBERED_ENTRIES:
            self._steps.clear()
            self._remembered = 0
        self._remembered += high - low + 4
        step = self._steps[entry] = low, self.after(entry, range(low, high + 1))
        return step
