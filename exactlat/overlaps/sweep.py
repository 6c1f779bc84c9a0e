"""The sweep: dynamic programming over the coordinates, for a union or an intersection of balls.

A state holds each ball's allowance, which is what a prefix of the coordinates leaves of its bound.
Prefixes with the same state merge. A piece is a ball cut by a box, and a level is one coordinate.
"""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TypeAlias

from exactlat.overlaps.job import StagedJob
from exactlat.overlaps.levels import Level, State
from exactlat.overlaps.order import sweep_order
from exactlat.overlaps.pieces import Box, Piece, volume
from exactlat.overlaps.shared import shared_allowances, shared_coordinates
from exactlat.reals.enclosure import to_float

# Each state, with the number of prefixes that lead to it.
Frontier: TypeAlias = dict[State, int]

# Rough costs of one ball at one value, in Python and in NumPy. They only guide refusals.
_STEP_SECONDS, _ROW_SECONDS = 1.5e-7, 5e-8
# The bytes of a state (dictionary slot, tuple, count) and of an entry in it, excluding digits.
_BYTES_PER_STATE, _BYTES_PER_ENTRY = 170, 36
# NumPy is used only from this many rows in all, for its import, and this many per ball, for setup.
_PLANE_MIN_ROWS, _PLANE_MIN_HEIGHT = 20_000, 12
# A state with more (ball, value) pairs than this is checked against the budget before expansion.
_WIDE_STATE = 10_000
_SAMPLED_STATES = 16  # a frontier's cost is estimated from this many
_SECONDS_PER_REPORT = 0.05  # often enough for a progress bar


