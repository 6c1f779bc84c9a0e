"""Waves, fractional parts and alternating signs in integer variables."""

from contextlib import suppress
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs_check import check, verify
from proofs_check.checker.reading import read_domain
from proofs_check.claims import Claim
from tests.checker.test_terms import is_close, read, value
from tests.prover import naive
from tests.prover.test_check import COUNT, PATIENT

mp = naive.mp
SHAPES = st.sampled_from(["x", "y", 1, ("*", "x", "x"), ("*", "x", "y"), ("/", 1, "x")])
SCALES = st.sampled_from([1, 2, -2, 3, 4, Fraction(1, 2), Fraction(2, 3)])
MULTIPLES = st.tuples(st.just("*"), SCALES, SHAPES | st.just(("floor", "y")))
SUMS = MULTIPLES | st.tuples(st.just("+"), MULTIPLES, MULTIPLES)
TURNS = st.tuples(st.just("*"), st.just("pi"), MULTIPLES)
BASES = st.sampled_from([-1, -2, Fraction(-1, 2), "x", "y", ("-", "y", 1)])
PERIODIC = st.one_of(
    st.tuples(st.sampled_from(["sin", "cos"]), st.tuples(st.just("+"), TURNS, TURNS | SUMS)),
    st.tuples(st.just("**"), BASES, SUMS),
)


@given(PERIODIC, st.sampled_from([(None, None), (None, 0), (-3, -1), (0, 4)]))
@settings(max_examples=150)
def test_dropping_whole_turns_and_even_exponents_keeps_the_value(tree, ends):
    ranges = {"x": (None, None, "()", True), "y": (*ends, "(]" if ends[1] == 0 else "()", False)}
    spans = {name: naive.range_text(span) for name, span in ranges.items()}
    domain = read_domain(Claim.of("0 < 1", spans).parse())
    for x, y in product(range(-3, 4), ("-2", "-3/2", "0", "1/3", "1")):
        point = {"x": Fraction(x), "y": Fraction(y)}
        if naive.is_within(point["y"], ranges["y"]):
            try:
                expected = naive.real(naive.value(tree, point))
            except (naive.NoValue, naive.Unclear):
                continue
            with suppress(naive.Unclear):
                assert is_close(expected, value(domain.settle(read(naive.text(tree))), point))


@pytest.mark.parametrize(
    ("statement", "span", "verdict"),
    [
        ("sin(pi*n) == 0", "integer", "proved"),
        ("sin(pi*n/2) == 0", "integer", "refuted"),
        ("sin(2*pi*n) == 0", "[0, 3]", "refuted"),
        ("sin(2*pi/n) == 0", COUNT, "refuted"),
        ("sin(2*pi*floor(n)) == 0", "real", "proved"),
        ("cos(2*pi*n + x) == cos(x)", "integer", "proved"),
        ("cos(pi*n + x) == cos(x)", "integer", "refuted"),
        ("cos(pi*n) == (-1)**n", "integer", "proved"),
        ("abs(cos(2*pi*n/3)) >= 1/2", "integer", "proved"),
        ("(-1)**(n*(n + 1)) == 1", "integer", "proved"),
        ("floor(n/2) == (2*n - 1 + (-1)**n)/4", "integer", "proved"),
        ("(-1/2)**n <= 1/4", COUNT, "proved"),
        ("(-2)**n >= 0", "integer [100, oo)", "refuted"),
        ("x**(2*n) >= 0", COUNT, "proved"),
        ("x**(2*n) >= 0", "integer", "undefined"),
        ("x**(2*n) >= 0", "[1, 2]", "undefined"),
        ("x**(2*n + 1) >= 0", COUNT, "refuted"),
        ("(-abs(x))**(2*n + 1) <= 0", COUNT, "proved"),
    ],
)
def test_periods_and_parity(statement, span, verdict):
    result = check(statement, {"n": span, "x": "real"}, timeout=PATIENT)
    assert result.verdict == verdict
    assert verify(result.certificate, result.claim) == (verdict == "proved")


@pytest.mark.parametrize(
    ("statement", "span", "fails"),
    [
        ("abs(sin(n)) >= 1e-6", COUNT, lambda n: n > 0 and abs(mp.sin(n)) < 1e-6),
        ("abs(sin(n)) >= 1e-30", "integer (-oo, -1]", lambda n: n < 0 and abs(mp.sin(n)) < 1e-30),
        ("1 + cos(3*n + 1) >= 1e-20", COUNT, lambda n: 1 + mp.cos(3 * n + 1) < 1e-20),
        ("sqrt(2)*n - floor(sqrt(2)*n) >= 1e-9", COUNT, lambda n: mp.frac(mp.sqrt(2) * n) < 1e-9),
        ("ceil(E*n) - E*n >= 1e-12", COUNT, lambda n: mp.frac(-mp.e * n) < 1e-12),
    ],
)
def test_a_rare_integer_is_found(statement, span, fails):
    result = check(statement, {"n": span}, timeout=PATIENT)
    assert result.verdict == "refuted" and fails(int(result.witness["n"]))
