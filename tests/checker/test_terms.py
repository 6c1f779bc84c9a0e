"""The checker's algebra, intervals and calculus, against plain evaluation."""

from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactlat.syntax.grammar import parse
from proofs_check.checker import terms as t
from proofs_check.checker.algebra import as_fraction, expand, is_zero
from proofs_check.checker.calculus import FINITE, Asymptotics, conditions, derivative
from proofs_check.checker.intervals import Arithmetic
from proofs_check.checker.limits import Rejected
from proofs_check.checker.reading import Reader, read_domain
from proofs_check.checker.subdivision import enclose
from proofs_check.claims import Claim
from proofs_check.prover.text import spell
from tests.prover import naive
from tests.prover.test_random_claims import is_inside
from tests.prover.test_random_claims import spell as spell_comparison

TERMS = naive.expressions(["x", "y"], size=7)
SMOOTH_TERMS = naive.expressions(["x"], (*naive.SMOOTH, "abs"), ())
POINTS = [
    {"x": Fraction(x), "y": Fraction(y)}
    for x, y in [(2, 3), ("-3/2", "1/7"), ("1/3", -2), (0, 1), (-1, -1), ("7/5", 0)]
]
TOLERANCE = naive.mp.mpf(10) ** -100


def read(text):
    return Reader().expr(parse(text, "xy"))


def fraction(x):
    return Fraction(int(x.numerator), int(x.denominator))


def unfold(e):
    """Write one of the checker's expressions as the naive evaluator's tuples."""
    total = 0
    for mono, c in e.terms:
        term = fraction(c)
        for atom, q in mono:
            args = [unfold(arg) for arg in atom.args]
            base = (atom.op.replace("pow", "**"), *args) if args else atom.name or "pi"
            term = "*", term, ("**", args[0] if atom.op == "group" else base, fraction(q))
        total = "+", total, term
    return total


def value(e, point):
    return naive.real(naive.value(unfold(e), point))


def is_close(a, b, tolerance=TOLERANCE):
    return abs(a - b) <= tolerance * (1 + abs(a))


@given(TERMS)
@settings(max_examples=100)
def test_every_normal_form_keeps_the_value_wherever_there_is_one(tree):
    for point in POINTS:
        try:
            expected = naive.real(naive.value(tree, point))
        except (naive.NoValue, naive.Unclear):
            continue
        e = read(naive.text(tree))
        top, bottom = as_fraction(e, fully=True)
        for form in (e, expand(e), expand(e, fully=True), top / bottom, read(spell(e))):
            with suppress(naive.Unclear):
                assert is_close(expected, value(form, point))


@given(naive.claims(), st.integers(0, 3))
def test_bounds_hold_every_value_on_the_domain(claim, order):
    ranges, assumptions, (tree, _, _) = claim
    spans = {name: naive.range_text(span) for name, span in ranges.items()}
    assume = [spell_comparison(assumption) for assumption in assumptions]
    domain = read_domain(Claim.of("0 < 1", spans, assume).parse())
    for point in naive.grid(ranges, 3):
        with suppress(naive.NoValue, naive.Unclear):
            if is_inside(assumptions, point):
                y = naive.value(tree, point)
                goal = domain.goal(read(naive.text(tree)))
                mean_value = enclose(goal, domain.ranges, Arithmetic(), order)
                for lo, hi, lo_open, hi_open in (domain.bounds(goal.expr), mean_value):
                    for end, way, is_open in ((lo, 1, lo_open), (hi, -1, hi_open)):
                        if not isinstance(end, float):
                            gap = naive.value(("-", "y", fraction(end)), {"y": y})
                            assert naive.sign(gap) * way >= is_open


@given(SMOOTH_TERMS)
def test_a_derivative_matches_a_difference_quotient(tree):
    step = Fraction(1, 10**80)
    for point in POINTS:
        with suppress(Rejected, naive.Unclear, naive.NoValue):
            e = read(naive.text(tree))
            here = value(e, point)
            if all(naive.sign(value(need, point)) > 0 for need, _ in conditions(e, "x", True)):
                quotient = (value(e, {"x": point["x"] + step}) - here) / naive.real(step)
                assert is_close(quotient, value(derivative(e, "x"), point), 1e-50)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("x*log(x)", "0"),
        ("exp(log(1 + x)/x)", "E"),
        ("(sin(x) - x)/x**3", "-1/6"),
        ("(log(1 + 1/x) + log(x))/x", "1"),
        ("exp(x)*log(x) - log(x)", "0"),
        ("exp(-1/x)/x**9", "0"),
        ("atan(1/x)", "pi/2"),
        ("sqrt(1/x**2 + 1/x) - 1/x", "1/2"),
        ("x*sin(1/x)", "0"),
    ],
)
def test_limits_at_zero(text, limit):
    positive = read_domain(Claim.of("0 < 1", {"x": "(0, 1)"}).parse())
    order, c = Asymptotics("x").expansion(positive.settle(read(text)))
    assert order >= FINITE
    assert is_zero((c if order == FINITE else t.ZERO) - read(limit))


@given(SMOOTH_TERMS, SMOOTH_TERMS)
@settings(max_examples=100)
def test_a_finite_limit_is_approached(top, bottom):
    with suppress(Rejected, naive.Unclear, naive.NoValue):
        e, asymptotics = read(naive.text(("/", top, bottom))), Asymptotics("x")
        near = value(e, {"x": Fraction(1, 10**20)})
        order, c = asymptotics.expansion(e)
        if order >= FINITE and all(value(need, {}) > 0 for need, _ in asymptotics.needs):
            # A logarithm creeps to its limit, so the tolerance is wide.
            assert is_close(value(c, {}) if order == FINITE else 0, near, 0.3)


@pytest.mark.parametrize(
    "text",
    [
        "sqrt(x**2) - x",
        "log(x**2) - 2*log(abs(x)) + 1e-90",
        "(x**2)**(3/2) - x**3",
        "atan(x) + atan(1/x) - pi/2",
        "sin(2*x) - 2*sin(x)",
        "floor(2*x) - 2*floor(x)",
    ],
)
def test_near_identities_are_not_zero(text):
    assert not is_zero(read(text))
