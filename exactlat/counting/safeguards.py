"""Cheap checks on a count that compiled code has made. They can only turn it into an error."""

import math

from exactlat.axes.size import capped, log_of
from exactlat.errors import UndecidedError
from exactlat.geometry import Geometry

# If the primes' product has this many bits more than the count can have, a wrong residue makes
# the reconstructed count too long, and so is detected, except about one time in a thousand.
SPARE_BITS = 10
# Far more than the error of the few float operations in `fits_volume`, relative to their size.
_ROUNDING = 1e-9


def fits_volume(count: int, geometry: Geometry) -> bool:
    """Say whether a ball can hold this many points. With a box, only `count > 0` is checked.

    Each point owns a unit cube, so the count lies between the volumes for the radii r - h and
    r + h, where h is the distance from a cube's centre to its corner.
    """
    if geometry.box is not None or count <= 0:
        return count > 0  # No kernel is run for an empty ball.
    dim, degree = geometry.dim, capped(geometry.degree)
    # A smaller ball is taken at radius 1/2, where the lower volume is 0 anyway.
    log_radius = max(log_of(geometry.bound) / degree, -math.log(2))
    share = dim ** (1 / degree) / 2 * math.exp(-log_radius)  # h / r
    log_side = math.log(2) + log_radius + math.lgamma(1 + 1 / degree)
    log_divisor = math.lgamma(1 + dim / degree)
    excess = math.log(count) - (dim * log_side - log_divisor)
    margin = _ROUNDING * (dim * (1 + abs(log_side)) + abs(log_divisor))
    # Near r = h the lower volume is about 0, and its logarithm is not accurate.
    least = dim * math.log1p(-share) if share < 0.9 else -math.inf
    return least - margin <= excess <= dim * math.log1p(share) + margin


def spare_bits(geometry: Geometry) -> int:
    """Return SPARE_BITS, or 0 where `fits_volume` detects errors as well, which saves a prime.

    From radius_sq = d**3 on, the lower and upper volumes differ by a factor under 3.
    """
    is_round = geometry.box is None and geometry.degree == 2 and geometry.dim > 0
    return 0 if is_round and log_of(geometry.bound) >= 3 * math.log(geometry.dim) else SPARE_BITS


def miscount(what: str) -> UndecidedError:
    """Return the error for a compiled count that has failed a check."""
    return UndecidedError(
        f"the compiled code gave {what}, so there is no answer; use another method, "
        "and please report this ball and this machine"
    )
