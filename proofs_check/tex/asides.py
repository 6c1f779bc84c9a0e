r"""Takes the asides, such as `\text{(by Lemma 2)}`, out of a display."""

import re
from collections.abc import Sequence
from itertools import takewhile

from proofs_check.tex.scanning import GROUP, TexToken, Unreadable, leaves, written
from proofs_check.tex.symbols import (
    BLANKS,
    CELL,
    GAP,
    INFIX,
    OPERATORS,
    ROW,
    STOPS,
    TEXTS,
    depths,
    has_relation,
)

_BETWEEN_ROWS = (r"\intertext", r"\shortintertext")
_PROSE = (*TEXTS, r"\mathrm", *_BETWEEN_ROWS)
_CONDITION = re.compile(r"\W*(for|if|when(ever)?|where|with|provided|assuming|given|as|on)\b", re.I)
_REASON = re.compile(r"\W*(by|since|because|using|from|see)\b", re.I)
# A label, a reference, or a result by its name.
_CITATION = re.compile(r"\W*(\\\w*ref|[0-9*]|[A-Z][a-zA-Z]|.*\b(inequality|identity|definition)\b)")
# After these words, the formula alone is not what is claimed.
_QUALIFIER = re.compile(
    r"\b(or|not|cannot|false|fails?|only|unless|otherwise|some|infinitely|eventually|almost|up to"
    r"|mod\w*|probab\w*|expectation|distribution|w\.?h?\.?p|a\.[se])\b",
    re.I,
)


def without_asides(tokens: Sequence[TexToken]) -> tuple[list[TexToken], list[str]]:
    """Return a display's other tokens, and the text of each aside that may hold a condition."""
    kept, conditions = list[TexToken](), list[str]()
    last, resume = "", 0  # the last token kept that is no blank; the end of the latest aside
    for place, (token, depth) in enumerate(zip(tokens, depths(tokens), strict=True)):
        if place < resume:
            continue
        may_start = token.text in _BETWEEN_ROWS or (depth <= 0 and last and last not in INFIX)
        aside = _aside_at(tokens, place, kept[-1].text if kept else "") if may_start else []
        resume, words = place + len(aside), _words(aside)
        if not aside:
            kept.append(token)
            last = last if token.text in BLANKS else token.text
        elif words in ("and", *STOPS):
            kept.append(token._replace(text=","))
        else:
            kept.append(token._replace(text=ROW if token.text in _BETWEEN_ROWS else GAP))
            conditions += [words] * _may_limit(aside, words)
    return kept, conditions


def _words(tokens: Sequence[TexToken]) -> str:
    shown = (token for token in leaves(tokens) if token.text not in (*_PROSE, *BLANKS))
    return written(shown).strip()


def _may_limit(aside: Sequence[TexToken], words: str) -> bool:
    """Say whether an aside may hold a condition. Refuse one that changes the claim outright."""
    if not _REASON.match(words) and _QUALIFIER.search(words):
        raise Unreadable(f"the words “{words}” change what the formula claims", aside[0].start)
    is_source = _REASON.match(words) or _CITATION.match(words) or aside[0].text in _BETWEEN_ROWS
    return has_relation(leaves(aside)) or bool(_CONDITION.match(words)) or not is_source


def _aside_at(tokens: Sequence[TexToken], place: int, before: str) -> list[TexToken]:
    """Return the aside that starts at `place`, if one does."""
    head, is_set_off = tokens[place], before in (CELL, GAP, ",")
    is_prose = head.text in _PROSE and [t.text for t in tokens[place + 1 : place + 2]] == [GROUP]
    if not (is_prose or head.text == r"\forall" or (is_set_off and head.text in ("(", r"\eqref"))):
        return []
    row = list(takewhile(lambda token: token.text != ROW, tokens[place:]))
    if not is_prose:
        return row if head.text != "(" or _is_bracketed_note(row) else []
    words, rest = _words(row[:2]), [t for t in row[2:] if t.text not in (*BLANKS, *STOPS)]
    is_between_sides = rest and rest[0].text in INFIX and words.endswith(")")
    if words in ("and", *STOPS) or head.text in _BETWEEN_ROWS or is_between_sides:
        return row[:2]
    if any(kind.match(words) for kind in (_CONDITION, _REASON)) or words.startswith("("):
        return row
    # One word may be a factor, such as OPT. Only in a column of its own is it a theorem's name.
    if re.fullmatch(r"[\w-]+", words) and not (row[1].items[0].spaced or _QUALIFIER.match(words)):
        is_cited = before == CELL and head.text in TEXTS and words.istitle() and words[2:]
        return row if is_cited and not rest else []
    if rest or not is_set_off:
        raise Unreadable(f"the words “{words}” are no part of a formula", head.start)
    return row


def _is_bracketed_note(row: Sequence[TexToken]) -> bool:
    outer = [token.text for token, depth in zip(row, depths(row), strict=True) if depth <= 0]
    if [text for text in outer if text not in (*BLANKS, *STOPS)] != ["(", ")"]:
        return False
    texts, words = {token.text for token in row}, _words(row)
    is_prose = not texts.isdisjoint((*TEXTS, r"\ref")) and texts.isdisjoint(OPERATORS)
    is_label = re.fullmatch(r"\((\*+|[0-9.]+)\)\W*", words)
    return (
        has_relation(leaves(row))
        or bool(is_label)
        or (is_prose and (" " in words or r"\ref" in texts))
    )
