"""Finds the statements of a display, by joining its rows and cells."""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from proofs_check.tex.asides import without_asides
from proofs_check.tex.scanning import TexToken, Unreadable
from proofs_check.tex.symbols import (
    BLANKS,
    INFIX,
    ROW,
    SIDE_ENDS,
    STOPS,
    commands,
    depths,
    has_relation,
)

_LOGIC = commands(
    "iff implies impliedby Rightarrow Leftarrow Leftrightarrow Longrightarrow Longleftarrow "
    "Longleftrightarrow exists forall lor vee land wedge neg lnot colon"
)


class Display(NamedTuple):
    """The statements of a formula, and the text of each aside that may put a condition on them."""

    statements: list[list[TexToken]]
    conditions: list[str]


class _Cell(NamedTuple):
    """Tokens between two blanks or stops. `before` holds those that precede it."""

    tokens: list[TexToken]
    before: set[str]


def lay_out(tokens: Sequence[TexToken]) -> Display:
    """Return the statements of a tidied formula."""
    tokens, conditions = without_asides(tokens)
    cells = _cells(tokens)
    statements: list[list[TexToken]] = []
    is_crowded = False  # whether the latest row holds more than one statement
    for place, cell in enumerate(cells):
        is_joined = bool(statements) and _continues(statements[-1], cells, place)
        if is_joined and ROW in cell.before and is_crowded:
            reason = "this row could go on from either statement above"
            raise Unreadable(reason, cell.tokens[0].start)
        is_crowded = ROW not in cell.before and (is_crowded or (place > 0 and not is_joined))
        if is_joined:
            first, *rest = cell.tokens
            is_repeated = first.text == statements[-1][-1].text and ROW in cell.before  # as = ... =
            statements[-1] += [first._replace(spaced=True), *rest][is_repeated:]
        else:
            statements.append(list(cell.tokens))
    return Display(statements, conditions)


def _cells(tokens: Sequence[TexToken]) -> list[_Cell]:
    cells = [_Cell([], set())]
    for place, (token, depth) in enumerate(zip(tokens, depths(tokens), strict=True)):
        after = "".join(other.text for other in tokens[place + 1 : place + 2] if not other.spaced)
        is_stop = token.text in STOPS and not (token.text == "." and after.isdigit())
        if depth <= 0 and token.text in (*_LOGIC, ":"):
            raise Unreadable(f"{token.text} joins or qualifies statements; give one", token.start)
        if depth > 0 or not (is_stop or token.text in BLANKS):
            cells[-1].tokens.append(token)
            continue
        if cells[-1].tokens:
            cells.append(_Cell([], set()))
        cells[-1].before.add("," if is_stop else token.text)
    return [cell for cell in cells if cell.tokens]


def _continues(statement: list[TexToken], cells: list[_Cell], place: int) -> bool:
    """Say whether a cell goes on with the statement before it, or starts another."""
    tokens, before = cells[place]
    first, last = tokens[0], statement[-1]
    if "," in before:
        return ROW in before and first.text in SIDE_ENDS
    if first.text == last.text == "-":
        raise Unreadable("the minus sign is repeated after the break; keep one", first.start)
    rest = takewhile(lambda cell: cell.before.isdisjoint((ROW, ",")), cells[place + 1 : place + 9])
    is_whole = has_relation(tokens) or any(has_relation(cell.tokens) for cell in rest)
    is_second = is_whole and has_relation(statement)
    is_left_side = before == {ROW} and not has_relation(tokens)  # all of the first column
    if last.text in INFIX:
        return True
    if is_second and (first.text not in INFIX or (is_left_side and first.text in "+-")):
        return False
    if first.text in INFIX and not (is_second and first.text == "-"):
        return True
    raise Unreadable("this may go on from what is before it, or stand apart", first.start)
