"""Seeded tests of fit. A right sampler fails one of them with probability about 1e-6."""

import math
from collections import Counter

import mpmath

LEVEL = 1e-6


def fits(outcomes, chances):
    """Say whether the outcomes pass a chi-square test against these chances."""
    seen, n = Counter(outcomes), len(outcomes)
    if not seen.keys() <= chances.keys():
        return False
    statistic = sum((seen[key] - n * p) ** 2 / (n * p) for key, p in chances.items())
    freedom = len(chances) - 1
    return not freedom or mpmath.gammainc(freedom / 2, statistic / 2, regularized=True) > LEVEL


def is_uniform(outcomes, values):
    values = list(values)
    return fits(outcomes, dict.fromkeys(values, 1 / len(values)))


def is_radially_uniform(points, center, radius, degree=2):
    """In a huge ball, the share of the volume that is nearer the centre than a point is uniform."""
    sums = (sum((abs(y - center) / radius) ** degree for y in point) for point in points)
    shares = [total ** (len(points[0]) / degree) for total in sums]
    return is_uniform([math.floor(10 * share) for share in shares], range(10))
