"""Tactics that use derivatives. They close goals that are tight, or have open or infinite ends."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from math import inf

from proofs_check.checker import terms as t
from proofs_check.checker.calculus import derivative
from proofs_check.checker.limits import Rejected
from proofs_check.checker.terms import Expr
from proofs_check.prover.balls import Point, sign, to_rational
from proofs_check.prover.descent import descend, dips
from proofs_check.prover.equations import roots
from proofs_check.prover.moves import Counterexample, Move, View, size
from proofs_check.prover.numbers import between, closed_forms, simplest
from proofs_check.prover.sampling import GRID

# An end of the box with more bits than this only approximates an irrational bound.
_EXACT_END_BITS = 120


def slopes(view: View) -> Iterator[tuple[str, Expr]]:
    for name in view.names:
        with suppress(Rejected):
            yield name, derivative(view.expr, name)


def ends(view: View, name: str, side: int) -> list[Expr | None]:
    """Return bounds that have the variable on their `side`, tightest first. None is infinity."""
    x, span = t.variable(name), view.domain.ranges[name]
    found: list[Expr | None] = [
        root
        for fact in view.domain.facts
        for root in roots(fact.expr, name, view.domain)
        if view.is_plausible((x - root) * side)
    ]
    end = span.lo if side == 1 else span.hi
    if abs(end) == inf:
        found.append(None)
    elif t.bits(end) <= _EXACT_END_BITS or not view.domain.facts:
        found.append(t.number(end))
    elif not found:
        found.append(t.number(simplest(*sorted((end, end - side * abs(end) / 1000)))))
    return list(dict.fromkeys(found))[:3]


def _needs_limit(view: View, name: str, end: Expr | None) -> bool:
    if end is None:
        return True
    tame = [point for point in view.points if point.tame] or view.points
    return not all(
        p.moved(name, p(end))(view.expr).is_finite() for p in tame[:: len(tame) // 3 + 1]
    )


def monotone_in(view: View, name: str, weight: float = 1) -> Iterator[Move]:
    slope = derivative(view.expr, name)
    found = view.signs(slope)
    for side in (1, -1):
        for rank, end in enumerate(ends(view, name, side) if -side not in found else ()):
            limit = _needs_limit(view, name, end)
            gap = t.ONE if end is None else t.variable(name) - end
            if limit and any(sign(p(gap)) == 0 for p in view.points if p.tame):
                yield Move("cases", (gap * -side,), weight * 2)
                continue
            yield Move("monotone", (name, end, side, limit, False), weight * (1 + rank))
            if view.strict and found:
                yield Move("monotone", (name, end, side, limit, True), weight * (1.1 + rank))


def monotone(view: View) -> Iterator[Move]:
    for name, slope in slopes(view):
        yield from monotone_in(view, name, 0.8 * (size(slope) / size(view.expr)) ** 0.5)


def concave(view: View) -> Iterator[Move]:
    for name, slope in slopes(view):
        if len(view.signs(slope)) == 2 and view.is_plausible(-(bend := derivative(slope, name))):
            lower, upper = ends(view, name, 1)[0], ends(view, name, -1)[0]
            if lower and upper:
                limits = [_needs_limit(view, name, end) for end in (lower, upper)]
                yield Move("concave", (name, [lower, upper], limits), 0.9 if bend.terms else 0.4)


def turning_points(view: View) -> Iterator[Move]:
    """Split where a derivative changes sign, or near an end up to which it keeps its sign."""
    for name, slope in slopes(view):
        if len(view.signs(slope)) < 2:
            continue
        x = t.variable(name)
        for root in roots(slope, name, view.domain)[:4]:
            if len(view.signs(x - root)) == 2:
                is_tight = any(
                    sign(p.moved(name, p(root))(view.expr)) == 0 for p in view.points[::5]
                )
                yield Move("cases", (x - root,), 0.4 if is_tight else 1 + size(root) / 20)
        line = sorted(
            ((to_rational(p.values[name]), s, p) for p in view.points if (s := sign(p(slope)))),
            key=lambda entry: entry[0],
        )
        for run in (line, line[::-1]):
            turn = next(x for x, s, _ in run if s != run[0][1])
            inside = [x for x, _, _ in run if abs(x - run[0][0]) < abs(turn - run[0][0])]
            if len(set(inside)) > 1:
                near = inside[-1]
                outer = view.domain.ranges[name][run is not line]
                if abs(outer) == inf:
                    cut = simplest(*sorted((near, near + (near - turn))))
                else:
                    cut = simplest(*sorted((near - (near - outer) / 4, near - (near - outer) / 20)))
                is_hard = (
                    abs(outer) == inf
                    or not run[0][2].relative(view.expr) > 1e-6
                    or not run[0][2].tame
                )
                weight = (0.9 if is_hard else 3) * len(view.names)
                yield Move("cases", (x - cut,), weight)


def by_derivative(view: View) -> Iterator[Move]:
    yield from monotone(view)
    yield from turning_points(view)


def tight_points(view: View) -> Iterator[Move]:
    """Split at a point of equality inside the domain, or between two parts of a hard one."""
    zeros = [p for p in view.points if p.tame and sign(p(view.expr)) == 0]
    if len(view.domain.box) == 1:
        lows = dips(view.sampler, partial(Point.__call__, e=view.expr), GRID, 2, 90)
        for point in filter(None, map(view.sampler.at, lows)):
            if point(view.expr) < 0:
                raise Counterexample(point)
            zeros += [point] * (point.relative(view.expr) < 1e-25)
    cuts = []
    for name in view.names:
        x = t.variable(name)
        places = [form for p in zeros[:12] for form in islice(closed_forms(p.values[name]), 1)]
        for place in dict.fromkeys([*places, *(t.variable(y) for y in view.names if y < name)]):
            if len(view.signs(x - place)) == 2:
                moved = (p.moved(name, p(place)) for p in view.points[::4])
                is_flat = not any(sign(p(view.expr)) for p in moved)
                if is_flat or not place.variables:
                    cuts.append(Move("cases", (x - place,), 0.5 if is_flat else 2.5))
        lo, hi = view.domain.ranges[name][:2]
        if lo < 0 < hi:
            cuts.append(Move("cases", (x,), 2))
        elif lo < hi and name not in view.domain.integers:
            cuts.append(Move("cases", (x - between(lo, hi),), 4 * len(view.names)))
    yield from sorted(cuts, key=lambda move: move.weight)[:4]


def doubt(view: View) -> Iterator[float]:
    """Look harder for a counterexample to a goal that is slow to prove."""
    sampler = view.sampler
    if len(sampler.axes) < 2:
        return
    objective = partial(Point.relative, e=view.expr)
    starts = [u for u, point in sampler.samples.items() if sign(point(view.expr))]
    for position in sorted(starts, key=lambda u: objective(sampler.samples[u]).mid())[:6:2]:
        point = sampler.at(descend(sampler, objective, position, GRID[::2], 10))
        if point and point(view.expr) < 0:
            raise Counterexample(point)
        yield 4.0 * len(sampler.axes)
