"""Reads and writes `{"format": 1, "balls": [...]}`, where a ball has the keywords of `Ball`.

Format 2 adds lattices and ellipsoids. A file that has neither is still written as format 1.
"""

import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

from exactlat.ball import Ball, any_geometry_of
from exactlat.errors import InputError, quoted, warn
from exactlat.formats.shared_fields import SharedFields
from exactlat.formats.spelling import readable_text, spell_each
from exactlat.formats.text import MAX_ENTRIES, check_entries
from exactlat.lattice import Lattice, as_lattice, basis_of, gram_of, name_of
from exactlat.lattice_geometry import LatticeGeometry
from exactlat.runtime.arguments import to_int
from exactlat.runtime.budget import Budget

FORMAT = 2

_KEYWORDS = ("center", "dim", "radius", "radius_sq", "bound", "degree", "strict", "box", "name")
_FORMAT_2_KEYWORDS = ("lattice", "coordinates", "semi_axes")
_LATTICE_KEYWORDS = ("gram", "basis", "columns")
# Keys of a whole file that cannot be meant to change a ball.
_DESCRIPTIONS = ("name", "title", "description", "comment", "note", "warnings")
_STRING = r'"(?:[^"\\]++|\\.)*+"'
_STRING_OR_BRACE = re.compile(rf"{_STRING}|[{{}}]")
# Finds an overlong list of numbers, texts or pairs without building it. A pair is an inner
# list of up to 200 characters: a rough cap that keeps the scan of each short.
_ITEM = rf'(?:[^,"\\\[\]{{}}]++|{_STRING}|\[[^\[\]]{{0,200}}+\])*+'
_OVERLONG_LIST = re.compile(rf"\[(?:{_ITEM},){{{MAX_ENTRIES}}}+")
# About what CPython keeps for a ball whose coordinates are shared objects.
_BYTES_PER_BALL, _BYTES_PER_COORDINATE = 400, 8
# Larger integers lose digits in readers that take JSON numbers for floats.
_SAFE_INTEGER = 1 << 53


class _Object(dict[str, Any]):
    """A JSON object that knows how many objects closed before it, which locates it in the text."""

    __slots__ = ("ordinal",)
    ordinal: int


def parse_balls(text: str, label: str, budget: Budget, shared: SharedFields) -> list[Ball]:
    """Return the balls in `text`. Numbers stay text until `Ball` reads them, so none is rounded."""
    entries = _entries(_load(text, label, budget), label)
    memory = sum(_BYTES_PER_BALL + _BYTES_PER_COORDINATE * _slots(entry) for entry in entries)
    budget.admit(f"reading {label}", memory=memory)
    balls: list[Ball] = []
    lattices: dict[str, Lattice] = {}  # by their text, as most files repeat one
    for number, entry in enumerate(entries, 1):
        if not isinstance(entry, _Object):
            raise InputError(
                f'{label}, ball {number}: expected an object such as {{"center": [0, 0], '
                f'"radius": 1}}, got {quoted(entry)}'
            )
        try:
            balls.append(_read_ball(entry, shared, lattices))
        except InputError as error:
            line = _line_of(text, entry.ordinal)
            raise InputError(f"{label}, line {line}, ball {number}: {error}") from None
        budget.report("reading", number, len(entries))
    return balls


def _load(text: str, label: str, budget: Budget) -> Any:
    if text.count(",") >= MAX_ENTRIES and (overlong := _OVERLONG_LIST.search(text)):
        line = text.count("\n", 0, overlong.start()) + 1
        check_entries(MAX_ENTRIES + 1, "entries in a list", f"{label}, line {line}")
    closed = 0

    def build(pairs: list[tuple[str, Any]]) -> _Object:
        nonlocal closed
        entry = _Object(pairs)
        entry.ordinal = closed
        if len(entry) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            line = _line_of(text, closed)
            raise InputError(f"{label}, line {line}: the key {quoted(key)} is repeated; keep one")
        check_entries(closed, "balls", label)
        budget.check()
        closed += 1
        return entry

    budget.admit(f"reading {label}", memory=len(text))
    keep = lru_cache(maxsize=1 << 12)(str)  # Equal numbers share a string. The size is rough.
    try:
        return json.loads(
            text, object_pairs_hook=build, parse_int=keep, parse_float=keep, parse_constant=str
        )
    except json.JSONDecodeError as error:
        raise InputError(
            f"{label}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}"
        ) from None
    except RecursionError:
        raise InputError(f"{label}: the JSON is nested too deeply to be a list of balls") from None


