"""Splits the text of a table into rows, and finds its delimiter and its header."""

import csv
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from exactlat.errors import InputError
from exactlat.formats.columns import SIZES, meaning
from exactlat.formats.text import MAX_ENTRIES, MAX_FILE_BYTES, check_entries, split_lines
from exactlat.reals.interrupts import paced

_DELIMITERS = ",;\t|"
# Rough limits on the search for the header: it looks at this many rows that are not empty, and
# stops at a row with more than this many known column titles.
_TITLE_ROWS, _TITLE_WORDS = 100, 10
# A coordinate takes up to three columns (x, lo, hi), and 100 is ample for all the others.
MAX_COLUMNS = 3 * MAX_ENTRIES + 100
# Fed to the reader last. No text holds it, so it is a row of its own unless a quotation is open.
_END = "\0"


class Row(NamedTuple):
    line: int
    cells: list[str]


def has_header(text: str) -> bool:
    """Say whether `text` starts like a CSV file of balls."""
    header = find_header(text, "the file")
    if header is None or (header[0], header[1].cells[0]) == (" ", "c"):  # A comment of DIMACS.
        return False
    return any(meaning(cell) in SIZES for cell in header[1].cells)


def read_rows(text: str, label: str, delimiter: str, skip: int = 0) -> Iterator[Row]:
    """Yield the rows that are not empty, after the first `skip` lines."""

    def lines() -> Iterator[str]:
        for line in islice(split_lines(text), skip, None):
            if len(line) > MAX_COLUMNS and line.count(delimiter) > MAX_COLUMNS:
                check_entries(MAX_COLUMNS, "coordinates", label)
            yield (line.replace("\t", " ").strip() if delimiter == " " else line) + "\n"
        yield _END

    reader, line = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True), skip + 1
    while True:
        # The module's limit on a cell is process-wide, and too low for our longest fractions.
        limit = csv.field_size_limit(MAX_FILE_BYTES)
        try:
            cells = [cell.strip() for cell in next(reader)]
        finally:
            csv.field_size_limit(limit)
        if cells == [_END]:
            return
        if cells and cells[-1].endswith(_END):
            raise InputError(f'{label}, row {line}: a quotation mark (") is never closed')
        if any(cells):
            yield Row(line, cells)
        line = skip + reader.line_num + 1


def find_header(text: str, label: str) -> tuple[str, Row] | None:
    """Return the delimiter and the header.

    Space as the delimiter, and a header after `#` as NumPy's `savetxt` writes it, are tried only
    if no line is a perfect header without them.
    """
    best = _best_header(text, label, _DELIMITERS, "")
    if best is None or not best[0].is_perfect:
        other = _best_header(text, label, _DELIMITERS + " ", "#")
        to_beat = best[0].titles if best and best[0].has_size else 1
        if other and other[0].has_size and other[0].titles > to_beat:
            best = other
    return best and best[1:]


class _Score(NamedTuple):
    is_perfect: bool  # It has a size, another known title, and no unknown one.
    has_size: bool  # It has a column for the radius or the bound.
    titles: int  # how many known ones it has


def _best_header(
    text: str, label: str, delimiters: str, comment: str
) -> tuple[_Score, str, Row] | None:
    """Return the row that is most like a header, the first of equals."""
    best, best_score = None, _Score(False, False, 0)
    lines = ((number, line) for number, line in enumerate(split_lines(text), 1) if line.strip())
    for number, line in islice(lines, _TITLE_ROWS):
        for delimiter in [mark for mark in delimiters if mark in line] or delimiters[0]:
            rows = read_rows(line.removeprefix(comment), label, delimiter)
            try:
                cells = next(rows, Row(number, [])).cells
            except InputError:  # A title may hold a lone quotation mark.
                continue
            meanings = Counter(map(meaning, paced(filter(None, cells))))
            unknown, has_size = meanings.pop(None, 0), any(size in meanings for size in SIZES)
            score = _Score(has_size and not unknown and len(meanings) > 1, has_size, len(meanings))
            if score > best_score:
                best, best_score = (score, delimiter, Row(number, cells)), score
        if best_score.is_perfect or best_score.titles > _TITLE_WORDS:
            break
    return best
