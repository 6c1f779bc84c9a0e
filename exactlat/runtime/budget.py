"""The time and memory that one job may use, and its progress."""

from __future__ import annotations

import math
import re
import time
from collections.abc import Callable
from types import TracebackType
from typing import Any, TypeAlias

from exactlat.errors import InputError, LimitError, quoted
from exactlat.reals.enclosure import to_float
from exactlat.reals.interrupts import Check, watched
from exactlat.reals.precision import (
    held_precision,
    hold_precision,
    precision_released,
    share_precision,
)
from exactlat.runtime.arguments import Number, to_tolerance
from exactlat.runtime.progress import ProgressBar

# True for a bar on standard error, or a function called with (stage, done, total).
Progress: TypeAlias = bool | Callable[[str, int, int], object] | None

DEFAULT_SECONDS = 3600.0  # a longer job is probably a mistake, so it must be asked for
# A job below this size is admitted without asking the system what is free.
_ALWAYS_AVAILABLE_BYTES = 16 << 20
# `check_interrupt` raises only this long past the limit. That lets a job reach its own main loop,
# which can attach a partial result to the error.
_GRACE_SECONDS = 0.25
_SIZE = re.compile(r"(.*[0-9.])\s*(?:([KMGT])(i?)B?|B)", re.IGNORECASE)


class Budget:
    """The limits of one call.

    Within its `with` block, `check_interrupt` raises once this budget or an enclosing one runs out.
    FLINT's precision is process-wide, so each check may also hand it to a waiting thread.
    """

    def __init__(
        self,
        max_seconds: Number | None = None,
        max_memory: Number | None = None,
        progress: Progress = None,
    ) -> None:
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise InputError(f"progress must be True, False or a function, got {quoted(progress)}")
        self.max_seconds = None if max_seconds is None else read_limit(max_seconds, "max_seconds")
        self._memory = None if max_memory is None else _read_bytes(max_memory)
        self._started = time.monotonic()
        self._bar = ProgressBar() if progress is True else None
        self._listener = progress if callable(progress) else self._bar
        self._enclosing: Check | None = None
        self._grace = _GRACE_SECONDS

    def __enter__(self) -> Budget:
        self._precision, self._watch = held_precision(), watched(self._check_with_grace)
        self._enclosing = self._watch.__enter__()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        self._watch.__exit__()
        self._enclosing = None
        if kind is not None:
            hold_precision(self._precision)  # Ctrl-C may have cut short an inner restore.
        self.close()
        if kind is not None and issubclass(kind, MemoryError):
            raise LimitError("the job ran out of memory; free some, or try a smaller one") from None

    def close(self) -> None:
        """Remove the progress bar."""
        if self._bar:
            self._bar.close()

    @property
    def memory(self) -> float:
        """The bytes that the job may use: `max_memory`, or half of what is available."""
        if self._memory is None:
            from exactlat.runtime.host import available_bytes

            self._memory = available_bytes() / 2
        return self._memory

    @property
    def seconds_left(self) -> float:
        """The time for which further work may be planned."""
        limit = DEFAULT_SECONDS if self.max_seconds is None else self.max_seconds
        return limit - (time.monotonic() - self._started)

    def fits_memory(self, memory: float) -> bool:
        """Say whether this many bytes are within the limit."""
        return (self._memory is None and memory <= _ALWAYS_AVAILABLE_BYTES) or memory <= self.memory

    def fits(self, seconds: float = 0, memory: float = 0) -> bool:
        """Say whether work with these estimates is within the limits."""
        return seconds <= max(self.seconds_left, 0) and self.fits_memory(memory)

    def admit(
        self, job: str, seconds: float = 0, memory: float = 0, instead: str = "", best: Any = None
    ) -> None:
        """Raise LimitError unless the estimates fit, with advice `instead` and result `best`."""
        if self.fits(seconds, memory):
            return
        if self.fits_memory(memory):
            cost, option = format_seconds(seconds), "max_seconds"
            limit = format_seconds(self.max_seconds or DEFAULT_SECONDS)
        else:
            cost, option, limit = format_bytes(memory), "max_memory", format_bytes(self.memory)
        advice = f"{instead}, or raise {option}" if instead else f"Raise {option} to run it"
        raise LimitError(f"{job} is estimated at {cost}; the limit is {limit}. {advice}.", best)

    def check(self, ahead: float = 0, grace: float = 0) -> None:
        """Raise LimitError if `max_seconds` have passed, or will within `ahead` seconds."""
        if self.max_seconds is not None and (left := self.seconds_left) + grace < ahead:
            self._grace = 0  # So `check_interrupt` raises too, if a handler catches this error.
            limit, ran = format_seconds(self.max_seconds), "ran" if left < 0 else "would run"
            raise LimitError(f"the job {ran} past its limit of {limit}; raise max_seconds")
        if self._enclosing:
            self._enclosing(ahead)
        else:
            share_precision()

    def _check_with_grace(self, ahead: float) -> None:
        self.check(ahead, self._grace)

    def report(self, stage: str, done: int, total: int) -> None:
        """Pass progress to the callback or bar, and stop unfinished work that is out of time."""
        if self._listener:
            with precision_released():
                self._listener(stage, done, total)
        if done < total:
            self.check()


def format_seconds(seconds: float) -> str:
    """Return a duration in a fitting unit.

    >>> format_seconds(7200)
    '2 hours'
    """
    units = (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60), ("s", 1))
    return _in_units(seconds, units)


def format_bytes(size: float) -> str:
    """Return a size in a fitting unit."""
    return _in_units(size, (("GiB", 1 << 30), ("MiB", 1 << 20), ("KiB", 1 << 10), ("bytes", 1)))


def _in_units(amount: float, units: tuple[tuple[str, int], ...]) -> str:
    if amount > 1e200:  # Even in the largest unit, this is over 1e190.
        return f"more than 1e+190 {units[0][0]}"
    name, unit = next((pair for pair in units if amount >= 2 * pair[1]), units[-1])
    scaled = amount / unit
    return f"{scaled:.0f} {name}" if 100 <= scaled < 1e5 else f"{scaled:.3g} {name}"


def read_limit(value: object, name: str) -> float:
    """Return a caller's positive limit, which may be infinite."""
    if isinstance(value, float | str) and str(value) in ("inf", "oo"):
        return math.inf
    if isinstance(value, float) and value > 0:
        return value  # Reading it exactly could warn that it is rounded, which is harmless here.
    return to_float(to_tolerance(value, name))


def _read_bytes(value: object) -> float:
    """Read a size. 2GB is decimal, and 2G and 2GiB are binary."""
    if isinstance(value, str) and (size := _SIZE.fullmatch(value.strip())):
        is_decimal = not size[3] and size[0][-1] in "bB"
        power = " KMGT".index((size[2] or " ").upper())
        return read_limit(size[1], "max_memory") * (1000.0 if is_decimal else 1024.0) ** power
    return read_limit(value, "max_memory")
