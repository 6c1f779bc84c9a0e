"""Probes, the points at which a goal is tried: corners, simple fractions, and all scales near ends.

A point is named by a position in [0, 1] for each variable. Variables are placed in turn, each
within the limits that the domain's inequalities (facts) put on it given the earlier ones, so that
thin domains and equalities are hit.
"""

from __future__ import annotations

import itertools
import random
from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import inf
from typing import NamedTuple

from flint import arb
from gmpy2 import mpq

from exactlat.reals.precision import held_precision
from exactlat.runtime.caching import cached_property
from proofs_check.checker.algebra import affine_in
from proofs_check.checker.calculus import Fact
from proofs_check.checker.goals import Domain
from proofs_check.checker.intervals import Interval
from proofs_check.checker.limits import tick
from proofs_check.checker.terms import Expr, Rational, make_atom
from proofs_check.prover.arb_values import Arb, Probe, arb_of, sign
from proofs_check.prover.equations import roots

Position = tuple[Rational, ...]
_HALF = mpq(1, 2)
# How near a position of 0 or 1 comes to an open or infinite end.
_NEAREST = mpq(1, 10**24)
_VAST = arb(2) ** 10**12  # even its logarithm is huge
_MODERATE = mpq(1, 200)  # a position nearer than this to an end, but not at it, is extreme
_SIMPLE = [
    mpq(p, q) for q in (1, 2, 3, 4, 5, 10) for p in range(q + 1) if mpq(p, q).denominator == q
]
_ENDS = _SIMPLE[:2]
_NEAR_ENDS = [abs(end - mpq(1, k)) for end in (0, 1, 1) for k in (20, 150, 10**4, 10**9)]
_UNIFORM = [mpq(k, 1009) for k in range(1, 1009)]  # a prime denominator avoids special points
# Enough probes to expose most false goals, at a small cost; a thin domain needs more tries.
_POINTS = 40
_TRIES = 300


def scales(exponents: Sequence[int]) -> list[Rational]:
    """Return positions 10**-k away from each end and from the middle."""
    steps = [mpq(1, 10**k) for k in exponents]
    return [u for step in steps for u in (step, 1 - step, _HALF + step / 3, _HALF - step / 3)]


GRID = sorted({*_SIMPLE, *(mpq(k, 16) for k in range(16)), mpq(1, 30), mpq(29, 30),
               *scales((2, 3, 6, 12))})  # fmt: skip


class _ArbInterval(NamedTuple):
    """An interval whose ends are Arb numbers. An end that is None is infinite, and open."""

    lo: Arb | None
    hi: Arb | None
    lo_open: bool
    hi_open: bool

    @property
    def is_empty(self) -> bool:
        if self.lo is None or self.hi is None or self.lo < self.hi:
            return False
        return bool(self.lo > self.hi or self.lo_open or self.hi_open)

    def above(self, x: Arb, strict: bool) -> _ArbInterval:
        if self.lo is None or x > self.lo:
            return _ArbInterval(x, self.hi, strict, self.hi_open)
        return self if x < self.lo else self._replace(lo_open=strict or self.lo_open)

    def below(self, x: Arb, strict: bool) -> _ArbInterval:
        if self.hi is None or x < self.hi:
            return _ArbInterval(self.lo, x, self.lo_open, strict)
        return self if x > self.hi else self._replace(hi_open=strict or self.hi_open)

    def integers(self) -> _ArbInterval:
        def inward(end: Arb | None, way: int, is_open: bool) -> Arb | None:
            if end is None:
                return None
            whole = (end + 0.5).mid().floor()
            gap = (whole - end) * way
            return whole + way if gap < 0 or (is_open and not gap > 0) else whole

        lo, hi = inward(self.lo, 1, self.lo_open), inward(self.hi, -1, self.hi_open)
        return _ArbInterval(lo, hi, lo is None, hi is None)

    def at(self, u: Rational) -> Arb:
        """Map [0, 1] increasingly onto the interval."""
        if u in (0, 1) and self[2 + int(u)]:
            u = abs(u - _NEAREST)
        lo, hi = self.lo, self.hi
        before, after = int(u.numerator), int(u.denominator - u.numerator)
        if lo is not None and hi is not None:
            return (lo * after + hi * before) / (before + after)
        if lo is not None:
            return lo + arb(before) / after
        if hi is not None:
            return hi - arb(after) / before
        return arb(before - after) / min(before, after)


