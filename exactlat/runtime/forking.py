"""Delay a fork while another thread is in an import that this package started.

Python holds a lock for each module while it loads. A process forked then would inherit the lock
without the thread that releases it, and would hang on its own first use of that module.
"""

import os
import sys
import threading
import time
from types import FrameType

# No import takes this long, unless it is waiting for the thread that forks.
_PATIENCE_SECONDS = 30
_POLL_SECONDS = 0.01  # short beside an import


def _is_in_late_import(frame: FrameType | None) -> bool:
    is_importing = False
    while frame:
        module = str(frame.f_globals.get("__name__"))
        is_importing |= module in ("importlib._bootstrap", "_frozen_importlib")
        if is_importing and module.startswith(("exactlat.", "proofs_check.")):
            return True
        frame = frame.f_back
    return False


def _wait_for_imports() -> None:
    deadline, me = time.monotonic() + _PATIENCE_SECONDS, threading.get_ident()
    while time.monotonic() < deadline and any(
        _is_in_late_import(frame) for thread, frame in sys._current_frames().items() if thread != me
    ):
        time.sleep(_POLL_SECONDS)


def guard_late_imports() -> None:
    """Make every later fork wait for imports that this package is running in other threads."""
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=_wait_for_imports)
