"""Draws the slices of balls by a plane, called discs, with their lattice points."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from exactlat.errors import warn
from exactlat.geometry import Geometry, Point
from exactlat.plot.canvas import INK, MAX_NAMED_BALLS, colour_of
from exactlat.plot.outline import outline_of
from exactlat.plot.slices import Dots, Plane, dots_of, nearest_point, sizes_of, slice_of
from exactlat.runtime.budget import Budget
from exactlat.syntax.digits import format_int

# Rough limits for legibility: on the discs' points, the grey lattice behind them, and the title.
MAX_DOTS, MAX_BACKGROUND_DOTS, _MAX_NAMED_COORDINATES = 40_000, 4_000, 6
# Coordinates larger than this are shown as offsets, which floats hold and a tick has room for.
_MAX_COORDINATE = 10**5
_AXES_POINTS = 300  # about the width of the axes, in printer's points


class DrawnDisc(NamedTuple):
    label: str
    outline: list[tuple[float, float]]
    strict: bool
    sizes: tuple[int, int]  # the numbers of points strictly inside the sphere, and on it
    dots: Callable[[], Dots]  # called only if the points are few enough to draw


def draw_plane(
    figure: Any, balls: Sequence[tuple[str, Geometry]], plane: Plane, budget: Budget
) -> None:
    """Draw the slices of labelled balls, which all have the plane's dimension."""
    discs = [slice_of(ball, plane) for _, ball in balls]
    origin = tuple(y if abs(y) > _MAX_COORDINATE else 0 for y in nearest_point(discs[0]))
    outlines = [outline_of(disc, origin) for disc in discs]
    sizes = []
    for done, disc in enumerate(discs):
        budget.report("counting", done, len(discs))
        sizes.append(sizes_of(disc, budget))
    picture = LatticePicture(figure.subplots(), origin)
    picture.frame([corner for outline in outlines for corner in outline] or [(0, 0)], plane)
    drawn = [
        DrawnDisc(label, outline, disc.strict, size, partial(dots_of, disc))
        for (label, _), disc, outline, size in zip(balls, discs, outlines, sizes, strict=True)
    ]
    draw_discs(figure, picture, drawn, budget)


def draw_discs(
    figure: Any, picture: "LatticePicture", discs: list[DrawnDisc], budget: Budget
) -> None:
    """Draw the outlines, the points unless they are too many, and the legend."""
    legend = []
    for index, disc in enumerate(discs):
        patch = picture.region(disc.outline, colour_of(index), disc.strict)
        legend.append((patch, f"{disc.label}: {_describe(*disc.sizes, disc.strict)}"))
    legend = legend if len(legend) <= MAX_NAMED_BALLS else []
    if sum(sum(disc.sizes) for disc in discs) <= MAX_DOTS:
        legend += _draw_points(picture, discs, budget)
    else:
        warn(f"there are over {MAX_DOTS:,} points, so only the outlines are drawn")
    if legend:
        figure.legend(*zip(*legend, strict=True), loc="outside lower center")


def _describe(inside: int, on_sphere: int, strict: bool) -> str:
    """Return a disc's size, for the legend."""
    size = inside if strict else inside + on_sphere
    text = f"{size:,} point{'' if size == 1 else 's'}"
    if not on_sphere:
        return text
    return f"{text}, {'without the ' if strict else ''}{on_sphere:,} on the sphere"


def _draw_points(
    picture: "LatticePicture", discs: list[DrawnDisc], budget: Budget
) -> list[tuple[Any, str]]:
    """Draw every disc's points, and return the legend's rows for the special ones."""
    multiplicity: Counter[Point] = Counter()
    on_sphere: set[Point] = set()
    for index, disc in enumerate(discs):
        budget.report("drawing", index, len(discs))
        dots = disc.dots()
        members = dots.inside if disc.strict else dots.inside + dots.on_sphere
        picture.dots(members, colour_of(index))
        multiplicity.update(members)
        on_sphere.update(dots.on_sphere)
    legend = []
    if shared := [point for point, times in multiplicity.items() if times > 1]:
        label = f"{len(shared):,} in several balls, of {len(multiplicity):,} in the union"
        legend.append((picture.dots(shared, INK), label))
    if on_sphere:
        legend.append((picture.rings(sorted(on_sphere)), "exactly on a sphere"))
    return legend


