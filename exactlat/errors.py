"""The errors and warnings that the library raises."""

import sys
import warnings
from typing import Any

# An error quotes this much of a bad value, so that a huge input gives a readable message.
_QUOTED_CHARACTERS = 60
_OWN_MODULES = ("exactlat.", "proofs_check.")


class ExactlatError(Exception):
    """The base of every error that the library raises on purpose."""


class InputError(ExactlatError, ValueError):
    """An argument or a file is wrong. The message names the place, the value and the mend."""


class LimitError(ExactlatError):
    """A job is past the time or memory limit. `best` holds any partial result."""

    def __init__(self, message: str, best: Any = None) -> None:
        super().__init__(message)
        self.best = best


class UndecidedError(ExactlatError):
    """Two real numbers could be neither told apart nor proved equal."""


class InexactInputWarning(UserWarning):
    """A float looks like a rounded irrational, so it is probably not the number meant."""


def quoted(value: object) -> str:
    """Return a short `repr` of a user's value, for an error message."""
    try:
        text = repr(value)
    except ValueError:  # Python refuses to print integers of over 4300 digits.
        return f"a huge {type(value).__name__}"
    return text if len(text) <= _QUOTED_CHARACTERS else text[:_QUOTED_CHARACTERS] + "..."


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn, pointing at the line that called the library."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_OWN_MODULES):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
