"""One formula, typed or in LaTeX, as trees; and `read_latex`."""

import os
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from exactlat.errors import InputError, quoted, warn
from exactlat.formats.text import PathLike
from exactlat.syntax.grammar import RELATIONS, parse_chain, refuse_too_long
from exactlat.syntax.tree import Node
from proofs_check.notation import latex, typed
from proofs_check.notation.calls import read_call
from proofs_check.notation.doubts import refuse_complex, refuse_other_objects
from proofs_check.notation.parser import NotationParser
from proofs_check.notation.printing import plain_chain
from proofs_check.notation.tokens import Lexeme
from proofs_check.notation.vocabulary import Vocabulary
from proofs_check.tex.definitions import Macros
from proofs_check.tex.documents import Document, macros_of
from proofs_check.tex.layout import lay_out
from proofs_check.tex.scanning import TexToken, Unreadable, is_latex, scan
from proofs_check.tex.tidying import tidy_formula

# What is left of \frac, \beta, \times, \rho and the like where a string's escapes were read.
_ESCAPED = re.compile(
    r"[\a\b\f\v]|\t(?:au|heta|imes|an|frac|ext|ilde)|\r(?:ho|ight|floor|ceil|vert)"
    r"|\A[^\n]*\n(?:u|eq?)\b[^\n]*\Z"
)
_NEAR_CHARACTERS = 20


class Reading(NamedTuple):
    """Terms with relations between them. `conditions` are asides that the terms leave out."""

    terms: tuple[Node, ...]
    relations: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()

    def names(self, op: str = "var") -> list[str]:
        """Return the variables, or with `index` the indices of sums, in their order."""
        nodes = (node for term in self.terms for node in term.walk())
        return list(dict.fromkeys(node.name for node in nodes if node.op == op))


def read_latex(text: str, *, macros: str | PathLike = "", log_base: int | str | None = None) -> str:
    r"""Return a LaTeX formula as a statement in plain syntax, with every `*` written out.

    `macros` holds definitions, as text or as a `Path` to a .tex file. A bare `\log` needs
    `log_base`: "e", 2 or 10. Raises InputError, with the place and the possible readings, for a
    formula that is ambiguous or not scalar. Warns if an aside that is left out holds a condition.

    >>> read_latex(r"\frac{1}{1-\epsilon} \le 1 + 2\epsilon")
    '1/(1 - epsilon) <= 1 + 2*epsilon'
    >>> read_latex(r"\log n! \le n \log n", log_base=2)
    'log2(factorial(n)) <= n*log2(n)'
    """
    if not isinstance(text, str):
        raise InputError(f"text must be a LaTeX formula, got {quoted(text)}")
    vocabulary = Vocabulary({}, read_macros(macros), read_log_base(log_base))
    reading = read_formula(text, vocabulary, as_latex=True)
    require_relation(text, reading)
    if "E" in reading.names():
        raise InputError(
            f"cannot read {quoted(text)}: its E is a variable, but in plain syntax E is Euler's "
            "number; rename it, write e, or give the formula itself to check"
        )
    statement = plain_chain(reading.terms, reading.relations, reading.names())
    parse_chain(statement, reading.names())  # It must be within the limits of plain syntax.
    warn_of_conditions(reading.conditions)
    return statement


def warn_of_conditions(conditions: Iterable[str]) -> None:
    for condition in conditions:
        warn(f"the aside {quoted(condition)} is left out; the ranges must cover its condition")


def require_relation(text: object, reading: Reading) -> None:
    if not reading.relations:
        wanted = f"expected a relation, one of {' '.join(RELATIONS)}"
        raise InputError(f"cannot read {quoted(text)} at the end: {wanted}")


def read_log_base(value: Any) -> str:
    """Return the base of a bare logarithm as text, or "" for None."""
    base = "" if value is None else str(value) if type(value) is str else quoted(value)
    if value is not None and base not in ("e", "E", "2", "10"):
        raise InputError(f'log_base must be "e", 2 or 10, got {quoted(value)}')
    return base.lower()


def read_macros(source: Any) -> Macros:
    """Return the macros that a text or a file defines."""
    if isinstance(source, os.PathLike):
        return _macros_in(Document.read(source))
    if source is not None and not isinstance(source, str):
        raise InputError(f"macros must be definitions, as text or a Path, got {quoted(source)}")
    if source and source.strip() and "\\" not in source and "%" not in source:
        raise InputError(f"macros holds no definition: {quoted(source)}; give a file as a Path")
    return _macros_of_text(source or "")


@lru_cache(maxsize=8)
def _macros_of_text(text: str) -> Macros:
    return _macros_in(Document(text))


def _macros_in(document: Document) -> Macros:
    macros = macros_of(document)
    for trouble in document.troubles:
        warn(str(document.error_at(trouble)))
    return macros


def read_formula(text: str, vocabulary: Vocabulary, as_latex: bool = False) -> Reading:
    """Read a chain, or a single term. An InputError gives the place of what cannot be read."""
    refuse_too_long(text)
    try:
        if escaped := _ESCAPED.search(text):
            reason = "a backslash was taken for an escape; write r'…' in Python, or '…' in TOML"
            raise Unreadable(reason, escaped.start())
        if not (as_latex or is_latex(text)):
            vocabulary.seen |= typed.letters_alone(text)
            return _parsed(typed.typed_tokens(text, vocabulary), vocabulary, False)
        statements, conditions = lay_out(tidy_formula(scan(text), vocabulary.macros))
        if len(statements) > 1:
            reason = "a second statement starts here; give one, and any condition with --assume"
            raise Unreadable(reason, statements[1][0].start)
        reading = read_statement(statements[0] if statements else [], vocabulary)
        return reading._replace(conditions=tuple(conditions))
    except Unreadable as fault:
        near = text[fault.start : fault.start + _NEAR_CHARACTERS]
        place = "the end" if fault.start < 0 else f"character {fault.start + 1}"
        place += f", {quoted(near)}" * (len(text) > 2 * _NEAR_CHARACTERS and fault.start >= 0)
        raise InputError(f"cannot read {quoted(text)} at {place}: {fault}") from None
    except RecursionError:
        raise InputError(f"cannot read {quoted(text)}: it is nested too deeply") from None


def read_statement(statement: Sequence[TexToken], vocabulary: Vocabulary) -> Reading:
    """Read one statement of a display, or raise Unreadable."""
    tokens = latex.latex_tokens(statement, vocabulary)
    reading = _parsed(tokens, vocabulary, True)
    refuse_other_objects(tokens, vocabulary)
    return reading


def _parsed(tokens: Sequence[Lexeme], vocabulary: Vocabulary, is_latex: bool) -> Reading:
    callable_names = latex.CALLABLE if is_latex else typed.CALLABLE
    terms, relations = NotationParser(
        tokens, vocabulary, is_latex, callable_names, read_call
    ).chain()
    refuse_complex(tokens, terms, relations or ["<"], vocabulary)
    reading = Reading(tuple(terms), tuple(relations))
    for name in set(reading.names("index")).intersection(reading.names()):
        if name not in vocabulary.declared or is_latex:
            last = [token for token in tokens if token.text == name][-1]
            reason = f"{name} is both an index and a variable; put the whole term in brackets"
            raise Unreadable(reason, last.start)
    return reading
