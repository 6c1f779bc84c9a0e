"""LaTeX source to TeX's tokens, and back."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from exactlat.errors import InputError
from exactlat.syntax.grammar import MAX_NESTING

GROUP = "{}"  # the text of a token that holds all that stood between a pair of braces
PARAGRAPH = r"\par"

_VERBATIM = "verbatim|Verbatim|lstlisting|minted|comment|filecontents"
_TOKEN = re.compile(
    r"(?P<blank>\n[^\S\n]*+\n\s*+)"
    r"|(?P<space>[^\S\n]++|\n)"
    r"|(?P<unread>%[^\n]*+(?:\n[ \t]*+(?!\n))?|[\u200b\u2060-\u2062\ufeff]"
    rf"|\\begin\s*+\{{(?P<raw>{_VERBATIM})\*?\}}[\s\S]*?(?:\\end\s*+\{{(?P=raw)\*?\}}|\Z)"
    r"|\\verb\*?(?P<mark>[^a-zA-Z\s*])[^\n]*?(?:(?P=mark)|(?=\n)|\Z)|\\url\{[^{}\n]*+\})"
    r"|(?P<environment>\\(?:begin|end)\s*+\{[\w*@ -]++\})"
    r"|\\[A-Za-z@]++|\\[\s\S]|[\s\S]"
)


class TexToken(NamedTuple):
    r"""A character, a command such as `\frac` or `\begin{align}`, or a GROUP with its `items`.

    `start` is its offset in the source, or that of the macro which gave it.
    """

    text: str
    start: int
    spaced: bool = False  # whether a space comes before it
    depth: int = 0  # how many macros deep it arose; -1 if it must not be expanded
    items: tuple[TexToken, ...] = ()


class Unreadable(InputError):
    """A formula has no reading, or more than one, at the offset `start` of its source."""

    def __init__(self, reason: str, start: int = 0) -> None:
        super().__init__(reason)
        self.start = start


class TooLong(Unreadable):
    """A formula, with its macros expanded, is past a limit."""


def is_latex(text: str) -> bool:
    return "\\" in text or "$" in text


def scan(text: str, offset: int = 0) -> Iterator[TexToken]:
    """Yield the tokens of a source, without its comments and verbatim text."""
    spaced = False
    for match in _TOKEN.finditer(text):
        kind, word = match.lastgroup, match[0]
        if kind == "blank":
            word = PARAGRAPH
        elif kind == "environment":
            word = "".join(word.split())
        elif kind:
            spaced |= kind == "space"
            continue
        yield TexToken("\\ " if word[1:].isspace() else word, offset + match.start(), spaced)
        spaced = False


def grouped(tokens: Iterable[TexToken]) -> list[TexToken]:
    """Return the tokens, with each pair of braces made into one GROUP."""
    openings: list[TexToken] = []
    levels: list[list[TexToken]] = [[]]
    for token in tokens:
        if token.text == "{":
            if len(openings) == MAX_NESTING:
                raise Unreadable(f"it is nested more than {MAX_NESTING} deep", token.start)
            openings.append(token)
            levels.append([])
        elif token.text != "}":
            levels[-1].append(token)
        elif openings:
            items = tuple(levels.pop())
            levels[-1].append(openings.pop()._replace(text=GROUP, items=items))
        else:
            raise Unreadable("this } closes no {", token.start)
    if openings:
        raise Unreadable("this { is never closed", openings[-1].start)
    return levels[0]


def contents(token: TexToken) -> tuple[TexToken, ...]:
    """Return what a token holds as an argument: a group's items, or else itself."""
    return token.items if token.text == GROUP else (token,)


def leaves(tokens: Iterable[TexToken]) -> Iterator[TexToken]:
    """Yield the tokens at every depth, without their groups."""
    for token in tokens:
        yield from leaves(token.items) if token.text == GROUP else (token,)


def written(tokens: Iterable[TexToken]) -> str:
    r"""Return source that is scanned as these tokens.

    >>> written(grouped(scan(r"\frac {a}b  \le\pi % a comment")))
    '\\frac {a}b \\le\\pi'
    """
    parts: list[str] = []
    for token in tokens:
        follows_word = bool(parts) and parts[-1][0] == "\\" and parts[-1][-1].isalpha()
        if parts and (token.spaced or (follows_word and re.match("[A-Za-z@]", token.text))):
            parts.append(" ")
        parts.append("{" + written(token.items) + "}" if token.text == GROUP else token.text)
    return "".join(parts)
