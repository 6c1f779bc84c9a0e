"""The only module that sets FLINT's working precision.

FLINT has a single precision for the whole process, so threads take turns: one holds it while it
is inside `working_precision`. Between turns the precision is whatever the calling program set.
"""

import os
import threading
import time
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import cache
from typing import Any

# Holding the precision this long repays a thread switch. It is Python's default switch interval.
_SHORTEST_TURN_SECONDS = 0.005
# The longest that a thread pauses for waiting threads, which may finish sooner.
_LONGEST_PAUSE_SECONDS = 0.1


class _ThreadPrecision(threading.local):
    bits = 0  # the precision that this thread holds, or 0


class _Turns:
    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.waiting: set[int] = set()
        self.callers_bits = 0  # the precision to restore, or 0 between turns
        self.started = 0.0


_thread, _turns = _ThreadPrecision(), _Turns()


class working_precision:
    """Within this block, Arb works at `bits` bits, and no other thread changes that."""

    __slots__ = ("_bits", "_outer")

    def __init__(self, bits: int) -> None:
        self._bits = bits

    def __enter__(self) -> None:
        self._outer = _thread.bits
        try:
            hold_precision(self._bits)
        except BaseException:
            hold_precision(self._outer)
            raise

    def __exit__(self, *_: object) -> None:
        hold_precision(self._outer)


def held_precision() -> int:
    """Return the bits of the innermost `working_precision` of this thread, or 0 outside all."""
    return _thread.bits


def precision_released() -> AbstractContextManager[None]:
    """Return a block in which other threads may have the precision.

    Use it around a wait for another thread or process, and around a call to the user's code.
    """
    return working_precision(0) if _thread.bits else nullcontext()


def share_precision() -> None:
    """If a thread is waiting, release the precision for about as long as this one has held it."""
    if _turns.waiting and _thread.bits:
        lasted = time.monotonic() - _turns.started
        if lasted > _SHORTEST_TURN_SECONDS:
            with precision_released():
                time.sleep(min(lasted, _LONGEST_PAUSE_SECONDS))


def hold_precision(bits: int) -> None:
    """Make this thread hold `bits` bits, once it is its turn. With 0 it ends its turn."""
    if bits:
        context = _context()
        if not _thread.bits:
            _wait_for_turn()
            _turns.callers_bits = context.prec
        _thread.bits = context.prec = bits
        return
    if _thread.bits:
        _context().prec = _turns.callers_bits
        _turns.callers_bits = _thread.bits = 0
    # Ctrl-C may have come just before or after the lock was taken, so it may not be held.
    with suppress(RuntimeError):
        _turns.lock.release()


def _wait_for_turn() -> None:
    if not _turns.lock.acquire(blocking=False):
        try:
            _turns.waiting.add(threading.get_ident())
            _turns.lock.acquire()
        finally:
            _turns.waiting.discard(threading.get_ident())
    _turns.started = time.monotonic()


@cache
def _context() -> Any:
    import flint

    return flint.ctx  # noqa: TID251


def _end_other_threads_turns() -> None:
    """After a fork, reset the lock and precision if a thread that no longer exists held them."""
    global _turns
    if _thread.bits:
        _turns.waiting.clear()
        return
    if _turns.callers_bits:
        _context().prec = _turns.callers_bits
    _turns = _Turns()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_end_other_threads_turns)
