"""Find the lambda that writes a centre as a + j*lambda, with small j and simple rational a."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from exactlat.reals.irrational import Real
from exactlat.reals.zlambda import find_lambda, rational_gcd

# Among rationals, relations s*x - t*y = integer are searched up to this size of s and t.
_MAX_MULTIPLE = 64


class LambdaForm(NamedTuple):
    """The values `a + j*lam`, for the pairs (a, j). The j are coprime, or all 0."""

    lam: Real
    pairs: list[tuple[Fraction, int]]


def irrational_form(values: Sequence[Real]) -> LambdaForm | None:
    """Write the values as a + j*lam, or return None if their irrational parts are unrelated."""
    found = find_lambda(values)
    return found and _simplest(*found)


def rational_form(values: Sequence[Fraction]) -> LambdaForm | None:
    """Return a form built on the value of largest denominator, as for (1e-9, 1/2 + 3e-9, 0)."""
    base = max(values, key=lambda value: value.denominator)
    multiples = {t * base % 1: t for t in sorted(range(-_MAX_MULTIPLE, _MAX_MULTIPLE + 1), key=abs)}
    ratios = []
    for value in values:
        s = next((s for s in range(1, _MAX_MULTIPLE + 1) if s * value % 1 in multiples), 0)
        if not s:
            return None
        ratios.append(Fraction(multiples[s * value % 1], s))
    unit = rational_gcd(ratios) or Fraction(1)
    pairs = [(v - ratio * base, int(ratio / unit)) for v, ratio in zip(values, ratios, strict=True)]
    return _simplest(base * unit, pairs)


def _simplest(lam: Real, pairs: list[tuple[Fraction, int]]) -> LambdaForm:
    """Shift lambda by a rational to simplify the a, as from sqrt(5)/2 to (1 + sqrt(5))/2."""
    shift, divisor = Fraction(0), 0
    for a, j in pairs:
        # Euclid on the j, carrying the a along, ends at an integer combination with j = 1.
        while j:
            times = divisor // j
            shift, divisor, a, j = a, j, shift - times * a, divisor - times * j
    shift *= divisor
    return LambdaForm(lam + shift, [(a - j * shift, j) for a, j in pairs])
