"""Draws balls of one plane lattice, or ellipses in Z^2, with their points."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from exactlat.ball import AnyGeometry, ball_of, require_same_points
from exactlat.bases.definite import inverse
from exactlat.bases.matrix import Matrix, identity
from exactlat.counting.points import points
from exactlat.errors import InputError, LimitError
from exactlat.geometry import Geometry, Point
from exactlat.lattice import basis_of, gram_of
from exactlat.lattice_geometry import LatticeGeometry
from exactlat.lattices.ellipsoid import Form, ellipsoid_of
from exactlat.plot.outline import outline_of
from exactlat.plot.plane import MAX_BACKGROUND_DOTS, DrawnDisc, LatticePicture, draw_discs
from exactlat.plot.slices import Dots, sizes_of
from exactlat.reals.decide import sign
from exactlat.reals.enclosure import to_float
from exactlat.reals.functions import HALF, divide, power
from exactlat.runtime.budget import Budget

Place = tuple[float, float]  # where a point is drawn

_CORNERS = 360  # of an outline; enough to look smooth
# Past this many spacings from the origin, floats no longer place a point well.
_MOST_SPACINGS = 1e9


def draw_lattice(figure: Any, balls: Sequence[tuple[str, AnyGeometry]], budget: Budget) -> None:
    """Draw labelled balls of dimension 2, of which at least one has a lattice."""
    require_same_points({k: ball_of(ball) for k, (_, ball) in enumerate(balls)}, "balls")
    if balls[0][1].dim != 2:
        raise InputError(f"a picture of a lattice needs rank 2; got rank {balls[0][1].dim}")
    basis = _plane_basis(next(ball for _, ball in balls if isinstance(ball, LatticeGeometry)))
    outlines = [_outline(ball, basis) for _, ball in balls]
    picture = LatticePicture(figure.subplots(), (0, 0))
    _frame(picture, [corner for outline in outlines for corner in outline] or [(0, 0)], basis)
    discs = []
    for done, ((label, ball), outline) in enumerate(zip(balls, outlines, strict=True)):
        budget.report("counting", done, len(balls))
        sizes = sizes_of(ball, budget)
        discs.append(DrawnDisc(label, outline, ball.strict, sizes, partial(_dots, ball, basis)))
    draw_discs(figure, picture, discs, budget)


def _dots(ball: AnyGeometry, basis: Matrix) -> Dots:
    inner, whole = (set(points(ball_of(replace(ball, strict=s)))) for s in (True, False))
    return Dots(_places(sorted(inner), basis), _places(sorted(whole - inner), basis))


def _plane_basis(ball: LatticeGeometry) -> Matrix:
    """Return the basis if it is in the plane; else one with its lengths and angle."""
    if (lattice := ball.point_lattice) is None:
        return Matrix.of(identity(2))
    if (basis := basis_of(lattice)) and basis.width == 2:
        return basis
    (a, b), (_, c) = gram_of(lattice).rows
    length = power(a, HALF)
    return Matrix.of([[length, 0], [divide(b, length), power(c - divide(b * b, a), HALF)]])


def _places(coefficients: Sequence[Point], basis: Matrix) -> list[Place]:
    """Return where points are drawn. Exact sums come first, as a long basis would cancel."""
    rows = (Matrix.of(coefficients) @ basis).rows if coefficients else ()
    return [(to_float(x), to_float(y)) for x, y in rows]


def _outline(ball: AnyGeometry, basis: Matrix) -> list[Place]:
    if isinstance(ball, Geometry):
        return outline_of(ball, (0, 0))
    ellipsoid = ellipsoid_of(ball)
    middle = ellipsoid.linear @ inverse(ellipsoid.form.gram)
    # A centre off the lattice's plane leaves a smaller circle in it.
    left = ellipsoid.bound - ellipsoid.constant + middle.dot(ellipsoid.linear)
    if sign(left) < 0:
        return []
    x, y = map(to_float, (middle @ basis).rows[0])
    across, up = map(to_float, ball.semi_axes or [power(left, HALF)] * 2)
    angles = (2 * math.pi * k / _CORNERS for k in range(_CORNERS))
    return [(x + across * math.cos(angle), y + up * math.sin(angle)) for angle in angles]


def _frame(picture: LatticePicture, corners: list[Place], basis: Matrix) -> None:
    """Fit the axes around the corners, and draw the lattice faintly."""
    transform, _ = Form(basis @ basis.transposed()).reduced
    (a, b), (c, d) = (
        [to_float(x) for x in row] for row in (Matrix.from_flint(transform) @ basis).rows
    )
    spacing, area = math.hypot(a, b), a * d - b * c
    farthest = max(abs(value) for corner in corners for value in corner)
    if not (area and math.isfinite(area) and farthest < _MOST_SPACINGS * spacing):
        raise LimitError(
            f"a picture spans at most {_MOST_SPACINGS:g} spacings of its lattice, from the origin; "
            "draw smaller or nearer balls"
        )
    limits = picture.fit(corners, spacing)
    picture.axes.set(xlabel="x", ylabel="y")
    # The coefficients, in the reduced basis, of the corners of the frame.
    ends = [((x * d - y * c) / area, (y * a - x * b) / area) for x, y in product(*limits)]
    ranges = [range(math.floor(min(v)), math.ceil(max(v)) + 1) for v in zip(*ends, strict=True)]
    if math.prod(map(len, ranges)) <= 2 * MAX_BACKGROUND_DOTS:  # Up to half are out of the frame.
        picture.background([(i * a + j * c, i * b + j * d) for i, j in product(*ranges)])
