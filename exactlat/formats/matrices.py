"""A matrix as people type it, and as fplll, gp, NumPy, Mathematica and spreadsheets write it."""

import json
import os
import re
from contextlib import suppress
from typing import Any

from exactlat.errors import InputError, quoted, warn
from exactlat.formats.cells import Numbers, is_missing
from exactlat.formats.csv_rows import read_rows
from exactlat.formats.text import file_label, read_text
from exactlat.formats.vectors import read_vector
from exactlat.reals.convert import is_number
from exactlat.reals.interrupts import paced
from exactlat.syntax.grammar import split_list

Cells = list[list[str]]

_FILE_NAME = re.compile(r"[^\s,;()\[\]{}]*\.[A-Za-z]\w*")
_WORD = re.compile(r"[^\W\d]\w*+(?![(\[])")  # at the start of a cell, and not as a function
# A spreadsheet's errors, such as #DIV/0!, #N/A and ####, start no comment.
_COMMENT = re.compile(r"^[ \t]*(?:#(?![\w/]+[!?]|N/|NV\b|#{2,}[,;\t])|//|\\\\).*", re.MULTILINE)
# A prompt or an assignment in front, and a closing semicolon.
_SURROUNDINGS = re.compile(r"\A(?:%[0-9]+|Out\[[0-9]+\]|(?!sep=)\w+)\s*(?::?=|:)|(?<=[\])}]);\Z")
_CONSTRUCTOR = re.compile(
    r"(?:\w+\.)?(?:array|Mat|(?:Immutable(?:Dense)?)?[Mm]atrix)"
    r"\(\s*(?:(?:ZZ|QQ),\s*)?(\[.*\])(?:,\s*(?:dtype|shape)=[^\[\]]*)?\s*\)",
    re.DOTALL,
)


def read_matrix(value: str, name: str, may_be_tall: bool = False) -> Cells:
    """Return the rows of a matrix, given as text or in a file. The entries are still text.

    Unless it `may_be_tall`, a first row 0, 1, 2, ... above a square matrix is pandas's header.

    >>> read_matrix("[[1 0][-1/2 2]]", "b"), read_matrix("2,1; 1,2", "g")
    ([['1', '0'], ['-1/2', '2']], [['2', '1'], ['1', '2']])
    """
    text, label = value, name
    is_file = value == "-" or os.path.exists(value) or _FILE_NAME.fullmatch(value)
    if is_file:
        text, label = read_text(value)[0], file_label(value)
    text = _SURROUNDINGS.sub("", _COMMENT.sub("", text).strip(" \n")).strip(" \n")
    if call := _CONSTRUCTOR.fullmatch(text):
        text = call[1]
    if re.match(r'[\[{][\s\[\]0-9.,eE+-]*"', text):
        rows = _from_json(text, label)
    elif (groups := _groups(text.strip())) is not None:
        rows = _from_groups(groups, text.strip()[0], label)
    else:
        rows = _from_table(text, label, may_be_tall)
    if not rows or not rows[0]:
        raise InputError(f"{label} holds no matrix; write one as '2,1; 1,2'")
    for number, row in enumerate(paced(rows), 1):
        if wrong := [cell for cell in row if not is_number(cell)]:
            missing = "" if is_file or len(rows) > 1 else ", and no file has that name"
            what = quoted(wrong[0]) if wrong[0] else "an empty cell"
            raise InputError(f"{label}, row {number}: {what} is not a number{missing}")
        if len(row) != len(rows[0]):
            raise InputError(
                f"{label}: row {number} has {len(row)} entries but row 1 has {len(rows[0])}"
            )
    return rows


def _from_json(text: str, label: str) -> Cells:
    try:
        rows: Any = json.loads(text, parse_int=str, parse_float=str, parse_constant=str)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{label}: not valid JSON: {error}") from None
    is_nested = isinstance(rows, list) and all(isinstance(row, list) for row in rows)
    if not is_nested or not all(isinstance(cell, str) for row in rows for cell in row):
        raise InputError(f'{label}: expected a list of rows of numbers, as [[1, "1/2"], [0, 1]]')
    return list(rows)


def _groups(text: str) -> list[str] | None:
    """Return what the brackets hold, if the text is nothing but bracketed lists."""
    groups, depth, start = [], 0, 0
    for place, character in enumerate(text):
        if character in "([{":
            depth, start = depth + 1, start if depth else place + 1
        elif character in ")]}":
            if (depth := depth - 1) == 0:
                groups.append(text[start:place].strip())
        elif depth <= 0 and not (groups and character in ",; \t\n"):
            return None
    # Round brackets around one number are no list.
    is_arithmetic = text[:1] == "(" and any(is_number(group) for group in groups)
    return groups if groups and depth == 0 and not is_arithmetic else None


