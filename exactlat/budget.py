"""The time and memory that one job may use, and its progress."""

from __future__ import annotations

import math
import re
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import Any, TypeAlias

from exactlat.arguments import Number, to_tolerance
from exactlat.errors import InputError, LimitError, quoted
from exactlat.progress import ProgressBar
from exactlat.reals.enclosure import to_float

# True for a bar on standard error, or a function called with (stage, done, total).
Progress: TypeAlias = bool | Callable[[str, int, int], object] | None

DEFAULT_SECONDS = 3600.0
# A job below this size is admitted without asking the system what is free.
_ALWAYS_AVAILABLE_BYTES = 16 << 20
_SIZE = re.compile(r"(.*[0-9.])\s*(?:([KMGT])(i?)B?|B)", re.IGNORECASE)


class Budget:
    """The limits of one call. Use it as a context manager, so that its bar is cleared."""

    def __init__(
        self,
        max_seconds: Number | None = None,
        max_memory: Number | None = None,
        progress: Progress = None,
    ) -> None:
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise InputError(f"progress must be True, False or a function, got {quoted(progress)}")
        self.max_seconds = None if max_seconds is None else _read_limit(max_seconds, "max_seconds")
        self._memory = None if max_memory is None else _read_bytes(max_memory)
        self._started = time.monotonic()
        self._bar = ProgressBar() if progress is True else None
        self._listener = progress if callable(progress) else self._bar

    def __enter__(self) -> Budget:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        if self._bar:
            self._bar.close()
        if kind is not None and issubclass(kind, MemoryError):
            raise LimitError("the job ran out of memory; free some, or try a smaller one") from None

    @property
    def memory(self) -> float:
        """The bytes that the job may use: `max_memory`, or half of what is available."""
        if self._memory is None:
            self._memory = _available_bytes() / 2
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
        """Raise LimitError unless the estimates fit. `instead` says what else to use."""
        if self.fits(seconds, memory):
            return
        if self.fits_memory(memory):
            cost, option = format_seconds(seconds), "max_seconds"
            limit = format_seconds(self.max_seconds or DEFAULT_SECONDS)
        else:
            cost, option, limit = format_bytes(memory), "max_memory", format_bytes(self.memory)
        advice = f"{instead}, or raise {option}" if instead else f"Raise {option} to run it"
        raise LimitError(f"{job} is estimated at {cost}; the limit is {limit}. {advice}.", best)

    def check(self, best: Any = None) -> None:
        """Raise LimitError if the caller's `max_seconds` have passed."""
        if self.max_seconds is not None and self.seconds_left < 0:
            limit = format_seconds(self.max_seconds)
            raise LimitError(f"the job ran past its limit of {limit}; raise max_seconds", best)

    def report(self, stage: str, done: int, total: int, best: Any = None) -> None:
        """Tell the listener how far the work is, and stop unfinished work that is out of time."""
        if self._listener:
            self._listener(stage, done, total)
        if done < total:
            self.check(best)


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
    if amount > 1e200:
        return f"more than 1e+190 {units[0][0]}"
    name, unit = next((pair for pair in units if amount >= 2 * pair[1]), units[-1])
    scaled = amount / unit
    return f"{scaled:.0f} {name}" if 100 <= scaled < 1e5 else f"{scaled:.3g} {name}"


def _read_limit(value: object, name: str) -> float:
    if isinstance(value, float | str) and str(value) in ("inf", "oo"):
        return math.inf
    if isinstance(value, float) and value > 0:
        return value  # A limit needs no exactness, so a computed float is no cause for a warning.
    return to_float(to_tolerance(value, name))


def _read_bytes(value: object) -> float:
    if isinstance(value, str) and (size := _SIZE.fullmatch(value.strip())):
        is_decimal = not size[3] and size[0][-1] in "bB"
        power = " KMGT".index((size[2] or " ").upper())
        return _read_limit(size[1], "max_memory") * (1000.0 if is_decimal else 1024.0) ** power
    return _read_limit(value, "max_memory")


def _available_bytes() -> float:
    """Return the least of the free memory, the address-space limit and a container's limit."""
    import psutil

    limits = [float(psutil.virtual_memory().available)]
    if sys.platform != "win32":
        import resource

        used = psutil.Process().memory_info()
        for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.rss)):
            if (cap := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                limits.append(max(cap - taken, 0))
        for name in ("memory.max", "memory/memory.limit_in_bytes"):
            with suppress(OSError, ValueError):
                limits.append(int(Path("/sys/fs/cgroup", name).read_text()) - used.rss)
    return min(limits)
