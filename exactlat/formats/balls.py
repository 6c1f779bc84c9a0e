"""Files of balls, and files that hold either balls or a formula."""

import re
from collections.abc import Iterable
from typing import Any

from exactlat.arguments import Number
from exactlat.ball import Ball
from exactlat.ball_lists import as_ball_list
from exactlat.budget import Budget, Progress
from exactlat.errors import InputError, LimitError, quoted, warn
from exactlat.formats import ball_csv, ball_json
from exactlat.formats.dimacs import parse_dimacs
from exactlat.formats.text import (
    MAX_FILE_BYTES,
    PathLike,
    check_entries,
    file_label,
    file_suffix,
    read_text,
    replacing,
)
from exactlat.formula import Formula
from exactlat.reductions import to_balls

_FORMATS = {
    ".json": "json",
    ".csv": "csv",
    ".tsv": "csv",
    ".cnf": "dimacs",
    ".dnf": "dimacs",
    ".dimacs": "dimacs",
}
_JSON_START = re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[{\]])')
_DIMACS_HEADER = re.compile(r"^[ \t]*p[ \t]+\w*[cd]nf\s", re.IGNORECASE | re.MULTILINE)
_COMMANDS = {"cnf": ("intersection", "intersect"), "dnf": ("union", "union")}


def read_balls(
    path: PathLike,
    *,
    max_seconds: Number | None = None,
    max_memory: Number | None = None,
    progress: Progress = None,
) -> list[Ball]:
    """Read a JSON or CSV file of balls, which may be gzipped. `-` is standard input.

    Numbers are read exactly. An empty or ambiguous cell, or an unknown column or key, is an
    InputError that names its place.
    """
    with Budget(max_seconds, max_memory, progress) as budget:
        text, is_guessed = read_text(path)
        form = _format_of(path, text) or "csv"
        if form == "dimacs":
            raise InputError(
                f"{file_label(path)} is a DIMACS file, not a file of balls; "
                "use to_balls(read_dimacs(path)), or `exactlat reduce`"
            )
        return _parse_balls(text, is_guessed, form, path, budget)


def read_balls_or_formula(path: PathLike, **limits: Any) -> list[Ball] | Formula:
    """Read a file of balls or a DIMACS file, told apart by extension or else by content."""
    with Budget(**limits) as budget:
        text, is_guessed = read_text(path)
        form = _format_of(path, text) or ("csv" if ball_csv.has_header(text) else "dimacs")
        if form == "dimacs":
            return parse_dimacs(text, path, budget)
        return _parse_balls(text, is_guessed, form, path, budget)


def read_as_balls(path: PathLike, kind: str | None = None, **limits: Any) -> list[Ball]:
    """Read a file of balls, or make the balls of a DIMACS file, which must be of `kind`."""
    source = read_balls_or_formula(path, **limits)
    if not isinstance(source, Formula):
        return source
    require_kind(source, kind or source.kind, path)
    return to_balls(source, **limits)


def require_kind(formula: Formula, kind: str, path: PathLike) -> None:
    """Refuse a formula whose count would be mistaken for its number of models."""
    if formula.kind != kind:
        operation, command = _COMMANDS[formula.kind]
        raise InputError(
            f"{file_label(path)} is a {formula.kind.upper()}, whose models are the {operation} of "
            f"its balls; use `exactlat {command}`. For the {_COMMANDS[kind][0]} of those balls, "
            "write them with `exactlat reduce` first"
        )


def write_balls(
    balls: Iterable[Ball],
    path: PathLike,
    *,
    max_seconds: Number | None = None,
    max_memory: Number | None = None,
    progress: Progress = None,
) -> None:
    """Write balls so that `read_balls` gives back equal ones, with their names.

    The extension chooses the format: `.json`, `.csv` or `.tsv`, each with `.gz` if wanted. `-`,
    for standard output, and a name with no extension get JSON. A file is replaced only once
    the new one is complete, and what could not be read back is refused.
    """
    label, suffix, members = file_label(path), file_suffix(path), as_ball_list(balls)
    check_entries(len(members), "balls", label)
    if suffix in (".csv", ".tsv"):
        lines = ball_csv.format_balls(members, "," if suffix == ".csv" else "\t")
    elif suffix in (".json", ""):
        lines = ball_json.format_balls(members)
    else:
        raise InputError(f"cannot tell the format of {quoted(label)}; end it in .json or .csv")
    with Budget(max_seconds, max_memory, progress) as budget:
        data = bytearray()
        for done, line in enumerate(lines):
            data += line.encode()
            if len(data) > MAX_FILE_BYTES:
                raise LimitError(
                    f"{label} would be larger than {MAX_FILE_BYTES >> 20} MiB, the limit for "
                    "a file; write fewer balls to each"
                )
            budget.admit(f"writing {label}", memory=len(data))
            budget.report("writing", min(done, len(members)), len(members))
    with replacing(path) as file:
        file.write(_gzipped(data) if label.lower().endswith(".gz") else data)


def _gzipped(data: bytearray) -> bytes:
    import gzip

    return gzip.compress(data, compresslevel=6, mtime=0)


def _format_of(path: PathLike, text: str) -> str | None:
    if _JSON_START.match(text):
        return "json"
    return _FORMATS.get(file_suffix(path)) or ("dimacs" if _DIMACS_HEADER.search(text) else None)


def _parse_balls(
    text: str, is_guessed: bool, form: str, path: PathLike, budget: Budget
) -> list[Ball]:
    label = file_label(path)
    parse = ball_json.parse_balls if form == "json" else ball_csv.parse_balls
    try:
        balls = parse(text, label, budget)
    except InputError as error:
        if is_guessed:
            raise InputError(f"{error} (the file is not Unicode; try saving it as UTF-8)") from None
        raise
    if is_guessed:
        guessed = next((ball.name for ball in balls if not (ball.name or "").isascii()), None)
        if guessed is not None:
            warn(
                f"{label} is not Unicode and is read as Windows-1252; "
                f"if the name {quoted(guessed)} looks wrong, save the file as UTF-8"
            )
    return balls
