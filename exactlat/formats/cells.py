"""Reads and writes spreadsheet cells: numbers in the style 1.5 or 1,5, truth values and names."""

import json
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction

from exactlat.errors import InputError, quoted
from exactlat.formats.spelling import readable, readable_text
from exactlat.reals.convert import is_number
from exactlat.reals.irrational import Real
from exactlat.runtime.caching import cached_property
from exactlat.syntax.digits import MAX_DIGITS

_TRUTH = {
    **dict.fromkeys(["true", "yes", "y", "t", "1", "wahr", "vrai", "verdadero", "vero"], True),
    **dict.fromkeys(["false", "no", "n", "f", "0", "falsch", "faux", "falso"], False),
}
# Words that stand where a number or a truth value would.
_VALUES = {*_TRUTH, "inf", "+inf", "-inf", "oo", "+oo", "-oo"}
_MISSING = ("", "-", "none", "na", "n/a", "#n/a", "nan", "null")
_DIGITS_AND_MARKS = re.compile(r"[0-9.,]+")
# 1,234 or 1.234: a decimal in one convention and over a thousand in the other.
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_DECIMAL = re.compile(r"[0-9]*+([.,])[0-9]++")
_GROUPED = re.compile(  # with thousands separators, as in 1.234.567,89
    r"([-+−]?[1-9][0-9]{0,2}([.,'’\s])[0-9]{3}(?:\2[0-9]{3})*)((?!\2)[.,][0-9]+)?"
)
_OTHER_MARK = {".": ",", ",": "."}
_BRACKETED_FRACTION = re.compile(r"\(-?[0-9]+/[0-9]+\)")
_TAKES_A_LIST = re.compile(r"\b(?:log|min|max)\s*\(")
_ROUGHLY_A_NUMBER = re.compile(r"\(?[-+−]?[0-9.,/]*[0-9]\)?")
_DATE = re.compile(r"[0-9]{1,4}([-/])[0-9]{1,2}\1[0-9]{1,4}")
_IN_BRACKETS = re.compile(r"\([0-9.,]+\)")
# Each of these is also arithmetic, and would be read as a quite different number.
_LOOKALIKES = {
    _DATE: "looks like a date, which is what spreadsheets make of fractions; write (1/3) for 1/3",
    _IN_BRACKETS: "is negative to an accountant; drop the brackets, or write a minus",
}
_TWO_NUMBERS = re.compile(r"[-+−]?[0-9.,]+(?:\s+[-+−][0-9.,]+)+")
# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA_STARTS = tuple("=+-@＝＋－＠")
_HIDDEN_FORMULA = re.compile(r'[,;][\s"]*[=+@-]')
_DELIMITER_ESCAPES = {ord(mark): f"\\u{ord(mark):04x}" for mark in ",;"}
_LONGEST_NUMBER = 2 * MAX_DIGITS + 5  # the longest fraction, with its sign and brackets
_SPREADSHEET_DIGITS = 15  # A spreadsheet keeps a decimal of this many digits exactly.


class Numbers:
    """Turns one file's numeric cells into our grammar, whichever decimal mark the file uses."""

    def __init__(self, delimiter: str, cells: Callable[[], Iterable[str]]) -> None:
        self._usual_mark = {";": ",", ",": "."}.get(delimiter)
        self._cells = cells

    def plain(self, cell: str) -> str:
        """Return the cell's text with a decimal point and no grouping, or raise InputError."""
        if len(cell) > _LONGEST_NUMBER:
            raise InputError(f"{quoted(cell)} has more than {MAX_DIGITS:,} digits, the limit")
        text = cell.removeprefix("'")  # A spreadsheet's mark for text.
        for pattern, reason in _LOOKALIKES.items():
            if pattern.fullmatch(text):
                raise InputError(f"{quoted(cell)} {reason}")
        if _TWO_NUMBERS.fullmatch(text):
            raise InputError(
                f"{quoted(cell)} can be read as two numbers or as one; give each number a cell of "
                "its own, or put a space on both sides of the sign"
            )
        if _BRACKETED_FRACTION.fullmatch(text):
            return text[1:-1]  # The limit on an expression's length spares a bare fraction.
        grouped = _GROUPED.fullmatch(text)
        if grouped and not _AMBIGUOUS.fullmatch(text.lstrip("-+−")):
            return grouped[1].replace(grouped[2], "") + (grouped[3] or "").replace(",", ".")
        if _TAKES_A_LIST.search(text) and re.search(r",[0-9]", text):
            if self._usual_mark == "," or "," in self._implied_marks:
                raise InputError(
                    f"a comma in {quoted(cell)} may be a decimal mark or part two arguments; "
                    "write decimal points, and a space after each comma"
                )
            return text
        return _DIGITS_AND_MARKS.sub(self._with_point, text)

    def _with_point(self, match: re.Match[str]) -> str:
        number = match[0]
        if _is_ambiguous(match) and not self._is_decimal_mark(number[-4]):
            whole, rest = number[:-4], number[-3:]
            raise InputError(
                f"{quoted(number)} is ambiguous in this file; write {whole}{rest} if the mark "
                f"groups thousands, or {number}0 if it is a decimal mark"
            )
        return number.replace(",", ".") if _DECIMAL.fullmatch(number) else number

    def _is_decimal_mark(self, mark: str) -> bool:
        if self._implied_marks:
            return self._implied_marks == {mark}
        return mark == (self._usual_mark or ".")

    @cached_property
    def _implied_marks(self) -> set[str]:
        """The decimal marks that follow from the numbers that can be read in only one way."""
        marks: set[str] = set()
        for cell in self._cells():
            if ("." in cell or "," in cell) and not _TAKES_A_LIST.search(cell):
                marks.update(filter(None, map(_implied_mark, _DIGITS_AND_MARKS.finditer(cell))))
        return marks


