"""Reads DIMACS CNF and DNF files, with the quirks of benchmark sets and solvers' test suites."""

import re
from collections.abc import Iterator
from typing import NoReturn

from exactlat.errors import InputError, quoted, warn
from exactlat.formats.text import (
    MAX_ENTRIES,
    PathLike,
    check_entries,
    file_label,
    file_suffix,
    read_text,
    split_lines,
)
from exactlat.formula import Clause, Formula
from exactlat.runtime.arguments import Number
from exactlat.runtime.budget import Budget, Progress

_HEADER = re.compile(r"p\s+(cnf|dnf)\s+([0-9]+)\s+([0-9]+)", re.IGNORECASE)
_LITERAL = re.compile(r"([-+−]?)([0-9]+)")
_TRAILING_COMMENT = re.compile(r"\s(?:[cC](?!\S)|#|%\s*\S)")
_WEIGHT = re.compile(r"(?:w|c\s+(?:p\s+weight|weights?|w))\s+[-+]?[0-9.]", re.IGNORECASE)
_PROJECTION = re.compile(r"(?:vp|c\s+(?:p\s+show|ind))\s+[0-9]", re.IGNORECASE)
_EXTENSIONS = {
    re.compile(r"x\s*[-+0-9]", re.IGNORECASE): "an XOR line; write it as plain clauses",
    re.compile(r"[ae]\s+[0-9]", re.IGNORECASE): "a quantifier line; QDIMACS is not supported",
}
_SPACE = re.compile(r"\s")
# A longer line is split piece by piece, so that a limit stops it before it fills the memory.
_PIECE_CHARACTERS = 1 << 16
_LINES_PER_REPORT = 1 << 12  # Both sizes are rough: they set how often limits are checked.


def read_dimacs(
    path: PathLike,
    *,
    max_seconds: Number | None = None,
    max_memory: Number | None = None,
    progress: Progress = None,
) -> Formula:
    """Read a DIMACS CNF or DNF file, which may be compressed. `-` is standard input.

    A header that disagrees with the body warns, and no clause is dropped. Weight and projection
    lines warn that they are ignored. Any other extension of the format is an InputError that
    names the line.
    """
    with Budget(max_seconds, max_memory, progress) as budget:
        return parse_dimacs(read_text(path)[0], path, budget)


def parse_dimacs(text: str, path: PathLike, budget: Budget) -> Formula:
    """Return the formula in `text`, which was read from `path`."""
    reader = _DimacsReader(file_label(path), budget, text.count("\n") + 1)
    for reader.line, line in enumerate(split_lines(text), 1):
        reader.read(line.strip())
        if reader.line % _LINES_PER_REPORT == 0:
            reader.report()
    return reader.finish("dnf" if file_suffix(path) == ".dnf" else "cnf")


def _natural(digits: str) -> int:
    """Return the number in `digits`. A huge one is cut short, but stays above MAX_ENTRIES."""
    return int(digits.lstrip("0")[: len(str(MAX_ENTRIES)) + 1] or "0")


def _pieces(line: str) -> Iterator[str]:
    start = 0
    while space := _SPACE.search(line, start + _PIECE_CHARACTERS):
        yield line[start : space.start()]
        start = space.end()
    yield line[start:]


