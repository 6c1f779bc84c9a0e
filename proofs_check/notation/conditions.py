"""Cuts a condition such as `a, b > 0 and n ∈ Z` into chains. It does not read their terms."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from math import prod
from typing import NamedTuple

from exactlat.errors import InputError, quoted
from exactlat.syntax.grammar import MAX_CHARACTERS
from proofs_check.claims import NAME
from proofs_check.notation.formulas import read_formula
from proofs_check.notation.latex_names import font_word
from proofs_check.notation.vocabulary import Vocabulary
from proofs_check.tex.definitions import Macros
from proofs_check.tex.scanning import TexToken, Unreadable, is_latex, leaves, scan, written
from proofs_check.tex.symbols import CELL, GAP, TEXTS
from proofs_check.tex.tidying import tidy_formula

_RELATION = r"<=|>=|==|!=(?!=)|[<>=≤≥≠⩽⩾∈]|\bin\b"
_SPELLINGS = {"<=": "≤", "⩽": "≤", ">=": "≥", "⩾": "≥", "!=": "≠", "==": "=", "in": "∈"}
_CONJUNCTION = r"\band\b|&&?|∧|;"
_AS_TYPED = {r"\le": "≤", r"\ge": "≥", r"\ne": "≠", "=": " = ", r"\in": "∈", r"\infty": "∞"}
_AS_TYPED |= {r"\land": "∧", r"\wedge": "∧", r"\cap": "∩", r"\dots": "...", GAP: " ", CELL: " "}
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
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{quoted(text)} has over {MAX_CHARACTERS:,} characters, the limit")
    if not is_latex(text):
        return text
    try:
        tokens = tidy_formula(scan(text), macros)
    except Unreadable as fault:
        raise InputError(f"cannot read {quoted(text)}: {fault}") from None
    kept: list[TexToken] = []
    while tokens:
        token = tokens.pop(0)
        word = written(leaves(tokens[:1])).strip()
        is_set = token.text in (r"\mathbb", r"\mathbf") and word in ("R", "Z", "N")
        if (
            is_set
            or (token.text in TEXTS and word == "and")
            or font_word([token, *tokens]) == "and"
        ):
            token, _ = token._replace(text=f" {word} "), tokens.pop(0)
        kept.append(token._replace(text=_AS_TYPED.get(token.text, token.text)))
    return written(kept).strip(" .")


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
            is_list = all(are_names) and _is_list(chain, items, around, parts[2 * place + 2 :][:1])
            if len(items) > 1 and not is_list:
                cut = len(items) - 1 if all(are_names[:-1]) else 1
                if cut < len(items) - 1 and not all(are_names[cut:]):
                    raise InputError(f"cannot read the list {quoted(term)}; join conditions by and")
                yield chain._replace(terms=[*chain.terms, items[:cut]])
                chain, items = Condition([], [], latex), items[cut:]
            chain.terms.append(items)
            chain.relations.extend(relations[place : place + 1])
        yield chain


def _is_list(chain: Condition, names: list[str], around: list[str], after: list[str]) -> bool:
    """Say whether `a, b` in `0 < a, b < 1` shares both relations, or ends one chain."""
    if len(around) < 2:
        return True
    is_one_way = set(around) <= {"<", "≤"} or set(around) <= {">", "≥"}
    if not is_one_way or len(set(names)) < len(names) or not {*names}.isdisjoint(after):
        return False
    if re.search(r"[^\W\d]", chain.terms[-1][0]):
        first, second = chain.terms[-1][0], after[0]
        raise InputError(
            f"it has two readings: each of {', '.join(names)} lies between {first} and {second}, "
            "or the comma parts two conditions; join them by and"
        )
    return True
