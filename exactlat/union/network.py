"""Rounds of draws and membership queries: here, through an Executor, or on a Dask cluster.

A place is a set's position in the list, and a shard is a run of places that one task serves. An
element's owner is the set that it is drawn from, and a holder is any set that contains it.
The shards and their random streams depend only on the sets and the seed, never on the executor.
"""

import pickle
from collections.abc import Callable, Sequence
from itertools import pairwise, zip_longest
from typing import Any, NamedTuple, TypeVar

import numpy as np

from exactlat.errors import InputError
from exactlat.reals.enclosure import to_float
from exactlat.reals.interrupts import check_interrupt
from exactlat.runtime.budget import Budget
from exactlat.runtime.parallel import as_executor, run_tasks
from exactlat.union.results import Tally, format_scientific
from exactlat.union.sets.batches import Batch, Indices, joined
from exactlat.union.sets.shards import NO_HOLDER, Shard

Answer = TypeVar("Answer")

# More shards would use more workers, and cost one process more calls. Changing it changes seeds.
_MAX_SHARDS = 64
# A round with more samples, or more bytes of them, is sent in parts, none of which depends on
# another's answers. That bounds the memory, and the time to notice a limit or Ctrl-C.
_PART_SAMPLES, _PART_BYTES = 1 << 20, 1 << 28
# A sample's place, window, sums and sort order, with their temporary copies.
_BOOKKEEPING_BYTES = 160
# An element exists in the batch, in a request and, briefly, in a reordered copy.
_ELEMENT_COPIES = 3
# Less than any query or sample takes, for refusing at once a job that cannot finish.
_QUERY_SECONDS, _SAMPLE_SECONDS = 1e-10, 2e-8
_EMPTY = np.zeros(0, np.int64)


class Windows(NamedTuple):
    """For each element, the places [start, stop) to ask. Place m + i is place i again."""

    elements: Batch
    starts: Indices
    stops: Indices


NO_WINDOWS = Windows(_EMPTY, _EMPTY, _EMPTY)


