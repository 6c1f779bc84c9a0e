"""The tree that the grammar builds. Nothing in it is simplified, so `x/x` keeps its division."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

# Each function with the most arguments that it takes. `log(x, b)` takes a base.
FUNCTIONS: dict[str, int | None] = {
    **dict.fromkeys(("exp", "log2", "log10", "sqrt", "abs", "floor", "ceil"), 1),
    **dict.fromkeys(("sin", "cos", "tan", "atan"), 1),
    "log": 2,
    "min": None,
    "max": None,
}


@dataclass(frozen=True, slots=True)
class Node:
    """One operation and its arguments.

    `op` is `num` (with `value`), `var` (with `name`), `pi`, `E`, `add` or `mul` (two or more
    arguments), `neg`, `inv` (the reciprocal), `pow` (base, exponent), or a key of FUNCTIONS.
    """

    op: str
    args: tuple[Node, ...] = ()
    value: Fraction = Fraction(0)
    name: str = ""


@dataclass(frozen=True, slots=True)
class Chain:
    """`terms[0] relations[0] terms[1] ...`, with the text of each term as it was written."""

    terms: tuple[Node, ...]
    relations: tuple[str, ...]
    texts: tuple[str, ...]