class Variable(NamedTuple):
    """A variable, and the facts that can be evaluated once it and the earlier ones have values.

    `edges` are the roots of the `solved` facts in this variable. `unsolved` facts are only tested.
    """

    name: str
    solved: list[Fact]
    unsolved: list[Fact]
    edges: list[Expr]
    # Each edge's side (1: lower bound, -1: upper) and strictness. None unless every side is known.
    sides: list[tuple[int, bool]] | None


def _meets(point: Probe, facts: list[Fact]) -> bool:
    return all(sign(point(e)) in ((1,) if strict else (0, 1)) for e, strict in facts)


class Prober:
    """Turns positions into probes of one domain."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.axes: list[Variable] = []
        self._solved: dict[tuple[Expr, str], tuple[list[Expr], int]] = {}
        facts, names = list(domain.facts), list(domain.ranges)
        while names:
            # The variable with the fewest facts that cannot be solved for it is placed last.
            axis = min(
                (self._axis(name, facts) for name in reversed(names)),
                key=lambda a: (len(a.unsolved), a.name in domain.integers, len(a.solved)),
            )
            self.axes.insert(0, axis)
            names.remove(axis.name)
            facts = [fact for fact in facts if axis.name not in fact.expr.variables]
        self._constant_facts = facts

    def _axis(self, name: str, facts: list[Fact]) -> Variable:
        found = {f: self._solve(f.expr, name) for f in facts if name in f.expr.variables}
        solved = [fact for fact in found if found[fact][0]]
        edges = [edge for fact in solved for edge in found[fact][0]]
        sides = [(found[fact][1], fact.strict) for fact in solved]
        unsolved = [fact for fact in found if fact not in solved]
        return Variable(name, solved, unsolved, edges, sides if all(s for s, _ in sides) else None)

    def _solve(self, e: Expr, name: str) -> tuple[list[Expr], int]:
        """Return the roots, and the sign of the slope if `e` is affine and that sign is known."""
        if (e, name) not in self._solved:
            found, way = roots(e, name, self.domain), 0
            if len(found) == 1 and (parts := affine_in(e, make_atom("var", name=name))):
                slope = self.domain.bounds(parts[0])
                way = slope.above_zero(True) - slope.negated().above_zero(True)
            self._solved[e, name] = found, way
        return self._solved[e, name]

    def at(self, position: Position) -> Probe | None:
        """Return the point at a position, or None if it is outside the domain."""
        tick()
        point = Probe({}, all(u in (0, 1) or _MODERATE < u < 1 - _MODERATE for u in position))
        for axis, u in zip(self.axes, position, strict=True):
            if (value := self._place(axis, u, point)) is None:
                return None
            point.values[axis.name] = value
            if not _meets(point, axis.unsolved if axis.sides else axis.solved + axis.unsolved):
                return None
        return point if _meets(point, self._constant_facts) else None

    def holds(self, point: Probe) -> bool:
        """Say whether a point seems to be in the domain."""
        for name, (lo, hi, lo_open, hi_open) in self.domain.box:
            x = point.values[name]
            if not x.is_finite() or (name in self.domain.integers and not x.contains_integer()):
                return False
            for end, way, is_open in ((lo, 1, lo_open), (hi, -1, hi_open)):
                if abs(end) != inf and (sign(x - arb_of(end)) or 0) * way < is_open:
                    return False
        return _meets(point, list(self.domain.facts))

    def _place(self, axis: Variable, u: Rational, point: Probe) -> Arb | None:
        span = self.domain.ranges[axis.name]
        free = _ArbInterval(
            _end(span.lo, held_precision()), _end(span.hi, held_precision()), *span[2:]
        )
        if axis.sides is None:
            if not (cells := _cells(axis, free, point)):
                return None
            index = min(int(u * len(cells)), len(cells) - 1)
            free, u = cells[index], u * len(cells) - index
        else:
            for edge, (side, strict) in zip(axis.edges, axis.sides, strict=True):
                if not (x := point(edge)).is_finite():
                    return None
                free = free.above(x, strict) if side == 1 else free.below(x, strict)
        if axis.name in self.domain.integers:
            free = free.integers()
        if free.is_empty:
            return None
        point.moderate &= u not in (0, 1) or not free[2 + int(u)]
        value = free.at(u)
        return (value + 0.5).mid().floor() if axis.name in self.domain.integers else value

    def positions(self, seed: int, grid: Sequence[Rational]) -> Iterator[Position]:
        """Yield positions without end. Coordinates are often at an end, and often equal."""
        rng = random.Random(seed)
        while True:
            kinds = (_ENDS, _ENDS, _SIMPLE, _NEAR_ENDS, grid, [rng.choice(grid)], _UNIFORM)
            yield tuple(rng.choice(rng.choice(kinds)) for _ in self.axes)

    def extremes(self, point: Probe) -> Iterator[Probe]:
        """Yield `point` with one coordinate moved extremely near an open end at 0 or infinity."""
        for (name, span), u in itertools.product(self.domain.box, _ENDS):
            if span[2 + int(u)] and span[int(u)] in (0, inf, -inf):
                moved = point.moved(name, value_within(span, u))
                if _meets(moved, list(self.domain.facts)):
                    yield moved

    def small_integers(self, count: int) -> list[Probe]:
        """Return the points nearest to 0, if every variable is an integer."""
        names = list(self.domain.ranges)
        if not names or self.domain.integers != set(names):
            return []
        side, lines = int(count ** (1 / len(names))), []
        for lo, hi, _, _ in self.domain.ranges.values():
            first = int(max(lo, min(hi - side + 1, -(side // 2))))
            lines.append(sorted(range(first, first + side), key=abs))
        points = (
            Probe(dict(zip(names, map(arb, values), strict=True)), True)
            for values in itertools.product(*lines)
        )
        return list(filter(self.holds, points))

    @cached_property
    def samples(self) -> dict[Position, Probe]:
        """A fixed set of points. With one variable they are in increasing order."""
        size = len(self.axes)
        if size <= 1:
            tried: Iterator[Position] = iter([(u,) for u in GRID] if size else [()])
        else:
            corners = itertools.islice(
                itertools.product(_SIMPLE[:3], repeat=size), 27 if size < 4 else 1
            )
            tried = itertools.chain(corners, itertools.islice(self.positions(0, GRID), _TRIES))
        found: dict[Position, Probe] = {}
        for position in tried:
            if position not in found and (point := self.at(position)):
                found[position] = point
                if size > 1 and len(found) >= _POINTS + 8 * size:
                    break
        return found

    @cached_property
    def points(self) -> list[Probe]:
        return list(self.samples.values())


def _cells(axis: Variable, free: _ArbInterval, point: Probe) -> list[_ArbInterval]:
    """Return the intervals between edges where the facts hold, or else the edges where they do."""

    def holds(x: Arb) -> bool:
        return _meets(point.moved(axis.name, x), axis.solved)

    edges = [x for edge in dict.fromkeys(axis.edges) if (x := point(edge)).is_finite()]
    edges = sorted(
        (x for x in edges if not free.above(x, False).below(x, False).is_empty), key=arb.mid
    )
    cells = []
    for lo, hi in itertools.pairwise([None, *edges, None]):
        cell = free if lo is None else free.above(lo, not holds(lo))
        cell = cell if hi is None else cell.below(hi, not holds(hi))
        if not cell._replace(lo_open=True).is_empty and holds(cell.at(_HALF)):
            cells.append(cell)
    return cells or [_ArbInterval(x, x, False, False) for x in edges if holds(x)]


def value_within(span: Interval, u: Rational) -> Arb:
    """Return the number at a position in an interval.

    At an open end of 0 or infinity, the number is so extreme that even its logarithm is huge.
    """
    if u in (0, 1) and span[2 + int(u)] and span[int(u)] in (0, inf, -inf):
        return _VAST ** (1 if span[int(u)] else -1) * (1 if (u == 1) == bool(span[int(u)]) else -1)
    return _ArbInterval(
        _end(span.lo, held_precision()), _end(span.hi, held_precision()), *span[2:]
    ).at(u)


@lru_cache(maxsize=512)
def prober_of(domain: Domain) -> Prober:
    return Prober(domain)


@lru_cache(maxsize=256)
def _end(x: Rational, precision: int) -> Arb | None:
    return None if abs(x) == inf else arb_of(x)
