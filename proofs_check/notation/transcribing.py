"""A whole claim, as it was written, put into plain syntax.

A part that is in plain syntax already keeps its text, and is read by the plain grammar alone.
"""

import math
from collections import ChainMap, deque
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from exactlat.errors import InputError, quoted
from exactlat.reals.interrupts import check_interrupt
from exactlat.syntax.grammar import MAX_CHARACTERS, infinite_sign, parse, parse_chain
from exactlat.syntax.operations import ARITHMETIC, BASIC_FUNCTIONS, CONSTANTS
from exactlat.syntax.tree import Node
from proofs_check.claims import Claim, Declaration, Range, definition_text, parse_range, within
from proofs_check.notation.conditions import as_typed, conditions_in
from proofs_check.notation.declaring import declarations, names_in
from proofs_check.notation.formulas import (
    Reading,
    read_formula,
    read_log_base,
    read_macros,
    require_relation,
    warn_of_conditions,
)
from proofs_check.notation.printing import plain_chain, plain_range
from proofs_check.notation.ranges import EXAMPLES, read_range
from proofs_check.notation.symbolic import SymPyReader, assumed_range, is_symbolic, parity_of
from proofs_check.notation.typed import letters_alone
from proofs_check.notation.vocabulary import Vocabulary, how_to_declare
from proofs_check.tex.definitions import Macros
from proofs_check.tex.scanning import is_latex

# Plain text in these alone has one reading, whatever is declared.
_BEYOND_DOUBT = {"num", "var", *CONSTANTS, *ARITHMETIC, *BASIC_FUNCTIONS}
_RELATIONS = {"≤": "<=", "≥": ">=", "≠": "!=", "=": "==", "<": "<", ">": ">"}
_REAL = Declaration(True, ["real"])


def read_claim(
    statement: Any,
    vars: Any = None,
    assume: Any = (),
    let: Any = None,
    macros: Any = "",
    log_base: Any = None,
) -> Claim:
    """Return the claim that `check` is given. An undeclared letter is a real variable.

    >>> claim = read_claim("2x <= e^x + y", "0 < x < 1")
    >>> claim.statement, claim.vars
    ('2*x <= E**x + y', (('x', '(0, 1)'), ('y', 'real')))
    """
    table = read_macros(macros)
    declared = declarations(vars, let, table)
    transcriber = Transcriber(declared, table, read_log_base(log_base), declares_letters=True)
    tables = (part for part in (vars, let) if isinstance(part, Mapping))
    for value in (value for part in tables for pair in part.items() for value in pair):
        transcriber.symbolic.note(value)
    own = [name for name in declared if declared[name].is_variable]
    return transcriber.claim(statement, assume, own, {name: k for k, name in enumerate(declared)})


class _Passage(NamedTuple):
    """A statement, an assumption or a definition. `text` is what was written, if that is text."""

    reading: Reading
    text: str = ""


