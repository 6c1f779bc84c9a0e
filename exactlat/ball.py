"""`Ball`: checks what a caller writes, and holds it in normal form."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NoReturn

from exactlat.errors import InputError, LimitError, quoted
from exactlat.geometry import OPEN_SIDE, Geometry, Side
from exactlat.reals.convert import is_number, to_real
from exactlat.reals.decide import ceil, floor, sign
from exactlat.reals.functions import integer_power
from exactlat.reals.interrupts import check_interrupt
from exactlat.reals.irrational import Real
from exactlat.reals.render import to_sympy, to_text
from exactlat.runtime.arguments import Number, as_sequence, to_int
from exactlat.syntax.digits import format_int
from exactlat.syntax.grammar import split_list

MAX_DIM = 1_000_000  # a ball keeps a centre for each coordinate


class Ball:
    """The y in Z^d with sum |y[k] - center[k]|**degree <= bound, or < when `strict`.

    Give exactly one of `radius` (bound = radius**degree), `radius_sq` (degree 2 only) and
    `bound`. `center` is a sequence, or one number repeated `dim` times; `dim` alone is the
    origin. `box=(lo, hi)`, or one such pair for each coordinate, also limits the coordinates,
    ends included; None leaves a side open. A negative `bound`, or `lo > hi`, gives an empty ball.

    Balls are immutable, and equal when their normal forms agree, the name aside.

    >>> ball = Ball(["1/pi", 0], radius="1/pi")
    >>> (0, 0) in ball, (1, 0) in ball
    (True, False)
    >>> ball
    Ball(['1/pi', 0], bound='1/pi**2')
    """

    __slots__ = ("_geometry", "_name")
    _geometry: Geometry
    _name: str | None

    def __init__(
        self,
        center: Iterable[Number] | Number | None = None,
        *,
        dim: Number | None = None,
        radius: Number | None = None,
        radius_sq: Number | None = None,
        bound: Number | None = None,
        degree: Number = 2,
        strict: bool = False,
        box: Iterable[Any] | None = None,
        name: str | None = None,
    ) -> None:
        exponent = to_int(degree, "degree", least=1)
        if as_sequence(strict) is not None or strict not in (True, False):
            raise InputError(f"strict must be True or False, got {quoted(strict)}")
        if name is not None and not isinstance(name, str):
            raise InputError(f"name must be text, got {quoted(name)}")
        point = _read_center(center, dim)
        limit = _read_bound(radius, radius_sq, bound, exponent)
        geometry = Geometry(point, limit, exponent, bool(strict), _read_box(box, len(point)))
        self.__setstate__((geometry, name))

    @classmethod
    def from_lambda(
        cls, lam: Number, j: Iterable[Number], i: Iterable[Number] | None = None, **same: Any
    ) -> Ball:
        """Return the ball with centre `i[k] + j[k]*lam`, in the paper's D(lam, d, l).

        >>> Ball.from_lambda("sqrt(2)", [1, -2], [0, 5], radius=3)
        Ball(['sqrt(2)', '5 - 2*sqrt(2)'], bound=9)
        """
        value, multiples = to_real(lam, "lam"), _read_integers(j, "j")
        offsets = [0] * len(multiples) if i is None else _read_integers(i, "i")
        if len(offsets) != len(multiples):
            raise InputError(
                f"i has {len(offsets)} entries and j has {len(multiples)}; give both for each axis"
            )
        pairs = list(zip(offsets, multiples, strict=True))
        distinct: dict[tuple[int, int], Any] = {(a, b): a + value * b for a, b in set(pairs)}
        return cls([distinct[pair] for pair in pairs], **same)

    @property
    def center(self) -> tuple[Any, ...]:
        """The centre, as exact SymPy values."""
        values = {c: to_sympy(c) for c in set(self._geometry.center)}
        return tuple(values[c] for c in self._geometry.center)

    @property
    def bound(self) -> Any:
        """The bound on the sum, as an exact SymPy value."""
        return to_sympy(self._geometry.bound)

    @property
    def dim(self) -> int:
        return self._geometry.dim

    @property
    def degree(self) -> int:
        return self._geometry.degree

    @property
    def strict(self) -> bool:
        return self._geometry.strict

    @property
    def box(self) -> tuple[Side, ...] | None:
        """A pair of integer ends for each coordinate, or None if nothing is limited."""
        return self._geometry.box

    @property
    def name(self) -> str | None:
        return self._name

    def __contains__(self, point: object) -> bool:
        """Say exactly whether `point` is an integer point of the ball."""
        items = as_sequence(point)
        if items is None or len(items) != self.dim:
            raise InputError(
                f"a point of this ball has {self.dim} coordinates, got {quoted(point)}"
            )
        values = [y if type(y) is int else to_real(y, "point") for y in items]
        whole = [floor(value) for value in values]
        if any(sign(value - y) for value, y in zip(values, whole, strict=True)):
            return False
        return self._geometry.holds(whole)

    def __eq__(self, other: object) -> bool:
        return self._geometry == other._geometry if isinstance(other, Ball) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._geometry)

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError("a Ball is immutable; make a new one")

    __delattr__ = __setattr__

    def __getstate__(self) -> tuple[Geometry, str | None]:
        return self._geometry, self._name

    def __setstate__(self, state: tuple[Geometry, str | None]) -> None:
        object.__setattr__(self, "_geometry", state[0])
        object.__setattr__(self, "_name", state[1])

    def __repr__(self) -> str:
        center, box = self._geometry.center, self.box
        if len(set(center)) > 1:
            parts = [f"[{', '.join(map(_literal, center))}]"]
        else:
            parts = [_literal(c) for c in center[:1] if c != 0] + [f"dim={self.dim}"]
        parts.append(f"bound={_literal(self._geometry.bound)}")
        if self.degree != 2:
            parts.append(f"degree={_literal(self.degree)}")
        if self.strict:
            parts.append("strict=True")
        if box:
            pairs = [f"({_literal(low)}, {_literal(high)})" for low, high in box]
            parts.append(f"box={pairs[0]}" if len(set(box)) == 1 else f"box=[{', '.join(pairs)}]")
        if self.name is not None:
            parts.append(f"name={self.name!r}")
        return f"Ball({', '.join(parts)})"


def geometry_of(ball: object, name: str = "ball") -> Geometry:
    """Return the normal form of a caller's ball."""
    if not isinstance(ball, Ball):
        raise InputError(f"{name} must be a Ball, as in Ball(dim=2, radius=5); got {quoted(ball)}")
    return ball._geometry


