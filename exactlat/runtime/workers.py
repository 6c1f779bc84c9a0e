"""The threads, or the executor, on which one count may run."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeVar

from exactlat.runtime.budget import Budget
from exactlat.runtime.caching import cached_property
from exactlat.runtime.parallel import run_tasks, worker_count

if TYPE_CHECKING:
    from concurrent.futures import Executor

Output = TypeVar("Output")

# Starting threads costs about as much as they save on a job this short.
_THREADED_SECONDS = 0.002
_TASK_SECONDS, _MOST_TASKS = 0.1, 10_000  # often enough for a progress bar; few enough to hold


@dataclass(frozen=True)
class Workers:
    budget: Budget
    workers: int | None = 1  # None for every usable core
    executor: Executor | None = None

    @cached_property
    def _cores(self) -> int:
        return worker_count(self.workers)

    def threads(self, seconds: float, tasks: float = math.inf, memory: float = 0) -> int:
        """Return the number of threads for `seconds` of work, if each needs `memory` bytes."""
        if seconds <= _THREADED_SECONDS:
            return 1
        threads = max(1, int(min(self._cores, tasks)))
        while threads > 1 and not self.budget.fits_memory(threads * memory):
            threads -= 1
        return threads

    def run(
        self, function: Callable[..., Output], tasks: Sequence[tuple[Any, ...]], threads: int = 1
    ) -> list[Output]:
        """Return the result of each task, from the executor if there is one."""
        return run_tasks(function, tasks, self.budget, "counting", threads, self.executor)


def task_count(seconds: float, least: int = 1) -> int:
    """Return the number of tasks into which so much work is cut."""
    return max(int(min(seconds / _TASK_SECONDS + 1, _MOST_TASKS)), least)


def even_runs(values: range, pieces: int) -> list[range]:
    """Cut consecutive integers into at most this many runs, of nearly equal length."""
    size = values.stop - values.start
    pieces = min(pieces, size)
    return [
        range(a, b)
        for a, b in pairwise(values.start + size * i // pieces for i in range(pieces + 1))
    ]
