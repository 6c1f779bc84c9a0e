"""A variable's range as people write it: `0 < x < 1`, `positive integer`, `R`, `{1, ..., n}`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from exactlat.errors import InputError, quoted
from exactlat.syntax.grammar import split_list
from proofs_check.notation.conditions import Condition, as_typed, conditions_in, name_in
from proofs_check.tex.definitions import Macros
from proofs_check.tex.scanning import is_latex

EXAMPLES = 'write a range such as "(0, 1]", "x >= 1", "positive integer" or "integer [2, n]"'
# What each word says of a variable: that it is an integer, or how it compares with 0.
_MEANINGS = {
    r"(?i:reals?|numbers?|any|all|an?(?=\s+[a-z]{3}))|[Rℝ](?!\s*[-+]\s*\w)|∩": "",
    r"(?i:integers?|ints?)|[Zℤ](?!\s*[-+]\s*\w)": "integer",
    r"(?i:non-?negative)": "≥",
    r"(?i:non-?positive)": "≤",
    r"(?i:non-?zero)": "≠",
    r"(?i:positive)": ">",
    r"(?i:negative)": "<",
}
_WORD = re.compile(rf"\s*(?:{'|'.join(f'({words})' for words in _MEANINGS)})(?![^\W_])")
_NATURALS = re.compile(r"\s*(?:N|ℕ|(?i:naturals?(?:\s+numbers?)?))\s*(?![^\W_0])")
_NATURALS_FROM = dict.fromkeys(("_0", "0", "₀"), "≥") | dict.fromkeys(
    ("+", "*", "^+", "^*", "_+"), ">"
)
_INTERVAL = re.compile(r"([(\[])(.*)([)\]])", re.DOTALL)
_RUN = re.compile(
    r"\\?\{?\s*(-?[0-9]+)\s*(?:,\s*(-?[0-9]+)\s*)?,?\s*(?:\.\.\.?|…)\s*,?([^,.]+?)\\?\}?"
)
_OUTWARD = re.compile(r"([][])([^][]*)([][])\s*$")  # ]0, 1[ is an open interval in France.
_OWN = "\0"  # stands for the variable whose range is read
_MIRRORED = {"<": ">", "≤": "≥", ">": "<", "≥": "≤", "≠": "≠", "=": "="}


class Limit(NamedTuple):
    """`relation` holds between a variable and the text `term`, in that order."""

    relation: str
    term: str


@dataclass
class RangeText:
    """What a range says of its variable, and the `others` of its comparisons."""

    is_integer: bool = False
    limits: list[Limit] = field(default_factory=list)
    others: list[str] = field(default_factory=list)


def read_range(name: str, texts: Iterable[str], macros: Macros) -> RangeText:
    """Return what some texts say together of the variable `name`."""
    found = RangeText()
    for text in texts:
        typed = _OUTWARD.sub(_with_round_brackets, as_typed(text, macros))
        conditions = list(conditions_in(typed, macros, is_latex(text)))
        if sum(not c.relations and c.terms[0][0].endswith((")", "]")) for c in conditions) > 1:
            raise InputError(f"{quoted(text)} has several intervals; give a claim for each")
        for condition in conditions:
            # Mark the variable itself, however it is spelt.
            terms = [
                [_OWN] if name in (name_in(t, macros, condition.is_latex) for t in items) else items
                for items in condition.terms
            ]
            if not (text.strip() and _add(found, name, condition._replace(terms=terms))):
                raise InputError(f"cannot read {quoted(text)} as a range of {name}; {EXAMPLES}")
    return found


def _with_round_brackets(interval: re.Match[str]) -> str:
    return interval[1].replace("]", "(") + interval[2] + interval[3].replace("[", ")")


def _add(found: RangeText, name: str, condition: Condition) -> bool:
    """Note what one condition says. Return False if it is no range."""
    terms, relations, _ = condition
    if relations[:1] in (["="], ["∈"]) and terms[0] in ([_OWN], [""]):
        terms, relations = terms[1:], relations[1:]
    if len(terms[0]) == 1 and not (relations and [_OWN] in terms):
        rest = _after_words(found, name if terms[0] == [_OWN] else terms[0][0])
        if relations == ["∈"] and rest in ("", name):
            rest, relations = _after_words(found, terms[1][0]), []
        if not relations:
            return _add_set(found, rest, condition)
        terms = [[_OWN if rest in ("", name) else rest], *terms[1:]]
    if [_OWN] not in terms or "∈" in relations:
        return False
    for (left, right), relation in zip(pairwise(terms), relations, strict=True):
        if left == right == [_OWN]:
            return False
        if [_OWN] in (left, right):
            relation, bounds = (relation, right) if left == [_OWN] else (_MIRRORED[relation], left)
            found.limits += [Limit(relation, condition.marked(bound)) for bound in bounds]
        else:
            found.others += Condition([left, right], [relation], condition.is_latex).chains()
    return True


def _after_words(found: RangeText, text: str) -> str:
    """Note the words with which a text starts, and return the rest."""
    if naturals := _NATURALS.match(text):
        mark = re.sub(r"[{}\s]", "", text[naturals.end() :]).replace(r"\ast", "*")
        if mark not in _NATURALS_FROM and not re.match("[_^]?[>≥]", mark):
            raise _two_readings(text, "positive integer", "nonnegative integer")
        text = f"Z{mark}" if mark not in _NATURALS_FROM else f"Z_{_NATURALS_FROM[mark]}0"
    while word := _WORD.match(text):
        meaning = list(_MEANINGS.values())[(word.lastindex or 1) - 1]
        found.is_integer |= meaning == "integer"
        found.limits += [Limit(meaning, "0")] * (meaning in _MIRRORED)
        text = text[word.end() :]
    return text.strip()


def _add_set(found: RangeText, text: str, condition: Condition) -> bool:
    """Note an interval, a run of integers or a set's subscript. Say whether the text is one."""
    if re.fullmatch(r"[_^]?\{?[+⁺₊]\}?", text):
        kind = "integer" if found.is_integer else "real"
        raise _two_readings(kind + text, f"positive {kind}", f"nonnegative {kind}")
    if script := re.fullmatch(r"[_^]?\{?\s*(>=|<=|\\ge|\\le|[<>≤≥])\s*([0-9.]+)\}?", text):
        sign = {">=": "≥", r"\ge": "≥", "<=": "≤", r"\le": "≤"}.get(script[1], script[1])
        limits = [(sign, script[2])]
    elif interval := _INTERVAL.fullmatch(text):
        if len(ends := split_list(interval[2])) != 2:
            raise InputError(f"{quoted(text)} needs two ends; {EXAMPLES}")
        limits = [("≥>"[interval[1] == "("], ends[0]), ("≤<"[interval[3] == ")"], ends[1])]
    elif len(text) < 200 and (run := _RUN.fullmatch(text)):
        first, second, last = run.groups()
        if "," not in text and not found.is_integer:  # In Maple, 0..1 holds reals.
            raise _two_readings(text, f"[{first}, {last}]", f"integer [{first}, {last}]")
        if second and int(second) != int(first) + 1:
            return False
        found.is_integer, limits = True, [("≥", first), ("≤", last)]
    else:
        return not text
    found.limits += [Limit(sign, condition.marked(end)) for sign, end in limits]
    return True


def _two_readings(text: str, first: str, second: str) -> InputError:
    return InputError(f'{quoted(text)} has two readings, "{first}" and "{second}"; write one')
