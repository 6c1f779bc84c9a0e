"""Powers, logarithms and trigonometry on exact reals. Each checks its domain first."""

from fractions import Fraction

from exactlat.errors import InputError
from exactlat.reals.decide import floor, sign
from exactlat.reals.irrational import (
    Atom,
    Irrational,
    Real,
    atom_value,
    from_terms,
    product,
    rational_power,
    terms_of,
    total,
)
from exactlat.reals.render import ordered_monomials
from exactlat.reals.zlambda import minimal_polynomial

ZERO, HALF, ONE = Fraction(0), Fraction(1, 2), Fraction(1)
PI = atom_value("pi")

# FLINT factors numbers of up to this many bits quickly. A longer cofactor is kept unfactored.
_FACTORED_BITS = 100
_TRIAL_DIVISORS = range(2, 1000)  # takes the small primes out of a longer number at once
# Denominators of up to this many terms and this degree are made rational, as 1/(1 + sqrt(2)).
_RATIONALISED_TERMS, _RATIONALISED_DEGREE = 4, 8
# cos(n * atan(x)) is written in radicals for |n| up to this, where the result is still short.
_MAX_TURNS = 8


def power(base: Real, exponent: Real) -> Real:
    """Return `base**exponent`, with 0**0 == 1. A negative base needs an integer exponent."""
    if isinstance(exponent, Fraction) and exponent.denominator == 1 and exponent >= 0:
        return integer_power(base, int(exponent))
    base_sign = sign(base)
    if base_sign == 0:
        if sign(exponent) < 0:
            raise InputError("it divides by zero")
        return Fraction(sign(exponent) == 0)
    if base_sign < 0:
        whole = floor(exponent)
        if sign(exponent - whole):
            raise InputError("a root or fractional power of a negative number is not real")
        return power(-base, Fraction(whole)) * (-1 if whole % 2 else 1)
    if isinstance(exponent, Irrational):
        return exp(exponent * log(base))
    if exponent.denominator == 1 and (inverse := _rationalised_inverse(base)) is not None:
        return integer_power(inverse, int(-exponent))
    return product((atom, times * exponent) for atom, times in _positive_factors(base))


def integer_power(base: Real, exponent: int) -> Real:
    """Return `base**exponent` for an exponent of at least 0, refusing a result too large."""
    return rational_power(base, exponent) if isinstance(base, Fraction) else base**exponent


def divide(numerator: Real, denominator: Real) -> Real:
    """Return the quotient. A rational multiple of the denominator cancels, as in log(1000, 10)."""
    inverse = power(denominator, -ONE)
    monomial, coefficient = next(iter(terms_of(denominator).items()))
    ratio = terms_of(numerator).get(monomial, 0) / coefficient
    return ratio if denominator * ratio == numerator else numerator * inverse


def absolute(value: Real) -> Real:
    """Return `|value|`."""
    return value * sign(value)


def exp(value: Real) -> Real:
    """Return `E**value`."""
    result: Real = ONE
    for monomial, coefficient in terms_of(value).items():
        match list(monomial):
            case [(Atom("log", argument), 1)]:
                result = result * power(argument, coefficient)
            case _:
                result = result * product([(Atom("exp", from_terms({monomial: ONE})), coefficient)])
    return result


def log(value: Real) -> Real:
    """Return the natural logarithm."""
    if sign(value) <= 0:
        raise InputError("a logarithm needs a positive argument")
    if sign(value - 1) == 0:
        return ZERO
    return total(_log_of_atom(atom) * times for atom, times in _positive_factors(value))


def _log_of_atom(atom: Atom) -> Real:
    if atom.kind == "exp":
        return atom.argument
    value = product([(atom, ONE)])
    return atom_value("log", value) if sign(value - 1) else ZERO


def cos(value: Real) -> Real:
    """Return the cosine."""
    half_turns = terms_of(value).get(next(iter(terms_of(PI))), ZERO)
    rest = value - PI * half_turns
    cosine, sine = _cos_pi(half_turns), _cos_pi(HALF - half_turns)
    for monomial, times in terms_of(rest).items():
        match list(monomial):
            case [(Atom("atan", slope), 1)] if times.denominator == 1 and abs(times) <= _MAX_TURNS:
                rest = rest - from_terms({monomial: times})
                cosine, sine = _turned(cosine, sine, slope * sign(times), abs(int(times)))
    rest_sign = sign(rest)
    if rest_sign == 0:
        return cosine
    angle = rest * rest_sign
    return cosine * _nonzero_atom("cos", angle) - sine * rest_sign * _nonzero_atom("sin", angle)


