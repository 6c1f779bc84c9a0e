"""Run long native calls in a child process.

FLINT and NumPy's sort ignore Ctrl-C until they return, and FLINT and GMP abort the process when
memory runs out. A child can be killed at once, and its death is only an error.
"""

from __future__ import annotations

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar

from exactlat.budget import Budget
from exactlat.errors import ExactlatError, LimitError

Argument = TypeVar("Argument")
Result = TypeVar("Result")

# Shorter work holds no single call that outlasts a person's patience with Ctrl-C.
_ISOLATED_SECONDS = 1.5
_POLL_SECONDS = 0.1


def run_stoppably(
    function: Callable[[Argument, Budget], Result],
    argument: Argument,
    budget: Budget,
    seconds: float,
) -> Result:
    """Return `function(argument, budget)`, from a child process if it takes many `seconds`."""
    if seconds < _ISOLATED_SECONDS or not sys.executable:
        return function(argument, budget)
    # Not multiprocessing: that would import the caller's script again, guarded or not.
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
    )
    messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
    request = pickle.dumps((function, argument, budget.memory))
    courier = threading.Thread(target=_exchange, args=(child, request, messages), daemon=True)
    with child:
        try:
            courier.start()
            result: Result = _await_result(messages, budget)
            return result
        finally:
            child.kill()
            courier.join()


def _exchange(child: Any, request: bytes, messages: queue.SimpleQueue[tuple[str, Any]]) -> None:
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        with child.stdin:
            child.stdin.write(request)
        while True:
            messages.put(pickle.load(child.stdout))
    messages.put(("error", LimitError("the computation died, most likely for lack of memory")))


def _await_result(messages: queue.SimpleQueue[tuple[str, Any]], budget: Budget) -> Any:
    progress = ("starting", 0, 1)
    while True:
        with suppress(queue.Empty):
            kind, value = messages.get(timeout=_POLL_SECONDS)
            if kind == "result":
                return value
            if kind == "error":
                raise value
            progress = value
        budget.report(*progress)


def _serve(requests: IO[bytes], replies: IO[bytes]) -> None:
    def send(kind: str, value: object) -> None:
        pickle.dump((kind, value), replies)
        replies.flush()

    function, argument, memory = pickle.load(requests)
    try:
        with Budget("inf", memory, lambda *progress: send("progress", progress)) as budget:
            send("result", function(argument, budget))
    except ExactlatError as error:
        send("error", error)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # FLINT prints its last words on standard output.
    _serve(sys.stdin.buffer, channel)