class Sweep:
    """The union or the intersection of pieces that lie within `box`."""

    def __init__(self, pieces: Sequence[Piece], box: Box, is_union: bool, job: StagedJob) -> None:
        self._pieces, self._box, self._is_union, self._job = pieces, box, is_union, job
        self._entry_bytes = _BYTES_PER_ENTRY + max(p.limit.bit_length() for p in pieces) / 7
        job.admit(memory=4 * self._entry_bytes * len(pieces) * len(box))
        self._levels: list[Level] = []  # those still to come, the next one last
        self._depth = 0

    def _start(self) -> Frontier:
        """Plan the levels, and return the states before the first."""
        pieces, box = self._pieces, self._box
        shared = shared_coordinates(pieces, box)
        starts = shared_allowances(pieces, box, shared, self._job)
        skipped = set(shared) if starts else set()
        caps = [0] * len(pieces)
        for k in reversed(sweep_order(pieces, box)):
            self._job.budget.check()
            if k not in skipped:
                self._levels.append(Level(pieces, k, caps, self._is_union))
                caps = self._levels[-1].earlier_caps()
        self._depth = len(self._levels)
        if not starts:
            return {tuple(p.slack * len(pieces) + place for place, p in enumerate(pieces)): 1}
        frontier: Frontier = defaultdict(int)
        for allowances, ways in starts:
            state = tuple(
                min(allowance, caps[place]) * len(pieces) + place
                for place, allowance in enumerate(allowances)
                if allowance >= 0
            )
            if state and (self._is_union or len(state) == len(pieces)):
                frontier[state] += ways
        return frontier

    def count(self) -> int:
        """Return the number of points."""
        frontier, pieces, levels = self._start(), self._pieces, self._levels
        if not levels:
            return sum(frontier.values())
        # `narrow` lists the coordinates where a piece is narrower than the box. Once those are
        # fixed, a ball whose allowance covers any cost holds all the rest of the box.
        ahead = [level.k for level in levels]
        narrow = [{k for k in ahead if piece.box[k] != self._box[k]} for piece in pieces]
        total = 0
        while len(levels) > 1 and frontier:
            if len(levels) == 2 and (rest := self._count_planes(frontier)) is not None:
                return total + rest
            level = levels.pop()
            frontier = self._advance(frontier, level, levels[-1])
            if self._is_union:
                total += self._take_filled(frontier, level, narrow)
        return total + sum(
            frontier[state] * levels[0].size(state) for state in self._watched(frontier)
        )

    def _watched(self, frontier: Frontier) -> Iterator[State]:
        """Yield the states, reporting progress as time passes."""
        next_report, passed = 0.0, self._depth - len(self._levels)
        for done, state in enumerate(frontier):
            if (now := time.monotonic()) >= next_report:
                next_report = now + _SECONDS_PER_REPORT
                total = (self._depth + 1) * len(frontier)
                self._job.budget.report("sweeping", passed * len(frontier) + done, total)
            yield state

    def _advance(self, frontier: Frontier, level: Level, following: Level) -> Frontier:
        sample = _sample(frontier)
        works = [level.work(state) for state in sample]
        if max(works) > _WIDE_STATE:
            self._admit_wide(sample[works.index(max(works))], level, following)
        self._job.admit(to_float(sum(works)) / len(sample) * len(frontier) * _STEP_SECONDS)
        # Where the box is wide, one state that the sample missed could fill the memory.
        low, high = self._box[level.k]
        is_wide = high - low > _WIDE_STATE
        wide_work = 2 * max(*works, _WIDE_STATE)
        state_bytes = _BYTES_PER_STATE + next(iter(frontier.values())).bit_length() / 7
        held = len(frontier) * (state_bytes + self._entry_bytes * _mean_length(sample))
        merged: Frontier = defaultdict(int)
        next_check = 0
        for state in self._watched(frontier):
            prefixes = frontier[state]
            if is_wide and level.work(state) > wide_work:
                self._admit_wide(state, level, following)
            for child in level.children(state):
                merged[child] += prefixes
            if len(merged) > next_check:
                next_check = len(merged) * 9 // 8 + 256
                newest = list(islice(reversed(merged), 0, 8 * _SAMPLED_STATES, 8))
                memory = len(merged) * (state_bytes + self._entry_bytes * _mean_length(newest))
                work = sum(self._work_ahead(following, child) for child in newest) / len(newest)
                self._job.admit(len(merged) * work * _ROW_SECONDS, held + memory)
        return merged

    def _admit_wide(self, state: State, level: Level, following: Level) -> None:
        """Refuse a state whose children are too many, or too much work, before making them."""
        low, high = max(level.ranges(state), key=lambda ends: ends[1] - ends[0])
        y, values = (2 * low + high) // 3, to_float(level.size(state))
        child, seconds = level.child(state, y), 0.0
        if child != level.child(state, min(y + 1, high)):
            # Only values that mirror each other will merge, and the outer ones have less to do.
            seconds = values / 3 * self._work_ahead(following, child) * _ROW_SECONDS
        self._job.admit(seconds)
        self._job.admit(
            memory=values * _BYTES_PER_STATE + to_float(level.work(state)) * self._entry_bytes
        )

    def _work_ahead(self, level: Level, state: State) -> float:
        return len(state) if level is self._levels[0] else to_float(level.work(state))

    def _take_filled(self, frontier: Frontier, level: Level, narrow: list[set[int]]) -> int:
        """Remove the states in which one ball holds all that is left, and return their points."""
        filling = set()
        for place, coordinates in enumerate(narrow):
            coordinates.discard(level.k)
            if not coordinates:
                filling.add(level.caps[place] * len(narrow) + place)
        filled = [state for state in frontier if not filling.isdisjoint(state)] if filling else []
        prefixes = sum(map(frontier.pop, filled))
        return prefixes and prefixes * volume(self._box[later.k] for later in self._levels)

    def _count_planes(self, frontier: Frontier) -> int | None:
        """Finish the last two coordinates in NumPy, or return None if that would not pay."""
        columns, rows = self._levels
        sample = _sample(frontier)
        work = to_float(sum(map(rows.work, sample))) / len(sample)
        if work * len(frontier) < _PLANE_MIN_ROWS or work < _PLANE_MIN_HEIGHT * _mean_length(
            sample
        ):
            return None
        from exactlat.overlaps.planes import Planes, suits_planes

        if not suits_planes(self._pieces, self._box, rows.k, columns.k):
            return None
        self._job.admit(work * len(frontier) * _ROW_SECONDS)
        planes = Planes(rows, columns, self._box, self._job.budget, int(work * len(frontier)))
        return planes.count(frontier.items())


def _sample(frontier: Frontier) -> list[State]:
    return list(islice(frontier, 0, None, len(frontier) // _SAMPLED_STATES + 1))


def _mean_length(states: list[State]) -> float:
    return sum(map(len, states)) / len(states)
