"""A claim as an immutable value: its text in plain syntax, and the trees parsed from that text."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from functools import lru_cache, partial
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple, TypeVar

from exactlat.errors import InputError, quoted
from exactlat.reals.convert import NAMED_CONSTANTS, to_real
from exactlat.reals.interrupts import check_interrupt
from exactlat.reals.irrational import Irrational
from exactlat.reals.render import to_text
from exactlat.reals.zero import factors_within
from exactlat.syntax.grammar import (
    infinite_sign,
    parse,
    parse_chain,
    split_list,
    with_names_replaced,
)
from exactlat.syntax.tree import Chain, Node

_T = TypeVar("_T")
# Only validates a declared name. The parser, not this pattern, finds the names in an expression.
NAME = re.compile(r"[^\W\d]\w*")
# How to write each constant where a declared name would hide it.
NAMELESS_CONSTANTS = {"E": "exp(1)", "pi": "(4*atan(1))"}
_RANGE = re.compile(r"(?i:(integers?|int|reals?)\b)?\s*(?:([(\[])(.*)([)\]]))?", re.DOTALL)
_RANGE_EXAMPLES = 'write a range such as "(0, 1]", "[1, oo)" or "integer [2, n]"'


@dataclass(frozen=True, slots=True)
class Range:
    """The values of one variable. An end that is `None` is infinite."""

    lower: Node | None
    upper: Node | None
    lower_open: bool
    upper_open: bool
    integer: bool

    @property
    def ends(self) -> list[Node]:
        return [end for end in (self.lower, self.upper) if end is not None]


@dataclass(frozen=True, slots=True)
class Parsed:
    """A claim's trees. A `let` name stands in them as a `var` node.

    `ranges` and `definitions` list each name after those that it mentions. `used` holds the
    variables that the statement and the assumptions depend on.
    """

    chain: Chain
    assumptions: tuple[Chain, ...]
    ranges: dict[str, Range]
    definitions: dict[str, Node]
    used: tuple[str, ...]

    def mentioned(self, nodes: Iterable[Node]) -> set[str]:
        """Return the variables in `nodes`, looking through definitions."""
        pending, seen = list(_names(nodes)), set()
        while pending:
            name = pending.pop()
            if name not in seen and name in self.definitions:
                pending += _names([self.definitions[name]])
            seen.add(name)
        return seen & self.ranges.keys()


@dataclass(frozen=True)
class Claim:
    """A statement, with its variables' ranges, its assumptions and its definitions, as text.

    `original` is the claim as it was written, if that was not plain. No verdict depends on it.
    """

    statement: str
    vars: tuple[tuple[str, str], ...] = ()
    assume: tuple[str, ...] = ()
    let: tuple[tuple[str, str], ...] = ()
    original: Claim | None = field(default=None, compare=False)

    def __setstate__(self, state: dict[str, Any] | list[Any]) -> None:
        # A pickle of release 0.1.0 lists the first four fields.
        names = [item.name for item in fields(self)]
        vars(self).update(state if isinstance(state, dict) else zip(names, state, strict=False))

    @classmethod
    def of(cls, statement: Any, vars: Any = None, assume: Any = (), let: Any = None) -> Claim:
        """Build a claim, or raise an InputError that names the faulty part.

        Definitions that nothing uses are dropped.

        >>> Claim.of("y > 0", {"x": "(0, 1)"}, let={"y": "x/2", "unused": 3}).let
        (('y', 'x/2'),)
        """
        if not isinstance(statement, str):
            raise InputError(f'statement must be text such as "x < 1", got {quoted(statement)}')
        assume = _assumptions(assume)
        ranges = _table("vars", vars, _range_text)
        declared = {*dict(ranges), *(let if isinstance(let, Mapping) else ())}
        lets = _table("let", let, partial(definition_text, declared=declared))
        needed = cls(statement, ranges, assume, lets).parse().definitions
        return cls(statement, ranges, assume, tuple(p for p in lets if p[0] in needed))

    @classmethod
    def coerce(cls, value: Any) -> Claim:
        """Accept a claim, or in plain syntax a statement with no variables or a table."""
        if isinstance(value, Claim):
            return value
        if isinstance(value, Mapping):
            return cls.of(*(value.get(key) for key in ("statement", "vars", "assume", "let")))
        return cls.of(value)

    def as_table(self) -> dict[str, Any]:
        """Return the claim as JSON-ready data that `coerce` reads back."""
        return {
            "statement": self.statement,
            "vars": dict(self.vars),
            "assume": list(self.assume),
            "let": dict(self.let),
            **({"original": self.original.as_table()} if self.original else {}),
        }

    def clauses(self) -> list[tuple[str, str]]:
        """Return the ranges, the assumptions and the definitions, each kind after its word."""
        ranges = (f"{name} {'in ' * (text[-1] in ')]')}{text}" for name, text in self.vars)
        lets = (f"{name} = {text}" for name, text in self.let)
        parts = {"for": ranges, "assuming": self.assume, "with": lets}
        return [(word, text) for word in parts if (text := "; ".join(parts[word]))]

    def sentence(self) -> str:
        """Return the whole claim on one line."""
        return ", ".join([self.statement, *map(" ".join, self.clauses())])

    def parse(self) -> Parsed:
        """Return the claim's trees, which the caller must not change."""
        return _parse(self)


def _table(part: str, table: Any, spell: Callable[[Any], str]) -> tuple[tuple[str, str], ...]:
    if table is None:
        return ()
    if not isinstance(table, Mapping):
        raise InputError(f"{part} must map names to text, got {quoted(table)}")
    for name in table:
        if not isinstance(name, str) or not NAME.fullmatch(name):
            raise InputError(f"{part}: {quoted(name)} is not a name; use letters, digits and _")
    return tuple((name, within(f"{part}.{name}", spell, value)) for name, value in table.items())


