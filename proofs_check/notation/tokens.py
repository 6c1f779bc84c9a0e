"""The tokens that typed text and LaTeX both become, and what can be asked of a list of them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from proofs_check.tex.scanning import Unreadable

# `{` is a brace that does not print, and `\{` one that does. A plain `|` has no side of its own.
PAIRS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}", "|(": ")|", "⌊": "⌋", "⌈": "⌉"}
BRACKETS = ("(", "[", r"\{")  # those that may hold a function's arguments
OPERAND_STARTS = {"number", "name", "constant", "function", "frac", "binom", "root", "√", *PAIRS}


class Lexeme(NamedTuple):
    """`kind` is `number`, `name`, `constant`, `function` or `end`, or else the symbol itself.

    `text` is a name in plain syntax, a number's digits, or an operation. `start` is an offset in
    the source. `subscript` holds the letters in a name's subscript.
    """

    kind: str
    text: str = ""
    start: int = 0
    spaced: bool = False
    subscript: frozenset[str] = frozenset()


def two_readings(token: Lexeme, first: str, second: str, mend: str = "") -> Unreadable:
    """Return the error for an ambiguity."""
    mend = mend or "write the one that is meant"
    return Unreadable(f"it has two readings, {first} and {second}; {mend}", token.start)


def enclosed(tokens: Sequence[Lexeme], opening: int) -> tuple[list[Lexeme], int]:
    """Return the tokens directly within a bracket, and the place after it closes."""
    inside, depth = [], 0
    for place in range(opening, len(tokens)):
        kind = tokens[place].kind
        depth -= kind in PAIRS.values()
        if depth == 1:
            inside.append(tokens[place])
        depth += kind in PAIRS
        if not depth:
            return inside, place + 1
    return inside, len(tokens)


def is_sum(inside: Sequence[Lexeme]) -> bool:
    """Say whether the tokens directly within a bracket add or subtract."""
    return any(
        token.kind in ("+", "-") and before.kind not in ("*", "/", "^")
        for before, token in pairwise(inside)
    )


def standing_alone(tokens: Sequence[Lexeme]) -> set[str]:
    """Return the names that are seen to be numbers: somewhere, no bracket follows them."""
    kinds = [token.kind for token in tokens] + [""] * 3
    names = [(place, token.text) for place, token in enumerate(tokens) if token.kind == "name"]
    applied = {name for k, name in names if kinds[k + 1] == "(" and kinds[k + 3] == ")"}
    return {name for place, name in names if kinds[place + 1] not in BRACKETS} - applied