def sin(value: Real) -> Real:
    """Return the sine."""
    return cos(PI / 2 - value)


def atan(value: Real) -> Real:
    """Return the arc tangent."""
    value_sign = sign(value)
    for square, share in ((ZERO, 1), (Fraction(1, 3), 6), (ONE, 4), (Fraction(3), 3)):
        if sign(value * value - square) == 0:
            return PI * value_sign / share
    return atom_value("atan", value * value_sign) * value_sign


def asin(value: Real) -> Real:
    """Return the arc sine."""
    square = value * value
    if sign(square - 1) > 0:
        raise InputError("asin and acos need an argument from -1 to 1")
    if square in (Fraction(1, 4), HALF):  # Here the half angle's tangent is not one of `atan`'s.
        return PI * sign(value) / (4 if square == HALF else 6)
    return atan(divide(value, 1 + power(1 - square, HALF))) * 2


def acosh(value: Real) -> Real:
    """Return the inverse hyperbolic cosine."""
    if sign(value - 1) < 0:
        raise InputError("acosh needs an argument of at least 1")
    return log(value + power(value - 1, HALF) * power(value + 1, HALF))


def atanh(value: Real) -> Real:
    """Return the inverse hyperbolic tangent."""
    if sign(value * value - 1) >= 0:
        raise InputError("atanh needs an argument strictly between -1 and 1")
    return log(divide(1 + value, 1 - value)) / 2


def _turned(cosine: Real, sine: Real, slope: Real, times: int) -> tuple[Real, Real]:
    """Return the cosine and sine of an angle that is larger by `times * atan(slope)`."""
    for _ in range(times):
        cosine, sine = cosine - sine * slope, sine + cosine * slope
    shrink = power(1 + slope * slope, Fraction(-times, 2))
    return cosine * shrink, sine * shrink


def _nonzero_atom(kind: str, argument: Real) -> Real:
    value = atom_value(kind, argument)
    return value if sign(value) else ZERO


def _cos_pi(angle: Fraction) -> Real:
    angle = 1 - abs(angle % 2 - 1)
    if angle > HALF:
        return -_cos_pi(1 - angle)
    if angle.denominator in (1, 2, 3, 4, 6):
        square = {1: ONE, 2: ZERO, 3: Fraction(1, 4), 4: HALF, 6: Fraction(3, 4)}
        return power(square[angle.denominator], HALF)
    return atom_value("cospi", angle)


def _rationalised_inverse(value: Real) -> Real | None:
    terms = terms_of(value)
    if isinstance(value, Fraction):
        return 1 / value
    radicals_only = all(atom.kind == "root" for monomial in terms for atom, _ in monomial)
    if not radicals_only or not 1 < len(terms) <= _RATIONALISED_TERMS:
        return None
    relation = minimal_polynomial(value, _RATIONALISED_DEGREE)
    if not relation or not relation[0]:
        return None
    return total(value**n * c for n, c in enumerate(relation[1:])) / -relation[0]


def _positive_factors(value: Real) -> list[tuple[Atom, Fraction]]:
    """Write a positive number as a product of powers of positive atoms."""
    terms = terms_of(value)
    monomial = ordered_monomials(value)[0]
    content = abs(terms[monomial])
    factors = [
        (Atom("root", Fraction(prime)), Fraction(times * direction))
        for part, direction in ((content.numerator, 1), (content.denominator, -1))
        for prime, times in _factorise(part)
    ]
    if len(terms) == 1 and all(sign(product([(atom, ONE)])) > 0 for atom, _ in monomial):
        return [*factors, *monomial]
    return [*factors, (Atom("base", value / content), ONE)]


def _factorise(number: int) -> list[tuple[int, int]]:
    if number == 1:
        return []
    import flint

    if number.bit_length() <= _FACTORED_BITS:
        return [(int(prime), times) for prime, times in flint.fmpz(number).factor()]
    import gmpy2

    for divisor in _TRIAL_DIVISORS:
        rest, times = gmpy2.remove(number, divisor)
        if times:
            return [(divisor, times), *_factorise(int(rest))]
    for index in _TRIAL_DIVISORS if gmpy2.is_power(number) else ():
        root, is_exact = gmpy2.iroot(number, index)
        if is_exact:
            return [(factor, times * index) for factor, times in _factorise(int(root))]
    return [(number, 1)]
