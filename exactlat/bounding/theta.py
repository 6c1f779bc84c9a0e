"""A closed-form bound on |count - volume| for a large Euclidean ball, whatever its centre.

The sum over a whole axis is a theta function. It equals its integral at low frequencies, and is
small elsewhere but near fractions with small denominators (on the major arcs). The relative width
is a few times d/r**2, where volume.py has d**1.5/r. docs/bounds.md derives each formula: see Theta.
"""

from flint import arb

from exactlat.bounding.arbs import Arb, integers_between
from exactlat.bounding.problem import Problem
from exactlat.bounding.volume import ball_volume, open_ends

# Bounds the factor kappa in Weyl's inequality, (4) in docs/bounds.md, at every frequency.
MAX_KAPPA = 1.54
# In fewer dimensions the integral over an arc diverges.
_LEAST_DIM = 3
# Cutoff frequencies, of which the best is used. Those below pi avoid the tallest arc, at pi.
_BANDWIDTHS = (0.25, 1.5, 2.8, 16, 128, 1024)


def theta_bounds(problem: Problem) -> tuple[int, int] | None:
    """Return the volume less and plus its proved error, or None if the bound does not apply."""
    dim = problem.dim
    if problem.degree != 2 or dim < _LEAST_DIM:
        return None
    ends = [open_ends(problem, group) for group in problem.groups]
    if any(len(costs) < 2 for costs in ends):
        return None
    reach = min(arb(1), *(cost.lower() for costs in ends for cost in costs.values()))
    least = sum(group.times * group.least for group in problem.groups)
    inner, outer = reach * problem.slack + least, problem.slack + least
    tilt = (dim / (2 * outer)).mid()  # sigma in the proof: a point weighs exp(-tilt * distance**2)
    # A vector of the lattice in the proof counts as short if its squared length is below this.
    # The 10 gives the error at low frequencies a factor exp(-10), which makes it negligible.
    short = (arb.pi() ** 2 / (10 + abs((dim / tilt).log()))).mid()
    if not 4 * tilt <= short <= 1:
        return None
    # The proof needs top >= 2*pi*tilt, and 7 is above 2*pi.
    errors = [_error(dim, tilt, short, arb(top)) for top in _BANDWIDTHS if top > 7 * tilt]
    if not errors:
        return None
    error = min(error.upper() for error in errors)
    error *= (tilt * outer).exp() * (arb.pi() / tilt).sqrt() ** dim / (2 * arb.pi())
    volumes = [ball_volume(dim, bound.sqrt()) for bound in (inner, outer)]
    return integers_between(volumes[0] - error, volumes[1] + error)


def _error(dim: int, tilt: Arb, short: Arb, top: Arb) -> Arb:
    """Return the bracket in the bound of docs/bounds.md, for frequencies up to `top`."""
    pi, half = arb.pi(), arb(dim) / 2
    spacing = 2 * pi / top
    height = 2 * pi * (1 + tilt * spacing)
    arc = tilt * pi.sqrt() * (half / 2 - 0.5).gamma() / (half / 2).gamma()
    central = 4 / tilt * arc * (dim * _theta_tail(pi**2 / short)).expm1()
    kappa = weyl_kappa(short)
    near_fractions = kappa**half * arc * height * _sum_over_fractions(half, tilt, short, top)
    elsewhere = 2 * (MAX_KAPPA * (tilt / short).sqrt()) ** half
    elsewhere *= height * (0.27 * (top / tilt).log() + 1.4)  # 0.27 and 1.4 are from (1) there
    return spacing * arc + central + 2 * (near_fractions + elsewhere)


def _sum_over_fractions(half: Arb, tilt: Arb, short: Arb, top: Arb) -> Arb:
    """Bound the sum of q**-half * (0.27/t + 1.4/top) over the arcs at t = pi*a/q, up to `top`."""
    step = arb.pi() - (short * tilt).sqrt()  # the arc at a/q starts at or after step*a/q
    largest = (short / tilt).sqrt()

    def over_numerators(denominator: Arb) -> Arb:
        return (0.27 * (1 + (top * denominator / step).max(arb(1)).log()) + 1.4) / step

    exponent = 2 - half
    integral = (largest / 2).log() if half == 2 else (largest**exponent - 2**exponent) / exponent
    total = (2 ** (1 - half) + integral) * over_numerators(largest)
    return total if top < step else total + over_numerators(arb(1))


def weyl_kappa(squared_length: Arb) -> Arb:
    """Bound the factor kappa in Weyl's inequality, for a vector no longer than this."""
    exponent = arb.pi() ** 2 / (2 * squared_length)
    return (1 + _theta_tail(exponent)) * (1 + _theta_tail(4 * exponent))


def _theta_tail(exponent: Arb) -> Arb:
    """Bound the sum of exp(-exponent * n**2) over the integers n other than 0."""
    return 2 / exponent.expm1()