class _DimacsReader:
    def __init__(self, label: str, budget: Budget, lines: int) -> None:
        self.label, self.budget, self.lines = label, budget, lines
        self.line = 0
        self.header: tuple[str, int, int] | None = None
        self.clauses: list[Clause] = []
        self.open_clause: list[int] = []
        self.first_line = self.last_line = 0  # of those that hold literals
        self.literals: dict[str, int] = {}  # each spelling is checked once, and its int shared
        self.words_read = 0
        self.trailer_line = 0  # of the lone % with which SATLIB's files end the formula
        self.ignored: dict[str, int] = {}  # the first line of each kind that we skip

    @property
    def place(self) -> str:
        return f"{self.label}, line {self.line}"

    def fail(self, reason: str) -> NoReturn:
        raise InputError(f"{self.place}: {reason}")

    def report(self) -> None:
        # A literal is an 8-byte pointer in a list and then in a tuple, which adds about 64 bytes.
        memory = 16 * self.words_read + 64 * len(self.clauses)
        self.budget.admit(f"reading {self.label}", memory=memory)
        self.budget.report("reading", self.line - 1, self.lines)

    def read(self, line: str) -> None:
        if not line or (line[0] not in "-0123456789" and self.read_directive(line)):
            return
        if "c" in line or "C" in line or "#" in line or "%" in line:
            line = _TRAILING_COMMENT.split(line, 1)[0].rstrip()
        if line[0] in "pP":
            self.read_header(line)
        elif self.trailer_line:
            if line != "0":
                self.fail(
                    f"{quoted(line)} follows the % that ends the formula on line "
                    f"{self.trailer_line}; remove one of them"
                )
        else:
            self.first_line, self.last_line = self.first_line or self.line, self.line
            if len(line) <= _PIECE_CHARACTERS:
                self.read_literals(line)
                return
            for piece in _pieces(line):
                self.read_literals(piece)
                self.report()

    def read_directive(self, line: str) -> bool:
        """Handle a comment or an extension of the format. Return False for any other line."""
        for pattern, name in ((_WEIGHT, "weights"), (_PROJECTION, "a projection")):
            if pattern.match(line):
                self.ignored.setdefault(name, self.line)
                return True
        declares_no_clauses = self.header is not None and self.header[2] == 0
        if line == "%" and (self.clauses or self.open_clause or declares_no_clauses):
            self.trailer_line = self.trailer_line or self.line
        if line[0] in "cC#%":
            return True
        for pattern, reason in _EXTENSIONS.items():
            if pattern.match(line):
                self.fail(f"{quoted(line)} is {reason}")
        return False

    def read_header(self, line: str) -> None:
        match = _HEADER.fullmatch(line)
        if not match:
            self.fail(
                f"{quoted(line)} is not a plain DIMACS header; "
                "write 'p cnf VARIABLES CLAUSES' or 'p dnf VARIABLES TERMS'"
            )
        header = match[1].lower(), _natural(match[2]), _natural(match[3])
        if self.header and (header != self.header or self.clauses or self.open_clause):
            self.fail("this is a second header; keep one formula in each file")
        check_entries(header[1], "variables", self.place)
        check_entries(header[2], "clauses", self.place)
        self.header = header

    def read_literals(self, text: str) -> None:
        known, clause, words = self.literals, self.open_clause, text.split()
        self.words_read += len(words)
        for word in words:
            literal = known[word] if word in known else self.read_literal(word)
            if literal:
                clause.append(literal)
            else:
                self.clauses.append(tuple(clause))
                clause.clear()
        if len(self.clauses) > MAX_ENTRIES + 1:  # The one extra may be a closing 0.
            check_entries(len(self.clauses), "clauses", self.place)

    def read_literal(self, word: str) -> int:
        match = _LITERAL.fullmatch(word)
        if not match or (match[1] and not _natural(match[2])):
            self.fail(
                f"{quoted(word)} is not a literal; a DIMACS clause is nonzero integers "
                "and then 0, and a comment starts with c"
            )
        variable = _natural(match[2])
        if variable > MAX_ENTRIES:
            check_entries(variable, "variables", self.place)
        self.literals[word] = variable if match[1] in ("", "+") else -variable
        return self.literals[word]

    def finish(self, default_kind: str) -> Formula:
        self.end_last_clause()
        used = max(map(abs, self.literals.values()), default=0)
        kind, variables, declared = self.header or (default_kind, used, len(self.clauses))
        if not self.header and not self.clauses:
            raise InputError(f"{self.label}, line 1: found no DIMACS header and no clause")
        # Some benchmark files close with a 0 of their own, as SATLIB's do after the %.
        has_closing_zero = len(self.clauses) == declared + 1 and not self.clauses[-1]
        if has_closing_zero:
            self.clauses.pop()
        check_entries(len(self.clauses), "clauses", self.label)

        if has_closing_zero:
            warn(
                f"{self.label}: the lone 0 after the {declared:,} declared clauses is read as the "
                "end of the file; if it is an empty clause, count it in the header"
            )
        if not self.header:
            warn(f"{self.label} has no header; it is read as 'p {kind} {used} {declared}'")
        if declared != len(self.clauses):
            warn(
                f"{self.label}: the header declares {declared:,} clauses but the file has "
                f"{len(self.clauses):,}; all of them are read"
            )
        if used > variables:
            warn(
                f"{self.label}: the header declares {variables:,} variables but the file uses "
                f"variable {used:,}; the formula has {used:,}"
            )
        for name, line in self.ignored.items():
            warn(
                f"{self.label}, line {line}: ignoring {name}; "
                "counts are unweighted and over all variables"
            )
        return Formula(kind, max(variables, used), self.clauses)

    def end_last_clause(self) -> None:
        if not self.open_clause:
            return
        is_one_clause = self.first_line == self.last_line or (self.header and self.header[2] == 1)
        if not self.clauses and not is_one_clause:
            raise InputError(
                f"{self.label}, line {self.first_line}: no 0 follows, so it is unclear where "
                "the clauses end; close each DIMACS clause with 0"
            )
        self.clauses.append(tuple(self.open_clause))
