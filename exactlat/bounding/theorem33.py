"""Theorem 33 of Fu, Gu and Zhao: the volume above a threshold radius, the exact count below it."""

from fractions import Fraction

from flint import arb

from exactlat.axes.lambdas import irrational_form
from exactlat.bounding.arbs import absolutely, ceil_of, floor_of
from exactlat.bounding.result import Enclosure, admit_ends
from exactlat.bounding.volume import ball_volume, sandwich
from exactlat.counting.planner import count_geometry
from exactlat.errors import InputError, LimitError
from exactlat.geometry import Geometry
from exactlat.reals.decide import sign
from exactlat.reals.enclosure import enclose
from exactlat.reals.precision import working_precision
from exactlat.runtime.budget import Budget

_GUARD_BITS = 128  # beyond those of 1/beta, so that rounding is negligible beside beta


def volume_threshold(dim: int, beta: Fraction) -> Fraction:
    """Return the square of the radius 2*d**1.5/beta, above which Theorem 32 applies."""
    return 4 * dim**3 / beta**2


def paper_bounds(geometry: Geometry, rel: Fraction, budget: Budget) -> Enclosure:
    """Return Theorem 33's answer for the beta with (1 + beta)/(1 - beta) = 1 + rel."""
    if geometry.degree != 2 or geometry.box is not None:
        raise InputError(
            'method="paper" is Theorem 33, which needs degree 2 and no box; use the default method'
        )
    # The radius has half the bits of the bound, and an axis has about twice as many values.
    radius_bits = max(enclose(geometry.bound, 0)[1], 0).bit_length() / 2
    admit_ends(geometry.dim * (radius_bits + 1), budget)
    beta = rel / (2 + rel)
    precision = _GUARD_BITS + (beta.denominator // beta.numerator).bit_length()
    if sign(geometry.bound - volume_threshold(geometry.dim, beta)) > 0:
        return _from_volume(geometry, beta, precision)
    if irrational_form(geometry.center) is None:
        raise InputError(
            'up to the radius 2*d**1.5/beta, method="paper" needs a centre of the form '
            "i + j*lambda, for one lambda; use the default method"
        )
    try:
        count = count_geometry(geometry, budget)
    except LimitError as error:
        error.best = Enclosure(*sandwich(geometry), "volume")
        raise
    return Enclosure(count, count, "paper")


def _from_volume(geometry: Geometry, beta: Fraction, precision: int) -> Enclosure:
    """Solve (1 - beta)*count <= volume <= (1 + beta)*count for the count."""
    with working_precision(precision):
        volume = ball_volume(geometry.dim, absolutely(geometry.bound, precision).sqrt())
        ends = [volume * arb(f.denominator) / f.numerator for f in (1 + beta, 1 - beta)]
        # Rounding inward keeps the ratio, and is safe as the ends are then widened to `proved`.
        lower, upper = ceil_of(ends[0].upper()), floor_of(ends[1].lower())
    proved = sandwich(geometry, precision)
    return Enclosure(min(lower, proved[0]), max(upper, proved[1]), "paper")
