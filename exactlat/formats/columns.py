"""Works out what each column means from the header of a CSV file of balls."""

import re
from dataclasses import dataclass

from exactlat.errors import InputError, quoted
from exactlat.formats.text import check_entries

SIZES = ("radius", "radius_sq", "bound")  # A file gives the balls' size in exactly one of these.

_FIELDS = {
    **{field: field for field in (*SIZES, "name", "degree", "strict")},
    "r": "radius",
    "id": "name",
    "label": "name",
}
_LETTERS = ("x", "y", "z")
_NUMBERED = re.compile(r"(x|lo|hi)_?(0|[1-9][0-9]{0,8})")
# cx, xc, center_x and x_centre all mean x. So does x0, where y0 stands beside it.
_CENTRED = re.compile(r"(?:c|cent(?:er|re))[_.]?([xyz])|([xyz])[_.]?(?:c|cent(?:er|re))|([yz])_?0")
# Columns with these titles would change a ball, so they are never passed over as remarks.
_UNSUPPORTED = ("box", "center", "centre", "dim", "lattice", "metric", "norm", "surface")
_COLUMNS_HELP = (
    "the columns are x, y, z (or cx, cy, cz), or x1, x2, ... (or from x0); "
    "one of radius, r, radius_sq and bound; "
    "and optionally name (or id, label), degree, strict, and lo1, hi1, ..."
)


@dataclass(frozen=True)
class Columns:
    """The position of each field in a row."""

    center: list[int]
    fields: dict[str, int]  # the keywords of Ball that take one cell
    box: list[tuple[int | None, int | None]]  # empty if no coordinate is limited
    others: list[int]  # those with an unknown title


def meaning(title: str) -> str | None:
    """Return the standard spelling of a column's title, or None if it is unknown."""
    word = "_".join(title.lower().split(maxsplit=2))
    if centred := _CENTRED.fullmatch(word):
        return "".join(centred.groups(""))
    if numbered := _NUMBERED.fullmatch(word):
        return numbered[1] + numbered[2]
    return word if word in _LETTERS else _FIELDS.get(word)


def unknown_column(title: str, place: str) -> InputError:
    """Return the error for a column that can be neither read nor passed over."""
    return InputError(f"{place}: unknown column {quoted(title)}; {_COLUMNS_HELP}")


def read_header(titles: list[str], place: str) -> Columns:
    """Return the columns of a header, passing over those with no title."""
    check_entries(sum(title.startswith(("x", "X")) for title in titles), "coordinates", place)
    found: dict[str, int] = {}
    others = []
    for position, title in enumerate(titles):
        if not title:
            continue
        key = meaning(title)
        if key is None and title.lower() in _UNSUPPORTED:
            raise unknown_column(title, place)
        if key is None:
            others.append(position)
            continue
        if key in found:
            raise InputError(
                f"{place}: the columns {quoted(titles[found[key]])} and {quoted(title)} "
                "mean the same; keep one"
            )
        found[key] = position
    try:
        return _arrange(found, others, titles, place)
    except InputError:
        if others:  # What is missing is probably there, under an unknown title.
            raise unknown_column(titles[others[0]], place) from None
        raise


def _arrange(found: dict[str, int], others: list[int], titles: list[str], place: str) -> Columns:
    sizes = [size for size in SIZES if size in found]
    if len(sizes) != 1:
        raise InputError(
            f"{place}: the header must name exactly one of radius, r, radius_sq and bound; "
            f"it names {' and '.join(sizes) or 'none'}"
        )
    fields = {field: found.pop(field) for field in _FIELDS.values() if field in found}
    if "x0" in found and "x" not in found and "y" in found and titles[found["y"]].endswith("0"):
        found["x"] = found.pop("x0")
    first = 0 if "x0" in found else 1
    center = _take_center(found, first, place)
    # Balls of dimension 0 are written with a bound. A radius alone has lost its coordinates.
    if not center and ("bound" not in fields or others):
        raise InputError(f"{place}: the header names no coordinate; add x, y, z or x1, x2, ...")
    box = [
        (found.pop(f"lo{k}", None), found.pop(f"hi{k}", None))
        for k in range(first, len(center) + first if found else 0)
    ]
    for position in found.values():
        raise InputError(
            f"{place}: the column {quoted(titles[position])} limits a coordinate "
            "that the file does not have; remove it"
        )
    return Columns(center, fields, box, others)


def _take_center(found: dict[str, int], first: int, place: str) -> list[int]:
    given = [key for key in found if key.startswith(_LETTERS)]
    letters = [key for key in given if key in _LETTERS]
    if letters and len(letters) < len(given):
        raise InputError(f"{place}: name the coordinates x, y, z or x1, x2, ..., not in both ways")
    wanted = _LETTERS[: len(given)] if letters else [f"x{k + first}" for k in range(len(given))]
    for key in wanted:
        if key not in found:
            raise InputError(f"{place}: the coordinates leave out the column {key!r}; add it")
    return [found.pop(key) for key in wanted]
