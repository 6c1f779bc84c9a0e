"""A Matplotlib figure in our style, saved to a file, with no window and no global state."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from exactlat.errors import InputError, quoted
from exactlat.formats.text import replacing
from exactlat.runtime.extras import import_extra

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
INK = "#222222"
MAX_NAMED_BALLS = 12  # A longer legend would leave too little space for the picture.

# Without a date, the same picture is the same file.
_METADATA: dict[str, Any] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
# The colours and sizes, here and wherever we draw, affect only the look.
_STYLE = {
    "axes.edgecolor": "#888888",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "legend.frameon": False,
    "savefig.bbox": "tight",
    "savefig.dpi": 130,
    "svg.hashsalt": "exactlat",
    "svg.fonttype": "none",
    "text.parse_math": False,  # A ball's name is text, even between dollar signs.
}


@contextmanager
def figure_in(path: str) -> Iterator[Any]:
    """Yield a figure, and save it in the format of the path's ending. `-` is SVG on stdout."""
    kind = "svg" if path == "-" else os.path.splitext(path)[1][1:].lower()
    if kind not in _METADATA:
        raise InputError(f"the picture's name must end in .png, .svg or .pdf; got {quoted(path)}")
    styles, figures = (import_extra(f"matplotlib.{name}", "plot") for name in ("style", "figure"))
    with replacing(path) as file, styles.context(["default", _STYLE]):
        figure = figures.Figure(figsize=(6.4, 5.2), layout="constrained")
        yield figure
        figure.savefig(file, format=kind, metadata=_METADATA[kind])


def colour_of(index: int) -> str:
    """Return the colour of the ball at a place in the list."""
    return COLOURS[index % len(COLOURS)]
