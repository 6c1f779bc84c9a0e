"""Draws how far a ball's count is from its volume, as its radius grows."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import flint

from exactlat.bounding.volume import ball_volume
from exactlat.counting.planner import cheapest, count_geometry
from exactlat.errors import InputError
from exactlat.geometry import Geometry
from exactlat.plot.canvas import INK, MAX_NAMED_BALLS, colour_of
from exactlat.plot.outline import radius_of
from exactlat.reals.decide import sign
from exactlat.reals.enclosure import to_arb
from exactlat.reals.functions import integer_power
from exactlat.reals.precision import working_precision
from exactlat.runtime.budget import Budget

# How many radii are sampled. A prime, so that a round radius is not sampled only at integers,
# whose spheres hold unusually many points.
RADII = 601
# Matplotlib overflows on values near the largest float, so larger ones are scaled down.
_MAX_LOG10 = 100
_FLOAT_PRECISION = 64  # bits; enough for a value that is about to become a float


class Deviation(NamedTuple):
    """`difference` is the count minus the volume, and `relative` that over the volume, in Arb."""

    radius: float
    difference: Any
    relative: Any


def deviations(ball: Geometry, budget: Budget, radii: int = RADII) -> list[Deviation]:
    """Count the ball exactly at evenly spaced radii up to its own."""
    if ball.box:
        raise InputError("the deviation is from the volume of a whole ball; leave out the box")
    if sign(ball.bound) <= 0 or not ball.dim:
        raise InputError("the deviation needs a ball of positive radius and dimension")
    # The average ball costs at most half of the largest, for any method that is at least linear.
    seconds = cheapest(ball).seconds * radii / 2
    budget.admit(f"counting at {radii} radii", seconds, instead="Draw a smaller radius")
    found = []
    for step in range(1, radii + 1):
        budget.report("counting", step - 1, radii)
        shrink = integer_power(Fraction(step, radii), ball.degree)
        smaller = replace(ball, bound=ball.bound * shrink)
        count = count_geometry(smaller, budget)
        precision = count.bit_length() + 128  # Subtracting the volume cancels the leading bits.
        with working_precision(precision):
            radius = to_arb(smaller.bound, precision) ** (1 / flint.arb(ball.degree))
            volume = ball_volume(ball.dim, radius, ball.degree)
            found.append(Deviation(radius_of(smaller), count - volume, count / volume - 1))
    return found


def draw_deviation(figure: Any, balls: Sequence[tuple[str, Geometry]], budget: Budget) -> None:
    """Draw the difference, and beneath it the relative error, for labelled balls."""
    series = [deviations(ball, budget) for _, ball in balls]
    largest = max(_log10(point.difference) for points in series for point in points)
    unit = math.floor(largest) if largest > _MAX_LOG10 else 0
    above, below = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    above.axhline(0, color=INK, linewidth=0.6)
    lines = []
    for index, points in enumerate(series):
        radii, style = [p.radius for p in points], {"color": colour_of(index), "linewidth": 0.9}
        with working_precision(_FLOAT_PRECISION):
            differences = [float(p.difference / 10**unit) for p in points]
        lines += above.plot(radii, differences, **style)
        below.plot(radii, [_log10(p.relative) for p in points], ".", ms=2.5, **style)
    above.set_ylabel("count − volume" + (f", in units of 1e{unit}" if unit else ""))
    below.set(xlabel="radius", ylabel="|count / volume − 1|", xlim=(0, None))
    below.locator_params("y", integer=True, nbins=5)
    below.yaxis.set_major_formatter(_power_of_ten)
    if 1 < len(balls) <= MAX_NAMED_BALLS:
        figure.legend(lines, [label for label, _ in balls], loc="outside lower center", ncols=3)


def _log10(value: Any) -> float:
    """Return log10 |value|, which a float holds even where it could not hold the value."""
    with working_precision(_FLOAT_PRECISION):
        return -math.inf if value.contains(0) else float(abs(value).log()) / math.log(10)


def _power_of_ten(exponent: float, _: object) -> str:
    return f"{10**exponent:.3g}" if abs(exponent) <= 3 else f"1e{exponent:g}".replace("-", "−")
