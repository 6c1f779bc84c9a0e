"""The one way in which kernels are compiled: free of the GIL, and cached where that is possible."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from exactlat.budget import Budget

Function = TypeVar("Function", bound=Callable[..., Any])

_done: set[Callable[[], None]] = set()


def kernel(function: Function) -> Function:
    """Compile `function` on first use. No fast-math: float kernels rely on IEEE rounding."""
    try:
        compiled = numba.njit(nogil=True, cache=True, error_model="numpy")(function)
    except RuntimeError:  # Neither the install nor the user's cache folder can be written.
        compiled = numba.njit(nogil=True, error_model="numpy")(function)
    return cast(Function, compiled)


def compile_once(tiny_job: Callable[[], None], budget: Budget) -> None:
    """Run a job that calls some kernels. Compiling takes seconds, so the progress bar says so."""
    if tiny_job in _done:
        return

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            budget.report("compiling kernels, on first use only", 0, 1)

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:run_pass", Listener()):
        tiny_job()
    _done.add(tiny_job)
