"""Points of a domain: its corners, simple fractions, and every scale near its ends.

A point is named by a position in [0, 1] for each variable. Variables are placed in turn, each
within the limits that the facts put on it given the earlier ones, so that thin domains and
equalities are hit.
"""

from __future__ import annotations

import itertools
import random
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from math import inf
from typing import NamedTuple

from flint import arb, ctx
from gmpy2 import mpq

from proofs_check.checker.calculus import Fact
from proofs_check.checker.goals import Domain
from proofs_check.checker.limits import tick
from proofs_check.checker.terms import Expr, Rational
from proofs_check.prover.balls import Ball, Point, sign, to_ball
from proofs_check.prover.equations import roots

Position = tuple[Rational, ...]
_HALF = mpq(1, 2)
# How near a position of 0 or 1 comes to an open or infinite end.
_NEAREST = mpq(1, 10**24)
_TAME = mpq(1, 200)
_SIMPLE = [
    mpq(p, q) for q in (1, 2, 3, 4, 5, 10) for p in range(q + 1) if mpq(p, q).denominator == q
]
_POINTS = 48
_TRIES = 300


def scales(exponents: Sequence[int]) -> list[Rational]:
    """Return positions 10**-k away from each end and from the middle."""
    steps = [mpq(1, 10**k) for k in exponents]
    return [u for step in steps for u in (step, 1 - step, _HALF + step / 3, _HALF - step / 3)]


GRID = sorted({*_SIMPLE, *(mpq(k, 16) for k in range(16)), mpq(1, 30), mpq(29, 30),
               *scales((2, 3, 6, 12))})  # fmt: skip


class Axis(NamedTuple):
    """A variable, the facts that are decided once it is placed, and where they change."""

    name: str
    solved: list[Fact]
    unsolved: list[Fact]
    edges: list[Expr]


def _meets(point: Point, facts: list[Fact]) -> bool:
    return all(sign(point(e)) in ((1,) if strict else (0, 1)) for e, strict in facts)


