"""The vertices of a cube that lie on none of some faces, counted or found by a search.

This is model counting by DPLL with component caching, where a face is a falsified clause. Fix one
coordinate, then any that it forces. Split the rest into parts that share no face, and remember each
part's count. Sets of faces and of coordinates are bit masks. An "end" 2*k + b means x[k] = b.
"""

import time
from collections.abc import Generator, Iterable, Iterator
from typing import TypeAlias

from exactlat.overlaps.faces import Face
from exactlat.overlaps.job import StagedJob

# Masks of the faces not yet avoided, and of the unassigned coordinates that connect them.
_Component: TypeAlias = tuple[int, int]
# A component, the coordinate to fix first, and the short faces: binary or shortened clauses.
_Task: TypeAlias = tuple[_Component, int, int]
_Steps: TypeAlias = Generator[_Task, int, int]

# A short face forces values soonest, so it counts this many times more in choosing a coordinate.
_SHORT_FACE_WEIGHT = 4
# A dictionary slot, a pair and three integers, without their digits.
_BYTES_PER_STATE = 220
_SECONDS_PER_REPORT = 0.1  # often enough for a progress bar
# The total time is not extrapolated before this, since a shorter search predicts too little.
_FIRST_FORECAST_SECONDS = 16.0
# With fewer cached components than this per level of depth, do not forecast exponential growth.
_STATES_PER_LEVEL = 16


