"""The one way in which kernels are compiled: free of the GIL, and cached where that is possible."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from exactlat.budget import Budget

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on first use. No fast-math: float kernels rely on IEEE rounding."""
    try:
        compiled = numba.njit(nogil=True, cache=True, error_model="numpy")(function)
    except RuntimeError:  # Neither the install nor the user's cache folder can be written.
        compiled = numba.njit(nogil=True, error_model="numpy")(function)
    return cast(Function, compiled)


@contextmanager
def compiling(budget: Budget) -> Iterator[None]:
    """Say so through the progress bar if a kernel has to be compiled, which takes seconds."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            budget.report("compiling kernels, on first use only", 0, 1)

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:run_pass", Listener()):
        yield
