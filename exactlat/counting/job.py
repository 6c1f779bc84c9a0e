"""What a counting method is given, and what it offers in return."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from exactlat.axes.costs import integer_problem
from exactlat.axes.reduced import Reduced
from exactlat.axes.scaled import IntegerProblem
from exactlat.axes.size import log_points
from exactlat.counting.safeguards import SPARE_BITS
from exactlat.runtime.caching import cached_property
from exactlat.runtime.workers import Workers


@dataclass(frozen=True)
class Plan:
    """One way to count a ball. `seconds` and `memory` are estimates."""

    method: str
    summary: str
    seconds: float
    memory: float
    run: Callable[[], int]
    is_compiled: bool = False


@dataclass(frozen=True, kw_only=True)
class Job(Workers):
    """A non-empty ball, with the limits and the workers for counting it."""

    reduced: Reduced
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