class Network:
    """Puts questions to the shards, and counts the rounds, samples and queries in `tally`."""

    def __init__(
        self, sets: Shard, rng: np.random.Generator, budget: Budget, executor: Any = None
    ) -> None:
        self.tally, self.has_cheap_queries = Tally(), sets.has_cheap_queries
        self._sets, self._rng, self._budget = sets, rng, budget
        self._executor = as_executor(executor)
        self._sample_bytes = _BOOKKEEPING_BYTES + _ELEMENT_COPIES * sets.element_bytes
        self.part_size = min(_PART_SAMPLES, _PART_BYTES // self._sample_bytes + 1)
        count = min(-(-len(sets) // sets.least_size), _MAX_SHARDS)
        self._edges = np.arange(count + 1) * len(sets) // count
        self._shards: list[Any] = [sets.take(np.arange(*ends)) for ends in pairwise(self._edges)]
        if hasattr(executor, "get_executor"):
            from exactlat.runtime.cluster import guarding

            with guarding(self._executor):
                self._shards = [_kept_on_worker(executor, shard) for shard in self._shards]
        elif _is_process_pool(executor):
            _pickled(sets, pickle.dumps)

    def admit(self, samples: int, queries: int, instead: str, draws: int = 0) -> None:
        """Refuse to hold more samples at once, or to ask or draw more, than the limits allow."""
        seconds = to_float(queries) * _QUERY_SECONDS + to_float(draws) * _SAMPLE_SECONDS
        cost = seconds, to_float(samples * self._sample_bytes)
        if not self._budget.fits(*cost):
            job = f"work on {format_scientific(max(samples, draws))} samples"
            self._budget.admit(job, *cost, instead=instead)

    def exchange(self, owners: Indices, windows: Windows = NO_WINDOWS) -> tuple[Batch, Indices]:
        """In one round, draw from each of `owners` and find the first holder in each window.

        `owners` are in increasing order. A window with no holder gets NO_HOLDER.
        """
        self.tally.rounds += 1
        return self.resume(owners, windows)

    def resume(self, owners: Indices, windows: Windows = NO_WINDOWS) -> tuple[Batch, Indices]:
        """Do more of the work of rounds already counted. It must not depend on their answers."""
        holders = np.full(len(windows.starts), NO_HOLDER)
        batches = [_EMPTY]
        firsts = range(0, len(owners), self.part_size)
        draws = (slice(first, first + self.part_size) for first in firsts)
        for drawn, asked in zip_longest(draws, self._parts(windows), fillvalue=slice(0)):
            part = Windows(*(field[asked] for field in windows))
            batches.append(self._send(owners[drawn], part, holders[asked]))
        return joined(batches), holders

    def count_holders(self, batch: Batch, multiplicities: Sequence[int]) -> list[int]:
        """In one round, add up for each element the multiplicities of the sets that hold it."""
        parts = (multiplicities[low:high] for low, high in pairwise(self._edges.tolist()))
        requests = {number: (batch, part) for number, part in enumerate(parts) if any(part)}
        self.tally.rounds += 1
        answers = self._ask(_weighted_holders, requests)
        self.tally.queries += len(batch) * sum(map(bool, multiplicities))
        return list(np.sum(np.array(answers, object), axis=0).tolist())

    def _parts(self, windows: Windows) -> list[slice]:
        """Divide the windows into parts. An element counts once for each shard that gets a copy."""
        count = len(windows.starts)
        if count * len(self._shards) <= self.part_size:
            return [slice(count)] if count else []
        copies = 1 + (windows.stops - windows.starts - 1) * len(self._shards) // len(self._sets)
        numbers = (copies.cumsum() - copies) // self.part_size
        cuts = np.flatnonzero(np.diff(numbers)) + 1
        return [slice(*ends) for ends in pairwise([0, *cuts.tolist(), count])]

    def _send(self, owners: Indices, windows: Windows, holders: Indices) -> Batch:
        """Return the draws, and lower `holders` to those found."""
        rows, offsets, pieces = self._split(windows)
        cuts = owners.searchsorted(self._edges).tolist()
        seeds = self._rng.integers(1 << 63, size=len(self._shards)).tolist()
        requests = {
            number: (owners[low:high] - self._edges[number], seeds[number], pieces[number])
            for number, (low, high) in enumerate(pairwise(cuts))
            if low < high or len(pieces[number].starts)
        }
        drawn, found, checks = zip(*self._ask(_answer, requests), strict=True)
        self.tally.samples += len(owners)
        self.tally.queries += int((windows.stops - windows.starts).sum()) + sum(checks)
        np.minimum.at(holders, rows, np.concatenate(found) + offsets)
        return joined(drawn)

    def _ask(
        self, function: Callable[..., Answer], requests: dict[int, tuple[Any, ...]]
    ) -> list[Answer]:
        tasks = [(self._shards[number], *request) for number, request in requests.items()]
        stage = f"round {self.tally.rounds}"
        return run_tasks(function, tasks, self._budget, stage, executor=self._executor)

    def _split(self, windows: Windows) -> tuple[Indices, Indices, list[Windows]]:
        """Cut the windows at the shards' edges.

        Return, for each piece, its window's index and the place at which its shard begins; and
        then the pieces themselves, in the same order, grouped by shard.
        """
        count = len(self._shards)
        if not len(windows.starts):
            return _EMPTY, _EMPTY, [NO_WINDOWS] * count
        edges = np.concatenate((self._edges, self._edges[1:] + len(self._sets)))
        firsts = edges.searchsorted(windows.starts, "right") - 1
        spans = edges.searchsorted(windows.stops) - firsts
        rows = np.arange(len(spans)).repeat(spans)
        numbers = (firsts - spans.cumsum() + spans)[rows] + np.arange(len(rows))
        offsets = edges[numbers]
        starts = np.maximum(windows.starts[rows], offsets) - offsets
        stops = np.minimum(windows.stops[rows], edges[numbers + 1]) - offsets
        places = self._edges[numbers % count] + starts
        order = places.argsort(kind="stable")
        cuts = places[order].searchsorted(self._edges).tolist()
        parts = (order[low:high] for low, high in pairwise(cuts))
        pieces = [Windows(windows.elements[rows[p]], starts[p], stops[p]) for p in parts]
        return rows[order], offsets[order], pieces


def seeded(seed: int) -> np.random.Generator:
    """Return a seed's random stream. NumPy may change what `default_rng` uses, but not PCG64."""
    return np.random.Generator(np.random.PCG64(seed))


def _kept_on_worker(client: Any, shard: Shard) -> Any:
    """Return a future for a copy of the shard that stays on a worker."""
    from distributed.protocol.pickle import dumps, loads

    # Unlike scattered data, the result of a task is made again when its worker dies.
    return client.submit(loads, _pickled(shard, dumps), pure=False)


def _is_process_pool(executor: Any) -> bool:
    if executor is None:
        return False
    from concurrent.futures import ProcessPoolExecutor

    return isinstance(executor, ProcessPoolExecutor)


def _pickled(shard: Shard, dumps: Callable[[Any], bytes]) -> bytes:
    try:
        return dumps(shard)
    except (pickle.PicklingError, TypeError, AttributeError, InputError) as error:
        raise InputError(
            f"the sets cannot be sent to the executor's processes: {error}. "
            "Use a ThreadPoolExecutor, or no executor"
        ) from error


def _answer(
    shard: Shard, owners: Indices, seed: int, windows: Windows
) -> tuple[Batch, Indices, int]:
    """Return a shard's draws, its first holders, and the queries spent on checking the draws."""
    found = shard.first_holders(*windows) if len(windows.starts) else _EMPTY
    if not len(owners):
        return _EMPTY, found, 0
    return shard.draw(owners, seeded(seed)), found, shard.own_queries(owners)


def _weighted_holders(shard: Shard, batch: Batch, multiplicities: Sequence[int]) -> Batch:
    totals = np.zeros(len(batch), np.int64 if sum(multiplicities) < 1 << 63 else object)
    for place, times in enumerate(multiplicities):
        if times:
            check_interrupt()
            totals[shard.holds(place, batch)] += times
    return totals