class Sampler:
    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.axes: list[Axis] = []
        facts, names = list(domain.facts), list(domain.ranges)
        while names:
            # The variable for which the most facts can be solved is placed last.
            axis = min(
                (self._axis(name, facts) for name in reversed(names)),
                key=lambda a: (len(a.unsolved), a.name in domain.integers, len(a.solved)),
            )
            self.axes.insert(0, axis)
            names.remove(axis.name)
            facts = [fact for fact in facts if axis.name not in fact.expr.variables]
        self._constant_facts = facts

    def _axis(self, name: str, facts: list[Fact]) -> Axis:
        found = {f: roots(f.expr, name, self.domain) for f in facts if name in f.expr.variables}
        edges = list(dict.fromkeys(x for xs in found.values() for x in xs))
        return Axis(name, [f for f in found if found[f]], [f for f in found if not found[f]], edges)

    def at(self, position: Position) -> Point | None:
        """Return the point at a position, or None if it is outside the domain."""
        tick()
        point = Point({}, all(u in (0, 1) or _TAME < u < 1 - _TAME for u in position))
        for axis, u in zip(self.axes, position, strict=True):
            if (value := self._place(axis, u, point)) is None:
                return None
            point.values[axis.name] = value
            if not _meets(point, axis.solved + axis.unsolved):
                return None
        return point if _meets(point, self._constant_facts) else None

    def holds(self, point: Point) -> bool:
        """Say whether a point seems to be in the domain."""
        for name, (lo, hi, lo_open, hi_open) in self.domain.box:
            x = point.values[name]
            if not x.is_finite() or (name in self.domain.integers and not x.contains_integer()):
                return False
            for end, way, is_open in ((lo, 1, lo_open), (hi, -1, hi_open)):
                if abs(end) != inf and (sign(x - to_ball(end)) or 0) * way < is_open:
                    return False
        return _meets(point, list(self.domain.facts))

    def _place(self, axis: Axis, u: Rational, point: Point) -> Ball | None:
        span, is_whole = self.domain.ranges[axis.name], axis.name in self.domain.integers
        lo, hi = _end(span.lo, ctx.prec), _end(span.hi, ctx.prec)
        is_open = span.hi_open if u else span.lo_open
        if axis.edges:
            edges = [x for edge in axis.edges if (x := point(edge)).is_finite()]
            edges = [x for x in edges if not (lo is not None and x < lo)]
            edges = sorted((x for x in edges if not (hi is not None and x > hi)), key=arb.mid)
            cells = [
                (a, b)
                for a, b in itertools.pairwise([lo, *edges, hi])
                if (a is None or b is None or a < b)
                and _meets(point.moved(axis.name, _spread(a, b, _HALF)), axis.solved)
            ] or [(x, x) for x in edges if _meets(point.moved(axis.name, x), axis.solved)]
            if not cells:
                return None
            index = min(int(u * len(cells)), len(cells) - 1)
            (lo, hi), u = cells[index], u * len(cells) - index
            end = hi if u else lo
            if u in (0, 1) and end is not None:
                outer = span.hi if u else span.lo
                is_outer = span[2 + bool(u)] and abs(outer) != inf and end.overlaps(to_ball(outer))
                is_open = is_outer or not _meets(point.moved(axis.name, end), axis.solved)
        if u in (0, 1) and (is_open or (hi if u else lo) is None):
            u, point.tame = abs(u - _NEAREST), False
        value = _spread(lo, hi, u)
        if not is_whole:
            return value
        whole = (value + 0.5).mid().floor()
        whole += 1 if lo is not None and whole < lo else -1 if hi is not None and whole > hi else 0
        for step in (0, 1, -1) if axis.edges else ():
            if _meets(point.moved(axis.name, whole + step), axis.solved):
                whole += step
                break
        is_outside = span.lo != -inf and whole < to_ball(span.lo)
        return None if is_outside or (span.hi != inf and whole > to_ball(span.hi)) else whole

    def positions(self, seed: int, grid: Sequence[Rational]) -> Iterator[Position]:
        """Yield positions without end. Coordinates are often at an end, and often equal."""
        rng = random.Random(seed)
        while True:
            shared = rng.choice(grid)
            yield tuple(
                rng.choice((
                    rng.choice(_SIMPLE[:2]), rng.choice(_SIMPLE), rng.choice(grid), shared,
                    mpq(rng.randrange(1, 1009), 1009),
                ))
                for _ in self.axes
            )  # fmt: skip

    def small_integers(self, count: int) -> list[Point]:
        """Return the points nearest to 0, if every variable is an integer."""
        names = list(self.domain.ranges)
        if not names or self.domain.integers != set(names):
            return []
        side, lines = int(count ** (1 / len(names))), []
        for lo, hi, _, _ in self.domain.ranges.values():
            first = int(max(lo, min(hi - side + 1, -(side // 2))))
            lines.append(sorted(range(first, first + side), key=abs))
        points = (
            Point(dict(zip(names, map(arb, values), strict=True)), True)
            for values in itertools.product(*lines)
        )
        return list(filter(self.holds, points))

    @cached_property
    def samples(self) -> dict[Position, Point]:
        """A fixed set of points. With one variable they are in increasing order."""
        size = len(self.axes)
        if size <= 1:
            tried: Iterator[Position] = iter([(u,) for u in GRID] if size else [()])
        else:
            corners = itertools.islice(
                itertools.product(_SIMPLE[:3], repeat=size), 27 if size < 4 else 1
            )
            tried = itertools.chain(corners, itertools.islice(self.positions(0, GRID), _TRIES))
        found: dict[Position, Point] = {}
        for position in tried:
            if position not in found and (point := self.at(position)):
                found[position] = point
                if size > 1 and len(found) >= _POINTS + 4 * size:
                    break
        return found

    @cached_property
    def points(self) -> list[Point]:
        return list(self.samples.values())


def _spread(lo: Ball | None, hi: Ball | None, u: Rational) -> Ball:
    """Map [0, 1] increasingly onto an interval. An end that is None is infinite."""
    before, after = int(u.numerator), int(u.denominator - u.numerator)
    if lo is not None and hi is not None:
        return (lo * after + hi * before) / (before + after)
    if lo is not None:
        return lo + arb(before) / after
    if hi is not None:
        return hi - arb(after) / before
    return arb(before - after) / min(before, after)


@lru_cache(maxsize=256)
def _end(x: Rational, precision: int) -> Ball | None:
    return None if abs(x) == inf else to_ball(x)
