"""The grammar, the accepted kinds of number, and exact sign and floor."""

import contextlib
import math
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import flint
import gmpy2
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from exactlat import ExactlatError, InexactInputWarning, InputError, UndecidedError
from exactlat.reals.convert import to_real
from exactlat.reals.decide import floor, sign
from exactlat.reals.enclosure import enclose
from exactlat.reals.render import to_sympy, to_text
from exactlat.reals.zlambda import LambdaRing, minimal_polynomial

mp = mpmath.mp.clone()
mp.dps = 120


def real(value):
    return to_real(value, "x")


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("3/7", Fraction(3, 7)),
        ("0.1", Fraction(1, 10)),
        (0.1, Fraction(1, 10)),
        (1e22, 10**22),
        ("1e14", 10**14),
        ("2**32", 2**32),
        ("2^3^2", 512),
        ("-2**2", -4),
        ("floor((1 + pi*1e-50)**(1e50/pi))", 2),
        ("0**pi", 0),
        ("2**-1", Fraction(1, 2)),
        ("−1/2", Fraction(-1, 2)),
        ("1/2/4", Fraction(1, 8)),
        ("√2 * √8", 4),
        ("log(1000, 10)", 3),
        ("exp(2*log(3))", 9),
        ("floor(π * 1e20)", 314159265358979323846),
        (Decimal("1.25E+3"), 1250),
        (gmpy2.mpq(1, 3), Fraction(1, 3)),
        (gmpy2.mpz(7), 7),
        (flint.fmpq(1, 3), Fraction(1, 3)),
        (flint.fmpz(7), 7),
        (flint.arf(0.25), Fraction(1, 4)),
        (np.int8(-7), -7),
        (Fraction(np.int64(1), np.int64(3)), Fraction(1, 3)),
        ("5*cos(atan(3/4))", 4),
        ("25*sin(pi - 2*atan(3/4))", 24),
        (np.float32(0.1), Fraction(1, 10)),
        (sympy.Rational(1, 3), Fraction(1, 3)),
    ],
)
def test_rational_spellings(value, expected):
    assert real(value) == expected
    assert type(real(value).numerator) is int


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("", "x"),
        ("1/0", "zero"),
        ("1/(sqrt(2) + sqrt(3) - sqrt(5 + 2*sqrt(6)))", "zero"),
        ("0*log(0)", "positive"),
        ("sqrt(-1)", "negative"),
        ("tan(pi/2)", "zero"),
        ("y", "y"),
        ("√(-2)²", "ambiguous"),
        ("__import__('os')", "x"),
        ("9**9**9", "100,000 digits"),
        ("1e100001", "100,000 digits"),
        ("exp(exp(100))", "100,000 digits"),
        ("exp(1e25**tan(1e50))", "100,000 digits"),
        ("(1 + 1e-50)**(pi * 1e70)", "100,000 digits"),
        ("0.5**(Catalan**sin(1e5000) - 1e9999*log(1000))", "100,000 digits"),
        ("(" * 101 + "1" + ")" * 101, "100"),
        ("1+" * 5001 + "1", "10,000"),
        (math.nan, "finite"),
        (math.inf, "finite"),
        (True, "truth"),
        (1j, "complex"),
        (None, "NoneType"),
        (sympy.I, "x"),
        (sympy.Symbol("t"), "x"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_numbers_are_refused_by_cause(value, cause):
    with pytest.raises(InputError, match=cause):
        real(value)


@pytest.mark.parametrize(
    ("value", "spelling"), [(math.sqrt(3), "sqrt(3)"), (1 / 3, "1/3"), (1 / math.pi, "1/pi")]
)
def test_a_rounded_float_warns_with_the_exact_spelling(value, spelling):
    with pytest.warns(InexactInputWarning) as caught:
        assert real(value) == Fraction(repr(value))
    assert f"'{spelling}'" in str(caught[0].message)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sqrt(2) + sqrt(3) - sqrt(5 + 2*sqrt(6))", 0),
        ("(2 + sqrt(5))**(1/3) - (1 + sqrt(5))/2", 0),
        ("log(6) - log(2) - log(3)", 0),
        ("1/(pi + 1) + pi/(pi + 1) - 1", 0),
        ("sin(1)**2 + cos(1)**2 - 1", 0),
        ("4*cos(pi/5) - 1 - sqrt(5)", 0),
        ("log(cos(1e-200))", -1),
        ("cos(exp(-30000)) - 1", -1),
        ("cos(1 - atan(pi)) * sqrt(1 + pi**2) - cos(1) - pi*sin(1)", 0),
        ("sqrt(1e1000 + 1) - 1e500", 1),
        ("exp(pi*sqrt(163)) - 262537412640768744", -1),
        ("sqrt(2) + sqrt(3) - sqrt(5 + 2*sqrt(6) + 1e-2000)", -1),
    ],
)
def test_exact_signs(text, expected):
    assert sign(real(text)) == expected


@pytest.mark.parametrize(
    "value",
    [
        *(f(-sympy.Rational(5, 3)) for f in (sympy.sec, sympy.csc, sympy.acot, sympy.asinh)),
        *(f(-sympy.Rational(2, 3)) for f in (sympy.coth, sympy.sech, sympy.csch, sympy.atanh)),
        sympy.acosh(3),
        sympy.frac(-sympy.pi, evaluate=False),
        sympy.TribonacciConstant,
        sympy.AlgebraicNumber(sympy.sqrt(2), [3, 1]),
    ],
    ids=str,
)
def test_sympy_constants_keep_their_value(value):
    assert abs(enclose(real(value), 100)[0] - value.evalf(60) * 2**100) < 3


