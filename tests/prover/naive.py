"""Claims evaluated the plain way, in mpmath at 300 digits, and random claims to try them on.

An expression is a nested tuple. Nothing here is shared with the prover or the checker.
"""

import itertools
import math
from fractions import Fraction

import mpmath
from hypothesis import strategies as st

mp = mpmath.MPContext()
mp.dps = 300
# A difference below this may be rounding, so it shows nothing.
NOISE = mp.mpf(10) ** -150
RELATIONS = {"<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}, "==": {0}, "!=": {-1, 1}}
INFIX = ("+", "-", "*", "/", "**")
SMOOTH = ("exp", "log", "sqrt", "sin", "cos", "atan", "tan")
DERIVED = ("sinh", "cosh", "tanh", "asin", "acos", "asinh", "acosh", "atanh", "cbrt")


class NoValue(Exception):
    pass


class Unclear(Exception):
    """Rounding or overflow hides the answer."""


def text(e):
    if not isinstance(e, tuple):
        return e if isinstance(e, str) else f"({e})"
    op, *args = e
    parts = [text(arg) for arg in args]
    return f"({f' {op} '.join(parts)})" if op in INFIX else f"{op}({', '.join(parts)})"


def real(x):
    return mp.mpf(x.numerator) / x.denominator if isinstance(x, Fraction) else x


def sign(x):
    if not isinstance(x, Fraction) and abs(x) < NOISE:
        raise Unclear
    return (x > 0) - (x < 0)


def power(x, y):
    is_whole = isinstance(y, Fraction) and y.denominator == 1
    if sign(x) == 0:
        if sign(y) < 0:
            raise NoValue
        return Fraction(sign(y) == 0)
    if sign(x) < 0 and not is_whole:
        sign(y - round(y) if isinstance(y, Fraction) else y - mp.nint(y))
        raise NoValue
    if abs(real(y) * mp.log(abs(real(x)))) > 150 or abs(y) > 1000:
        raise Unclear
    return x ** int(y) if is_whole else real(x) ** real(y)


def derived(op, x):
    if op == "cbrt":
        return mp.cbrt(abs(real(x))) * sign(x)
    if op in ("sinh", "cosh", "tanh") and abs(x) > 150:
        raise Unclear
    if op in ("asin", "acos", "atanh") and sign(abs(x) - 1) > -(op == "atanh"):
        raise NoValue
    if op == "acosh" and sign(x - 1) < 0:
        raise NoValue
    return getattr(mp, op)(real(x))


def value(e, point):
    """Return a Fraction while the arithmetic is exact, and an mpf after that."""
    if not isinstance(e, tuple):
        return +mp.pi if e == "pi" else point[e] if isinstance(e, str) else Fraction(e)
    op, *args = e
    args = [value(arg, point) for arg in args]
    if any(abs(arg) > 10**70 for arg in args):
        raise Unclear
    if op == "**":
        return power(*args)
    if op == "sqrt":
        return power(args[0], Fraction(1, 2))
    if op in DERIVED:
        return derived(op, args[0])
    if op == "mod":
        x, y = e[1:]
        return value(("-", x, ("*", y, ("floor", ("/", x, y)))), point)
    if op in ("/", "log") and sign(args[-1]) in ((0,) if op == "/" else (0, -1)):
        raise NoValue
    if not all(isinstance(arg, Fraction) for arg in args):
        args = [real(arg) for arg in args]
    x, y = args[0], args[-1]
    if op in ("floor", "ceil"):
        if isinstance(x, Fraction):
            return Fraction(getattr(math, op)(x))
        sign(x - mp.nint(x))
        return Fraction(int(getattr(mp, op)(x)))
    if op in SMOOTH:
        if (op == "exp" and abs(x) > 150) or (op == "tan" and abs(mp.cos(real(x))) < NOISE):
            raise Unclear
        return getattr(mp, op)(real(x))
    plain = {"+": x + y, "-": x - y, "*": x * y, "abs": abs(x), "min": min(args), "max": max(args)}
    return x / y if op == "/" else plain[op]


def holds(comparison, point):
    left, relation, right = comparison
    return sign(value(("-", left, right), point)) in RELATIONS[relation]


def range_text(span):
    lo, hi, brackets, is_whole = span
    ends = f"{'-oo' if lo is None else lo}, {'oo' if hi is None else hi}"
    return "integer " * is_whole + brackets[0] + ends + brackets[1]


def is_within(x, span):
    lo, hi, brackets, is_whole = span
    above = lo is None or x > lo or (x == lo and brackets[0] == "[")
    below = hi is None or x < hi or (x == hi and brackets[1] == "]")
    return above and below and (not is_whole or x == int(x))


def grid(ranges, steps):
    """Yield evenly spaced points, and points at every scale near the ends, 0 and infinity."""
    lines = []
    for span in ranges.values():
        lo, hi = (
            Fraction(far if end is None else end)
            for end, far in zip(span[:2], (-12, 12), strict=True)
        )
        xs = {lo + (hi - lo) * k / steps for k in range(steps + 1)} | set(range(-3, 6))
        for k, way in itertools.product((2, 9) if len(ranges) > 1 else (1, 2, 4, 9, 20), (1, -1)):
            xs |= {way * 10**k, *(end + Fraction(way, 10**k) for end in (lo, hi, 0))}
        lines.append([Fraction(x) for x in sorted(xs) if is_within(x, span)])
    for values in itertools.product(*lines):
        yield dict(zip(ranges, values, strict=True))


numbers = st.sampled_from([0, 1, 2, 3, -1, -2, Fraction(1, 2), Fraction(1, 3), Fraction(-3, 2)])


def expressions(names, unary=(*SMOOTH, "abs", "floor", "ceil"), binary=("min", "max"), size=5):
    variables = st.sampled_from(names)
    return st.recursive(
        st.one_of(variables, variables, variables, numbers, st.just("pi")),
        lambda inner: st.one_of(
            st.tuples(st.sampled_from(INFIX[:4]), inner, inner),
            st.tuples(st.sampled_from(INFIX + binary), inner, inner),
            st.tuples(st.just("**"), inner, numbers),
            st.tuples(st.sampled_from(unary), inner),
        ),
        max_leaves=size,
    )


ranges = st.builds(
    lambda ends, brackets, is_whole: (*ends, brackets, is_whole),
    st.sampled_from(
        [(0, 1), (0, None), (1, None), (-1, 1), (None, None), (1, 3), (None, 0), (0, 4), (2, None)]
    ),
    st.sampled_from(["[]", "()", "(]", "[)"]),
    st.sampled_from([False, False, False, True]),
)


@st.composite
def claims(draw, **operations):
    """Draw (ranges, assumptions, comparison). Most are tight, or false by very little."""
    spans = {name: draw(ranges) for name in "xy"[: draw(st.sampled_from([1, 1, 2]))]}
    terms, relations = (
        expressions(list(spans), **operations),
        st.sampled_from(["<=", ">=", "<", ">"]),
    )
    assumptions = draw(st.lists(st.tuples(terms, relations, terms), max_size=len(spans) - 1))
    left, right, relation = draw(terms), draw(terms), draw(relations)
    gaps = []
    for point in grid(spans, 4):
        try:
            if all(holds(assumption, point) for assumption in assumptions):
                gaps.append((real(value(("-", left, right), point)), point))
        except (NoValue, Unclear):
            continue
    if gaps and draw(st.integers(0, 5)):
        # Shift the claim until it is an equality at the worst point of a coarse grid.
        _, worst = (min if ">" in relation else max)(gaps, key=lambda gap: gap[0])
        nudge = draw(st.sampled_from([0, 0, 1, -1, Fraction(1, 10**30), Fraction(-1, 10**30)]))
        right = "+", right, ("+", _at(("-", left, right), worst), nudge)
    return spans, assumptions, (left, relation, right)


def _at(e, point):
    return (e[0], *(_at(arg, point) for arg in e[1:])) if isinstance(e, tuple) else point.get(e, e)
