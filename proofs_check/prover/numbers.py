"""Simple exact numbers near a given one."""

from collections.abc import Iterator
from math import inf

from flint import arb
from gmpy2 import mpq

from proofs_check.checker import terms as t
from proofs_check.checker.terms import Expr, Rational
from proofs_check.prover.arb_values import Arb, to_rational

# To rule out coincidence, a guessed fraction must match to 50 binary places with only 30 bits.
_MATCHED_BITS = 50
_CLOSED_FORM_BITS = 30


def simplest(lo: Rational, hi: Rational) -> Rational:
    """Return the rational in [lo, hi] with the smallest denominator, and then numerator.

    >>> print(simplest(mpq(31, 100), mpq(35, 100)))
    1/3
    """
    if lo <= 0 <= hi:
        return mpq(0)
    if hi < 0:
        return -simplest(-hi, -lo)
    wholes = []
    while (whole := -(-lo // 1)) > hi:
        wholes.append(whole - 1)
        lo, hi = 1 / (hi - whole + 1), 1 / (lo - whole + 1)
    value = mpq(whole)
    for whole in reversed(wholes):
        value = whole + 1 / value
    return value


def between(lo: Rational, hi: Rational) -> Rational:
    """Return a number of few bits well inside an interval; midway on a log scale if it is wide."""
    if lo < 0 < hi and (lo == -inf or hi == inf or hi - lo > 64):
        return mpq(0)
    if hi <= 0:
        return -between(-hi, -lo)
    if hi == inf:
        return mpq(max(2 * lo, lo * lo // 16) // 1 + 1)
    if lo == 0 and not 1 / 64 < hi < 64:
        return mpq(1) if hi > 1 else mpq(2) ** (_magnitude(hi) * 3 // 2)
    if lo > 0 and hi > 64 * lo:
        return mpq(2) ** ((_magnitude(lo) + _magnitude(hi)) // 2)
    unit = mpq(2) ** (_magnitude(hi - lo) - 3)
    return ((lo + hi) / (2 * unit) + mpq(1, 2)) // 1 * unit


def _magnitude(x: Rational) -> int:
    return int(x.numerator.bit_length() - x.denominator.bit_length())


def closed_forms(x: Arb) -> Iterator[Expr]:
    """Yield short constants, such as 1/3, pi/2 or exp(-1), that match `x` closely."""
    way = -1 if x < 0 else 1
    for image, back in (
        (x, lambda r: r),
        (x / arb.pi(), lambda r: r * t.PI),
        (x * arb.pi(), lambda r: r / t.PI),
        (x * x, lambda r: t.power(r, mpq(1, 2)) * way),
        (abs(x).log(), lambda r: t.exp(r) * way),
        (x.exp() if abs(x) < 20 else x.nan(), t.log),
        ((x + 1).log(), lambda r: t.exp(r) - 1),
        (x * arb(2).log(), lambda r: r / t.log(t.number(2))),
    ):
        if image.is_finite() and abs(image) < 2**_CLOSED_FORM_BITS:
            middle, slack = to_rational(image), mpq(1, 2**_MATCHED_BITS)
            guess = simplest(middle - slack, middle + slack)
            if t.bits(guess) <= _CLOSED_FORM_BITS:
                yield back(t.number(guess))
