"""Proving a goal by cutting its box into pieces and bounding the expression on each."""

from collections.abc import Mapping
from functools import cache
from math import inf
from typing import Any

from gmpy2 import mpq

from exactlat.syntax.grammar import MAX_CHARACTERS
from proofs_check.checker.calculus import conditions, derivative
from proofs_check.checker.enclosure import BoxBounds
from proofs_check.checker.goals import Goal, narrow
from proofs_check.checker.intervals import Arithmetic, Interval, closed, point
from proofs_check.checker.limits import Rejected, require
from proofs_check.checker.regrouping import Regrouping
from proofs_check.checker.terms import Expr

Box = Mapping[str, Interval]
MAX_ORDER = 6  # the highest derivative in a bound; this and _PRECISIONS cap the time per piece
_PRECISIONS = range(32, 4097)


def halves(box: Box, name: str, cut: Any) -> list[Box]:
    """Split `box` into the parts where the variable `name` is <= `cut` and > `cut`."""
    return [{**box, name: box[name].meet(side)} for side in (closed(-inf, cut), Interval(cut, inf))]


def _is_smooth(e: Expr, name: str, bounds: BoxBounds) -> bool:
    if ("smooth", name) not in e.cache:
        try:
            e.cache["smooth", name] = conditions(e, name, smooth=True)
        except Rejected:
            e.cache["smooth", name] = None
    needs = e.cache["smooth", name]
    return needs is not None and all(bounds(need).above_zero(True) for need, _ in needs)


def _mean_value(e: Expr, box: Box, arithmetic: Arithmetic, order: int) -> Interval:
    """Bound e(x) as e(c) + gradient * (x - c), with the gradient bounded in the same way."""
    finite = [x for x in sorted(e.variables) if -inf < box[x].lo < box[x].hi < inf]
    whole = BoxBounds({**box, **{x: closed(box[x].lo, box[x].hi) for x in finite}}, arithmetic)
    names = [name for name in finite if _is_smooth(e, name, whole)]
    centres: dict[tuple[Any, ...], BoxBounds] = {}

    @cache
    def bound(f: Expr, order: int, lowest: bool) -> Interval:
        if not order or f.value is not None:
            return whole(f)
        centre, change = dict(box), point(mpq(0))
        for name in names:
            slope, span = bound(derivative(f, name), order - 1, False), whole.box[name]
            c = (span.lo + span.hi) / 2
            if lowest and (slope.lo >= 0 or slope.hi <= 0):
                c = span.lo if slope.lo >= 0 else span.hi
            centre[name] = point(c)
            change = change.plus(slope.times(span.plus(point(-c))))
        at_centre = centres.setdefault(tuple(centre.values()), BoxBounds(centre, arithmetic))
        return at_centre(f).plus(change).narrowed(whole(f))

    return bound(e, order, True)


def enclose(goal: Goal, box: Box, arithmetic: Arithmetic, order: int) -> Interval | None:
    """Bound the goal's expression on a piece of its domain. None says that the piece is empty."""
    bounds = narrow(box, goal.domain.integers, goal.domain.facts, arithmetic)
    if bounds is None:
        return None
    if order:
        return _mean_value(goal.expr, bounds.box, arithmetic, order)
    return Regrouping(bounds)(goal.expr) if bounds(goal.expr).lo == -inf else bounds(goal.expr)


def subdivide(goal: Goal, precision: int, pieces: list[Any]) -> list[Goal]:
    """`pieces` is a tree in preorder: cuts [variable, "p/q"], and leaves' derivative orders."""
    require(precision in _PRECISIONS, "the precision is out of range")
    pending: list[Box] = [goal.domain.ranges]
    for piece in pieces:
        require(pending, "too many pieces")
        box = pending.pop()
        if type(piece) is int:
            require(0 <= piece <= MAX_ORDER, "the order is out of range")
            bounds = enclose(goal, box, Arithmetic(precision), piece)
            require(bounds is None or bounds.above_zero(goal.strict), "a piece is not bounded")
        else:
            name, cut = piece
            top, _, bottom = cut[:MAX_CHARACTERS].partition("/")
            pending += reversed(halves(box, name, mpq(int(top), int(bottom or 1))))
    require(not pending, "the pieces do not cover the domain")
    return []
