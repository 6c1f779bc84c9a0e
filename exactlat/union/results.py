"""What the estimators return."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction

from exactlat.reals.digits import format_int


def format_scientific(value: Fraction | int, digits: int = 3) -> str:
    """Return a number of any size to a few significant digits.

    >>> format_scientific(2**2000), format_scientific(Fraction(1, 90))
    ('1.15e+602', '0.0111')
    """
    context = Context(prec=digits, Emax=10**9, Emin=-(10**9))
    above, below = (Decimal(format_int(part)) for part in (value.numerator, value.denominator))
    return f"{context.divide(above, below):g}"
