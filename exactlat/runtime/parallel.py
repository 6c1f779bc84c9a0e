"""Independent tasks, run here, on threads, or through a caller's Executor or Dask Client.

The caller waits only on a SimpleQueue. Ctrl-C inside `concurrent.futures.wait` would leave the
futures locked, and their workers blocked for ever.
"""

from __future__ import annotations

import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any, TypeVar

from exactlat.errors import InputError, LimitError, quoted
from exactlat.reals.interrupts import Check, watched
from exactlat.reals.precision import precision_released, share_precision
from exactlat.runtime.arguments import to_int
from exactlat.runtime.budget import Budget

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

Output = TypeVar("Output")

# How often a waiting caller wakes to show progress and to notice a time limit.
_POLL_SECONDS = 0.1
# Enough submitted tasks to keep a cluster busy, and few enough to cancel at once.
_TASKS_IN_FLIGHT = 256
_MAX_WORKERS = 1024  # more threads than this are probably a mistake


class _Abandoned(Exception):
    """The job that a task belongs to has stopped."""


def worker_count(workers: object = None) -> int:
    """Return the caller's number of threads, or one for each usable core."""
    if workers is not None:
        return to_int(workers, "workers", least=1, most=_MAX_WORKERS)
    from exactlat.runtime.host import usable_cores

    return usable_cores()


def as_executor(executor: Any) -> Executor | None:
    """Return an Executor for a caller's Executor or Dask Client."""
    if hasattr(executor, "get_executor"):
        # By default Dask would merge equal calls into one.
        executor = executor.get_executor(pure=False)
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be an Executor or a Dask Client, got {quoted(executor)}")
    return executor  # type: ignore[no-any-return]


def run_tasks(
    function: Callable[..., Output],
    tasks: Sequence[tuple[Any, ...]],
    budget: Budget,
    stage: str,
    workers: int = 1,
    executor: Executor | None = None,
    keep: Callable[[Output], object] = lambda _: None,
) -> list[Output]:
    """Return `function(*task)` for each task, in order, reporting progress.

    Threads help only functions that release the GIL. For an executor, `function` and the tasks
    must pickle. On an error or Ctrl-C the tasks not yet started are cancelled; `keep` is given
    each result as it comes, for a caller that wants them even then.
    """
    if executor is None and (workers == 1 or len(tasks) <= 1):
        results = []
        for done, task in enumerate(tasks):
            budget.report(stage, done, len(tasks))
            results.append(_watched(budget.check, function, task))
            keep(results[-1])
        budget.report(stage, len(tasks), len(tasks))
        return results
    budget.check()
    with precision_released():
        if executor is None:
            return _on_threads(function, tasks, budget, stage, min(workers, len(tasks)), keep)
        return _on_executor(function, tasks, budget, stage, executor, keep)


def _on_threads(
    function: Callable[..., Output],
    tasks: Sequence[tuple[Any, ...]],
    budget: Budget,
    stage: str,
    workers: int,
    keep: Callable[[Output], object],
) -> list[Output]:
    waiting: SimpleQueue[int] = SimpleQueue()
    finished: SimpleQueue[BaseException | None] = SimpleQueue()
    results: dict[int, Output] = {}
    is_stopped = False

    def check(_: float) -> None:
        if is_stopped:
            raise _Abandoned
        share_precision()

    def work() -> None:
        try:
            while (place := waiting.get()) < len(tasks):
                results[place] = _watched(check, function, tasks[place])
                keep(results[place])
                finished.put(None)
        except BaseException as error:
            finished.put(error)

    # One extra index for each thread: an index past the last task tells it to exit.
    for place in range(len(tasks) + workers):
        waiting.put(place)
    started, done = [], 0
    try:
        with _ctrl_c_held():
            for _ in range(workers):
                # A daemon, so that a second Ctrl-C need not wait for it.
                thread = threading.Thread(target=work, daemon=True)
                thread.start()
                started.append(thread)
        while done < len(tasks):
            for error in _arrivals(finished):
                if error is not None:
                    raise error
                done += 1
            budget.report(stage, done, len(tasks))
    finally:
        is_stopped = True
        for thread in started:
            thread.join()
    return [results[place] for place in range(len(tasks))]


def _arrivals(queue: SimpleQueue[Output]) -> list[Output]:
    """Empty the queue, after a short wait if it is empty already."""
    items = []
    with suppress(Empty):
        items.append(queue.get(timeout=_POLL_SECONDS))
        while True:
            items.append(queue.get_nowait())
    return items


def _watched(check: Check, function: Callable[..., Output], task: tuple[Any, ...]) -> Output:
    with watched(check):
        check(0)
        return function(*task)


def _on_executor(
    function: Callable[..., Output],
    tasks: Sequence[tuple[Any, ...]],
    budget: Budget,
    stage: str,
    executor: Executor,
    keep: Callable[[Output], object],
) -> list[Output]:
    from concurrent.futures import BrokenExecutor

    from exactlat.runtime.cluster import guarding, in_release, release

    results: dict[int, Output] = {}
    pending: dict[Future[Output], int] = {}
    finished: SimpleQueue[Future[Output]] = SimpleQueue()
    try:
        with guarding(executor) as look_at_cluster:
            while len(results) < len(tasks):
                for place in range(len(results) + len(pending), len(tasks)):
                    if len(pending) == _TASKS_IN_FLIGHT:
                        break
                    with _ctrl_c_held():
                        future = executor.submit(in_release, release(), function, *tasks[place])
                        pending[future] = place
                        future.add_done_callback(finished.put)
                for future in _arrivals(finished):
                    result = results[pending.pop(future)] = future.result()
                    keep(result)
                budget.report(stage, len(results), len(tasks))
                look_at_cluster()
    except Exception as error:
        if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":
            raise LimitError(f"a worker died, perhaps for lack of memory: {error}") from error
        raise
    finally:
        for future in pending:
            future.cancel()
    return [results[place] for place in range(len(tasks))]


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """Defer the first Ctrl-C to the end of the block: it could leave `threading`'s locks held."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    owner, was_pressed = os.getpid(), False

    def hold(*_: object) -> None:
        nonlocal was_pressed
        # A worker that is forked within the block inherits this handler.
        if was_pressed or os.getpid() != owner:
            raise KeyboardInterrupt
        was_pressed = True

    signal.signal(signal.SIGINT, hold)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if was_pressed:
            raise KeyboardInterrupt
