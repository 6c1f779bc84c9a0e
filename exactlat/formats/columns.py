"""The header of a CSV file of balls: what each column means."""

import re
from dataclasses import dataclass

from exactlat.errors import InputError, quoted
from exactlat.formats.text import check_entries

SIZES = ("radius", "radius_sq", "bound")

_FIELDS = {
    **{field: field for field in (*SIZES, "name", "degree", "strict")},
    "r": "radius",
    "id": "name",
    "label": "name",
}
_LETTERS = ("x", "y", "z")
_NUMBERED = re.compile(r"(x|lo|hi)_?([1-9][0-9]{0,8})")
_KNOWN = (
    "the columns are x, y, z or x1, x2, ...; one of radius, r, radius_sq and bound; "
    "and optionally name (or id, label), degree, strict, and lo1, hi1, ..."
)


@dataclass(frozen=True)
class Columns:
    """The position of each field in a row."""

    center: list[int]
    fields: dict[str, int]  # the keywords of Ball that take one cell
    box: list[tuple[int | None, int | None]]  # empty if no coordinate is limited


def meaning(title: str) -> str | None:
    """Return the one spelling of a column's title, or None if it is not ours."""
    word = "_".join(title.lower().split(maxsplit=2))
    if numbered := _NUMBERED.fullmatch(word):
        return numbered[1] + numbered[2]
    return word if word in _LETTERS else _FIELDS.get(word)


def read_header(titles: list[str], place: str) -> Columns:
    """Return the columns of a header, passing over those with no title."""
    check_entries(sum(title.startswith(("x", "X")) for title in titles), "coordinates", place)
    found: dict[str, int] = {}
    for position, title in enumerate(titles):
        if not title:
            continue
        key = meaning(title)
        if key is None:
            raise InputError(f"{place}: unknown column {quoted(title)}; {_KNOWN}")
        if key in found:
            raise InputError(
                f"{place}: the columns {quoted(titles[found[key]])} and {quoted(title)} "
                "mean the same; keep one"
            )
        found[key] = position
    sizes = [size for size in SIZES if size in found]
    if len(sizes) != 1:
        raise InputError(
            f"{place}: the header must name exactly one of radius, r, radius_sq and bound; "
            f"it names {' and '.join(sizes) or 'none'}"
        )
    fields = {field: found.pop(field) for field in _FIELDS.values() if field in found}
    center = _take_center(found, place)
    # Balls of dimension 0 are written with a bound. A radius alone has lost its coordinates.
    if not center and "bound" not in fields:
        raise InputError(f"{place}: the header names no coordinate; add x, y, z or x1, x2, ...")
    box = [
        (found.pop(f"lo{k}", None), found.pop(f"hi{k}", None))
        for k in range(1, len(center) + 1 if found else 0)
    ]
    for position in found.values():
        raise InputError(
            f"{place}: the column {quoted(titles[position])} limits a coordinate "
            "that the file does not have; remove it"
        )
    return Columns(center, fields, box)


def _take_center(found: dict[str, int], place: str) -> list[int]:
    given = [key for key in found if key.startswith(_LETTERS)]
    letters = [key for key in given if key in _LETTERS]
    if letters and len(letters) < len(given):
        raise InputError(f"{place}: name the coordinates x, y, z or x1, x2, ..., not in both ways")
    wanted = _LETTERS[: len(given)] if letters else [f"x{k}" for k in range(1, len(given) + 1)]
    for key in wanted:
        if key not in found:
            raise InputError(f"{place}: the coordinates leave out the column {key!r}; add it")
    return [found.pop(key) for key in wanted]
