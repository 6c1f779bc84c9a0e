"""HTML built so that text is escaped unless it is already markup."""

from collections.abc import Iterable
from html import escape
from typing import TypeAlias

from exactlat.cli.runner import printable


class Markup(str):
    """Text that is safe to put in a page as it stands."""


Content: TypeAlias = str | Iterable["Content"] | None


def join(*parts: Content) -> Markup:
    """Return the parts as one piece of markup. `None` and empty text add nothing."""
    return Markup("".join(map(_markup, parts)))


def tag(element: str, /, *parts: Content, **attributes: object) -> Markup:
    """Return an element. An attribute's `_` becomes `-`, and one that is `None` is left out.

    >>> tag("p", "1 < 2", tag("b", "&"), class_="note")
    '<p class="note">1 &lt; 2<b>&amp;</b></p>'
    """
    return Markup(f"{opening(element, **attributes)}{join(*parts)}</{element}>")


def opening(element: str, /, **attributes: object) -> Markup:
    """Return a start tag, which is the whole of an element such as `meta`."""
    pairs = "".join(
        f' {name.rstrip("_").replace("_", "-")}="{_escaped(str(value))}"'
        for name, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{element}{pairs}>")


def _markup(part: Content) -> str:
    if isinstance(part, Markup):
        return part
    return _escaped(part) if isinstance(part, str) else join(*(part or ()))


def _escaped(text: str) -> str:
    # `printable` also shows the marks that would reverse the direction of the text around them.
    return escape(printable(text.replace("\t", " ")))
