"""Numbers to and from decimal text at any length, past Python's limit of 4300 digits."""

from fractions import Fraction

MAX_DIGITS = 100_000  # a number such as 9**9**9 must be refused, not computed
MAX_BITS = 332_193  # the bit length of 10**MAX_DIGITS

# Python's limit cannot be set below 640 digits, so shorter numbers need no GMP import.
_SHORT_DIGITS = 600
# `abbreviate` shows integers in full up to 40 digits, and otherwise their leading ones.
_FULL_BITS, _LEADING_DIGITS = 133, 12
# A decimal with more zeros than this at either end is written with a power of ten.
_MOST_ZEROS = 5


def format_int(value: int) -> str:
    """Return `value` in decimal."""
    if value.bit_length() < 3 * _SHORT_DIGITS:  # A digit holds over 3 bits.
        return str(value)
    import gmpy2

    return str(gmpy2.mpz(value))


def parse_int(digits: str) -> int:
    """Return the integer that a string of ASCII digits spells, with an optional sign."""
    if len(digits) < _SHORT_DIGITS:
        return int(digits)
    import gmpy2

    return int(gmpy2.mpz(digits, 10))


def format_fraction(value: Fraction | int) -> str:
    """Return `value` as `p` or `p/q`."""
    if value.denominator == 1:
        return format_int(value.numerator)
    return f"{format_int(value.numerator)}/{format_int(value.denominator)}"


def is_too_long(value: Fraction) -> bool:
    """Say whether the numerator or the denominator has more than MAX_DIGITS digits."""
    longest = max(abs(value.numerator), value.denominator)
    return longest.bit_length() >= MAX_BITS and longest >= 10**MAX_DIGITS


def abbreviate(value: int, upward: bool) -> str:
    """Return a short integer in full, and a long one rounded in the given direction.

    >>> abbreviate(10**50 - 1, upward=False), abbreviate(10**50 - 1, upward=True)
    ('9.99999999999e+49', '1.00000000000e+50')
    """
    if value.bit_length() <= _FULL_BITS:
        return format_int(value)
    import gmpy2

    dropped = gmpy2.num_digits(value) - _LEADING_DIGITS - 2
    divide = gmpy2.c_div if upward else gmpy2.f_div
    leading = divide(value, gmpy2.mpz(10) ** dropped)
    while leading >= 10**_LEADING_DIGITS:
        leading, dropped = divide(leading, 10), dropped + 1
    digits = str(leading)
    return f"{digits[0]}.{digits[1:]}e+{dropped + _LEADING_DIGITS - 1}"


def scientific(number: Fraction) -> tuple[str, int]:
    """Return a decimal literal's exact digits, and the power of ten that goes with them.

    >>> [scientific(Fraction(text)) for text in ("0.125", "1200", "2.5e-30")]
    [('0.125', 0), ('1200', 0), ('2.5', -30)]
    """
    if number.numerator < 0:
        digits, exponent = scientific(-number)
        return f"-{digits}", exponent
    # The denominator of a decimal is 2**a * 5**b, so it divides this power of ten.
    places = number.denominator.bit_length()
    padded = format_int(int(number * 10**places)).zfill(places + 1)
    significant = padded.strip("0")
    exponent = len(padded.lstrip("0")) - places - 1
    if significant and max(-exponent - 1, exponent + 1 - len(significant)) > _MOST_ZEROS:
        return f"{significant[0]}.{significant[1:]}".rstrip("."), exponent
    return f"{padded[:-places]}.{padded[-places:].rstrip('0')}".rstrip("."), 0
