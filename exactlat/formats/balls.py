"""Reads and writes files of balls, and tells them from files that hold a formula."""

import re
from collections.abc import Iterable
from typing import Any

from exactlat.ball import Ball, as_ball_list
from exactlat.errors import InputError, LimitError, quoted, warn
from exactlat.formats import ball_csv, ball_json
from exactlat.formats.compression import compression_named
from exactlat.formats.csv_rows import has_header
from exactlat.formats.dimacs import parse_dimacs
from exactlat.formats.shared_fields import SharedFields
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
from exactlat.lattice import Lattice
from exactlat.reductions import to_balls
from exactlat.runtime.arguments import Number
from exactlat.runtime.budget import Budget, Progress

_FORMATS = {".json": "json", ".csv": "csv", ".tsv": "csv"}
_FORMATS |= dict.fromkeys((".cnf", ".dnf", ".dimacs"), "dimacs")
_JSON_START = re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[{\]])')
_DIMACS_HEADER = re.compile(r"^[ \t]*p[ \t]+\w*[cd]nf\s", re.IGNORECASE | re.MULTILINE)
# What a formula's models are of its balls, and the command that counts them.
_COMMANDS = {"cnf": ("intersection", "intersect"), "dnf": ("union", "union")}


def read_balls(
    path: PathLike,
    *,
    degree: Number | None = None,
    box: Iterable[Any] | None = None,
    lattice: Lattice | str | None = None,
    coordinates: str | None = None,
    max_seconds: Number | None = None,
    max_memory: Number | None = None,
    progress: Progress = None,
) -> list[Ball]:
    """Read a JSON or CSV file of balls, which may be compressed. `-` is standard input.

    Numbers are read exactly. An empty or ambiguous cell, an unknown column of numbers or an
    unknown key is an InputError that names its place. `degree`, `lattice` and `coordinates`
    serve every ball that states none, and `box` limits every ball.
    """
    with Budget(max_seconds, max_memory, progress) as budget:
        shared = SharedFields(degree, box, lattice, coordinates)
        text, is_guessed = read_text(path)
        form = _format_of(path, text) or "csv"
        if form == "dimacs":
            raise InputError(
                f"{file_label(path)} is a DIMACS file, not a file of balls; "
                "use to_balls(read_dimacs(path)), or `exactlat reduce`"
            )
        return _parse_balls(text, is_guessed, form, path, budget, shared)


def read_balls_or_formula(
    path: PathLike,
    kind: str | None = None,
    degree: Number | None = None,
    box: Any = None,
    lattice: Lattice | None = None,
    coordinates: str | None = None,
    **limits: Any,
) -> list[Ball] | Formula:
    """Read a file of balls or a DIMACS file of `kind`, told apart by extension or else by content.

    `kind` is "cnf" or "dnf". A formula is returned as it is, or as balls if a `box` is given.
    """
    with Budget(**limits) as budget:
        shared = SharedFields(degree, box, lattice, coordinates)
        text, is_guessed = read_text(path)
        known = _format_of(path, text)
        form = known or ("csv" if has_header(text) else "dimacs")
        if form != "dimacs":
            return _parse_balls(text, is_guessed, form, path, budget, shared)
        try:
            formula = parse_dimacs(text, path, budget)
        except InputError as error:
            hint = "" if known else ". If it is a table of balls, head it with titles: x y radius"
            raise InputError(f"{error}{hint}") from None
    _require_kind(formula, kind or formula.kind, path)
    if lattice is not None:
        raise InputError(
            f"{file_label(path)} is a formula, whose balls are in Z^d; give no lattice"
        )
    if box is None:
        return formula
    return [*map(shared.boxed, to_balls(formula, degree=shared.degree or 2, **limits))]


def read_as_balls(
    path: PathLike,
    kind: str,
    degree: Number | None = None,
    box: Any = None,
    lattice: Lattice | None = None,
    coordinates: str | None = None,
    **limits: Any,
) -> list[Ball]:
    """Read a file of balls, or make the balls of a DIMACS file, which must be of `kind`."""
    sets = read_balls_or_formula(path, kind, degree, box, lattice, coordinates, **limits)
    if not isinstance(sets, Formula):
        return sets
    return to_balls(sets, degree=2 if degree is None else degree, **limits)


def _require_kind(formula: Formula, kind: str, path: PathLike) -> None:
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

    The extension chooses the format: `.json`, `.csv` or `.tsv`, each with `.gz`, `.xz` or `.bz2`
    if wanted. `-`, for standard output, and a name with no extension get JSON, which alone holds
    lattices and ellipsoids. A file is replaced only once the new one is complete, and what could
    not be read back is refused.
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
    compression = compression_named(label)
    with replacing(path) as file:
        file.write(compression.packed(data) if compression else data)


def _format_of(path: PathLike, text: str) -> str | None:
    if _JSON_START.match(text):
        return "json"
    return _FORMATS.get(file_suffix(path)) or ("dimacs" if _DIMACS_HEADER.search(text) else None)


def _parse_balls(
    text: str, is_guessed: bool, form: str, path: PathLike, budget: Budget, shared: SharedFields
) -> list[Ball]:
    label = file_label(path)
    parse = ball_json.parse_balls if form == "json" else ball_csv.parse_balls
    try:
        balls = parse(text, label, budget, shared)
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