def as_ball_list(balls: object) -> list[Ball]:
    """Return the members of any collection of balls."""
    if not isinstance(balls, Iterable) or isinstance(balls, str | bytes | Mapping):
        raise InputError(f"balls must be a list of Balls, got {quoted(balls)}")
    members = list(balls)
    for place, ball in enumerate(members):
        geometry_of(ball, f"balls[{place}]")
    return members


def geometries_of(balls: object) -> list[Geometry]:
    """Return the normal forms of balls that must all have one dimension."""
    geometries = [geometry_of(ball) for ball in as_ball_list(balls)]
    for place, geometry in enumerate(geometries):
        if geometry.dim != geometries[0].dim:
            raise InputError(
                f"balls[{place}] has dimension {geometry.dim} but balls[0] has "
                f"{geometries[0].dim}; give balls of one dimension"
            )
    return geometries


def ball_of(geometry: Geometry, name: str | None = None) -> Ball:
    """Return the Ball with a normal form that is already checked."""
    ball = Ball.__new__(Ball)
    ball.__setstate__((geometry, name))
    return ball


def _literal(value: Real | int | None) -> str:
    if value is None:
        return "None"
    is_short_int = isinstance(value, Fraction | int) and value.denominator == 1
    text = to_text(value)
    return text if is_short_int and len(text) < 100 else repr(text)


def _items(value: object, name: str) -> list[object] | None:
    if hasattr(value, "__len__") and not isinstance(value, str) and getattr(value, "shape", True):
        to_int(len(value), f"the length of {name}", most=MAX_DIM)
    return as_sequence(value)


def _read_integers(values: object, name: str) -> list[int]:
    items = _items(values, name)
    if items is None:
        raise InputError(f"{name} must be a sequence of integers, got {quoted(values)}")
    return [to_int(item, f"{name}[{place}]") for place, item in enumerate(items)]


def _read_center(center: object, dim: object) -> tuple[Real, ...]:
    size = None if dim is None else to_int(dim, "dim", least=0, most=MAX_DIM)
    items = _items(center, "center")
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


def _read_bound(radius: object, radius_sq: object, bound: object, degree: int) -> Real:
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


def _read_box(box: object, dim: int) -> tuple[Side, ...] | None:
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
