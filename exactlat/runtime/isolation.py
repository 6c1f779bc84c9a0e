"""Run a long step of a job in a child process, under the job's budget.

FLINT and NumPy's sort ignore Ctrl-C until they return, and FLINT and GMP abort the process when
memory runs out. A child can be killed at once, and its death is only an error.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import closing
from typing import Any, TypeVar

from exactlat.errors import ExactlatError, LimitError
from exactlat.runtime.budget import Budget

Argument = TypeVar("Argument")
Output = TypeVar("Output")

# Work estimated at less than this runs in-process, since Ctrl-C cannot be delayed for long.
_ISOLATED_SECONDS = 1.5


def run_stoppably(
    function: Callable[[Argument, Budget], Output],
    argument: Argument,
    budget: Budget,
    seconds: float,
) -> Output:
    """Return `function(argument, budget)`, run in a child if the estimate `seconds` is long."""
    if seconds < _ISOLATED_SECONDS or not sys.executable:
        return function(argument, budget)
    from exactlat.runtime import child

    latest: dict[str, Any] = {"progress": ("starting", 0, 1)}

    def show_progress() -> None:
        budget.report(*latest["progress"])

    call = (function, argument, budget.memory)
    try:
        with closing(child.stream(__name__, "_answer", call, math.inf, show_progress)) as replies:
            for kind, value in replies:
                latest[kind] = value
    except child.Stopped as cause:
        raise LimitError(f"the computation stopped: {cause}") from None
    if "error" in latest:
        raise latest["error"]
    result: Output = latest["result"]
    return result


def _answer(
    function: Callable[[Any, Budget], Any], argument: Any, memory: float
) -> Iterator[tuple[str, Any]]:
    from exactlat.runtime.child import tell

    try:
        with Budget("inf", memory, lambda *progress: tell(("progress", progress))) as budget:
            yield "result", function(argument, budget)
    except ExactlatError as error:
        yield "error", error
