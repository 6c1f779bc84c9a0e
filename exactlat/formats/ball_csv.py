"""Reads and writes balls in CSV, a ball on each row, as spreadsheets save them."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import islice
from typing import Any

from exactlat.ball import Ball, any_geometry_of, geometries_of, geometry_of
from exactlat.errors import InputError, quoted, warn
from exactlat.formats.cells import (
    Numbers,
    is_missing,
    is_numeric,
    is_prose,
    name_cell,
    number_cell,
    read_name,
    read_truth,
)
from exactlat.formats.columns import SIZES, read_header, unknown_column
from exactlat.formats.csv_rows import MAX_COLUMNS, Row, find_header, read_rows
from exactlat.formats.shared_fields import SharedFields
from exactlat.formats.spelling import spell_each
from exactlat.formats.text import MAX_ENTRIES, check_entries, split_lines
from exactlat.formats.totals import NumberRow, summary_label, summary_rows
from exactlat.reals.convert import to_real
from exactlat.reals.enclosure import to_float
from exactlat.reals.interrupts import check_interrupt
from exactlat.reals.irrational import Real
from exactlat.runtime.budget import Budget

# What pandas calls the index column of a file that it has read and saved again.
_INDEX_TITLE = re.compile(r"Unnamed: [0-9.]+|index")
_OPEN_LOW, _OPEN_HIGH = ("none", "-inf", "-oo"), ("none", "inf", "+inf", "oo", "+oo")
# About what CPython keeps for a ball, and for a number that no earlier cell has.
_BYTES_PER_BALL, _BYTES_PER_CELL, _BYTES_PER_NUMBER = 400, 8, 120


def parse_balls(text: str, label: str, budget: Budget, shared: SharedFields) -> list[Ball]:
    """Return the balls in `text`."""
    header = find_header(text, label)
    if header is None:
        raise InputError(f"{label}, line 1: found no header; start with one such as x,y,radius")
    table = _BallTable(text, label, *header)
    total = text.count("\n") + 1
    if total > MAX_ENTRIES:
        check_entries(sum(1 for _ in islice(table.body(), MAX_ENTRIES + 1)), "balls", label)
    balls = []
    for row in table.body():
        balls.append(table.read_ball(row, shared))
        memory = len(balls) * (_BYTES_PER_BALL + _BYTES_PER_CELL * len(row.cells))
        memory += _BYTES_PER_NUMBER * table.number.cache_info().misses
        if not budget.fits_memory(memory):
            budget.admit(f"reading {label}", memory=memory * total / row.line)
        budget.report("reading", row.line, total)
    table.warn_of_summaries(balls)
    return balls


class _BallTable:
    def __init__(self, text: str, label: str, delimiter: str, header: Row) -> None:
        self.text, self.label, self.delimiter, self.header = text, label, delimiter, header
        self.columns = read_header(header.cells, f"{label}, row {header.line}")
        self.text_columns = {*self.columns.others}  # those that hold no number of a ball
        if "name" in self.columns.fields:
            self.text_columns.add(self.columns.fields["name"])
        index = {
            position
            for position, title in enumerate(header.cells)
            if (_INDEX_TITLE.fullmatch(title) or (position, title) == (0, ""))
            and self._is_index(position)
        }
        self.text_columns |= index
        self.untitled = [k for k, title in enumerate(header.cells) if not title and k not in index]
        self._check_unknown_columns([k for k in self.columns.others if k not in index])
        self.has_summary_label = False
        self.numbers = Numbers(delimiter, self._numeric_cells)
        self.number = lru_cache(maxsize=1 << 12)(self._read_number)  # a rough size; cells repeat
        self._refuse_data_above_header()

    def body(self) -> Iterator[Row]:
        """Yield the rows of balls. Files that were joined repeat their header."""
        rows = read_rows(self.text, self.label, self.delimiter, self.header.line)
        for row in rows:
            check_interrupt()
            is_comment = row.cells[0].startswith("#") and self._is_comment(row.cells)
            if not is_comment and row.cells != self.header.cells:
                yield row

    def _is_comment(self, cells: list[str]) -> bool:
        """Tell a comment, or a header that is written as one, from a ball with a name like #3."""
        if self.delimiter == " ":
            return cells[0] == "#" or 0 not in self.text_columns
        return not any(cells[1:]) or [cells[0][1:].strip(), *cells[1:]] == self.header.cells

    def read_ball(self, row: Row, shared: SharedFields) -> Ball:
        self._refuse_stray_cells(row)
        if self.delimiter == " " and row.cells[0].startswith("#"):
            warn(f"{self.label}, row {row.line}: this is read as a ball; start a comment with '# '")
        self.has_summary_label |= bool(self.text_columns and self._summary_label(row))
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
            return shared.ball(center=center, box=box or None, **keywords)
        except InputError as error:
            # The cells are numbers by now, so only the degree or the size (radius, bound) can fail.
            size = next(size for size in SIZES if size in keywords)
            field = "degree" if str(error).startswith("degree") else size
            position = self.columns.fields[field]
            raise InputError(f"{self._place(row, position)}: {error}") from None

    def _place(self, row: Row, position: int) -> str:
        title = self.header.cells[position] if position < len(self.header.cells) else ""
        return f"{self.label}, row {row.line}, column {quoted(title) if title else position + 1}"

    def _read(self, row: Row, position: int, read: Callable[[str], Any]) -> Any:
        cell = row.cells[position] if position < len(row.cells) else ""
        try:
            if not cell and read is not read_name:
                is_end = any(position in pair for pair in self.columns.box)
                advice = "fill it in, or write none for an open side" if is_end else "fill it in"
                raise InputError(f"the cell is empty; {advice}")
            return read(cell)
        except InputError as error:
            raise InputError(f"{self._place(row, position)}: {error}") from None

    def _read_end(self, row: Row, position: int | None, open_ends: tuple[str, ...]) -> Any:
        if position is None:
            return None
        return self._read(
            row, position, lambda cell: None if cell.lower() in open_ends else self.number(cell)
        )

    def _read_number(self, cell: str) -> Real:
        return to_real(self.numbers.plain(cell), "not a number")

    def _numeric_cells(self) -> Iterator[str]:
        for row in self.body():
            yield from (cell for k, cell in enumerate(row.cells) if k not in self.text_columns)

    def _is_index(self, position: int) -> bool:
        """Say whether a column labels the rows, like the untitled first one of pandas and R."""
        cells = (row.cells[position] for row in self.body() if position < len(row.cells))
        labels = list(filter(None, cells))
        if any(is_numeric(label) and not label.isdecimal() for label in labels):
            return False
        first = int(labels[:1] == ["1"])
        if labels != [*map(str, range(first, first + len(labels)))]:
            warn(f"{self.label}: column {position + 1} is taken for the rows' labels, and ignored")
        return True

    def _check_unknown_columns(self, positions: list[int]) -> None:
        """Ignore, with a warning, those that are empty or mostly prose. Refuse the others."""
        prose_surplus = dict.fromkeys(positions, 0)  # cells of prose, minus the other filled ones
        filled = set()
        for row in self.body() if positions else ():
            for position in positions:
                if position < len(row.cells) and not is_missing(row.cells[position]):
                    prose_surplus[position] += 1 if is_prose(row.cells[position]) else -1
                    filled.add(position)
        for position in positions:
            title = self.header.cells[position]
            if position in filled and prose_surplus[position] <= 0:
                raise unknown_column(title, f"{self.label}, row {self.header.line}")
            warn(f"{self.label}: the column {quoted(title)} is ignored")

    def warn_of_summaries(self, balls: list[Ball]) -> None:
        """Warn of each row that adds up others. It is kept, since it may be a ball after all."""
        # An unlabelled total comes last and has the largest size, so most files need no search.
        if not self.has_summary_label and not _is_last_largest(balls):
            return
        size = next(self.columns.fields[size] for size in SIZES if size in self.columns.fields)
        rows = (
            NumberRow(
                row.line,
                self._summary_label(row),
                number == len(balls),
                [to_float(self.number(row.cells[k])) for k in (*self.columns.center, size)],
            )
            for number, row in enumerate(self.body(), 1)
        )
        for line, kind in summary_rows(rows):
            warn(
                f"{self.label}, row {line}: this holds the {kind} of other rows, and is read as a "
                "ball; remove it if it is none"
            )

    def _summary_label(self, row: Row) -> str | None:
        return summary_label(row.cells[k] for k in self.text_columns if k < len(row.cells))

    def _refuse_stray_cells(self, row: Row) -> None:
        if self.delimiter == " " and len(row.cells) != len(self.header.cells):
            raise InputError(
                f"{self.label}, row {row.line}: it has {len(row.cells)} cells under "
                f"{len(self.header.cells)} titles; where spaces part the columns, fill every "
                "cell, and put quotes around one that holds a space"
            )
        for position in (*self.untitled, *range(len(self.header.cells), len(row.cells))):
            if position < len(row.cells) and row.cells[position]:
                raise InputError(
                    f"{self._place(row, position)}: {quoted(row.cells[position])} is under no "
                    "title; remove the column, or put quotes around a cell that holds "
                    f"{self.delimiter!r}"
                )

    def _refuse_data_above_header(self) -> None:
        for number, line in enumerate(islice(split_lines(self.text), self.header.line - 1), 1):
            cells = [cell.strip(' "') for cell in line.split(self.delimiter, MAX_COLUMNS)]
            if sum(map(is_numeric, cells)) > len(self.columns.center) > 0:
                raise InputError(
                    f"{self.label}, row {number}: this looks like a ball, but the header is on "
                    f"row {self.header.line}; put the header first"
                )


def _is_last_largest(balls: list[Ball]) -> bool:
    bounds = (to_float(any_geometry_of(ball).bound) for ball in reversed(balls))
    last = next(bounds, 0)
    return last > 0 and all(bound < last for bound in bounds)


def format_balls(balls: list[Ball], delimiter: str) -> Iterator[str]:
    """Yield the lines of the file, with only the optional columns that some ball needs."""
    geometries = geometries_of(balls, "CSV, unlike JSON,")
    coordinates = range(1, (geometries[0].dim if balls else 1) + 1)
    has_name = any(ball.name is not None for ball in balls)
    has_degree = any(geometry.degree != 2 for geometry in geometries)
    has_strict = any(geometry.strict for geometry in geometries)
    has_box = any(geometry.box for geometry in geometries)

    def line(cells: list[str]) -> str:
        buffer = io.StringIO()
        csv.writer(buffer, delimiter=delimiter, lineterminator="\n").writerow(cells)
        return buffer.getvalue()

    # Without a byte-order mark, Excel would take the names for a legacy code page.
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
