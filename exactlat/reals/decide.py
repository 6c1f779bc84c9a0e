"""Exact sign and floor. Each is proved, or raises UndecidedError; none is guessed."""

import math
from fractions import Fraction

from exactlat.errors import UndecidedError, quoted
from exactlat.reals.enclosure import MAX_PRECISION, enclose, to_arb
from exactlat.reals.irrational import Irrational, Real, terms_of
from exactlat.reals.render import to_text
from exactlat.reals.zero import factors_within, is_proved_zero

# If an enclosure still contains zero at this precision, try to prove the number zero.
_ALGEBRA_PRECISION = 1024
# The precision at which we give up on a number with small coefficients: about 20,000 digits.
_BASE_CAP = 1 << 16


def sign(value: Real | int) -> int:
    """Return -1, 0 or 1."""
    if not isinstance(value, Irrational):
        return (value > 0) - (value < 0)
    precision, cap = 64, _BASE_CAP
    while precision <= cap:
        enclosure = to_arb(value, precision)
        # Arb's comparisons are true only when they hold on the whole interval.
        if enclosure > 0:
            return 1
        if enclosure < 0:
            return -1
        if precision == _ALGEBRA_PRECISION:
            if is_proved_zero(value):
                return 0
            cap = min(MAX_PRECISION, _BASE_CAP + 16 * _height_bits(value))
        precision *= 4
    raise UndecidedError(
        f"cannot tell whether {quoted(to_text(value))} is zero: it is not separated from zero "
        f"at {precision // 4:,} bits, and no identity that we know makes it zero. "
        "Write equal numbers in the same way."
    )


def floor(value: Real | int) -> int:
    """Return the greatest integer that is at most `value`."""
    if not isinstance(value, Irrational):
        return math.floor(value)
    low, high = (end >> 32 for end in enclose(value, 32))
    return high if low == high or sign(value - high) >= 0 else low


def ceil(value: Real | int) -> int:
    """Return the least integer that is at least `value`."""
    return -floor(-value)


def floor_below(value: Real | int, strict: bool) -> int:
    """Return the greatest integer n with `n <= value`, or `n < value` when `strict`."""
    return ceil(value) - 1 if strict else floor(value)


def is_within(slack: Real | int, strict: bool) -> bool:
    """Say whether `slack >= 0`, or `slack > 0` when `strict`."""
    return sign(slack) >= strict


def _height_bits(value: Irrational) -> int:
    """Return the bit length of the longest rational in `value`, or its largest |exponent|."""
    factors = list(factors_within(value))
    parts = [value, *(atom.argument for atom, _ in factors)]
    rationals: list[Fraction] = [c for part in parts for c in terms_of(part).values()]
    lengths = [c.numerator.bit_length() + c.denominator.bit_length() for c in rationals]
    return max(lengths + [math.ceil(abs(power)) for _, power in factors])
