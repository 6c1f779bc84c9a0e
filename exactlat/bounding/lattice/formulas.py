"""Two closed forms that enclose a count, from the Gram-Schmidt lengths r[k] alone."""

import math

from flint import arb

from exactlat.bounding.arbs import Arb, integers_between, root
from exactlat.bounding.volume import ball_volume
from exactlat.lattices.levels import Levels
from exactlat.reals.enclosure import to_arb
from exactlat.reals.interrupts import paced
from exactlat.reals.precision import held_precision, working_precision

_LEAST_DIM = 3  # In fewer dimensions the integral of the main term diverges.
_ERROR_PRECISION = 96  # An error needs few bits. Any precision gives a true bound.
# Frequencies grow by this factor, or by more if they would take over _MOST_STEPS steps.
_STEP, _MOST_STEPS = 1.08, 600


def volume_bounds(levels: Levels) -> tuple[int, int]:
    """Each point owns a box whose sides are the b*[k], so the count lies between two volumes."""
    half_diagonal = to_arb(sum(levels.basis.lengths), held_precision()).sqrt() / 2
    inner, outer = _radii(levels)
    return integers_between(
        _cells(levels, inner - half_diagonal), _cells(levels, outer + half_diagonal)
    )


def theta_bounds(levels: Levels) -> tuple[int, int] | None:
    """Return the volume less and plus its error by Poisson's formula, if that applies."""
    if levels.dim < _LEAST_DIM or min(levels.sure_in, levels.sure_out) <= 0:
        return None
    with working_precision(_ERROR_PRECISION):
        if (error := _theta_error(levels)) is None:
            return None
    inner, outer = _radii(levels)
    return integers_between(_cells(levels, inner) - error, _cells(levels, outer) + error)


def _radii(levels: Levels) -> tuple[Arb, Arb]:
    """Return radii: the ball holds the open ball of the first, and lies in that of the second."""
    inner, outer = (
        root(to_arb(cost, held_precision()), 2) for cost in (levels.sure_in, levels.sure_out)
    )
    return inner, outer


def _cells(levels: Levels, radius: Arb) -> Arb:
    return ball_volume(levels.dim, radius) / arb(levels.basis.minors[-1]).sqrt()


def _theta_error(levels: Levels) -> Arb | None:
    """Return the least of the bounds on |count - volume| for a range of bandwidths."""
    pi, half = arb.pi(), arb(levels.dim) / 2
    lengths = [to_arb(r, _ERROR_PRECISION) for r in levels.basis.lengths]
    bound = to_arb(max(levels.sure_in, levels.sure_out), _ERROR_PRECISION)
    longest = to_arb(max(levels.basis.lengths), _ERROR_PRECISION)
    tilt = (half / bound).mid()  # sigma in the proof
    whole = tilt * pi.sqrt() * (half / 2 - 0.5).gamma() / (half / 2).gamma()  # I in the proof

    def excess(t: Arb) -> Arb:
        """Bound the relative error of Poisson's main term, at the frequencies up to t."""
        exponent = pi**2 * tilt / (tilt**2 + t**2)
        return sum((_theta_tail(exponent / r).log1p() for r in lengths), arb(0)).expm1()

    # Up to this frequency the excess is negligible beside the width of the windows.
    t = (pi * (tilt / longest / (10 + abs((bound / longest * levels.dim).log()))).sqrt()).mid()
    last = (8 / to_arb(min(levels.basis.lengths), _ERROR_PRECISION)).mid()
    step = max(arb(_STEP), ((last / t).log() / _MOST_STEPS).exp().mid()).mid()
    low = 4 / tilt * whole * excess(t)
    over_t, plain, best = arb(0), arb(0), None  # integrals of the error over t, and of the error
    for _ in paced(range(_MOST_STEPS)):
        top = (t * step).mid()
        # The main term falls with the frequency, and the excess grows.
        height = (1 + (t / tilt) ** 2) ** (-half / 2) * excess(top)
        over_t, plain, t = over_t + height * (top / t).log(), plain + height * (top - t), top
        spacing = 2 * pi / top
        high = 4 * pi * (1 + tilt * spacing) * (0.28 * over_t + 1.41 * plain / top)
        error = (spacing * whole + low + high).upper()
        if tilt * spacing <= 1 and error.is_finite() and (best is None or error < best):
            best = error
        if top > last or (best is not None and high > best):
            break
    factor = (tilt * bound).exp() * (pi / tilt) ** half / (2 * pi)
    return None if best is None else (best * factor / arb(levels.basis.minors[-1]).sqrt()).upper()


def _theta_tail(exponent: Arb) -> Arb:
    """Bound the sum of exp(-exponent * n**2) over the integers n other than 0."""
    if exponent > math.pi:
        return 2 / exponent.min(arb(1 << 20)).expm1()  # A smaller exponent only adds to the sum.
    dual = (arb.pi() ** 2 / exponent).min(arb(1 << 20))
    return (arb.pi() / exponent).sqrt() * (1 + 2 / dual.expm1()) - 1
