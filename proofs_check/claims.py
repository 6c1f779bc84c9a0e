"""A claim as a value: its text, and the trees that the text spells."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Any, TypeVar

from exactlat.errors import InputError, quoted
from exactlat.reals.convert import to_real
from exactlat.reals.grammar import parse, parse_chain, split_list
from exactlat.reals.render import to_text
from exactlat.reals.tree import Chain, Node

_T = TypeVar("_T")
_NAME = re.compile(r"[^\W\d]\w*")
_RANGE = re.compile(r"(?i:(integers?|int|reals?)\b)?\s*(?:([(\[])(.*)([)\]]))?", re.DOTALL)
_INFINITY = re.compile(r"([-−+]?)\s*(?:oo|inf|infinity|∞)", re.IGNORECASE)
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


@dataclass(frozen=True, slots=True)
class Claim:
    """A statement, with its variables' ranges, its assumptions and its definitions, as text."""

    statement: str
    vars: tuple[tuple[str, str], ...] = ()
    assume: tuple[str, ...] = ()
    let: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, statement: Any, vars: Any = None, assume: Any = (), let: Any = None) -> Claim:
        """Build a claim, or raise an InputError that names the faulty part.

        Definitions that nothing uses are dropped.

        >>> Claim.of("y > 0", {"x": "(0, 1)"}, let={"y": "x/2", "unused": 3}).let
        (('y', 'x/2'),)
        """
        if not isinstance(statement, str):
            raise InputError(f'statement must be text such as "x < 1", got {quoted(statement)}')
        assume = [assume] if isinstance(assume, str) else () if assume is None else assume
        if not isinstance(assume, list | tuple) or not all(isinstance(a, str) for a in assume):
            raise InputError(f'assume must be a list such as ["x < y"], got {quoted(assume)}')
        ranges = _table("vars", vars, _range_text)
        lets = _table("let", let, _number_text)
        needed = cls(statement, ranges, tuple(assume), lets).parse().definitions
        return cls(statement, ranges, tuple(assume), tuple(p for p in lets if p[0] in needed))

    @classmethod
    def coerce(cls, value: Any) -> Claim:
        """Accept a claim, a statement with no variables, or a table as in a claims file."""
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
        }

    def parse(self) -> Parsed:
        """Return the claim's trees, which the caller must not change."""
        return _parse(self)


def _table(part: str, table: Any, spell: Callable[[Any], str]) -> tuple[tuple[str, str], ...]:
    if table is None:
        return ()
    if not isinstance(table, Mapping):
        raise InputError(f"{part} must map names to text, got {quoted(table)}")
    for name in table:
        if not isinstance(name, str) or not _NAME.fullmatch(name):
            raise InputError(f"{part}: {quoted(name)} is not a name; use letters, digits and _")
    return tuple((name, _within(f"{part}.{name}", spell, value)) for name, value in table.items())


def _number_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    # A claim may have variables named E and pi, which must not capture these constants.
    text = re.sub(r"\bE\b", "exp(1)", to_text(to_real(value, "the value")))
    return re.sub(r"\bpi\b", "(4*atan(1))", text)


def _range_text(value: Any) -> str:
    # A pair is refused because (0, 1) would not say whether its ends belong to it.
    if not isinstance(value, str):
        raise InputError(f"got {quoted(value)}; in quotes, {_RANGE_EXAMPLES}")
    return value


def _within(place: str, read: Callable[..., _T], *args: Any) -> _T:
    try:
        return read(*args)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _parse_range(text: str, names: set[str]) -> Range:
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
    for end, signs in zip(texts, (("-", "−"), ("", "+")), strict=True):
        infinity = None if end in names else _INFINITY.fullmatch(end)
        if infinity and infinity[1] not in signs:
            raise InputError(f"{quoted(text)} has an infinite end on the wrong side")
        ends.append(None if infinity else parse(end, names))
    lower, upper = ends
    return Range(lower, upper, opening == "(" or not lower, closing == ")" or not upper, integer)


def _names(nodes: Iterable[Node]) -> Iterator[str]:
    pending = list(nodes)
    while pending:
        node = pending.pop()
        pending += node.args
        if node.op == "var":
            yield node.name


@lru_cache(maxsize=256)
def _parse(claim: Claim) -> Parsed:
    lets = dict(claim.let)
    for name, _ in claim.vars:
        if name in lets:
            raise InputError(f"{name} is in both vars and let; keep one of them")
    names = {name for name, _ in claim.vars} | lets.keys()
    chain = _within("statement", parse_chain, claim.statement, names)
    assumptions = tuple(
        _within(f"assumption {number}", parse_chain, text, names)
        for number, text in enumerate(claim.assume, 1)
    )
    ranges = {
        name: _within(f"range of {name}", _parse_range, text, names) for name, text in claim.vars
    }
    needs = {name: list(_names(span.ends)) for name, span in ranges.items()}
    definitions: dict[str, Node] = {}

    def reach(pending: list[str]) -> set[str]:
        seen = set()
        while pending:
            name = pending.pop()
            if name not in needs:
                definitions[name] = _within(f"let {name}", parse, lets[name], names)
                needs[name] = list(_names([definitions[name]]))
            if name not in seen:
                seen.add(name)
                pending += needs[name]
        return seen

    used = reach(list(_names(term for part in (chain, *assumptions) for term in part.terms)))
    reach(list(ranges))
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        cycle = " -> ".join(reversed(error.args[1]))
        raise InputError(f"names are defined in a circle: {cycle}") from None
    return Parsed(
        chain,
        assumptions,
        {name: ranges[name] for name in order if name in ranges},
        {name: definitions[name] for name in order if name in definitions},
        tuple(name for name in ranges if name in used),
    )
