"""Finds the statements of a display: joins its rows and cells, and sets its asides apart."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from proofs_check.tex.scanning import GROUP, TexToken, Unreadable, leaves, written
from proofs_check.tex.symbols import (
    BRACKETS,
    CELL,
    GAP,
    OPERATORS,
    OTHER_RELATIONS,
    RELATIONS,
    ROW,
    TEXTS,
    commands,
)

SIDE_ENDS = {*RELATIONS, *OTHER_RELATIONS}
INFIX = {*SIDE_ENDS, *OPERATORS, r"\bmod", r"\pm", r"\mp", r"\cup", r"\cap", r"\dots"}
_BLANKS = (ROW, CELL, GAP)
_STOPS = (",", ";", ".")
_PROSE = (*TEXTS, r"\mathrm", r"\intertext", r"\shortintertext")
_LOGIC = commands(
    "iff implies impliedby Rightarrow Leftarrow Leftrightarrow Longrightarrow Longleftarrow "
    "Longleftrightarrow exists forall lor vee land wedge neg lnot colon"
)
_CONDITION = re.compile(r"\W*(for|if|when|whenever|where|with|provided|assuming|given|as)\b", re.I)
_REASON = re.compile(r"\(|\W*(by|since|because|using|from|see)\b", re.I)
# After these words, the formula alone is not what is claimed.
_QUALIFIER = re.compile(r"\b(or|not|false|some|infinitely|mod\w*|probab\w*|w\.?h\.?p|a\.[se])\b")


class Display(NamedTuple):
    """The statements of a formula, and the text of each aside that may put a condition on them."""

    statements: list[list[TexToken]]
    conditions: list[str]


class _Cell(NamedTuple):
    """Tokens between two blanks or stops. `before` holds those that precede it."""

    tokens: list[TexToken]
    before: set[str]


def depths(tokens: Sequence[TexToken]) -> Iterator[int]:
    """Yield the number of brackets around each token. A bracket is outside itself."""
    depth = 0
    for token in tokens:
        depth -= token.text in BRACKETS.values()
        yield depth
        depth += token.text in BRACKETS


def lay_out(tokens: Sequence[TexToken]) -> Display:
    """Return the statements of a tidied formula."""
    conditions: list[str] = []
    cells = _cells(_without_asides(tokens, conditions))
    statements: list[list[TexToken]] = []
    is_crowded = False  # whether the latest row holds more than one statement
    for place, cell in enumerate(cells):
        is_joined = bool(statements) and _continues(statements[-1], cells, place)
        if is_joined and ROW in cell.before and is_crowded:
            reason = "this row could go on from either statement above"
            raise Unreadable(reason, cell.tokens[0].start)
        is_crowded = ROW not in cell.before and (is_crowded or (place > 0 and not is_joined))
        if is_joined:
            statements[-1] += [cell.tokens[0]._replace(spaced=True), *cell.tokens[1:]]
        else:
            statements.append(list(cell.tokens))
    return Display(statements, conditions)


def _cells(tokens: Sequence[TexToken]) -> list[_Cell]:
    cells = [_Cell([], set())]
    for place, (token, depth) in enumerate(zip(tokens, depths(tokens), strict=True)):
        after = "".join(other.text for other in tokens[place + 1 : place + 2] if not other.spaced)
        is_stop = token.text in _STOPS and not (token.text == "." and after.isdigit())
        if depth <= 0 and token.text in (*_LOGIC, ":"):
            raise Unreadable(f"{token.text} joins or qualifies statements; give one", token.start)
        if depth > 0 or not (is_stop or token.text in _BLANKS):
            cells[-1].tokens.append(token)
            continue
        if cells[-1].tokens:
            cells.append(_Cell([], set()))
        cells[-1].before.add("," if is_stop else token.text)
    return [cell for cell in cells if cell.tokens]


def _has_relation(tokens: Sequence[TexToken]) -> bool:
    return any(token.text in SIDE_ENDS for token in tokens)


def _continues(statement: list[TexToken], cells: list[_Cell], place: int) -> bool:
    """Say whether a cell goes on with the statement before it, or starts another."""
    tokens, before = cells[place]
    first, last = tokens[0], statement[-1]
    if "," in before:
        return ROW in before and first.text in SIDE_ENDS
    if first.text == last.text == "-":
        raise Unreadable("the minus sign is repeated after the break; keep one", first.start)
    if last.text in INFIX or (first.text in INFIX and first.text != "-"):
        return True
    rest = takewhile(lambda cell: cell.before.isdisjoint((ROW, ",")), cells[place + 1 : place + 9])
    is_whole = _has_relation(tokens) or any(_has_relation(cell.tokens) for cell in rest)
    if first.text == "-" and not (is_whole and _has_relation(statement)):
        return True
    is_left_side = before == {ROW} and not _has_relation(tokens)  # all of the first column
    if is_whole and _has_relation(statement) and (first.text != "-" or is_left_side):
        return False
    raise Unreadable("this may go on from what is before it, or stand apart", first.start)


def _without_asides(tokens: Sequence[TexToken], conditions: list[str]) -> list[TexToken]:
    kept: list[TexToken] = []
    last, resume = "", 0  # the last token kept that is no blank; the end of the latest aside
    for place, (token, depth) in enumerate(zip(tokens, depths(tokens), strict=True)):
        if place < resume:
            continue
        is_between_rows = token.text.endswith("intertext")
        if is_between_rows or (depth <= 0 and last and last not in INFIX):
            is_set_off = bool(kept) and kept[-1].text in (CELL, GAP, ",")
            resume = _end_of_aside(tokens, place, is_set_off, conditions)
        if place >= resume:
            kept.append(token)
            last = last if token.text in _BLANKS else token.text
        elif _words(tokens[place:resume]) == "and":
            kept.append(token._replace(text=","))
        else:
            kept.append(token._replace(text=ROW if is_between_rows else GAP))
    return kept


def _words(tokens: Sequence[TexToken]) -> str:
    shown = (token for token in leaves(tokens) if token.text not in (*_PROSE, *_BLANKS))
    return written(shown).strip()


def _end_of_aside(
    tokens: Sequence[TexToken], place: int, is_set_off: bool, conditions: list[str]
) -> int:
    """Return where the aside that starts at `place` ends. That is `place` if none starts there."""
    head = tokens[place]
    is_prose = head.text in _PROSE and [t.text for t in tokens[place + 1 : place + 2]] == [GROUP]
    if not (is_prose or head.text == r"\forall" or (is_set_off and head.text in ("(", r"\eqref"))):
        return place
    row = list(takewhile(lambda token: token.text != ROW, tokens[place:]))
    rest = [token for token in row[2:] if token.text not in (*_BLANKS, *_STOPS)]
    words, whole = _words(row[:2]), _words(row)
    has_relation = _has_relation(list(leaves(row)))
    if head.text == "(":
        outer = [token.text for token, depth in zip(row, depths(row), strict=True) if depth <= 0]
        is_closed = [text for text in outer if text not in (*_BLANKS, *_STOPS)] == ["(", ")"]
        is_note = has_relation or any(token.text in (*TEXTS, r"\ref") for token in row)
        if not (is_closed and (is_note or re.fullmatch(r"\((\*+|[0-9.]+)\)\W*", whole))):
            return place
    elif is_prose:
        is_remark = bool(_CONDITION.match(words) or _REASON.match(words) or "inter" in head.text)
        if words == "and" or words in _STOPS:
            return place + 2
        is_word = re.fullmatch(r"[\w-]+", words) and not row[1].items[0].spaced
        if is_word and (rest or not is_set_off) and not (is_remark or _QUALIFIER.match(words)):
            return place
        if not is_remark and (rest or not is_set_off):
            raise Unreadable(f"the words “{words}” are no part of a formula", head.start)
        if "inter" in head.text or (rest and rest[0].text in INFIX and words[-1:] == ")"):
            row, whole = row[:2], words
    if _QUALIFIER.search(whole):
        raise Unreadable(f"the words “{whole}” change what the formula claims", head.start)
    if head.text == r"\forall" or _CONDITION.match(whole) or _has_relation(list(leaves(row))):
        conditions.append(whole)
    return place + len(row)