def _entries(document: Any, label: str) -> list[Any]:
    if isinstance(document, dict):
        version = document.pop("format", "1")
        if version not in ("1", "1.0", "2", "2.0"):
            is_newer = isinstance(version, str) and re.fullmatch(r"[0-9]+(\.[0-9]+)?", version)
            raise InputError(
                f"{label} has format {quoted(version)}, and we read formats 1 to {FORMAT}"
                + ("; a newer format needs a newer exactlat" if is_newer else "")
            )
        # Beside the balls of format 1, the newer keys have always been passed over with a warning.
        is_old = version[0] == "1" and "balls" in document
        known = _KEYWORDS if is_old else (*_KEYWORDS, *_FORMAT_2_KEYWORDS)
        keywords = [key for key in known if key in document and key != "name"]
        if keywords and "balls" in document:
            raise InputError(f"{label}: {keywords[0]!r} stands beside 'balls'; put it in each ball")
        if "balls" in document:
            for key in sorted(document.keys() - {"balls", *_DESCRIPTIONS}):
                warn(f"{label}: the key {quoted(key)} beside 'balls' is ignored")
        document = [document] if keywords else document.get("balls")
    if not isinstance(document, list):
        raise InputError(f'{label}: expected a list of balls, or {{"format": 1, "balls": [...]}}')
    check_entries(len(document), "balls", label)
    return document


def _slots(entry: Any) -> int:
    """Return how many coordinates and box sides a ball will hold. With `dim`, that may be many."""
    if not isinstance(entry, dict):
        return 0
    dim = len(center) if isinstance(center := entry.get("center"), list) else 0
    if "dim" in entry:
        with suppress(InputError):  # It is raised with its place when the ball is read.
            dim = to_int(entry["dim"], "dim", least=0, most=MAX_ENTRIES)
    return dim * (1 + ("box" in entry))


def _read_ball(entry: _Object, shared: SharedFields, lattices: dict[str, Lattice]) -> Ball:
    _check_keys(entry, (*_KEYWORDS, *_FORMAT_2_KEYWORDS), "")
    if (given := entry.get("lattice")) is not None:
        if (text := repr(given)) not in lattices:
            lattices[text] = _read_lattice(given)
        entry["lattice"] = lattices[text]
    return shared.ball(**entry)


def _read_lattice(given: object) -> Lattice:
    if isinstance(given, str):
        return as_lattice(given)
    if not isinstance(given, dict):
        raise InputError(
            f'lattice must be a name, {{"gram": [...]}} or {{"basis": [...]}}; got {quoted(given)}'
        )
    _check_keys(given, _LATTICE_KEYWORDS, " in lattice")
    return Lattice(**given)


def _check_keys(entry: dict[str, Any], keys: tuple[str, ...], place: str) -> None:
    for key in entry:
        if key not in keys:
            raise InputError(f"unknown key {quoted(key)}{place}; the keys are {', '.join(keys)}")


def _line_of(text: str, ordinal: int) -> int:
    """Return the line on which an object opens, given how many objects close before it does."""
    starts = []
    for token in _STRING_OR_BRACE.finditer(text):
        if token[0] == "{":
            starts.append(token.start())
        elif token[0] == "}":
            if ordinal == 0:
                break
            ordinal -= 1
            starts.pop()
    return text.count("\n", 0, starts[-1]) + 1


def format_balls(balls: list[Ball], **more: Any) -> Iterator[str]:
    """Yield the lines of the file, a ball on each. `more` are further keys of the whole file."""
    version = FORMAT if any(ball.lattice for ball in balls) else 1
    yield f'{{"format": {version}, "balls": ['
    for place, ball in enumerate(balls):
        yield ("," if place else "") + "\n  " + json.dumps(_fields(ball, f"balls[{place}]"))
    extra = "".join(f", {json.dumps(key)}: {json.dumps(value)}" for key, value in more.items())
    yield f"\n]{extra}}}\n"


def _fields(ball: Ball, name: str) -> dict[str, Any]:
    geometry, spell = any_geometry_of(ball), partial(readable_text, name=name)

    def integer(value: int | None) -> int | str | None:
        return value if value is None or abs(value) < _SAFE_INTEGER else spell(value)

    fields: dict[str, Any] = {} if ball.name is None else {"name": ball.name}
    fields.update(center=spell_each(geometry.center, spell), bound=spell(geometry.bound))
    if isinstance(geometry, LatticeGeometry):
        if geometry.semi_axes:
            del fields["bound"]
            fields["semi_axes"] = spell_each(geometry.semi_axes, spell)
        else:
            lattice = geometry.lattice
            key, matrix = ("basis", b) if (b := basis_of(lattice)) else ("gram", gram_of(lattice))
            fields["lattice"] = name_of(lattice) or {
                key: [list(map(spell, r)) for r in matrix.rows]
            }
    if geometry.degree != 2:
        fields["degree"] = integer(geometry.degree)
    if geometry.strict:
        fields["strict"] = True
    if geometry.box:
        fields["box"] = [[integer(low), integer(high)] for low, high in geometry.box]
    return fields
