"""Points at which long work may be stopped, and at which a thread hands over FLINT's precision."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias, TypeVar

from exactlat.reals.precision import share_precision

Item = TypeVar("Item")
# A function that raises if the work must stop, now or within the given number of seconds.
Check: TypeAlias = Callable[[float], None]


class _ThreadJob(threading.local):
    check: Check | None = None


_thread = _ThreadJob()


def check_interrupt(ahead: float = 0) -> None:
    """Raise if this thread's job is out of time or abandoned, and share FLINT's precision.

    Before a step that cannot be interrupted, `ahead` is the least number of seconds that it takes.
    """
    if check := _thread.check:
        check(ahead)
    else:
        share_precision()


def paced(items: Iterable[Item]) -> Iterator[Item]:
    """Yield the items, with `check_interrupt` before each."""
    for item in items:
        check_interrupt()
        yield item


class watched:
    """In this block `check_interrupt` calls `check`, if any. Entering returns the old check."""

    __slots__ = ("_check", "_outer")

    def __init__(self, check: Check | None) -> None:
        self._check = check

    def __enter__(self) -> Check | None:
        self._outer, _thread.check = _thread.check, self._check
        return self._outer

    def __exit__(self, *_: object) -> None:
        _thread.check = self._outer


def _forget_job() -> None:
    """A pool's worker may be forked in the midst of one job, and must not keep its deadline."""
    _thread.check = None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_job)