def _from_groups(groups: list[str], bracket: str, label: str) -> Cells:
    if len(groups) == 1 and (inner := _groups(groups[0])) is not None:
        groups, bracket = inner, groups[0][0]
    elif len(groups) == 1:  # gp and MATLAB part rows by semicolons, and MATLAB also by lines.
        continued = re.sub(r",\s*\n", ", ", groups[0])
        groups = [row for row in split_list(continued, ";\n") if row]
    opening, closing = ("{", "}") if bracket == "{" else ("[", "]")
    return [
        _entries(f"{opening}{row.removesuffix(',')}{closing}", f"{label}, row {number}")
        for number, row in enumerate(paced(groups), 1)
    ]


def _entries(row: str, name: str) -> list[str]:
    """Return a bracketed row's numbers. Of two readings, it takes 1 -2 for two entries."""
    try:
        return read_vector(row, name)
    except InputError:
        body = " ".join(row[1:-1].split())
        words = split_list(body) if len(split_list(body)) > 1 else split_list(body, " ")
        if all(map(is_number, words)):
            return words
        raise


def _from_table(text: str, label: str, may_be_tall: bool) -> Cells:
    text = re.sub(r"\Asep=.\n", "", text)  # Excel's hint, which says nothing that the rest does not
    lines = [line for line in text.split("\n") if line.strip()]
    inner = [line.strip().rstrip(";") for line in lines]
    is_sheet = len(lines) > 1 and any(";" in line for line in inner)
    delimiter = (
        ";"
        if is_sheet
        else next((mark for mark in "\t|," if any(mark in line for line in inner)), " ")
    )
    if delimiter == "\t" and any(", " in line or ",\t" in line for line in lines):
        delimiter = ","
    if is_sheet or delimiter in "\t|" or '"' in text:
        rows = [row.cells for row in read_rows(text, label, delimiter)]
    else:
        typed = (row for line in lines for row in split_list(line, ";") if row.strip(", "))
        rows = [split_list(row) if delimiter == "," else _words(row) for row in paced(typed)]
    rows = _without_labels(_without_empty_columns(rows), label, may_be_tall)
    numbers = Numbers(delimiter, lambda: (cell for row in rows for cell in row))
    plain = []
    for number, row in enumerate(paced(rows), 1):
        try:
            plain.append([_translated(numbers.plain(cell)) for cell in row])
        except InputError as error:
            raise InputError(f"{label}, row {number}: {error}") from None
    return plain


def _translated(cell: str) -> str:
    """Return a cell in our grammar, if it is one number in gp's or Mathematica's."""
    with suppress(InputError):
        if not is_number(cell) and len(numbers := read_vector(cell, "")) == 1:
            return numbers[0]
    return cell


def _words(row: str) -> list[str]:
    """Return the cells of a line that spaces part. It may be one number, as 1 + sqrt(2) is."""
    words = [word for word in split_list(row.replace("\t", " "), " ") if word]
    return [row] if is_number(row) and not all(map(is_number, words)) else words


def _without_empty_columns(rows: Cells) -> Cells:
    filled = [k for row in rows for k, cell in enumerate(row) if cell]
    first, stop = min(filled, default=0), max(filled, default=0) + 1
    return [row[first:stop] for row in rows]


def _without_labels(rows: Cells, label: str, may_be_tall: bool) -> Cells:
    """Drop the titles above the numbers, and the labels of the rows."""
    title: list[str] = []
    while len(rows) > 1 and _is_title(rows[0]):
        title, rows = rows[0], rows[1:]
        warn(f"{label}: {quoted(' '.join(filter(None, title)))} is taken for a title, and ignored")
    if len(rows) < 2:
        return rows
    top, width = rows[0], len(rows[1])
    # pandas numbers both the columns and the rows, with a gap in the corner.
    numbers = top[1:] if top[0] == "" else top
    if len(numbers) == width - 1 > 1 and _is_numbering(numbers) and _has_numbered_rows(rows[1:]):
        return [row[1:] for row in rows[1:]]
    if _is_numbering(top) and len(rows) - 1 == len(top) == width and not may_be_tall:
        warn(f"{label}: the first row is taken for the columns' numbers, and ignored")
        return rows[1:]
    if title and _has_numbered_rows(rows):
        if title[0] == "":
            return [row[1:] for row in rows]
        if len(title) == width - 1:
            raise InputError(
                f"{label}: the first column may be entries or the rows' numbers, as it has no "
                "title; remove the line of titles, and that column if it is no part of the matrix"
            )
    if all(_is_word(row[0]) for row in rows):
        warn(f"{label}: the first column is taken for the rows' labels, and ignored")
        return [row[1:] for row in rows]
    return rows


def _has_numbered_rows(rows: Cells) -> bool:
    return _is_numbering([row[0] for row in rows])


def _is_title(row: list[str]) -> bool:
    """Say whether most cells are words. A row with a label, or a mistyped number, is no title."""
    return 2 * sum(map(_is_word, row)) > sum(map(bool, row))


def _is_word(cell: str) -> bool:
    is_value = is_missing(cell) or cell.lower() in ("inf", "infinity", "oo")
    return bool(_WORD.match(cell)) and not is_value and not is_number(_translated(cell))


def _is_numbering(cells: list[str]) -> bool:
    return bool(cells) and any(cells == [*map(str, range(k, k + len(cells)))] for k in (0, 1))
