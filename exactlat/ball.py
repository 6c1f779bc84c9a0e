"""`Ball`: checks what a caller writes, and holds it in normal form."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NoReturn, TypeAlias

from exactlat.bases.named import MAX_RANK
from exactlat.errors import InputError, LimitError, quoted
from exactlat.geometry import OPEN_SIDE, Geometry, Side
from exactlat.lattice import Lattice, as_lattice
from exactlat.lattice_geometry import (
    LatticeGeometry,
    center_length,
    ellipsoid_geometry,
    placed_center,
)
from exactlat.reals.convert import is_number, to_real
from exactlat.reals.decide import ceil, floor, sign
from exactlat.reals.functions import integer_power
from exactlat.reals.interrupts import check_interrupt
from exactlat.reals.irrational import Real
from exactlat.reals.render import to_literal, to_sympy
from exactlat.runtime.arguments import Number, as_sequence, to_bool, to_choice, to_int
from exactlat.syntax.digits import format_int
from exactlat.syntax.grammar import split_list

AnyGeometry: TypeAlias = Geometry | LatticeGeometry

MAX_DIM = 1_000_000  # a ball keeps a centre for each coordinate


class Ball:
    """The y in Z^d with sum |y[k] - center[k]|**degree <= bound, or < when `strict`.

    Give exactly one of `radius` (bound = radius**degree), `radius_sq` (degree 2 only) and
    `bound`. `center` is a sequence, or one number repeated `dim` times; `dim` alone is the
    origin. `box=(lo, hi)`, or one such pair for each coordinate, also limits the coordinates,
    ends included; None leaves a side open. A negative `bound`, or `lo > hi`, gives an empty ball.

    With a `lattice`, the degree is 2 and the points are the coefficients of its vectors. The
    centre is then a vector, or its coefficients if `coordinates="lattice"` or the lattice has
    only a Gram matrix. No centre is the origin.

    Balls are immutable, and equal when their normal forms agree, the name aside.

    >>> ball = Ball(["1/pi", 0], radius="1/pi")
    >>> (0, 0) in ball, (1, 0) in ball
    (True, False)
    >>> ball
    Ball(['1/pi', 0], bound='1/pi**2')
    """

    __slots__ = ("_geometry", "_name")
    _geometry: AnyGeometry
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
        lattice: Lattice | str | None = None,
        coordinates: str = "ambient",
    ) -> None:
        exponent = to_int(degree, "degree", least=1)
        is_strict, label = to_bool(strict, "strict"), _read_name(name)
        is_coefficients = to_choice(coordinates, "coordinates", ("ambient", "lattice")) == "lattice"
        geometry: AnyGeometry
        if lattice is None:
            point = _read_center(center, dim)
            limit = _read_bound(radius, radius_sq, bound, exponent)
            geometry = Geometry(point, limit, exponent, is_strict, _read_box(box, len(point)))
        else:
            if exponent != 2 or box is not None:
                option = "a box" if exponent == 2 else f"degree {format_int(exponent)}"
                raise InputError(f"{option} is for balls in Z^d; a lattice cannot be given with it")
            chosen = as_lattice(lattice)
            point = _read_lattice_center(chosen, center, dim, is_coefficients)
            limit = _read_bound(radius, radius_sq, bound, exponent)
            geometry = LatticeGeometry(chosen, point, limit, is_strict)
        self.__setstate__((geometry, label))

    @classmethod
    def ellipsoid(
        cls,
        semi_axes: Iterable[Number],
        center: Iterable[Number] | Number | None = None,
        *,
        strict: bool = False,
        name: str | None = None,
    ) -> Ball:
        """Return the y in Z^d with sum ((y[k] - center[k]) / semi_axes[k])**2 <= 1.

        >>> ellipse = Ball.ellipsoid([5, 3])
        >>> (5, 0) in ellipse, (0, 5) in ellipse
        (True, False)
        """
        if not (items := as_sequence(semi_axes)):
            raise InputError(f"semi_axes must be a list of numbers, got {quoted(semi_axes)}")
        to_int(len(items), "the length of semi_axes", most=MAX_RANK)
        lengths = tuple(to_real(item, f"semi_axes[{place}]") for place, item in enumerate(items))
        point = _read_center(center, None, len(lengths))
        geometry = ellipsoid_geometry(lengths, point, to_bool(strict, "strict"))
        return ball_of(geometry, _read_name(name))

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
        """The number of coordinates of a point: for a lattice, its rank."""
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
    def lattice(self) -> Lattice | None:
        """The lattice whose Gram matrix measures distances, or None for a plain ball in Z^d."""
        return self._geometry.lattice if isinstance(self._geometry, LatticeGeometry) else None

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

    def __getstate__(self) -> tuple[AnyGeometry, str | None]:
        return self._geometry, self._name

    def __setstate__(self, state: tuple[AnyGeometry, str | None]) -> None:
        object.__setattr__(self, "_geometry", state[0])
        object.__setattr__(self, "_name", state[1])

    def __repr__(self) -> str:
        center, box = self._geometry.center, self.box
        maker, bound = "Ball", f"bound={to_literal(self._geometry.bound)}"
        if isinstance(self._geometry, LatticeGeometry):
            parts = [_listed(center)] if any(c != 0 for c in center) else []
            if semi_axes := self._geometry.semi_axes:
                maker, parts = "Ball.ellipsoid", [_listed(semi_axes), *parts]
            else:
                parts += [bound, f"lattice={self.lattice!r}"]
        elif len(set(center)) > 1:
            parts = [_listed(center), bound]
        else:
            parts = [to_literal(c) for c in center[:1] if c != 0] + [f"dim={self.dim}", bound]
        if self.degree != 2:
            parts.append(f"degree={to_literal(self.degree)}")
        if self.strict:
            parts.append("strict=True")
        if box:
            pairs = [f"({to_literal(low)}, {to_literal(high)})" for low, high in box]
            parts.append(f"box={pairs[0]}" if len(set(box)) == 1 else f"box=[{', '.join(pairs)}]")
        if self.name is not None:
            parts.append(f"name={self.name!r}")
        return f"{maker}({', '.join(parts)})"


def any_geometry_of(ball: object, name: str = "ball") -> AnyGeometry:
    """Return the normal form of a caller's ball, of whichever kind."""
    if not isinstance(ball, Ball):
        raise InputError(f"{name} must be a Ball, as in Ball(dim=2, radius=5); got {quoted(ball)}")
    return ball._geometry


