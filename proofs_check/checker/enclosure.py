"""Interval bounds on an expression over a box, which gives each variable a range."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from math import inf

from gmpy2 import mpq

from proofs_check.checker import terms as t
from proofs_check.checker.intervals import (
    REALS,
    UNIT,
    Arithmetic,
    Interval,
    closed,
    from_zero,
    point,
)
from proofs_check.checker.limits import UnknownOperation, tick
from proofs_check.checker.terms import Expr, ExprAtom, Monomial, Rational, Term

_MonicSum = tuple[Term, ...]
_ZERO, _ONE = mpq(0), mpq(1)


def _shape(e: Expr) -> tuple[_MonicSum, Rational, Rational]:
    """Write a non-constant `e` as scale*shape + offset. 2*x - 2*y and 1 + y - x share a shape."""
    if "shape" not in e.cache:
        terms = [term for term in e.terms if term[0]]
        scale = terms[0][1]
        shape = tuple((mono, c / scale) for mono, c in terms)
        e.cache["shape"] = shape, scale, _ZERO if e.terms[0][0] else e.terms[0][1]
    result: tuple[_MonicSum, Rational, Rational] = e.cache["shape"]
    return result


def is_integer(e: Expr, integers: Collection[str]) -> bool:
    """Return True only if `e` is an integer wherever the variables in `integers` are."""

    def whole(atom: ExprAtom) -> bool:
        if atom.op in ("group", "abs", "max"):
            return all(is_integer(arg, integers) for arg in atom.args)
        return atom.op == "floor" or atom.name in integers

    return all(
        c.denominator == 1 and all(q > 0 and q.denominator == 1 and whole(a) for a, q in mono)
        for mono, c in e.terms
    )


class BoxBounds:
    """Called on an expression, returns an interval that holds all its values on the box."""

    def __init__(self, box: Mapping[str, Interval], arithmetic: Arithmetic) -> None:
        self.box, self.arithmetic = box, arithmetic
        self.known: dict[_MonicSum, Interval] = {}
        self._memo: dict[object, Interval] = {}

    def learn(self, e: Expr, bounds: Interval) -> None:
        """Assume, in all later bounds, that `e` lies within `bounds`."""
        if e.value is None:
            shape, scale, offset = _shape(e)
            bounds = bounds.plus(point(-offset)).times(point(1 / scale))
            self.known[shape] = bounds.meet(self.known.get(shape, REALS))
            self._memo.clear()

    def __call__(self, e: Expr) -> Interval:
        if e not in self._memo:
            tick()
            self._memo[e] = self._sum(e)
        return self._memo[e]

    def _sum(self, e: Expr) -> Interval:
        bounds = point(_ZERO)
        for mono, c in e.terms:
            bounds = bounds.plus(self.monomial(mono).times(point(c)))
        if self.known and e.value is None:
            shape, scale, offset = _shape(e)
            if shape in self.known:
                return bounds.narrowed(self.known[shape].times(point(scale)).plus(point(offset)))
        return bounds

    def _product(self, mono: Monomial) -> Interval:
        bounds = point(_ONE)
        for factor in mono:
            bounds = bounds.times(self.monomial((factor,))).rounded(self.arithmetic.precision)
        return bounds

    def monomial(self, mono: Monomial) -> Interval:
        if mono not in self._memo:
            precision = self.arithmetic.precision
            if len(mono) != 1:
                bounds = self._product(mono)
            elif mono[0][1] == 1:
                bounds = self._atom(mono[0][0])
            else:
                base = self.monomial(((mono[0][0], _ONE),))
                bounds = self.arithmetic.power(base, mono[0][1]).rounded(precision)
            if self.known and (known := self.known.get(((mono, _ONE),))):
                bounds = bounds.narrowed(known)
            self._memo[mono] = bounds
        return self._memo[mono]

    def _atom(self, atom: ExprAtom) -> Interval:
        op, arithmetic = atom.op, self.arithmetic
        if op == "var":
            return self.box.get(atom.name, REALS)
        x, y = (self(atom.args[0]), self(atom.args[-1])) if atom.args else (REALS, REALS)
        match op:
            case "pi":
                return arithmetic.pi()
            case "group":
                return x
            case "abs":
                return x.absolute()
            case "exp" | "log" | "atan":
                result: Interval = getattr(arithmetic, op)(x)
                return result
            case "sin" | "cos":
                return self._sinusoid(op, atom.args[0])
            case "floor":
                return closed(x.lo if x.lo == -inf else mpq(x.lo // 1), x.integers().hi)
            case "max":
                lo, lo_open = max((x.lo, x.lo_open), (y.lo, y.lo_open))
                hi, hi_closed = max((x.hi, not x.hi_open), (y.hi, not y.hi_open))
                return Interval(lo, hi, lo_open, not hi_closed)
            case "pow":
                return self._pow(x, y)
        raise UnknownOperation(op)

    def _sinusoid(self, op: str, angle: Expr) -> Interval:
        """Enclose sin or cos. A fact like x < pi/2 can fix a sign that rational bounds cannot."""
        bounds = self.arithmetic.sinusoid(op, self(angle))
        if self.known and angle.variables and bounds.lo < 0 < bounds.hi:
            for k in range(-2, 3):
                # The k-th arch, from one zero to the next, is positive if k is even.
                past = angle - t.PI * (k - mpq(int(op == "cos"), 2))
                start, end = self(past), self(t.PI - past)
                if start.above_zero() and end.above_zero():
                    arch = from_zero(start.above_zero(True) and end.above_zero(True))
                    return bounds.narrowed(arch.negated() if k % 2 else arch)
        return bounds

    def _pow(self, base: Interval, exponent: Interval) -> Interval:
        size = self.arithmetic.exp(self.arithmetic.log(base.absolute()).times(exponent))
        if base.above_zero(strict=True):
            return size
        # A base of 0 gives 0 or 1, and a negative one gives either sign.
        size = closed(_ZERO, max(size.hi, _ONE))
        return size if base.above_zero() else size.times(UNIT)


def sides(e: Expr) -> tuple[Expr, Expr]:
    """Return (a, b) with e = a - b and positive coefficients in both."""
    plus = t.from_terms(term for term in e.terms if term[1] > 0)
    return plus, plus - e