class CubeSearch:
    """One search of {0,1}^dim."""

    def __init__(self, faces: Iterable[Face], dim: int, job: StagedJob) -> None:
        self._faces = list(dict.fromkeys(faces))
        self._dim, self._job = dim, job
        self._fixed_bytes = len(self._faces) * dim / 2
        job.admit(memory=self._fixed_bytes)
        self._coordinates = [_mask(end >> 1 for end in face) for face in self._faces]
        holders: list[list[int]] = [[] for _ in range(2 * dim)]
        for place, face in enumerate(self._faces):
            for end in face:
                holders[end].append(place)
        self._having = [_mask(places) for places in holders]
        self._touching = [self._having[2 * k] | self._having[2 * k + 1] for k in range(dim)]
        self._counts: dict[_Component, int] = {}
        self._way_out: dict[_Component, int] = {}
        self._wants_one = False
        self._ones = 0  # the coordinates that `_fix` has set to 1
        self._unexplored = 0  # the second branches that wait on the stack

    def count(self) -> int:
        """Return the number of vertices on no face."""
        start = self._start()
        return self._run(self._product(*start)) if start else 0

    def find(self) -> list[int] | None:
        """Return a vertex on no face, or None if there is none."""
        self._wants_one = True
        if not self.count():
            return None
        self._ones = 0
        pending = [self._start()]
        while pending and (state := pending.pop()):
            for part, _, short in self._split(*state)[0]:
                pending.append(self._fix([self._way_out[part]], *part, short))
        return [self._ones >> k & 1 for k in range(self._dim)]

    def _start(self) -> tuple[int, int, int] | None:
        forced = {face[0] ^ 1 for face in self._faces if len(face) == 1}
        if () in self._faces or any(end ^ 1 in forced for end in forced):
            return None
        short = _mask(place for place, face in enumerate(self._faces) if len(face) == 2)
        return self._fix(list(forced), (1 << len(self._faces)) - 1, (1 << self._dim) - 1, short)

    def _fix(
        self, ends: list[int], live: int, free: int, short: int
    ) -> tuple[int, int, int] | None:
        """Fix these ends and all that they force. Return None if that lands on a face."""
        having, coordinates = self._having, self._coordinates
        for end in ends:
            live &= ~having[end ^ 1]
            free ^= 1 << (end >> 1)
        for end in ends:  # The list grows as values are forced.
            shortened = live & having[end]
            short |= shortened
            while shortened:
                place = shortened.bit_length() - 1
                bit = 1 << place
                rest = coordinates[place] & free
                if not rest:
                    return None
                if not rest & (rest - 1):
                    low_end = 2 * rest.bit_length() - 2
                    forced = low_end + 1 if having[low_end] & bit else low_end
                    live &= ~having[forced ^ 1]
                    free ^= rest
                    ends.append(forced)
                shortened = (shortened ^ bit) & live
        if self._wants_one:
            self._ones |= _mask(end >> 1 for end in ends if end & 1)
        return live, free, short

    def _split(self, live: int, free: int, short: int) -> tuple[list[_Task], int]:
        """Return the parts that share no face, and how many coordinates are in none."""
        touching, untouched = self._touching, 0
        parts: list[tuple[int, int, int, int]] = []
        seen = 0
        for k in _bits(free):
            faces = touching[k] & live
            if not faces:
                untouched += 1
                continue
            score = faces.bit_count() + _SHORT_FACE_WEIGHT * (faces & short).bit_count()
            members, best, place = 1 << k, k, len(parts)
            shared = faces & seen
            seen |= faces
            while shared:
                place -= 1
                if parts[place][0] & shared:
                    other_faces, other_members, other_score, other_best = parts.pop(place)
                    shared &= ~other_faces
                    faces |= other_faces
                    members |= other_members
                    if other_score >= score:
                        score, best = other_score, other_best
            parts.append((faces, members, score, best))
        return [((faces, members), best, short) for faces, members, _, best in parts], untouched

    def _product(self, live: int, free: int, short: int) -> _Steps:
        tasks, untouched = self._split(live, free, short)
        total = 1 << untouched
        for task in tasks:
            count = self._counts.get(task[0])
            total *= (yield task) if count is None else count
            if not total:
                break
        return total

    def _branch(self, part: _Component, k: int, short: int) -> _Steps:
        live, free = part
        if not live & (live - 1) and not self._wants_one:
            return (1 << free.bit_count()) - 1
        # Start with the value that avoids more faces, where a solution is likelier.
        first = 2 * k + (
            (self._having[2 * k] & live).bit_count() > (self._having[2 * k + 1] & live).bit_count()
        )
        total = 0
        self._unexplored += 1
        for end in (first, first ^ 1):
            if state := self._fix([end], live, free, short):
                total += yield from self._product(*state)
            self._unexplored -= end == first
            if total and self._wants_one:
                self._way_out[part] = end
                return 1
        return total

    def _run(self, root: _Steps) -> int:
        """Drive the generators from a list, since the search may be deeper than Python's stack."""
        stack: list[tuple[_Steps, _Component]] = [(root, (0, 0))]
        watch = self._watch()
        count: int | None = None
        while True:
            steps, part = stack[-1]
            try:
                task = next(steps) if count is None else steps.send(count)
            except StopIteration as stop:
                count = self._counts[part] = stop.value
                stack.pop()
                if not stack:
                    return int(stop.value)
            else:
                stack.append((self._branch(*task), task[0]))
                count = None
                next(watch)

    def _watch(self) -> Iterator[None]:
        """Keep the search within the budget, and refuse one that shows no sign of ending."""
        budget, started = self._job.budget, time.monotonic()
        next_report, next_forecast = 0.0, _FIRST_FORECAST_SECONDS / 2
        deepest, least, earlier = 1, self._dim, None
        state_bytes = _BYTES_PER_STATE + (len(self._faces) + 2 * self._dim) / 7
        while True:
            elapsed = time.monotonic() - started
            least, deepest = min(least, self._unexplored), max(deepest, self._unexplored)
            memory = self._fixed_bytes + state_bytes * (len(self._counts) + 4 * deepest)
            if not budget.fits_memory(memory):
                self._job.admit(memory=2 * memory)  # The search is unfinished, so ask for more.
            if elapsed >= next_report:
                next_report = elapsed + _SECONDS_PER_REPORT
                budget.report("searching", deepest - max(self._unexplored, 1), deepest)
            if elapsed >= next_forecast:
                if earlier is not None and budget.max_seconds is None:
                    # Assume that each doubling of the time closes as many branches as the last did.
                    doublings = min(least / max(earlier - least, 1), 500)
                    is_branching = len(self._counts) > _STATES_PER_LEVEL * deepest
                    self._job.admit(elapsed * (2**doublings - 1 if is_branching else 1))
                earlier, least, next_forecast = least, self._dim, 2 * elapsed
            yield


def _mask(places: Iterable[int]) -> int:
    mask = 0
    for place in places:
        mask |= 1 << place
    return mask


def _bits(mask: int) -> list[int]:
    return [place for place, digit in enumerate(bin(mask)[:1:-1]) if digit == "1"]
