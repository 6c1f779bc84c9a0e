"""Fast values of expressions at points, in Arb. They guide the search and decide nothing."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, TypeAlias

from flint import arb
from gmpy2 import mpq

from exactlat.reals.precision import held_precision, working_precision
from proofs_check.checker.limits import UnknownOperation
from proofs_check.checker.terms import Expr, ExprAtom, Rational

Arb: TypeAlias = Any  # flint.arb

# Enough to see a term of third order at a distance of 1e-24 from a point of equality.
PRECISION = 384
_NEGLIGIBLE = arb(2) ** -150  # an interval around 0 with a smaller radius is treated as 0
_MAX_EXPONENT = 300_000  # caps the length of the fraction made from a huge or tiny value
NAN = arb("nan")


def arb_of(x: Rational) -> Arb:
    return arb(int(x.numerator)) / int(x.denominator)


def to_rational(x: Arb) -> Rational:
    """Return the midpoint as a fraction, with its binary exponent clamped to ±300,000."""
    mantissa, exponent = map(int, x.mid().man_exp())
    return mpq(mantissa) * mpq(2) ** max(-_MAX_EXPONENT, min(exponent, _MAX_EXPONENT))


@lru_cache(maxsize=4096)
def bracket(name: str, x: Rational, precision: int) -> tuple[Rational, Rational]:
    """Bound a function at a point, a little more loosely than the checker will."""
    with working_precision(precision + 30):  # as many guard bits as the checker uses
        value = getattr(arb_of(x), name)()
        middle = to_rational(value)
        slack = 4 * to_rational(value.rad()) + abs(middle) / 2 ** (precision - 1)
    return middle - slack, middle + slack


def sign(x: Arb) -> int | None:
    """Return -1 or 1 if the sign is certain, 0 if `x` is a tiny interval around 0, else None."""
    return 1 if x > 0 else -1 if x < 0 else 0 if x.rad() < _NEGLIGIBLE and x.is_finite() else None


def _compiled(e: Expr) -> list[tuple[Arb, list[tuple[ExprAtom, Any]]]]:
    found = e.cache.get(held_precision())
    if found is None:
        found = e.cache[held_precision()] = [
            (arb_of(c), [(a, int(q) if q.denominator == 1 else arb_of(q)) for a, q in mono])
            for mono, c in e.terms
        ]
    return found


def _power(x: Arb, q: Any) -> Arb:
    result = x**q
    if result.is_finite() or not (q > 0 and x.is_finite() and x.contains(0)):
        return result
    return arb(0, x.abs_upper() ** q)


class Probe:
    """A point at which goals are tried. Called on an expression, it returns the value, or nan.

    A `moderate` one has no coordinate that is huge, or extremely near an end of its range.
    """

    __slots__ = ("_memo", "moderate", "values")

    def __init__(self, values: dict[str, Arb], moderate: bool = False) -> None:
        self.values, self.moderate = values, moderate
        self._memo: dict[Expr | ExprAtom, Arb] = {}

    def moved(self, name: str, value: Arb) -> Probe:
        return Probe({**self.values, name: value})

    def __call__(self, e: Expr) -> Arb:
        value = self._memo.get(e)
        if value is None:
            value = self._memo[e] = sum(self.terms(e), arb(0))
        return value

    def terms(self, e: Expr) -> list[Arb]:
        memo, values = self._memo, []
        for value, factors in _compiled(e):
            for atom, q in factors:
                base = memo.get(atom)
                if base is None:
                    base = memo[atom] = self._atom(atom)
                value = value * (base if q == 1 else _power(base, q))
            values.append(value)
        return values

    def relative(self, e: Expr) -> Arb:
        """Return the value of `e` divided by the sum of its terms' absolute values: -1 to 1."""
        size = sum(map(abs, self.terms(e)), arb(0))
        return self(e) / size if size > 0 else self(e)

    def _atom(self, atom: ExprAtom) -> Arb:
        op = atom.op
        if op == "var":
            return self.values.get(atom.name, NAN)
        if op == "pi":
            return arb.pi()
        x = self(atom.args[0])
        if op == "group":
            return x
        if op == "abs":
            return abs(x)
        if op == "max":
            return x.max(self(atom.args[1]))
        if op == "pow":
            return _power(x, self(atom.args[1]))
        if op == "floor" and x.rad() < _NEGLIGIBLE:
            return (x.mid() + 2 * x.rad()).mid().floor()
        if op not in ("exp", "log", "floor", "sin", "cos", "atan"):
            raise UnknownOperation(op)
        return getattr(x, op)()


def signs(e: Expr, points: Iterable[Probe]) -> set[int]:
    """Return the signs other than 0 that `e` takes at the points."""
    return {s for point in points if (s := sign(point(e)))}
