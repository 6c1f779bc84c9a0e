"""Proofs that a number is zero although its normal form is not. See docs/numbers.md."""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from exactlat.errors import LimitError
from exactlat.reals.enclosure import MAX_PRECISION, enclose
from exactlat.reals.interrupts import check_interrupt
from exactlat.reals.irrational import (
    Atom,
    Irrational,
    Monomial,
    Real,
    Terms,
    from_terms,
    product,
    terms_of,
    total,
)


def is_proved_zero(value: Real) -> bool:
    """Return True only if `value` is zero. False means that no proof was found."""
    try:
        value = _clear_denominators(value)
    except LimitError:
        check_interrupt()
        return False
    coefficients: dict[Monomial, Terms] = defaultdict(dict)
    for monomial, coefficient in terms_of(value).items():
        algebraic = frozenset(factor for factor in monomial if _is_algebraic(factor[0]))
        coefficients[monomial - algebraic][algebraic] = coefficient
    return all(_is_algebraic_zero(from_terms(terms)) for terms in coefficients.values())


def factors_within(value: Real) -> Iterator[tuple[Atom, Fraction]]:
    """Yield every power of an atom in `value`, at any depth."""
    for monomial in terms_of(value):
        for atom, power in monomial:
            yield atom, power
            yield from factors_within(atom.argument)


def _clear_denominators(value: Real) -> Real:
    """Multiply by atoms, which are never zero, until no sum or sine is in a denominator."""
    while inverses := [
        (atom, power)
        for monomial in terms_of(value)
        for atom, power in monomial
        if power < 0 and atom.kind in ("base", "sin")
    ]:
        # The largest first: expanding it can only bring in smaller atoms, so the loop ends.
        atom, power = max(inverses, key=lambda f: (getattr(f[0].argument, "size", 0), -f[1]))
        multiplier = (atom, Fraction(math.ceil(-power)))
        value = total(product([*m, multiplier], c) for m, c in terms_of(value).items())
    return value


def _is_algebraic(atom: Atom) -> bool:
    inner = (factor[0] for factor in factors_within(atom.argument))
    return all(each.kind in ("root", "base", "cospi") for each in (atom, *inner))


def _is_algebraic_zero(value: Real) -> bool:
    """Try to prove an algebraic number zero. By Liouville's bound, a nonzero U/L of degree at most
    D is at least 1/(u**(D-1) * l) in size, with U, L, u and l as in `_conjugate_bits`.
    """
    if not isinstance(value, Irrational):
        return value == 0
    indices: dict[Atom, int] = defaultdict(lambda: 1)
    for atom, power in factors_within(value):
        indices[atom] = math.lcm(indices[atom], power.denominator)
    degree = math.prod(indices.values())
    # All the cosines lie in the field of cos(pi/q), whose degree is at most q.
    angles = [atom.argument for atom in indices if atom.kind == "cospi"]
    degree *= math.lcm(*(angle.denominator for angle in angles if isinstance(angle, Fraction)))
    upper, lower = _conjugate_bits(value)
    needed, bits = (degree - 1) * upper + lower + 2, 64
    while needed <= MAX_PRECISION:
        low, high = enclose(value, min(bits, needed))
        if low > 0 or high < 0:
            return False
        if bits >= needed:
            return True  # |value| <= 2**(1 - needed), below the bound
        bits *= 4
    return False


def _conjugate_bits(value: Real) -> tuple[int, int]:
    """Write `value` as U/L in algebraic integers. Return bit bounds on their conjugates.

    All conjugates of U are at most u in size, and those of L at most l; this is (log2 u, log2 l).
    """
    common = math.lcm(*(c.denominator for c in terms_of(value).values()))
    upper, lower = 0, 0
    for monomial, coefficient in terms_of(value).items():
        term_upper, term_lower = int(coefficient * common).bit_length(), 0
        for atom, power in monomial:
            above, below = (1, 1) if atom.kind == "cospi" else _conjugate_bits(atom.argument)
            index = power.denominator  # (U/L)**(1/k) == (U * L**(k-1))**(1/k) / L
            above = -(-(above + (index - 1) * below) // index)
            if power < 0:
                above, below = below, above
            term_upper += above * abs(power.numerator)
            term_lower += below * abs(power.numerator)
        upper, lower = max(upper + term_lower, term_upper + lower) + 1, lower + term_lower
    return upper, lower + common.bit_length()
