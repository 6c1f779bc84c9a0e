"""Checks the arguments of `Ball`, and turns each into exact values."""

from __future__ import annotations

import math
from fractions import Fraction

from exactlat.errors import InputError, LimitError, quoted
from exactlat.geometry import OPEN_SIDE, Side
from exactlat.lattice import Lattice
from exactlat.lattice_geometry import (
    center_length,
    placed_center,
)
from exactlat.reals.convert import is_number, to_real
from exactlat.reals.decide import ceil, floor, sign
from exactlat.reals.functions import integer_power
from exactlat.reals.interrupts import check_interrupt
from exactlat.reals.irrational import Real
from exactlat.runtime.arguments import as_sequence, to_int
from exactlat.syntax.digits import format_int
from exactlat.syntax.grammar import split_list

MAX_DIM = 1_000_000  # a ball keeps a centre for each coordinate


def read_name(name: object) -> str | None:
    if name is not None and not isinstance(name, str):
        raise InputError(f"name must be text, got {quoted(name)}")
    return name


def _items(value: object, name: str) -> list[object] | None:
    if hasattr(value, "__len__") and not isinstance(value, str) and getattr(value, "shape", True):
        to_int(len(value), f"the length of {name}", most=MAX_DIM)
    return as_sequence(value)


def read_integers(values: object, name: str) -> list[int]:
    items = _items(values, name)
    if items is None:
        raise InputError(f"{name} must be a sequence of integers, got {quoted(values)}")
    return [to_int(item, f"{name}[{place}]") for place, item in enumerate(items)]


def read_lattice_center(
    lattice: Lattice, center: object, dim: object, is_coefficients: bool
) -> tuple[Real, ...]:
    length = center_length(lattice, is_coefficients)
    if dim is not None and to_int(dim, "dim") not in (length, lattice.rank):
        raise InputError(
            f"dim is {quoted(dim)} but the lattice has rank {lattice.rank}; leave out dim"
        )
    return placed_center(lattice, read_center(center, None, length), is_coefficients)


def read_center(center: object, dim: object, repeats: int | None = None) -> tuple[Real, ...]:
    """Return the coordinates. One number stands for `dim` of them, or else for `repeats`."""
    size = None if dim is None else to_int(dim, "dim", least=0, most=MAX_DIM)
    items = _items(center, "center")
    if items is None and size is None:
        size = repeats
    if isinstance(center, str) and len(split_list(center)) > 1:
        raise InputError(
            f"center: give the coordinates as a list, not as one text {quoted(center)}"
        )
    if isinstance(center, str) and _is_spaced_list(center, size):
        raise InputError(
            f"center: {quoted(center)} can be read as one number or as {size} coordinates; give "
            "the coordinates as a list, or the one number without spaces"
        )
    if sum(length > 1 for length in getattr(center, "shape", ())) > 1:
        raise InputError(f"center must be a vector, not a matrix; got {quoted(center)}")
    if items is None:
        value = Fraction(0) if center is None else to_real(center, "center")
        if size is None:
            raise InputError("give center as a sequence of coordinates, or give dim")
        return (value,) * size
    to_int(len(items), "the length of center", most=MAX_DIM)
    if size is not None and size != len(items):
        raise InputError(f"center has {len(items)} coordinates but dim is {size}; leave out dim")
    return tuple(to_real(item, f"center[{place}]") for place, item in enumerate(items))


def _is_spaced_list(text: str, size: int | None) -> bool:
    words = [word for word in split_list(" ".join(text.split()), " ") if word]
    return len(words) == size and size > 1 and all(map(is_number, words))


def read_bound(radius: object, radius_sq: object, bound: object, degree: int) -> Real:
    options = {"radius": radius, "radius_sq": radius_sq, "bound": bound}
    given = [name for name, value in options.items() if value is not None]
    if len(given) != 1:
        got = " and ".join(given) or "none"
        raise InputError(f"give exactly one of radius, radius_sq and bound; got {got}")
    name = given[0]
    value = to_real(options[name], name)
    if name != "bound" and sign(value) < 0:
        raise InputError(f"{name} must be at least 0, got {quoted(options[name])}")
    if name == "radius_sq" and degree != 2:
        raise InputError(
            f"radius_sq needs degree 2, not {format_int(degree)}; give radius or bound instead"
        )
    try:
        return integer_power(value, degree) if name == "radius" else value
    except LimitError:
        check_interrupt()
        raise InputError(
            f"radius**degree is too large to compute for degree {quoted(degree)}; give bound"
        ) from None


def read_box(box: object, dim: int) -> tuple[Side, ...] | None:
    if box is None:
        return None
    items = _items(box, "box")
    pairs = [as_sequence(item) for item in items or ()]
    if items is not None and len(items) == 2 and pairs == [None, None]:
        sides = (_read_side(items, "box"),) * dim
    elif items is not None and len(items) == dim:
        sides = tuple(
            OPEN_SIDE if item is None else _read_side(pair or [item], f"box[{place}]")
            for place, (item, pair) in enumerate(zip(items, pairs, strict=True))
        )
    else:
        raise InputError(f"box must be (lo, hi) or {dim} such pairs, got {quoted(box)}")
    return sides if set(sides) - {OPEN_SIDE} else None


def _read_side(pair: list[object], name: str) -> Side:
    if len(pair) != 2:
        raise InputError(f"{name} must be a pair (lo, hi), got {quoted(pair)}")
    low, high = pair
    return (
        None if _is_open(low, -math.inf) else ceil(to_real(low, name)),
        None if _is_open(high, math.inf) else floor(to_real(high, name)),
    )


def _is_open(end: object, infinity: float) -> bool:
    return end is None or end == infinity