def _assumptions(assume: Any) -> tuple[str, ...]:
    assume = [assume] if isinstance(assume, str) else () if assume is None else assume
    if not isinstance(assume, list | tuple) or not all(isinstance(a, str) for a in assume):
        raise InputError(f'assume must be a list such as ["x < y"], got {quoted(assume)}')
    return tuple(assume)


def definition_text(value: Any, declared: Collection[str]) -> str:
    """Return a definition as text. In a number, pi and E are written so no name shadows them."""
    if isinstance(value, str):
        return value
    number = to_real(value, "the value")
    if not isinstance(number, Irrational):
        return to_text(number)
    for atom, _ in factors_within(number):
        if atom.kind in NAMED_CONSTANTS and atom.kind in declared:
            raise InputError(f"the name {atom.kind} would hide the constant in it; rename that")
    return with_names_replaced(to_text(number), NAMELESS_CONSTANTS, NAMED_CONSTANTS)


def _range_text(value: Any) -> str:
    # A pair is refused because (0, 1) would not say whether its ends belong to it.
    if not isinstance(value, str):
        raise InputError(f"got {quoted(value)}; in quotes, {_RANGE_EXAMPLES}")
    return value


def within(place: str, read: Callable[..., _T], *args: Any) -> _T:
    """Call `read`, and name the place in any InputError that it raises."""
    try:
        return read(*args)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def parse_range(text: str, names: Collection[str]) -> Range:
    """Read a range in plain syntax."""
    match = _RANGE.fullmatch(text.strip())
    if not match or not text.strip():
        raise InputError(f"cannot read {quoted(text)}; {_RANGE_EXAMPLES}")
    kind, opening, inside, closing = match.groups()
    integer = (kind or "").lower().startswith("int")
    if not opening:
        return Range(None, None, True, True, integer)
    texts = split_list(inside)
    if len(texts) != 2:
        raise InputError(f"{quoted(text)} needs two ends; {_RANGE_EXAMPLES}")
    ends: list[Node | None] = []
    for end, side in zip(texts, (-1, 1), strict=True):
        infinite = infinite_sign(end, names)
        if infinite == -side:
            raise InputError(f"{quoted(text)} has an infinite end on the wrong side")
        ends.append(None if infinite else parse(end, names))
    lower, upper = ends
    return Range(lower, upper, opening == "(" or not lower, closing == ")" or not upper, integer)


def _names(nodes: Iterable[Node]) -> Iterator[str]:
    # From the right: this order fixes that of `Parsed.ranges`, on which stored certificates rely.
    pending = list(nodes)
    while pending:
        node = pending.pop()
        pending += node.args
        if node.op == "var":
            yield node.name


class Declaration(NamedTuple):
    """A variable with its range, or a definition with its value, as the user gave it."""

    is_variable: bool
    value: Any


class _Trees:
    """A claim's trees. A declaration is read only once something depends on it."""

    def __init__(
        self, statement: str, assume: tuple[str, ...], declared: Mapping[str, Declaration]
    ) -> None:
        self.declared = declared
        self.chain = within("statement", parse_chain, statement, declared)
        self.assumptions = tuple(
            within(f"assumption {number}", parse_chain, text, declared)
            for number, text in enumerate(assume, 1)
        )
        chains = (self.chain, *self.assumptions)
        self.mentioned = list(_names(term for chain in chains for term in chain.terms))
        self.ranges: dict[str, Range] = {}
        self.definitions: dict[str, Node] = {}
        self.needs: dict[str, list[str]] = {}

    def read(self, name: str) -> list[str]:
        """Read a declaration, and return the names that it mentions."""
        if name not in self.needs:
            check_interrupt()
            is_variable, value = self.declared[name]
            if is_variable:
                self.ranges[name] = within(f"range of {name}", parse_range, value, self.declared)
                nodes = self.ranges[name].ends
            else:
                self.definitions[name] = within(f"let {name}", parse, value, self.declared)
                nodes = [self.definitions[name]]
            self.needs[name] = list(_names(nodes))
        return self.needs[name]

    def reach(self, names: Iterable[str]) -> set[str]:
        """Return these names, and all on which they depend."""
        pending, seen = list(names), set()
        while pending:
            if (name := pending.pop()) not in seen:
                seen.add(name)
                pending += self.read(name)
        return seen


@lru_cache(maxsize=256)
def _parse(claim: Claim) -> Parsed:
    declared = {name: Declaration(False, text) for name, text in claim.let}
    for name, text in claim.vars:
        if name in declared:
            raise InputError(f"{name} is in both vars and let; keep one of them")
        declared[name] = Declaration(True, text)
    trees = _Trees(claim.statement, claim.assume, declared)
    # Reading in declaration order fixes the order of `ranges`, on which stored certificates rely.
    for name, _ in claim.vars:
        trees.read(name)
    used = trees.reach(trees.mentioned)
    trees.reach(trees.ranges)
    try:
        order = list(TopologicalSorter(trees.needs).static_order())
    except CycleError as error:
        cycle = " -> ".join(reversed(error.args[1]))
        raise InputError(f"names are defined in a circle: {cycle}") from None
    return Parsed(
        trees.chain,
        trees.assumptions,
        {name: trees.ranges[name] for name in order if name in trees.ranges},
        {name: trees.definitions[name] for name in order if name in trees.definitions},
        tuple(name for name in trees.ranges if name in used),
    )
