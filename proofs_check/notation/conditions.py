"""Cuts a condition such as `a, b > 0 and n ∈ Z` into chains. It does not read their terms."""

import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, product
from math import prod
from typing import NamedTuple

from exactlat.errors import InputError, quoted
from exactlat.syntax.grammar import refuse_too_long
from proofs_check.claims import NAME
from proofs_check.notation.formulas import read_formula
from proofs_check.notation.vocabulary import Vocabulary
from proofs_check.tex.definitions import Macros
from proofs_check.tex.scanning import TexToken, Unreadable, is_latex, leaves, scan, written
from proofs_check.tex.symbols import BLANKS, INFIX, RELATIONS, TEXTS
from proofs_check.tex.tidying import tidy_formula

_RELATION = r"<=|>=|==|!=(?!=)|[<>=≤≥≠⩽⩾∈]|\bin\b"
_SPELLINGS = {"<=": "≤", "⩽": "≤", ">=": "≥", "⩾": "≥", "!=": "≠", "==": "=", "in": "∈"}
_CONJUNCTION = r"\band\b|&&?|∧|;"
_AS_TYPED = {r"\le": "≤", r"\ge": "≥", r"\ne": "≠", "=": " = ", r"\in": "∈", r"\infty": "∞"}
_AS_TYPED |= {r"\land": "∧", r"\cap": "∩", r"\dots": "..."}
_LETTER = re.compile(r"[^\W\d]")
_MAX_CHAINS = 1_000  # that the lists of names in one condition may stand for


class Condition(NamedTuple):
    """A chain as text. Each of `terms` is one term, or a list of names such as `a, b`."""

    terms: list[list[str]]
    relations: list[str]
    is_latex: bool

    def text(self, terms: list[str], start: int = 0) -> str:
        """Return these terms with the relations between them, from term `start` on."""
        relations = self.relations[start : start + len(terms) - 1]
        text = terms[0] + "".join(f" {r} {t}" for r, t in zip(relations, terms[1:], strict=True))
        return self.marked(text)

    def marked(self, text: str) -> str:
        return f"${text}$" if self.is_latex else text

    def chains(self) -> list[str]:
        """Return a chain for each choice of one name from each list."""
        if prod(map(len, self.terms)) > _MAX_CHAINS:
            raise InputError(f"its lists of names make over {_MAX_CHAINS:,} conditions")
        return [self.text(list(terms)) for terms in product(*self.terms)]


def name_in(text: str, macros: Macros, as_latex: bool = False) -> str | None:
    r"""Return the name that a text such as `x`, `x'` or `\epsilon_1` is, if it is one."""
    if NAME.fullmatch(text) and not (as_latex and len(text) > 1):
        return text
    with suppress(InputError):
        terms = read_formula(text, Vocabulary(macros=macros), as_latex).terms
        if len(terms) == 1 and terms[0].op == "var":
            return terms[0].name
    return None


def as_typed(text: str, macros: Macros) -> str:
    """Return LaTeX with its macros expanded, and its relations, sets and words as if typed."""
    refuse_too_long(text)
    if not is_latex(text):
        return text
    try:
        tokens = tidy_formula(scan(text), macros)
    except Unreadable as fault:
        raise InputError(f"cannot read {quoted(text)}: {fault}") from None
    queue, kept = deque(tokens), list[TexToken]()
    last, is_whole = "", False  # the latest symbol; whether the latest condition has its relation
    while queue:
        token = queue.popleft()
        word = written(leaves(islice(queue, 1))).strip()
        is_set = token.text in (r"\mathbb", r"\mathbf") and word in ("R", "Z", "N")
        if is_set or (token.text in (*TEXTS, r"\mathrm") and word == "and"):
            token, _ = token._replace(text=f" {word} "), queue.popleft()
        if token.text in BLANKS:
            following = next((t.text for t in queue if t.text not in BLANKS), ",")
            is_open = following in {*INFIX, ","} - {"-"} or last in INFIX
            token = token._replace(text=";" if is_whole and not is_open else " ")
        last = last if token.text == " " else token.text
        is_whole = token.text in RELATIONS or (is_whole and token.text not in (",", ";", " and "))
        kept.append(token._replace(text=_AS_TYPED.get(token.text, token.text)))
    return re.sub(r";(\s*(?:and|∧|;))", r"\1", written(kept)).strip(" .;")


def _split(text: str, pattern: str) -> list[str]:
    """Return the parts and the separators in turn. A separator within brackets does not count."""
    parts, depth, start = [], 0, 0
    for match in re.finditer(rf"(?P<sign>{pattern})|\\[,;]|[][(){{}}]", text):
        depth += (match[0] in "([{") - (match[0] in ")]}")
        if match["sign"] and not depth:
            parts += [text[start : match.start()].strip(), match[0]]
            start = match.end()
    return [*parts, text[start:].strip()]


def conditions_in(text: str, macros: Macros, latex: bool) -> Iterator[Condition]:
    """Yield the chains of a text that `as_typed` gave. `latex` says whether it was LaTeX."""
    for conjunct in _split(text, _CONJUNCTION)[::2]:
        parts = _split(conjunct, _RELATION)
        relations = [_SPELLINGS.get(sign, sign) for sign in parts[1::2]]
        chain = Condition([], [], latex)
        for place, term in enumerate(parts[::2]):
            items = _split(term, ",")[::2]
            are_names = [len(items) > 1 and bool(name_in(item, macros, latex)) for item in items]
            around = relations[place - 1 : place + 1] if place else []
            after = parts[2 * place + 2 :][:1]
            if len(items) > 1 and not _is_list(chain, items, all(are_names), around, after):
                cut = len(items) - 1 if all(are_names[:-1]) else 1
                if cut < len(items) - 1 and not all(are_names[cut:]):
                    raise InputError(f"cannot read the list {quoted(term)}; join conditions by and")
                yield chain._replace(terms=[*chain.terms, items[:cut]])
                chain, items = Condition([], [], latex), items[cut:]
            chain.terms.append(items)
            chain.relations.extend(relations[place : place + 1])
        yield chain


def _is_list(
    chain: Condition, items: list[str], are_names: bool, around: list[str], after: list[str]
) -> bool:
    """Say whether `a, b` in `0 < a, b < 1` shares both relations, or ends one chain."""
    if len(around) < 2:
        return are_names
    is_one_way = set(around) <= {"<", "≤"} or set(around) <= {">", "≥"}
    is_repeated = len({*items, *after}) <= len(items)
    if not is_one_way or is_repeated or not all(map(_LETTER.search, items)):
        return False
    if not are_names or _LETTER.search(chain.terms[-1][0]):
        first, second = chain.terms[-1][0], after[0]
        raise InputError(
            f"it has two readings: each of {', '.join(items)} lies between {first} and {second}, "
            "or the comma parts two conditions; join them by and"
        )
    return True