class Transcriber:
    """Reads one claim. A declaration is read only once something depends on it."""

    def __init__(
        self,
        given: Mapping[str, Declaration],
        macros: Macros,
        log_base: str,
        declares_letters: bool = False,
    ) -> None:
        self.given, self.declares_letters = given, declares_letters
        by_sympy: dict[str, Declaration] = {}
        self.declared: Mapping[str, Declaration] = ChainMap(given, by_sympy)  # type: ignore[arg-type]
        self.vocabulary = Vocabulary(self.declared, macros, log_base)
        self.symbolic = SymPyReader(
            lambda symbol: self.vocabulary.spelling(names_in(symbol, {})[0]),
            lambda name: by_sympy.update({name: _REAL}),
        )
        self.ranges: dict[str, tuple[Range, str]] = {}
        self.definitions: dict[str, _Passage] = {}
        self.assumptions: list[_Passage] = []
        self.passages: list[_Passage] = []
        self.pending: deque[str] = deque()

    def claim(
        self, statement: Any, assume: Any, own: Iterable[str], order: Mapping[str, int]
    ) -> Claim:
        """Return the claim, with the variables `own` and all on which it depends, in `order`."""
        if not (isinstance(statement, str | bool) or is_symbolic(statement)):
            wanted = 'text such as "x < 1", or a SymPy relation'
            raise InputError(f"statement must be {wanted}; got {quoted(statement)}")
        assume, own = _listed(assume), list(own)
        for part in (statement, *assume) if self.declares_letters else ():
            self.symbolic.note(part)
            if isinstance(part, str) and not is_latex(part):
                self.vocabulary.seen |= letters_alone(part[:MAX_CHARACTERS])
        first = within("statement", self._statement, statement)
        for number, assumption in enumerate(assume, 1):
            self.assumptions += within(f"assumption {number}", self._assumed, assumption)
        self.pending += own
        while self.pending:
            self._declare(self.pending.popleft())
        self._check_names(own)
        names = dict.fromkeys(
            sorted([*self.ranges, *self.definitions], key=lambda name: order.get(name, math.inf))
        )
        claim = Claim.of(
            _text_of(first, names),
            {name: _range_text(*self.ranges[name], names) for name in names if name in self.ranges},
            [_text_of(passage, names) for passage in self.assumptions],
            {
                name: _text_of(self.definitions[name], names)
                for name in names
                if name in self.definitions
            },
        )
        original = Claim(
            str(statement),
            tuple(
                (name, " and ".join(map(str, self.given[name].value)))
                for name, _ in claim.vars
                if name in self.given
            ),
            tuple(map(str, assume)),
            tuple((name, self.definitions[name].text or text) for name, text in claim.let),
        )
        return claim if original == claim else replace(claim, original=original)

    def _noted(self, reading: Reading, text: str = "") -> _Passage:
        """Note the names of a reading, so that their declarations are read in turn."""
        for name in reading.names():
            if name not in self.declared:
                if not self.declares_letters:
                    raise InputError(f"unknown name {quoted(name)}; {how_to_declare(name)}")
                self.vocabulary.seen.add(name)
            self.pending.append(name)
        self.passages.append(_Passage(reading, text))
        return self.passages[-1]

    def _plainly(self, text: str, is_chain: bool) -> Reading | None:
        with suppress(InputError):
            reading = _parse_plain(text, self.declared, is_chain)
            if _is_beyond_doubt(reading.terms):
                return reading
        return None

    def _statement(self, value: Any) -> _Passage:
        if not isinstance(value, str):
            return self._noted(self.symbolic.chain(value))
        reading = self._plainly(value, True) or read_formula(value, self.vocabulary)
        require_relation(value, reading)
        return self._noted(reading, value)

    def _assumed(self, value: Any) -> list[_Passage]:
        if not isinstance(value, str):
            return [self._noted(chain) for chain in self.symbolic.chains(value)]
        if reading := self._plainly(value, True):
            return [self._noted(reading, value)]
        macros = self.vocabulary.macros
        found = conditions_in(as_typed(value, macros), macros, is_latex(value))
        texts = [text for condition in found for text in condition.chains()]
        return [self._statement(text) for text in (texts if len(texts) > 1 else [value])]

    def _term(self, value: Any) -> _Passage:
        if not isinstance(value, str):
            return self._noted(Reading((self.symbolic.tree(value),)))
        reading = self._plainly(value, False) or read_formula(value, self.vocabulary)
        if len(reading.terms) > 1:
            raise InputError(f"{quoted(value)} is a relation, where a term is needed")
        return self._noted(reading, value)

    def _declare(self, name: str) -> None:
        if name in self.ranges or name in self.definitions:
            return
        check_interrupt()
        is_variable, value = self.declared.get(name, _REAL)
        if not is_variable:
            if not getattr(value, "free_symbols", None):
                value = within(f"let.{name}", definition_text, value, self.declared)
            self.definitions[name] = within(f"let {name}", self._term, value)
            return
        texts = [within(f"vars.{name}", self._range_as_text, part) for part in value]
        if (symbol := self.symbolic.symbols.get(name)) is not None:
            texts.append(assumed_range(symbol))
            self.assumptions += map(_Passage, parity_of(name, symbol))
        self.ranges[name] = within(f"range of {name}", self._range, name, texts), texts[0]

    def _range_as_text(self, value: Any) -> str:
        if is_symbolic(value):
            return self.symbolic.range_of_set(value, self.declared)
        if not isinstance(value, str):
            # A pair is refused because (0, 1) would not say whether its ends belong to it.
            raise InputError(f"got {quoted(value)}; in quotes, {EXAMPLES}")
        return value

    def _range(self, name: str, texts: list[str]) -> Range:
        """Return a range. What does not fit between two ends becomes an assumption."""
        with suppress(InputError):
            span = parse_range(texts[0], self.declared)
            if len(texts) == 1 and _is_beyond_doubt(span.ends):
                self._noted(Reading(tuple(span.ends)))
                return span
        found = read_range(name, texts, self.vocabulary.macros)
        span = Range(None, None, True, True, found.is_integer)
        for relation, term in found.limits:
            side = (relation in "<≤") - (relation in ">≥")
            if infinite := infinite_sign(term.strip("$").replace(r"\infty", "∞"), self.declared):
                if infinite != side:
                    raise InputError(f"{quoted(texts[0])} has an infinite end on the wrong side")
                continue
            (end,) = self._term(term).reading.terms
            if side == 1 and not span.upper:
                span = replace(span, upper=end, upper_open=relation == "<")
            elif side == -1 and not span.lower:
                span = replace(span, lower=end, lower_open=relation == ">")
            else:
                terms = Node("var", name=name), end
                self.assumptions.append(_Passage(Reading(terms, (_RELATIONS[relation],))))
        self.assumptions += map(self._statement, found.others)
        return span

    def _check_names(self, own: list[str]) -> None:
        """Refuse a name, above all an undeclared one, that seems to be meant otherwise."""
        used = {name for reading, _ in self.passages for name in reading.names()}
        indices = {name for reading, _ in self.passages for name in reading.names("index")}
        asides = [aside for reading, _ in self.passages for aside in reading.conditions]
        typed = (term for r, text in self.passages if not is_latex(text) for term in r.terms)
        has_typed_e = any(node.op == "E" for term in typed for node in term.walk())
        for name, (reading, _) in self.definitions.items():
            if index := min(indices.intersection(reading.names()), default=None):
                raise InputError(f"the {index} in {name} is never a sum's index; write {name} out")
        unused = [name for name in own if name not in used]
        for name in (name for name in self.ranges if name not in self.given):
            if unused and not self.ranges[name][0].ends:
                doubt = f"{name} has no range, while {unused[0]} has one and is not used"
            elif name in self.symbolic.symbols:
                continue
            elif name in indices:
                doubt = f"{name} is both an index and a variable"
            elif name == "E" and has_typed_e:
                doubt = "E is a variable in LaTeX, and Euler's number where it is typed"
            elif asides:
                doubt = f"the aside {quoted(asides[0])} may limit {name}"
            elif name[-1] in "0123456789" and name.rstrip("0123456789") in used:
                doubt = f"{name} may be a power, a product or a name"
            else:
                continue
            raise InputError(f"{doubt}; if {name} is a variable, {how_to_declare(name)}")
        warn_of_conditions(asides)


