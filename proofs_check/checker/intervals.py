"""Intervals with exact rational ends, each open or closed.

An operation encloses its values at the points where it is defined: log([0, 1]) is (-oo, 0].
Elementary functions come from the routines under mpmath.iv. They are called with an explicit
precision, because that of mpmath.iv is shared by the whole process.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from math import inf
from typing import NamedTuple

from gmpy2 import iroot, mpq
from mpmath import libmp

from proofs_check.checker.terms import Rational, bits

# Ends beyond 2**±_MAX_EXPONENT are moved outward, so that no number grows without bound.
_MAX_EXPONENT = 400_000
_MAX_EXP_ARGUMENT = 5_000  # for a larger x, the only bound used is exp(x) > 2**5000
_MAX_ANGLE = 2**200  # reducing an angle modulo 2*pi needs as many bits of pi as the angle has
_MAX_EXACT_POWER_BITS = 20_000  # a longer power is enclosed by exp and log instead
# mpmath rounds an approximation, so its bounds are not proved to lie on the correct side. It is
# asked for this many extra bits, and its result is widened to the precision relied on.
_GUARD_BITS = 30
_ZERO, _ONE = mpq(0), mpq(1)


class Interval(NamedTuple):
    """An infinite end is the float infinity, and is open."""

    lo: Rational = -inf
    hi: Rational = inf
    lo_open: bool = True
    hi_open: bool = True

    @property
    def is_empty(self) -> bool:
        return bool(self.lo > self.hi or (self.lo == self.hi and (self.lo_open or self.hi_open)))

    def above_zero(self, strict: bool = False) -> bool:
        return bool(self.lo > 0 or (self.lo == 0 and (self.lo_open or not strict)))

    def negated(self) -> Interval:
        return Interval(-self.hi, -self.lo, self.hi_open, self.lo_open)

    def plus(self, other: Interval) -> Interval:
        lo = -inf if -inf in (self.lo, other.lo) else self.lo + other.lo
        hi = inf if inf in (self.hi, other.hi) else self.hi + other.hi
        return Interval(lo, hi, self.lo_open or other.lo_open, self.hi_open or other.hi_open)

    def times(self, other: Interval) -> Interval:
        a, b, a_open, b_open = self
        c, d, c_open, d_open = other
        low, high = _corner(a, a_open, c, c_open), _corner(b, b_open, d, d_open)
        if a < 0 or c < 0:
            corners = (low, high, _corner(a, a_open, d, d_open), _corner(b, b_open, c, c_open))
            low, high = min(corners), max(corners, key=lambda end: (end[0], not end[1]))
        return Interval(low[0], high[0], low[1], high[1])

    def meet(self, other: Interval) -> Interval:
        lo, lo_open = max((self.lo, self.lo_open), (other.lo, other.lo_open))
        hi, hi_closed = min((self.hi, not self.hi_open), (other.hi, not other.hi_open))
        return Interval(lo, hi, lo_open, not hi_closed)

    def narrowed(self, other: Interval) -> Interval:
        """Intersect two enclosures of one set. If disjoint, the set is empty, so either will do."""
        both = self.meet(other)
        return other if both.is_empty else both

    def absolute(self) -> Interval:
        if self.lo >= 0:
            return self
        if self.hi <= 0:
            return self.negated()
        hi, hi_closed = max((self.hi, not self.hi_open), (-self.lo, not self.lo_open))
        return Interval(_ZERO, hi, False, not hi_closed)

    def reciprocal(self) -> Interval:
        if self.lo < 0 and self.hi <= 0:
            return self.negated().reciprocal().negated()
        if self.lo < 0 or self.hi <= 0:
            return REALS
        lo, hi = _ZERO if self.hi == inf else 1 / self.hi, 1 / self.lo if self.lo else inf
        return Interval(lo, hi, self.hi_open, self.lo_open or not self.lo)

    def integers(self) -> Interval:
        """Return the smallest interval around the integers in this one."""
        lo, hi = self.lo, self.hi
        if lo != -inf:
            lo = mpq(lo // 1 + 1 if self.lo_open else -(-lo // 1))
        if hi != inf:
            hi = mpq(-(-hi // 1) - 1 if self.hi_open else hi // 1)
        return closed(lo, hi)

    def rounded(self, precision: int) -> Interval:
        """Round outward to `precision` bits each end that has more than 3 * `precision` bits."""
        lo, hi = _round_down(self.lo, precision), -_round_down(-self.hi, precision)
        return Interval(lo, hi, self.lo_open or lo != self.lo, self.hi_open or hi != self.hi)


def closed(lo: Rational, hi: Rational) -> Interval:
    return Interval(lo, hi, lo == -inf, hi == inf)


def point(value: Rational) -> Interval:
    return Interval(value, value, False, False)


def from_zero(strict: bool) -> Interval:
    return Interval(_ZERO, inf, strict)


REALS, UNIT = Interval(), closed(-_ONE, _ONE)


def _corner(a: Rational, a_open: bool, b: Rational, b_open: bool) -> tuple[Rational, bool]:
    if not a or not b:
        return _ZERO, bool((a or a_open) and (b or b_open))
    if type(a) is float or type(b) is float:
        return inf if (a > 0) == (b > 0) else -inf, True
    return a * b, a_open or b_open


def _round_down(value: Rational, precision: int) -> Rational:
    if type(value) is float or bits(value) <= 3 * precision:
        return value
    exponent = value.numerator.bit_length() - value.denominator.bit_length()
    if exponent > _MAX_EXPONENT:
        return mpq(2) ** (_MAX_EXPONENT - 1) if value > 0 else -inf
    if exponent < -_MAX_EXPONENT:
        return _ZERO if value > 0 else -(mpq(2) ** (1 - _MAX_EXPONENT))
    unit = mpq(2) ** (exponent - precision)
    return value // unit * unit


@lru_cache(maxsize=4096)
def _by_mpmath(name: str, x: Rational, precision: int) -> tuple[Rational, Rational]:
    working = precision + _GUARD_BITS
    ends = tuple(libmp.from_rational(x.numerator, x.denominator, working, way) for way in "fc")
    lo, hi = (mpq(*libmp.to_rational(e)) for e in getattr(libmp, f"mpi_{name}")(ends, working))
    return lo - abs(lo) / 2**precision, hi + abs(hi) / 2**precision


@dataclass(frozen=True, slots=True)
class Arithmetic:
    """Elementary functions of intervals. `bracket` bounds a named function at a rational point."""

    precision: int = 128
    bracket: Callable[[str, Rational, int], tuple[Rational, Rational]] = _by_mpmath

    def _at(self, name: str, x: Rational) -> Interval:
        if x == (1 if name == "log" else 0):
            return point(_ONE if name in ("exp", "cos") else _ZERO)
        return closed(*self.bracket(name, x, self.precision))

    def _increasing(self, f: Callable[[Rational], Interval], x: Interval) -> Interval:
        lo, hi = f(x.lo), f(x.hi)
        return Interval(lo.lo, hi.hi, x.lo_open or lo.lo_open, x.hi_open or hi.hi_open)

    def pi(self) -> Interval:
        return self._at("atan", _ONE).times(point(mpq(4)))

    def exp(self, x: Interval) -> Interval:
        def at(end: Rational) -> Interval:
            if end > _MAX_EXP_ARGUMENT:
                return Interval(mpq(2) ** _MAX_EXP_ARGUMENT, inf)
            if end < -_MAX_EXP_ARGUMENT:
                return Interval(_ZERO, mpq(2) ** -_MAX_EXP_ARGUMENT)
            # exp(x) - 1 has the sign of x, even when x is too near 0 for the precision to show it.
            side = Interval(_ONE, inf) if end > 0 else Interval(_ZERO, _ONE) if end else REALS
            return self._at("exp", end).meet(side)

        return self._increasing(at, x)

    def log(self, x: Interval) -> Interval:
        def at(end: Rational) -> Interval:
            if not 0 < end < inf:
                return REALS
            return self._at("log", end).meet(closed(1 - 1 / end, end - 1))

        return self._increasing(at, x)

    def atan(self, x: Interval) -> Interval:
        def at(end: Rational) -> Interval:
            right_angle = self.pi().hi / 2
            if abs(end) > _MAX_ANGLE:
                far = Interval(self._at("atan", mpq(_MAX_ANGLE)).lo, right_angle)
                return far if end > 0 else far.negated()
            return self._at("atan", end)

        return self._increasing(at, x)

    def sinusoid(self, name: str, x: Interval) -> Interval:
        """Enclose `sin` or `cos`."""
        if max(-x.lo, x.hi) > _MAX_ANGLE:
            return UNIT
        # The extremes are at the ends, or where `turns` is an integer: 1 if even, -1 if odd.
        shift = point(mpq(-1, 2) if name == "sin" else _ZERO)
        turns = x.times(self.pi().reciprocal()).plus(shift).integers()
        if turns.hi > turns.lo:
            return UNIT
        ends = [(self._at(name, x.lo), x.lo_open), (self._at(name, x.hi), x.hi_open)]
        if turns.lo == turns.hi:
            ends.append((point(-_ONE if turns.lo % 2 else _ONE), False))
        lo, lo_open = min((y.lo, is_open) for y, is_open in ends)
        hi, hi_closed = max((y.hi, not is_open) for y, is_open in ends)
        return Interval(lo, hi, lo_open, not hi_closed).meet(UNIT)

    def power(self, x: Interval, q: Rational) -> Interval:
        """Enclose x**q for a rational q other than 0."""

        def at(end: Rational) -> Interval:
            if end < 0:
                return at(-end).negated()
            if end in (0, 1, inf):
                return REALS if end == inf else point(end)
            if bits(end) * q.numerator * q.denominator <= _MAX_EXACT_POWER_BITS:
                top, top_exact = iroot(end.numerator, q.denominator)
                bottom, bottom_exact = iroot(end.denominator, q.denominator)
                if top_exact and bottom_exact:
                    return point(mpq(top, bottom) ** q.numerator)
            return self.exp(self.log(point(end)).times(point(q)))

        if q < 0:
            return self.power(x, -q).reciprocal()
        if q.denominator > 1:
            x = x.meet(from_zero(False))
        elif q % 2 == 0:
            x = x.absolute()
        return x if q == 1 else REALS if x.is_empty else self._increasing(at, x)
