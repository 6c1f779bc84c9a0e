"""Turn a ball into exact integer costs, one per coordinate, with a small limit on their sum.

A cost is |y - center|**degree less its least value, and the slack is the bound on their sum.
The centre may move to a simpler rational one, if that takes no point across the sphere.
"""

import math
from fractions import Fraction

from exactlat.axes.farey import rational_line
from exactlat.axes.lambdas import LambdaForm, irrational_form, rational_form
from exactlat.axes.reduced import Axis, Reduced
from exactlat.axes.scaled import IntegerProblem, common_denominator
from exactlat.geometry import HIGH_DEGREE
from exactlat.reals.decide import floor, floor_below
from exactlat.reals.enclosure import enclose
from exactlat.reals.interrupts import paced
from exactlat.reals.irrational import Real, rational_power, total
from exactlat.syntax.digits import MAX_BITS

# With a denominator this small, the search for a smaller one would not repay its time.
PLAIN_DENOMINATOR = 128
# A wider range of B in `_moved_problem` takes over a second to scan, and gives too long a series.
_MAX_WINDOW = 300_000
# An offset within the distance of a fraction with at most this denominator may be rounded to it.
_SNAP_DENOMINATOR, _SNAP_DISTANCE = 1000, Fraction(1, 1 << 24)
_SNAP_BITS = 512  # enough that the enclosure's width is negligible beside that distance
# A gcd under slack / 2**this is useless: the series stays too long, and sampling gains nothing.
_NEGLIGIBLE_BITS = 256


def integer_problem(reduced: Reduced) -> IntegerProblem | None:
    """Return an exact problem (margin 0) with the least limit that we can find, or None."""
    plain = rational_problem(reduced)
    if plain and plain.unit <= PLAIN_DENOMINATOR:
        return plain
    problems = [plain, _snapped_problem(reduced)]
    if reduced.degree <= 2:
        values = [axis.offset for axis in reduced.free_groups]
        rationals = [value for value in values if isinstance(value, Fraction)]
        form = rational_form(rationals) if rationals == values else irrational_form(values)
        problems.append(form and _moved_problem(reduced, form))
    return min(filter(None, problems), key=lambda problem: problem.limit, default=None)


def rational_problem(reduced: Reduced) -> IntegerProblem | None:
    """Return the problem whose costs are the true ones, scaled, if the centre is rational."""
    offsets = {axis: axis.offset for axis in reduced.free_groups}
    return _problem_around(offsets, reduced.degree, reduced.slack, reduced.strict)


def _problem_around(
    offsets: dict[Axis, Real], degree: int, slack: Real, strict: bool
) -> IntegerProblem | None:
    unit = common_denominator(offsets.values(), MAX_BITS)
    if unit is None:
        return None
    scale = rational_power(Fraction(unit), degree)
    centers = {axis: floor(offset * unit) for axis, offset in offsets.items()}
    divisor = cost_gcd(IntegerProblem(centers, unit, degree, 0), slack * scale)
    limit = floor_below(slack * scale / divisor, strict)
    return IntegerProblem(centers, unit, degree, limit, divisor=divisor)


def cost_gcd(problem: IntegerProblem, slack: Real | int) -> int:
    """Return a common divisor of all the costs.

    It is the gcd, except that in a high degree a gcd negligible beside `slack` gives 1.
    """
    gcd, degree = 0, problem.degree
    negligible = enclose(slack, -_NEGLIGIBLE_BITS)[0] if degree > HIGH_DEGREE else 0
    for axis, center in paced(problem.centers.items()):
        for u in axis.gcd_values(degree):
            if 0 < (gcd := math.gcd(gcd, problem.cost(center, u))) < negligible:
                return 1
    return gcd or 1


