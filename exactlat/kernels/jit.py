"""The one way in which kernels are compiled, and the test that they pass before any use."""

import os
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from exactlat.errors import LimitError, UndecidedError
from exactlat.kernels.cache import attach_cache
from exactlat.runtime.budget import Budget

Function = TypeVar("Function", bound=Callable[..., Any])

# The modules in which a kernel stayed plain Python.
_uncompiled: set[str] = set()
_passed: set[Callable[[], bool]] = set()


def kernel(function: Function) -> Function:
    """Compile `function` on first use. No fast-math: float kernels rely on IEEE rounding."""
    dispatcher = numba.njit(nogil=True, error_model="numpy")(function)
    if dispatcher is function:
        _uncompiled.add(function.__module__)
    else:
        attach_cache(dispatcher)
    return cast(Function, dispatcher)


def require(self_test: Callable[[], bool]) -> None:
    """Raise unless the kernels give the known answers of `self_test`. It runs once in a process."""
    if self_test in _passed:
        return
    if _uncompiled or numba.config.DISABLE_JIT:
        raise LimitError(
            "Numba's compiler is switched off in the process that counts, such as a worker; "
            "unset NUMBA_DISABLE_JIT there, or set it in the calling process too"
        )
    if not self_test():
        raise UndecidedError(
            f"the compiled code of {self_test.__module__} gets a known answer wrong, so it gives "
            "no count; use another method, and please report this machine's processor "
            f"and its Numba {numba.__version__}"
        )
    _passed.add(self_test)


def load(self_test: Callable[[], bool], budget: Budget) -> None:
    """Run `require` in the calling thread, reporting progress, since compiling takes seconds."""
    if self_test in _passed:
        return

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            # Numba tells every listener of every thread's work.
            if threading.current_thread() is owner:
                budget.report("compiling kernels, on first use only", 0, 1)

        def on_end(self, _: object) -> None:
            pass

    owner = threading.current_thread()
    with event.install_listener("numba:run_pass", Listener()):
        require(self_test)


if hasattr(os, "register_at_fork"):
    # A process forked while another thread compiles would inherit this lock held, for ever.
    os.register_at_fork(
        before=global_compiler_lock.acquire,
        after_in_parent=global_compiler_lock.release,
        after_in_child=global_compiler_lock.release,
    )
