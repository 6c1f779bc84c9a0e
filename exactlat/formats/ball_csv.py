"""Balls in CSV, a ball on each row, as spreadsheets save them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import islice
from typing import Any, NamedTuple

from exactlat.ball import Ball, geometry_of
from exactlat.ball_lists import geometries_of
from exactlat.budget import Budget
from exactlat.errors import ExactlatError, InputError, quoted
from exactlat.formats.cells import Numbers, name_cell, number_cell, read_name, read_truth
from exactlat.formats.columns import SIZES, meaning, read_header
from exactlat.formats.spelling import spell_each
from exactlat.formats.text import MAX_ENTRIES, MAX_FILE_BYTES, check_entries, split_lines
from exactlat.reals.convert import to_real
from exactlat.reals.irrational import Real

_DELIMITERS = ",;\t|"
# The header is looked for among this many rows that are not empty.
_TITLE_ROWS = 100
# A row with more of our column titles than this is the header, whatever else it holds.
_TITLE_WORDS = 10
# A coordinate takes up to three columns, and a few more describe the whole ball.
_MAX_COLUMNS = 3 * MAX_ENTRIES + 100
_NUMBER = re.compile(r"\(?[-+−]?[0-9.,/]*[0-9]\)?")
_OPEN_LOW, _OPEN_HIGH = ("none", "-inf", "-oo"), ("none", "inf", "+inf", "oo", "+oo")
# About what CPython keeps for a ball, and for a number that no earlier cell has.
_BYTES_PER_BALL, _BYTES_PER_CELL, _BYTES_PER_NUMBER = 400, 8, 120
# No text holds this, so it is a row of its own unless a quotation is still open.
_END = "\0"


class _Row(NamedTuple):
    line: int
    cells: list[str]


def has_header(text: str) -> bool:
    """Say whether `text` starts like a CSV file of balls."""
    header = _find_header(text, "the file")
    return header is not None and any(meaning(cell) in SIZES for cell in header[1].cells)


def parse_balls(text: str, label: str, budget: Budget) -> list[Ball]:
    """Return the balls in `text`."""
    header = _find_header(text, label)
    if header is None:
        raise InputError(f"{label}, line 1: found no header; start with one such as x,y,radius")
    table = _Table(text, label, *header)
    total = text.count("\n") + 1
    if total > MAX_ENTRIES:
        check_entries(sum(1 for _ in islice(table.body(), MAX_ENTRIES + 1)), "balls", label)
    balls = []
    for row in table.body():
        balls.append(table.read_ball(row))
        memory = len(balls) * (_BYTES_PER_BALL + _BYTES_PER_CELL * len(row.cells))
        memory += _BYTES_PER_NUMBER * table.number.cache_info().misses
        if not budget.fits_memory(memory):
            budget.admit(f"reading {label}", memory=memory * total / row.line)
        budget.report("reading", row.line, total)
    return balls


def _rows(text: str, label: str, delimiter: str, skip: int = 0) -> Iterator[_Row]:
    """Yield the rows that are not empty, after the first `skip` lines."""

    def lines() -> Iterator[str]:
        for line in islice(split_lines(text), skip, None):
            if len(line) > _MAX_COLUMNS and line.count(delimiter) > _MAX_COLUMNS:
                check_entries(_MAX_COLUMNS, "coordinates", label)
            yield line + "\n"
        yield _END

    reader, line = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True), skip + 1
    while True:
        # The module's limit on a cell is process-wide, and below ours on a fraction.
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
            yield _Row(line, cells)
        line = skip + reader.line_num + 1


def _find_header(text: str, label: str) -> tuple[str, _Row] | None:
    """Return the delimiter and the row that is most like a header, the first of equals."""
    best, best_score = None, (False, False, 0)
    lines = ((number, line) for number, line in enumerate(split_lines(text), 1) if line.strip())
    for number, line in islice(lines, _TITLE_ROWS):
        for delimiter in [mark for mark in _DELIMITERS if mark in line] or ",":
            try:
                cells = next(_rows(line, label, delimiter), _Row(number, [])).cells
            except InputError:  # A title may hold a lone quotation mark.
                continue
            meanings = Counter(map(meaning, filter(None, cells)))
            unknown, has_size = meanings.pop(None, 0), any(size in meanings for size in SIZES)
            score = (has_size and not unknown and len(meanings) > 1, has_size, len(meanings))
            if score > best_score:
                best, best_score = (delimiter, _Row(number, cells)), score
        if best_score[0] or best_score[2] > _TITLE_WORDS:
            break
    return best


class _Table:
    def __init__(self, text: str, label: str, delimiter: str, header: _Row) -> None:
        self.text, self.label, self.delimiter, self.header = text, label, delimiter, header
        self.columns = read_header(header.cells, f"{label}, row {header.line}")
        self.untitled = [position for position, title in enumerate(header.cells) if not title]
        self.numbers = Numbers(delimiter, self._numeric_cells)
        self.number = lru_cache(maxsize=1 << 12)(self._read_number)
        self._refuse_data_above_header()

    def body(self) -> Iterator[_Row]:
        """Yield the rows of balls. Files that were joined repeat their header."""
        rows = _rows(self.text, self.label, self.delimiter, self.header.line)
        for row in rows:
            is_comment = row.cells[0].startswith("#") and not any(row.cells[1:])
            if not is_comment and row.cells != self.header.cells:
                yield row

    def read_ball(self, row: _Row) -> Ball:
        self._refuse_stray_cells(row)
        center = [self._read(row, position, self.number) for position in self.columns.center]
        readers: dict[str, Callable[[str], Any]] = {"name": read_name, "strict": read_truth}
        keywords = {
            field: self._read(row, position, readers.get(field, self.number))
            for field, position in self.columns.fields.items()
        }
        box = [
            (self._read_end(row, low, _OPEN_LOW), self._read_end(row, high, _OPEN_HIGH))
            for low, high in self.columns.box
        ]
        try:
            return Ball(center, box=box or None, **keywords)
        except InputError as error:
            # The cells are numbers by now, so only the degree or the size can be wrong.
            size = next(size for size in SIZES if size in keywords)
            position = self.columns.fields["degree" if str(error).startswith("degree") else size]
            raise InputError(f"{self._place(row, position)}: {error}") from None

    def _place(self, row: _Row, position: int) -> str:
        title = self.header.cells[position] if position < len(self.header.cells) else ""
        return f"{self.label}, row {row.line}, column {quoted(title) if title else position + 1}"

    def _read(self, row: _Row, position: int, read: Callable[[str], Any]) -> Any:
        cell = row.cells[position] if position < len(row.cells) else ""
        try:
            if not cell and read is not read_name:
                is_end = any(position in pair for pair in self.columns.box)
                mend = "fill it in, or write none for an open side" if is_end else "fill it in"
                raise InputError(f"the cell is empty; {mend}")
            return read(cell)
        except InputError as error:
            raise InputError(f"{self._place(row, position)}: {error}") from None

    def _read_end(self, row: _Row, position: int | None, open_ends: tuple[str, ...]) -> Any:
        if position is None:
            return None
        return self._read(
            row, position, lambda cell: None if cell.lower() in open_ends else self.number(cell)
        )

    def _read_number(self, cell: str) -> Real:
        return to_real(self.numbers.plain(cell), "not a number")

    def _numeric_cells(self) -> Iterator[str]:
        name = self.columns.fields.get("name")
        for row in self.body():
            yield from (cell for position, cell in enumerate(row.cells) if position != name)

    def _refuse_stray_cells(self, row: _Row) -> None:
        for position in (*self.untitled, *range(len(self.header.cells), len(row.cells))):
            if position < len(row.cells) and row.cells[position]:
                raise InputError(
                    f"{self._place(row, position)}: {quoted(row.cells[position])} is under no "
                    "title; remove the column, or put quotes around a cell that holds "
                    f"{self.delimiter!r}"
                )

    def _refuse_data_above_header(self) -> None:
        for number, line in enumerate(islice(split_lines(self.text), self.header.line - 1), 1):
            cells = [cell.strip(' "') for cell in line.split(self.delimiter, _MAX_COLUMNS)]
            if sum(map(_is_number, cells)) > len(self.columns.center) > 0:
                raise InputError(
                    f"{self.label}, row {number}: this looks like a ball, but the header is on "
                    f"row {self.header.line}; put the header first"
                )


def _is_number(cell: str) -> bool:
    """Say whether a cell is a number in either decimal convention, or an expression."""
    if not cell or _NUMBER.fullmatch(cell):
        return bool(cell)
    try:
        to_real(cell.removeprefix("'").replace(",", "."), "cell")
    except ExactlatError:
        return False
    return True


def format_balls(balls: list[Ball], delimiter: str) -> Iterator[str]:
    """Yield the lines of the file, with only the optional columns that some ball needs."""
    geometries = geometries_of(balls)
    coordinates = range(1, (geometries[0].dim if balls else 1) + 1)
    has_name = any(ball.name is not None for ball in balls)
    has_degree = any(geometry.degree != 2 for geometry in geometries)
    has_strict = any(geometry.strict for geometry in geometries)
    has_box = any(geometry.box for geometry in geometries)

    def line(cells: list[str]) -> str:
        buffer = io.StringIO()
        csv.writer(buffer, delimiter=delimiter, lineterminator="\n").writerow(cells)
        return buffer.getvalue()

    # Without the mark, Excel would take the names for a legacy code page.
    mark = "" if all((ball.name or "").isascii() for ball in balls) else "\ufeff"
    titles = ["name"] * has_name + [f"x{k}" for k in coordinates] + ["bound"]
    titles += ["degree"] * has_degree + ["strict"] * has_strict
    yield mark + line(titles + [f"{end}{k}" for k in coordinates for end in ("lo", "hi") * has_box])
    for place, ball in enumerate(balls):
        geometry, spell = geometry_of(ball), partial(number_cell, name=f"balls[{place}]")
        cells = [name_cell(ball.name)] * has_name + spell_each(geometry.center, spell)
        cells += [spell(geometry.bound)] + [spell(geometry.degree)] * has_degree
        cells += [str(geometry.strict).lower()] * has_strict
        if has_box:
            cells += ["none" if end is None else spell(end) for s in geometry.sides for end in s]
        yield line(cells)