def test_threads_and_the_callers_precision_do_not_disturb_enclosures():
    def digits(n):
        return enclose(real(f"log({n})/atan({n})"), 64 * n)[0] >> (64 * n - 20)

    with flint.ctx.workprec(2), ThreadPoolExecutor(4) as pool:
        found = list(pool.map(digits, range(2, 200)))
        assert flint.ctx.prec == 2
    assert found == [int(mp.log(n) / mp.atan(n) * 2**20) for n in range(2, 200)]


def test_one_long_number_is_held_to_the_limit_on_digits_and_not_on_characters():
    assert real("-0." + "3" * 50_000) == Fraction(1 - 10**50_000, 3 * 10**50_000)
    for text in ("7" * 100_001, "0." + "7" * 100_001, "1/" + "7" * 10**7):
        with pytest.raises(InputError, match="100,000 digits"):
            real(text)


def test_floors_beside_an_integer():
    assert floor(real("cos(1e-100)")) == 0
    assert [floor(real(f"log(2**400 + {k})/log(2)")) for k in (-1, 0, 1)] == [399, 400, 400]


def test_an_unproved_zero_is_undecided():
    with pytest.raises(UndecidedError):
        sign(real("4*atan(1/5) - atan(1/239) - pi/4"))


@pytest.mark.parametrize("opening", ["sqrt(1+", "sin(1+", "log(2+", "1/(pi+", "exp(1/3-"])
def test_the_deepest_nesting_is_read_and_written(opening):
    value = real(opening * 99 + "1" + ")" * 99)
    assert floor(value) in (0, 1)
    assert to_text(value).count("(") >= 98


def combined(inner):
    pairs = st.tuples(inner, inner)
    return st.one_of(
        pairs.map(lambda p: (f"({p[0][0]} + {p[1][0]})", p[0][1] + p[1][1])),
        pairs.map(lambda p: (f"({p[0][0]} - {p[1][0]})", p[0][1] - p[1][1])),
        pairs.map(lambda p: (f"({p[0][0]} * {p[1][0]})", p[0][1] * p[1][1])),
        pairs.map(lambda p: (f"({p[0][0]} / (1 + abs({p[1][0]})))", p[0][1] / (1 + abs(p[1][1])))),
        inner.map(lambda a: (f"sqrt(1/4 + abs({a[0]}))", mp.sqrt(0.25 + abs(a[1])))),
        inner.map(lambda a: (f"(2 + abs({a[0]}))**(-2/3)", mp.cbrt(2 + abs(a[1])) ** -2)),
        inner.map(lambda a: (f"log(1/2 + abs({a[0]}))", mp.log(0.5 + abs(a[1])))),
        inner.map(lambda a: (f"exp(atan({a[0]}))", mp.exp(mp.atan(a[1])))),
        inner.map(lambda a: (f"sin({a[0]})", mp.sin(a[1]))),
        inner.map(lambda a: (f"cos({a[0]})", mp.cos(a[1]))),
    )


leaves = st.sampled_from([("pi", mp.pi + 0), ("E", mp.e + 0), ("(pi/6)", mp.pi / 6)]) | st.builds(
    lambda p, q: (f"({p}/{q})", mp.mpf(p) / q), st.integers(-12, 12), st.integers(1, 6)
)


@settings(max_examples=200)
@given(st.recursive(leaves, combined, max_leaves=6))
def test_normal_forms_keep_the_value_and_read_back(expression):
    text, expected = expression
    value = real(text)
    for form in (value, real(to_text(value)), real(to_sympy(value))):
        low, high = enclose(form, 200)
        assert high - low <= 2
        assert low - mp.mpf(1e-9) <= expected * 2**200 <= high + mp.mpf(1e-9)
    assert real(to_text(value)) == value


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*"0129.e+-*/^(), π√−", "**", "sqrt(", "log(", "E", "pi"])))
def test_any_text_gives_a_number_or_our_own_error(pieces):
    with contextlib.suppress(ExactlatError):
        assert sign(real("".join(pieces))) in (-1, 0, 1)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(1+sqrt(5))/2", [-1, -1, 1]),
        ("2**(1/3)", [-2, 0, 0, 1]),
        ("3/7", [Fraction(-3, 7), 1]),
        ("pi", None),
    ],
)
def test_minimal_polynomials(text, expected):
    assert minimal_polynomial(real(text), 4) == expected


def test_keys_are_equal_exactly_when_their_values_are():
    golden, circle = LambdaRing(real("(1+sqrt(5))/2"), 2), LambdaRing(real("pi"), 2)
    assert golden.key([0, 0, 1]) == golden.key([1, 0]) + golden.key([0, 1])
    assert circle.key([0, 0, 1]) != circle.key([1, 1])
    assert LambdaRing(real("sqrt(3)/5"), 2).key([0, 0, 25]) == LambdaRing(real("sqrt(3)/5"), 2).key(
        [3]
    )
    assert circle.value(circle.key([1, -2, 3])) == real("1 - 2*pi + 3*pi**2")
