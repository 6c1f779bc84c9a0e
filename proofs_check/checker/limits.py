"""How the checking of a proof stops: on a step that does not hold, or at a deadline."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_deadline = ContextVar("deadline", default=math.inf)


class Rejected(Exception):
    """A step does not apply, or would build something too large."""


class Undefined(Rejected):
    """A constant, such as 1/0, has no value."""


class UnknownOperation(Rejected):
    """An operation for which this part of the checker has no rule. Nothing is assumed of it."""

    def __str__(self) -> str:
        return f"there is no rule for {self.args[0]}"


class OutOfTime(Exception):
    """The deadline has passed."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Make `tick` raise in this thread after `seconds`, or at an enclosing limit if sooner."""
    token = _deadline.set(min(_deadline.get(), time.monotonic() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


def seconds_left() -> float:
    return _deadline.get() - time.monotonic()


def tick() -> None:
    if time.monotonic() > _deadline.get():
        raise OutOfTime