def _snapped_problem(reduced: Reduced) -> IntegerProblem | None:
    """Round each offset to a small denominator, if no sum of costs then crosses the slack."""
    degree, drift = reduced.degree, Fraction(0)
    offsets: dict[Axis, Real] = {}
    for axis, times in paced(reduced.free_groups.items()):
        low, high = (Fraction(end, 1 << _SNAP_BITS) for end in enclose(axis.offset, _SNAP_BITS))
        offsets[axis] = simple = low.limit_denominator(_SNAP_DENOMINATOR)
        if (distance := max(high - simple, simple - low)) > _SNAP_DISTANCE:
            return None
        farthest = Fraction(math.ceil(high) + axis.width)
        drift += 2 * times * degree * distance * rational_power(farthest, degree - 1)
    if drift >= 1:
        return None
    inner, outer = (
        _problem_around(offsets, degree, reduced.slack + change, reduced.strict)
        for change in (-drift, drift)
    )
    return inner if inner == outer else None


def _moved_problem(reduced: Reduced, form: LambdaForm) -> IntegerProblem | None:
    """In offsets a + j*lambda, replace lambda by a simple fraction that keeps the same points.

    In degree 1 or 2, `common` times the cost of a point is A - slope*B with integers A and B.
    The proof is in docs/counting.md.
    """
    pairs = dict(zip(reduced.free_groups, form.pairs, strict=True))
    common = common_denominator((a for a, _ in pairs.values()), MAX_BITS)
    if common is None:
        return None
    # The (A, B) of a step to u = -1 or 1. Its cost must stay at least 0 when lambda moves.
    steps = [
        (
            common - int(2 * a * common) * _offset_weight(u, reduced.degree),
            j * _offset_weight(u, reduced.degree),
        )
        for axis, (a, j) in pairs.items()
        for u in (-1, 1)
        if axis.low <= u <= axis.high
    ]
    if reduced.degree == 1:  # The formula for the costs needs offsets that stay at least 0.
        steps += [(int(2 * a * common), -j) for a, j in pairs.values() if j]
    slope, height = form.lam * 2 * common, reduced.slack * common
    window = _window(reduced, pairs, form.lam, reduced.slack)
    while window.stop - window.start <= _MAX_WINDOW:
        if not (line := rational_line(slope, height, reduced.strict, window, steps)):
            return None
        p, q, n = line
        lam, slack = Fraction(p, 2 * common * q), Fraction(n, common * q)
        needed = _window(reduced, pairs, lam, slack)
        if window.start <= needed.start and needed.stop <= window.stop:
            offsets: dict[Axis, Real] = {axis: a + j * lam for axis, (a, j) in pairs.items()}
            return _problem_around(offsets, reduced.degree, slack, strict=False)
        window = range(min(window.start, needed.start) - 1, max(window.stop, needed.stop) + 1)
    return None


def _offset_weight(u: int, degree: int) -> int:
    """Return w, where the cost of `u` is |u|**degree - 2*w*offset."""
    return u if degree == 2 else int(u > 0)


def _window(
    reduced: Reduced, pairs: dict[Axis, tuple[Fraction, int]], lam: Real, slack: Real
) -> range:
    """Return a range that holds B (see `_moved_problem`) for every point of the ball."""
    low = high = square = 0
    for axis, (_, j) in pairs.items():
        ends = [
            j * _offset_weight(u, reduced.degree) * reduced.groups[axis]
            for u in (axis.low, axis.high)
        ]
        low, high, square = low + min(ends), high + max(ends), square + j * j * reduced.groups[axis]
    if reduced.degree == 2:
        # Cauchy-Schwarz: (B - sum j*offset)**2 <= (sum j**2) * radius**2.
        terms = [(reduced.groups[axis], a, j) for axis, (a, j) in pairs.items()]
        mixed, plain = sum(m * a * j for m, a, j in terms), sum(m * a * a for m, a, _ in terms)
        radius_sq = total((slack, plain, lam * 2 * mixed, lam * lam * square))
        reach = math.isqrt(max(enclose(radius_sq * square, 0)[1], 0)) + 1
        middle = enclose(lam * square + mixed, 0)
        low, high = max(low, middle[0] - reach), min(high, middle[1] + reach)
    return range(low, high + 1)