def _is_beyond_doubt(terms: Iterable[Node]) -> bool:
    return all(node.op in _BEYOND_DOUBT for term in terms for node in term.walk())


def _parse_plain(text: str, names: Mapping[str, Any], is_chain: bool) -> Reading:
    if not is_chain:
        return Reading((parse(text, names),))
    chain = parse_chain(text, names)
    return Reading(chain.terms, chain.relations)


def _text_of(passage: _Passage, names: Mapping[str, Any]) -> str:
    terms, relations, _ = passage.reading
    with suppress(InputError):
        if _parse_plain(passage.text, names, bool(relations)) == passage.reading:
            return passage.text
    return plain_chain(terms, relations, names)


def _range_text(span: Range, text: str, names: Mapping[str, Any]) -> str:
    with suppress(InputError):
        if parse_range(text, names) == span:
            return text
    return plain_range(span, names)


def _listed(assume: Any) -> list[Any]:
    is_one = isinstance(assume, str) or is_symbolic(assume)
    items = [assume] if is_one else () if assume is None else assume
    if not isinstance(items, list | tuple) or not all(
        isinstance(item, str | bool) or is_symbolic(item) for item in items
    ):
        raise InputError(f'assume must be a list such as ["x < y"], got {quoted(assume)}')
    return list(items)
