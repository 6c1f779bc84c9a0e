"""The tree that the grammar builds. Nothing in it is simplified, so `x/x` keeps its division."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactlat.syntax.operations import unknown_operation

# For `Node.fold`: the arithmetic of any type that has Python's operators.
BY_OPERATORS: dict[str, Callable[..., Any]] = {
    "add": lambda *terms: sum(terms),
    "mul": lambda *factors: math.prod(factors),
    "neg": operator.neg,
    "inv": lambda x: 1 / x,
    "pow": pow,
}


@dataclass(frozen=True, slots=True)
class Node:
    """`op` is `num` (with `value`), `var` (with `name`), or a key of `operations.OPERATIONS`.

    Within a sum or a product it may also be `index` (with `name`), or `oo` as the last value.
    """

    op: str
    args: tuple[Node, ...] = ()
    value: Fraction = Fraction(0)
    name: str = ""

    def walk(self) -> Iterator[Node]:
        """Yield this node and all below it, in the order in which they are written."""
        pending = [self]
        while pending:
            node = pending.pop()
            pending += reversed(node.args)
            yield node

    def fold(self, meanings: Mapping[str, Callable[..., Any]], names: Mapping[str, Any]) -> Any:
        """Return the value, given a function for `num` and each operation, and the variables."""
        if self.op == "var":
            return names[self.name]
        if self.op not in meanings:
            raise unknown_operation(self.op)
        args = [self.value] if self.op == "num" else [a.fold(meanings, names) for a in self.args]
        return meanings[self.op](*args)


@dataclass(frozen=True, slots=True)
class Chain:
    """`terms[0] relations[0] terms[1] ...`, with the text of each term as it was written."""

    terms: tuple[Node, ...]
    relations: tuple[str, ...]
    texts: tuple[str, ...]
