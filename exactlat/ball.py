"""`Ball`, and the way from a caller's balls to their normal forms."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NoReturn, TypeAlias

from exactlat.ball_arguments import (
    read_bound,
    read_box,
    read_center,
    read_integers,
    read_lattice_center,
    read_name,
)
from exactlat.bases.named import MAX_RANK
from exactlat.errors import InputError, quoted
from exactlat.geometry import Geometry, Side
from exactlat.lattice import Lattice, as_lattice
from exactlat.lattice_geometry import (
    LatticeGeometry,
    ellipsoid_geometry,
)
from exactlat.reals.convert import to_real
from exactlat.reals.decide import floor, sign
from exactlat.reals.irrational import Real
from exactlat.reals.render import to_literal, to_sympy
from exactlat.runtime.arguments import Number, as_sequence, to_bool, to_choice, to_int
from exactlat.syntax.digits import format_int

AnyGeometry: TypeAlias = Geometry | LatticeGeometry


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
        is_strict, label = to_bool(strict, "strict"), read_name(name)
        is_coefficients = to_choice(coordinates, "coordinates", ("ambient", "lattice")) == "lattice"
        geometry: AnyGeometry
        if lattice is None:
            point = read_center(center, dim)
            limit = read_bound(radius, radius_sq, bound, exponent)
            geometry = Geometry(point, limit, exponent, is_strict, read_box(box, len(point)))
        else:
            if exponent != 2 or box is not None:
                option = "a box" if exponent == 2 else f"degree {format_int(exponent)}"
                raise InputError(f"{option} is for balls in Z^d; a lattice cannot be given with it")
            chosen = as_lattice(lattice)
            point = read_lattice_center(chosen, center, dim, is_coefficients)
            limit = read_bound(radius, radius_sq, bound, exponent)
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
        point = read_center(center, None, len(lengths))
        geometry = ellipsoid_geometry(lengths, point, to_bool(strict, "strict"))
        return ball_of(geometry, read_name(name))

    @classmethod
    def from_lambda(
        cls, lam: Number, j: Iterable[Number], i: Iterable[Number] | None = None, **same: Any
    ) -> Ball:
        """Return the ball with centre `i[k] + j[k]*lam`, in the paper's D(lam, d, l).

        >>> Ball.from_lambda("sqrt(2)", [1, -2], [0, 5], radius=3)
        Ball(['sqrt(2)', '5 - 2*sqrt(2)'], bound=9)
        """
        value, multiples = to_real(lam, "lam"), read_integers(j, "j")
        offsets = [0] * len(multiples) if i is None else read_integers(i, "i")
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
