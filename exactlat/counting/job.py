"""What a counting method is given, and what it offers in return."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from exactlat.axes.costs import integer_problem
from exactlat.axes.reduced import Reduced
from exactlat.axes.scaled import IntegerProblem
from exactlat.axes.size import log_points
from exactlat.counting.safeguards import SPARE_BITS
from exactlat.runtime.budget import Budget
from exactlat.runtime.caching import cached_property
from exactlat.runtime.parallel import run_tasks, worker_count

if TYPE_CHECKING:
    from concurrent.futures import Executor

Output = TypeVar("Output")

# Starting threads costs about as much as they save on a job this short.
_THREADED_SECONDS = 0.002


@dataclass(frozen=True)
class Plan:
    """One way to count a ball. `seconds` and `memory` are estimates."""

    method: str
    summary: str
    seconds: float
    memory: float
    run: Callable[[], int]
    is_compiled: bool = False


@dataclass(frozen=True)
class Job:
    """A non-empty ball, with the limits and the workers for counting it."""

    reduced: Reduced
    budget: Budget
    workers: int | None = 1  # None for every usable core
    executor: Executor | None = None
    spare_bits: int = SPARE_BITS  # extra bits in a modular count's primes, to detect errors

    @cached_property
    def integer(self) -> IntegerProblem | None:
        return integer_problem(self.reduced)

    @cached_property
    def bits(self) -> float:
        """An estimate of the count's bit length."""
        return log_points(self.reduced, self.reduced.free_groups) / math.log(2) + 1

    @cached_property
    def dim(self) -> int:
        """The number of coordinates that take more than one value."""
        return sum(self.reduced.free_groups.values())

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