def geometry_of(ball: object, name: str = "ball", job: str = "this call") -> Geometry:
    """Return the normal form of a caller's ball, for a `job` that knows only Z^d."""
    if isinstance(geometry := any_geometry_of(ball, name), LatticeGeometry):
        kind = "is an ellipsoid" if geometry.semi_axes else "has a lattice"
        raise InputError(f"{name} {kind}, and {job} takes only plain balls in Z^d")
    return geometry


def as_ball_list(balls: object) -> list[Ball]:
    """Return the members of any collection of balls."""
    if not isinstance(balls, Iterable) or isinstance(balls, str | bytes | Mapping):
        raise InputError(f"balls must be a list of Balls, got {quoted(balls)}")
    members = list(balls)
    for place, ball in enumerate(members):
        any_geometry_of(ball, f"balls[{place}]")
    return members


def geometries_of(balls: object, job: str = "this call") -> list[Geometry]:
    """Return the normal forms of balls of one dimension, for a `job` that knows only Z^d."""
    members = dict(enumerate(as_ball_list(balls)))
    geometries = [geometry_of(ball, f"balls[{place}]", job) for place, ball in members.items()]
    require_same_points(members, "balls")
    return geometries


def require_same_points(balls: Mapping[int, Ball], name: str) -> None:
    """Raise InputError unless a tuple means one point in all these items of the list `name`."""
    first = next(iter(balls), 0)
    for place, ball in balls.items():
        if ball.dim != balls[first].dim:
            raise InputError(
                f"{name}[{place}] has dimension {ball.dim} but {name}[{first}] has "
                f"{balls[first].dim}; give balls of one dimension"
            )
        if _point_lattice(ball) != _point_lattice(balls[first]):
            raise InputError(
                f"{name}[{place}] and {name}[{first}] have different lattices; "
                "give balls of one lattice, in one basis"
            )


def ball_of(geometry: AnyGeometry, name: str | None = None) -> Ball:
    """Return the Ball with a normal form that is already checked."""
    ball = Ball.__new__(Ball)
    ball.__setstate__((geometry, name))
    return ball


def _point_lattice(ball: Ball) -> Lattice | None:
    return ball._geometry.point_lattice if isinstance(ball._geometry, LatticeGeometry) else None


def _listed(values: Iterable[Real]) -> str:
    return f"[{', '.join(map(to_literal, values))}]"


def _read_name(name: object) -> str | None:
    if name is not None and not isinstance(name, str):
        raise InputError(f"name must be text, got {quoted(name)}")
    return name


def _items(value: object, name: str) -> list[object] | None:
    if hasattr(value, "__len__") and not isinstance(value, str) and getattr(value, "shape", True):
        to_int(len(value), f"the length of {name}", most=MAX_DIM)
    return as_sequence(value)


def _read_integers(values: object, name: str) -> list[int]:
    items = _items(values, name)
    if items is None:
        raise InputError(f"{name} must be a sequence of integers, got {quoted(values)}")
    return [to_int(item, f"{name}[{place}]") for place, item in enumerate(items)]


def _read_lattice_center(
    lattice: Lattice, center: object, dim: object, is_coefficients: bool
) -> tuple[Real, ...]:
    length = center_length(lattice, is_coefficients)
    if dim is not None and to_int(dim, "dim") not in (length, lattice.rank):
        raise InputError(
            f"dim is {quoted(dim)} but the lattice has rank {lattice.rank}; leave out dim"
        )
    return placed_center(lattice, _read_center(center, None, length), is_coefficients)


def _read_center(center: object, dim: object, repeats: int | None = None) -> tuple[Real, ...]:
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
