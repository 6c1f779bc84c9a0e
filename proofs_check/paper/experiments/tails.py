"""Tests the Hoeffding and Chernoff bounds of Theorems 5 to 7 against exact binomial tails."""

from fractions import Fraction
from itertools import product
from math import comb

from exactlat.reals.functions import exp, log
from exactlat.reals.irrational import Real
from proofs_check.paper.experiments.cases import Case, Cases

__all__ = ["tail_bound"]

# A rough spread of values, with the extremes. The first to fail is the witness.
_TRIALS = (1, 2, 5, 20, 100)
_CHANCES = tuple(map(Fraction, ("1/10", "1/3", "1/2", "9/10", "1/100", "0", "1")))
_DEVIATIONS = tuple(map(Fraction, ("1/100", "1/10", "1/4", "1/2", "99/100", "1", "3")))


def tail_bound(bound: str, otherwise: str = "0") -> Cases:
    """Each variable is 1 with probability exactly p, the worst case, and `otherwise` if not."""
    low_value = Fraction(otherwise)
    for m, p in product(_TRIALS, _CHANCES):
        law = [
            (ones + (m - ones) * low_value, comb(m, ones) * p**ones * (1 - p) ** (m - ones))
            for ones in range(m + 1)
        ]
        for deviation in _DEVIATIONS:
            cut, exponent = _cut_and_exponent(bound, m, p, deviation)
            side = 1 if bound.endswith("upper") else -1
            tail = sum((chance for x, chance in law if side * (x - cut) > 0), Fraction(0))
            instance = {"m": m, "p": p, "deviation": deviation, "value when not 1": low_value}
            yield Case(instance, "The tail's probability", tail, "<", exp(exponent))


def _cut_and_exponent(bound: str, m: int, p: Fraction, t: Fraction) -> tuple[Fraction, Real]:
    return {
        "hoeffding upper": ((p + t) * m, -(t**2) * m / 2),
        "hoeffding lower": ((p - t) * m, -(t**2) * m / 2),
        "chernoff lower": ((1 - t) * p * m, -(t**2) * p * m / 2),
        "chernoff upper": ((1 + t) * p * m, (t - log(1 + t) * (1 + t)) * (p * m)),
    }[bound]
