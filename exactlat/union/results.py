"""What `estimate_union` and `max_coverage` return, and how their numbers are shown."""

import math
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction

from exactlat.syntax.digits import format_int

METHODS = ("auto", "paper")
# A repr shows longer integers to six digits.
_SHOWN_IN_FULL = 10**24


@dataclass
class Tally:
    """What has been asked of the sets so far."""

    rounds: int = 0
    samples: int = 0
    queries: int = 0


@dataclass(frozen=True, repr=False)
class Stage:
    """One stage i of Fu, Gu and Zhao's Algorithm 1. Thickness is how many sets hold an element."""

    thickness: float  # currentThickness_i, the scale of the thicknesses that it measures
    samples: int  # |R_i|, the samples that it tests
    indices: int  # u_i, the random sets that it tests them against
    settled: int  # |V_i|, the samples found thick enough to count now
    weight: Fraction  # s'_i, the weight of each sample
    estimate: Fraction  # sum * M, the estimate after this stage

    def __repr__(self) -> str:
        return (
            f"Stage(thickness={self.thickness:g}, samples={shortened(self.samples)}, "
            f"indices={shortened(self.indices)}, settled={shortened(self.settled)}, "
            f"estimate={format_scientific(self.estimate, 6)})"
        )


@dataclass(frozen=True, repr=False)
class UnionEstimate:
    """The size of a union: `lower <= size <= upper` with probability at least `confidence`.

    `exact` says that `value` is the size for certain. A `confidence` of None says that `value`
    carries no guarantee; `lower` and `upper` then follow from the sets' sizes alone.
    """

    value: int
    lower: int
    upper: int
    exact: bool
    confidence: Fraction | None
    rounds: int
    samples: int
    queries: int
    seed: int
    method: str = "auto"
    trace: tuple[Stage, ...] = ()

    def __repr__(self) -> str:
        return (
            f"UnionEstimate(value={shortened(self.value)}, lower={shortened(self.lower)}, "
            f"upper={shortened(self.upper)}, exact={self.exact}, "
            f"confidence={format_share(self.confidence)}, seed={shortened(self.seed)})"
        )


@dataclass(frozen=True, repr=False)
class Coverage:
    """A choice of sets. With probability at least `confidence`, it covers between `lower` and
    `upper` elements, and at least `ratio` times as many as the best choice does.
    """

    chosen: tuple[int, ...]
    value: int
    ratio: Fraction
    lower: int
    upper: int
    exact: bool  # `value` is what the chosen sets cover, for certain
    confidence: Fraction
    seed: int

    def __repr__(self) -> str:
        return (
            f"Coverage(chosen={self.chosen}, value={shortened(self.value)}, "
            f"ratio={format_share(self.ratio, 4)}, lower={shortened(self.lower)}, "
            f"upper={shortened(self.upper)}, exact={self.exact}, "
            f"confidence={format_share(self.confidence)}, seed={shortened(self.seed)})"
        )


def certain_estimate(size: int, seed: int) -> UnionEstimate:
    """Return a size that is known without asking the sets anything."""
    return UnionEstimate(size, size, size, True, Fraction(1), 0, 0, 0, seed)


def proved_estimate(
    mean: Fraction,
    likely: tuple[Fraction, Fraction],
    certain: tuple[int, int],
    gamma: Fraction,
    tally: Tally,
    seed: int,
    allowed: tuple[Fraction, Fraction],
) -> UnionEstimate:
    """Round an estimate and its interval, and keep them within the bounds that are certain.

    `allowed` is the range of the value over the union that the guarantee promises.
    """
    lower = _clamped(math.ceil(likely[0]), *certain)
    upper = _clamped(math.floor(likely[1]), lower, certain[1])
    is_exact = certain[0] == certain[1]
    value, safe = round(mean), (math.ceil(allowed[0] * upper), math.floor(allowed[1] * lower))
    if safe[0] <= safe[1]:  # These values suit every union in the interval, however small.
        value = _clamped(value, *safe)
    value, confidence = _clamped(value, lower, upper), 1 - gamma * (not is_exact)
    return UnionEstimate(value, lower, upper, is_exact, confidence, **vars(tally), seed=seed)


def unproved_estimate(
    guess: Fraction, certain: tuple[int, int], tally: Tally, seed: int
) -> UnionEstimate:
    """Return a value that carries no guarantee, between the bounds that are certain."""
    value, is_exact = _clamped(round(guess), *certain), certain[0] == certain[1]
    confidence = Fraction(1) if is_exact else None
    return UnionEstimate(value, *certain, is_exact, confidence, **vars(tally), seed=seed)


def _clamped(value: int, least: int, most: int) -> int:
    return min(max(value, least), most)


def format_scientific(value: Fraction | int, digits: int = 3) -> str:
    """Return a number of any size to a few significant digits.

    >>> format_scientific(2**2000), format_scientific(Fraction(1, 90))
    ('1.15e+602', '0.0111')
    """
    # Decimal's default range of exponents ends at a million.
    return _rounded(value, Context(prec=digits, Emax=10**9, Emin=-(10**9)))


def format_share(share: Fraction | None, digits: int = 15) -> str:
    """Return a confidence or a ratio in decimal, rounded down so that it never says too much."""
    return "None" if share is None else _rounded(share, Context(prec=digits, rounding="ROUND_DOWN"))


def shortened(value: int) -> str:
    """Return an integer in full if it is short, and otherwise its first digits after a tilde."""
    return str(value) if value < _SHOWN_IN_FULL else "~" + format_scientific(value, 6)


def _rounded(value: Fraction | int, context: Context) -> str:
    above, below = (Decimal(format_int(part)) for part in (value.numerator, value.denominator))
    return f"{context.divide(above, below):g}"