@dataclass
class LatticePicture:
    """Axes on which the lattice point `origin` is drawn at (0, 0)."""

    axes: Any
    origin: Point
    dot_size: float = 1.0

    def fit(
        self, corners: Sequence[tuple[float, float]], spacing: float = 1
    ) -> list[tuple[float, float]]:
        """Fit the axes around the corners, and return their limits."""
        spans = [(min(values), max(values)) for values in zip(*corners, strict=True)]
        width = max(high - low for low, high in spans)
        pad = max(0.8 * spacing, width / 25)
        limits = [(low - pad, high + pad) for low, high in spans]
        # A dot spans 0.3 of the lattice's spacing, within limits that are chosen for looks.
        self.dot_size = min(max(0.3 * spacing * _AXES_POINTS / (width + 2 * pad), 0.6), 6.5)
        self.axes.set(xlim=limits[0], ylim=limits[1], aspect="equal")
        return limits

    def frame(self, corners: Sequence[tuple[float, float]], plane: Plane) -> None:
        """Fit the axes around the corners, label them, and draw Z^2 faintly."""
        limits = self.fit(corners)
        self.axes.set(title=_slice_title(plane))
        self.axes.locator_params(integer=True, min_n_ticks=1)
        both = self.axes.xaxis, self.axes.yaxis
        for axis, k, shift in zip(both, plane.axes, self.origin, strict=True):
            offset = f" {'−' if shift > 0 else '+'} {_short(abs(shift))}" if shift else ""
            axis.set_label_text(_coordinate(k, plane) + offset)
        ranges = [range(math.ceil(low), math.floor(high) + 1) for low, high in limits]
        if math.prod(map(len, ranges)) <= MAX_BACKGROUND_DOTS:
            self.background(product(*ranges))

    def background(self, places: Iterable[Sequence[float]]) -> None:
        self.axes.plot(
            *zip(*places, strict=True), "o", color="#c4c4c4", ms=self.dot_size / 2, mew=0
        )

    def region(self, corners: Sequence[tuple[float, float]], colour: str, strict: bool) -> Any:
        xs, ys = zip(*corners or [(math.nan, math.nan)], strict=True)
        edge = {"edgecolor": colour, "linewidth": 1.3, "linestyle": "--" if strict else "-"}
        return self.axes.fill(xs, ys, facecolor=(colour, 0.1), **edge)[0]

    def dots(self, points: Iterable[Point], colour: str) -> Any:
        return self._mark(points, color=colour, ms=self.dot_size, mew=0)

    def rings(self, points: Iterable[Point]) -> Any:
        return self._mark(points, color=INK, mfc="none", ms=self.dot_size + 5, mew=1.1)

    def _mark(self, points: Iterable[Point], **style: Any) -> Any:
        moved = [(x - self.origin[0], y - self.origin[1]) for x, y in points]
        return self.axes.plot([x for x, _ in moved], [y for _, y in moved], "o", **style)[0]


def _coordinate(k: int, plane: Plane) -> str:
    return "xyz"[k] if len(plane.through) <= 3 else f"x{k + 1}"


def _short(number: int) -> str:
    digits = format_int(number)
    return digits if len(digits) <= 24 else f"{digits[:10]}…{digits[-10:]}"  # to fit a label


def _slice_title(plane: Plane) -> str:
    fixed = plane.fixed
    named = [f"{_coordinate(k, plane)} = {_short(y)}" for k, y in fixed[:_MAX_NAMED_COORDINATES]]
    return f"The slice {', '.join(named)}{', …' * (len(fixed) > len(named))}" if fixed else ""