def _is_ambiguous(number: re.Match[str]) -> bool:
    has_exponent = number.string.startswith(("e", "E"), number.end())
    return not has_exponent and _AMBIGUOUS.fullmatch(number[0]) is not None


def _implied_mark(number: re.Match[str]) -> str | None:
    if _is_ambiguous(number):
        return None
    if decimal := _DECIMAL.fullmatch(number[0]):
        return decimal[1]
    # A mark that groups thousands, as in 1.234.567, leaves the other for decimals.
    grouped = _GROUPED.fullmatch(number[0])
    return _OTHER_MARK[grouped[2]] if grouped else None


def is_numeric(cell: str) -> bool:
    """Say whether a cell is a number in either decimal convention, or an expression."""
    if _ROUGHLY_A_NUMBER.fullmatch(cell):
        return True
    return bool(cell) and is_number(cell.removeprefix("'").replace(",", "."))


def is_missing(cell: str) -> bool:
    """Say whether a cell is empty, or marks a value as missing."""
    return cell.lower() in _MISSING


def is_prose(cell: str) -> bool:
    """Say whether a cell holds words or a date, and so no coordinate, radius or other number."""
    if _DATE.fullmatch(cell):
        return True
    return not (is_numeric(cell) or _GROUPED.fullmatch(cell) or cell.lower() in _VALUES)


def read_truth(cell: str) -> bool:
    """Return the truth value that a spreadsheet wrote."""
    if cell.lower() not in _TRUTH:
        raise InputError(f"expected true or false, got {quoted(cell)}")
    return _TRUTH[cell.lower()]


def number_cell(value: Real | int, name: str) -> str:
    """Return a cell that a spreadsheet takes for neither a formula nor a date.

    >>> [number_cell(Fraction(n, 12), "x") for n in (-24, -3, 4)]
    ['-2', '-0.25', '(1/3)']
    """
    text = readable_text(value, name)
    if not isinstance(value, Fraction | int):
        return readable(f"({text})", name) if text.startswith("-") else text
    if value.denominator == 1:
        return text
    for places in range(1, _SPREADSHEET_DIGITS + 1):
        digits, rest = divmod(value.numerator * 10**places, value.denominator)
        if not rest and abs(digits) < 10**_SPREADSHEET_DIGITS:
            return format(Decimal(f"{digits}e-{places}"), "f")
    return f"({text})"


def name_cell(name: str | None) -> str:
    """Return a cell that `read_name` turns back into `name`, and that starts no formula."""
    if name is None:
        return ""
    if not name or name != name.strip() or not name.isprintable() or _HIDDEN_FORMULA.search(name):
        # Delimiters are escaped too: a spreadsheet that expects one would start a new cell there.
        return "'" + json.dumps(name).translate(_DELIMITER_ESCAPES)
    return "'" + name if name.startswith((*_FORMULA_STARTS, "'")) else name


def read_name(cell: str) -> str | None:
    """Return the name in a cell, without the apostrophe that `name_cell` may have put first."""
    if cell.startswith("'\""):
        try:
            return str(json.loads(cell[1:]))
        except ValueError:
            return cell
    is_marked = cell.startswith("'") and cell[1:].startswith((*_FORMULA_STARTS, "'"))
    return cell[1:] if is_marked else cell or None
