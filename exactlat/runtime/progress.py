"""A progress bar on standard error, shown only in a terminal or notebook, for a long job."""

import sys
import time
from typing import Any

# Shorter jobs would only flash a bar, and would pay for importing rich.
_DELAY_SECONDS = 1.0


class ProgressBar:
    """A listener for `Budget.report`."""

    def __init__(self) -> None:
        self._is_watched = sys.stderr is not None and sys.stderr.isatty()
        self._is_watched |= "ipykernel" in sys.modules
        self._shown_from = time.monotonic() + _DELAY_SECONDS
        self._display: Any = None

    def __call__(self, stage: str, done: int, total: int) -> None:
        if not self._is_watched or time.monotonic() < self._shown_from:
            return
        if self._display is None:
            self._open()
        share = done / total if total else 0
        self._display.update(self._display.task_ids[0], description=stage, completed=share)

    def _open(self) -> None:
        from rich import progress
        from rich.console import Console

        self._display = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        self._display.add_task("", total=1)
        self._display.start()

    def close(self) -> None:
        """Remove the bar from the screen."""
        if self._display is not None:
            self._display.stop()
            self._display = None
