"""Tactics that use derivatives. They close goals that are tight, or have open or infinite ends."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from math import inf

from proofs_check.checker import terms as t
from proofs_check.checker.algebra import is_zero
from proofs_check.checker.calculus import derivative
from proofs_check.checker.limits import Rejected
from proofs_check.checker.terms import Expr, Rational
from proofs_check.prover.balls import Point, sign, to_rational
from proofs_check.prover.descent import descend, dips
from proofs_check.prover.equations import monomial, roots
from proofs_check.prover.moves import (
    Counterexample,
    Move,
    View,
    atoms_in,
    script,
    simplest_form,
    size,
)
from proofs_check.prover.numbers import between, closed_forms, simplest
from proofs_check.prover.sampling import GRID
from proofs_check.prover.tactics.subdivision import subdivide

# An end of the box with more bits than this only approximates an irrational bound.
_EXACT_END_BITS = 120
_MAX_ORDER = 12
_MAX_DERIVATIVE_SIZE = 400


def slopes(view: View) -> Iterator[tuple[str, Expr]]:
    for name in view.names:
        with suppress(Rejected):
            slope = derivative(view.expr, name)
            yield name, simplest_form(slope) if len(view.names) <= 2 else slope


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
    elif t.bits(end) <= _EXACT_END_BITS:
        found.append(t.number(end))
    elif not found:
        found.append(t.number(simplest(*sorted((end, end - side * abs(end) / 10**6)))))
        found += [] if view.domain.facts else [t.number(end)]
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
        growth = size(slope) / size(view.expr)
        is_stuck = growth >= 1 and len(view.names) == 1
        yield from monotone_in(
            view,
            name,
            (1.2 if is_stuck else 0.45 if len(view.names) == 1 else 0.7) * min(growth, 2) ** 0.5,
        )


def concave(view: View) -> Iterator[Move]:
    for name, slope in slopes(view):
        if len(view.signs(slope)) == 2 and view.is_plausible(-(bend := derivative(slope, name))):
            lower, upper = ends(view, name, 1)[0], ends(view, name, -1)[0]
            if lower and upper:
                limits = [_needs_limit(view, name, end) for end in (lower, upper)]
                yield Move("concave", (name, [lower, upper], limits), 0.9 if bend.terms else 0.4)


def turning_points(view: View) -> Iterator[Move]:
    """Split where a derivative changes sign, or near an end up to which it keeps its sign."""
    cuts: list[tuple[float, Expr]] = []
    for name, slope in slopes(view):
        if len(view.signs(slope)) < 2:
            continue
        x = t.variable(name)
        for root in roots(slope, name, view.domain)[:4]:
            if len(view.signs(x - root)) == 2:
                moved = (p.moved(name, p(root)) for p in view.points[::5])
                is_tight = any(sign(p(view.expr)) == 0 for p in moved)
                cuts.append((0.25 if is_tight else 0.6 + size(root) / 60, x - root))
        for point in view.points if len(view.names) == 1 else ():
            if point.tame and sign(point(view.expr)) == 0:
                places = islice(closed_forms(point.values[name]), 1)
                cuts += [(0.25, x - place) for place in places if len(view.signs(x - place)) == 2]
        line = sorted(view.points, key=lambda point: point.values[name].mid())
        for run, outer in zip((line, line[::-1]), view.domain.ranges[name], strict=False):
            if (cut := _before_turn(run, name, slope, outer)) is not None:
                weight = (0.33 if _is_hard_end(view, run[0]) else 2.5) * len(view.names) ** 2
                cuts.append((weight, x - cut))
    # A part of the domain is no harder than the whole, so one good cut is enough.
    for rank, (weight, e) in enumerate(sorted(dict.fromkeys(cuts), key=lambda cut: cut[0])[:4]):
        yield Move("cases", (e,), weight * (1 + rank))


def _is_hard_end(view: View, outermost: Point) -> bool:
    """Say whether an end is tight, infinite or singular, which subdivision may not close."""
    if not outermost.relative(view.expr) > 1e-6:
        return True
    # An open end is sampled at a distance of 1e-24, where even a logarithm passes 50.
    parts = [outermost(monomial((power,))) for power in t.powers_in(view.expr)]
    is_regular = outermost(view.expr) > 1e-9 and all(abs(x) < 50 for x in parts)
    return not (outermost.tame or is_regular)


def _before_turn(run: list[Point], name: str, e: Expr, outer: Rational) -> Rational | None:
    """Return a simple number up to which `e` keeps its sign, going inward from the end `outer`."""
    line = [(to_rational(p.values[name]), s) for p in run if (s := sign(p(e)))]
    turn = next((x for x, s in line if s != line[0][1]), None)
    inside = [
        x for x, _ in line if turn is not None and abs(x - line[0][0]) < abs(turn - line[0][0])
    ]
    if len(set(inside)) < 2:
        return None
    near = inside[-1]
    if abs(outer) == inf:
        return simplest(*sorted((near, near + max(abs(near - turn), 1) * (1 if outer > 0 else -1))))
    return simplest(*sorted((near - (near - outer) / 4, near - (near - outer) / 20)))


def taylor(view: View) -> Iterator[Move]:
    """At an end where several derivatives are 0, integrate the first that is not."""
    if len(view.names) != 1 or not view.is_tight:
        return
    name = view.names[0]
    x, line = t.variable(name), sorted(view.points, key=lambda point: point.values[name].mid())
    for side in (1, -1):
        if (end := ends(view, name, side)[0]) is None:
            continue
        corner, e, order = line[0].moved(name, line[0](end)), view.expr, 0
        while sign(corner(e)) == 0 and order < _MAX_ORDER and size(e) < _MAX_DERIVATIVE_SIZE:
            e, order = derivative(e, name) * side, order + 1
        if order < 2 or not corner(e) > 0:
            continue
        steps = [Move("monotone", (name, end, side, False, view.strict))] * order
        cut = _before_turn(line[::side], name, e, to_rational(corner.values[name]))
        if cut is None and _is_hard_end(view, line[::side][-1]):
            cut = between(*view.domain.ranges[name][:2])
        if cut is not None:
            steps.insert(0, Move("cases", ((x - cut) * side,)))
        yield script(*steps, subdivide, weight=0.35)


def by_derivative(view: View) -> Iterator[Move]:
    yield from monotone(view)
    yield from turning_points(view)


def tight_points(view: View) -> Iterator[Move | float]:
    """Split at a point of equality inside the domain, or between two parts of a hard one."""
    zeros = [p for p in view.points if p.tame and sign(p(view.expr)) == 0]
    if len(view.domain.box) == 1:
        lows = dips(view.sampler, partial(Point.__call__, e=view.expr), GRID, 2, 90)
        for point in filter(None, map(view.sampler.at, lows)):
            if point(view.expr) < 0:
                raise Counterexample(point)
            zeros += [point] * (point.tame and point.relative(view.expr) < 1e-25)
    cuts = []
    for name in view.names:
        x = t.variable(name)
        places = [form for p in zeros[:12] for form in islice(closed_forms(p.values[name]), 1)]
        for place in dict.fromkeys([*places, *(t.variable(y) for y in view.names if y < name)]):
            if len(view.signs(x - place)) == 2:
                moved = (p.moved(name, p(place)) for p in view.points[::4])
                is_flat = not any(sign(p(view.expr)) for p in moved)
                if is_flat or not place.variables or _is_symmetric(view.expr, x, place):
                    cuts.append(Move("cases", (x - place,), 0.4 if is_flat else 2))
        lo, hi = view.domain.ranges[name][:2]
        if lo < 0 < hi:
            cuts.append(Move("cases", (x,), 2))
        elif lo < hi and name not in view.domain.integers:
            cuts.append(Move("cases", (x - between(lo, hi),), 4 * len(view.names)))
    for rank, move in enumerate(sorted(cuts, key=lambda move: move.weight)[:3]):
        yield replace(move, weight=move.weight * (1 + rank / 2))
    yield 5.0


def _is_symmetric(e: Expr, x: Expr, y: Expr) -> bool:
    swapped = t.substitute(e, {atoms_in(x)[0]: y, atoms_in(y)[0]: x})
    return size(e) < _MAX_DERIVATIVE_SIZE and is_zero(e - swapped)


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
