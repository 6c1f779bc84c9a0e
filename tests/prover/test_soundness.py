"""Claims and certificates on which a careless prover or checker would give a wrong verdict."""

import mpmath
import pytest
import sympy

from exactlat.errors import InexactInputWarning, InputError
from proofs_check import check, verify
from proofs_check.checker.reading import read_goals
from proofs_check.checker.replay import apply_rule
from proofs_check.claims import Claim

# Far more than any claim here needs, so that a busy machine changes no verdict.
PATIENT = 120


def certificate(claim, proofs=(None,)):
    return {"format": 1, "verdict": "proved", "claim": claim, "proofs": list(proofs)}


@pytest.mark.parametrize(
    ("statement", "span", "verdict"),
    [
        ("x**0 == 1", "real", "proved"),
        ("0**x == 0", "[0, 1]", "refuted"),
        ("0**x >= 0", "[-1, 1]", "undefined"),
        ("x**x > 0", "[0, 1]", "proved"),
        ("x**x < 1", "[0, 1)", "refuted"),
        ("(1/x)**0 == 1", "[0, 1]", "undefined"),
        ("1**log(x) == 1", "[0, 1]", "undefined"),
        ("(x**3)**(1/3) == x", "[-1, 1]", "undefined"),
        ("(x**2)**(3/2) == x**3", "[-1, 0]", "refuted"),
        ("(-1)**x <= 1", "integer", "proved"),
        ("(-1)**(x/2) <= 1", "integer [0, 4]", "undefined"),
        ("(-1)**(log(8)/log(2)) == -1", "real", "proved"),
        ("x**(2**600 + 1) >= 0", "[-1, 1]", "refuted"),
        ("log(x**2) == 2*log(-x)", "(-oo, 0)", "proved"),
        ("exp(log(x)) == x", "[0, 1]", "undefined"),
        ("log(1, x) == 0", "(0, 2)", "undefined"),
        ("max(1, 1/x) >= 1", "[0, 1]", "undefined"),
        ("tan(x)*cos(x) == sin(x)", "[0, 2]", "undefined"),
        ("atan(x) + atan(1/x) == pi/2", "[-2, -1]", "refuted"),
        ("cos(x) > 0", "(-pi/2, pi/2)", "proved"),
        ("cos(x) > 0", "[0, pi/2]", "refuted"),
        ("floor(x) < 1", "[0, 1)", "proved"),
        ("floor(log2(x)) < 3", "[1, 8]", "refuted"),
        ("floor(exp(-x)) == 0", "[0, oo)", "refuted"),
        ("floor(sin(x)) <= 0", "(0, 3)", "refuted"),
        ("exp(-x) > 1e-3000", "real", "refuted"),
        ("log(cos(1e-200)) >= 0", "real", "refuted"),
        ("1/(sqrt(2) + sqrt(3) - sqrt(5 + 2*sqrt(6))) != 0", "real", "undefined"),
        ("x < 0", "(0, 1e-400)", "refuted"),
        ("x < 1", "integer (E, pi)", "refuted"),
        ("x < 1", "integer (3, pi)", "vacuous"),
    ],
)
def test_tricky_claims(statement, span, verdict):
    assert check(statement, {"x": span}, timeout=PATIENT).verdict == verdict


@pytest.mark.parametrize(
    "assumption", ["sqrt(-x**2) >= 0", "exp(x) <= 1 + x", "0**x > 0", "x**x < 0", "x**2 == 2"]
)
def test_a_domain_of_isolated_points_is_not_empty(assumption):
    assert check("x > 2", {"x": "real"}, assume=assumption, timeout=PATIENT).verdict == "refuted"


# Each false claim would follow by its step, but for the one condition named.
@pytest.mark.parametrize(
    ("statement", "span", "rule", "args"),
    [
        pytest.param(*case, id=condition)
        for condition, *case in [
            ("no pole on the way", "-1/x >= 0", "[1, 2]", "monotone", ["x", "-1", 1, False, False]),
            ("the right end", "x >= 1", "[0, 2]", "monotone", ["x", "1", 1, False, False]),
            ("never at the end", "x > 0", "[0, 1]", "monotone", ["x", "0", 1, False, True]),
            ("no corner", "abs(x) >= 1", "[-1, 1]", "concave", ["x", ["-1", "1"], [False, False]]),
            ("a factor's sign", "x**3 >= 0", "[-1, 1]", "factor", [["x"], [3]]),
            ("no zero factor", "x**2 > 0", "[-1, 1]", "factor", [["x"], [2]]),
            ("a sign before squaring", "x >= 0", "[-2, -1]", "compare", ["x", "power", 2]),
            ("a factor's value", "x >= 0", "[-1, 1]", "factor", [["sqrt(x)"], [2]]),
            ("an inverse", "x >= 0", "[-1, 1]", "substitute", ["u", "x**2", "x", "sqrt(u)"]),
            ("a lemma's range", "x >= 0", "[-1, 1]", "lemma", ["u", "u", False, ["u"], "x"]),
        ]
    ],
)
def test_a_step_needs_its_side_conditions(statement, span, rule, args):
    claim = {"statement": statement, "vars": {"x": span}}
    *earlier, (_, goal) = read_goals(Claim.coerce(claim).parse())
    step = {"rule": rule, "args": args, "then": [None] * len(apply_rule(goal, rule, args))}
    assert not verify(certificate(claim, [None] * len(earlier) + [step]))


@pytest.mark.parametrize(
    "claim",
    [
        {"statement": "pi < 3", "let": {"pi": "2"}},
        {"statement": "E < 2", "vars": {"E": "[0, 1]"}},
    ],
)
def test_a_certificate_cannot_redefine_the_constants_of_a_statement(claim):
    assert verify(certificate(claim), claim)
    assert not verify(certificate(claim), claim["statement"])


@pytest.mark.parametrize(
    "claim",
    [{"statement": "x < x", "vars": {"x": "[1, 0]"}}, {"statement": "1 < 0", "assume": ["0 > 1"]}],
)
def test_a_plainly_empty_domain_does_not_pass_as_proved(claim):
    assert verify({**certificate(claim), "verdict": "vacuous"})
    assert not any(verify(certificate(claim), about) for about in (None, claim, claim["statement"]))


@pytest.mark.parametrize("kind", [float, sympy.Float])
def test_a_float_in_a_definition_keeps_its_last_digit(kind):
    with pytest.warns(InexactInputWarning):
        result = check("c <= 1", let={"c": kind(1 + 2**-52)}, timeout=PATIENT)
    assert result.verdict == "refuted"


def test_a_number_that_prints_rounded_is_refused():
    with pytest.raises(InputError, match=r"let\.c: .* not an exact real number"):
        check("c <= 1", let={"c": mpmath.mpf(1 + 2**-52)})


@pytest.mark.parametrize("constant", [sympy.E, sympy.pi])
def test_a_variable_does_not_capture_a_constant_in_a_definition(constant):
    result = check("c < 2", {str(constant): "[0, 1]"}, let={"c": constant}, timeout=PATIENT)
    assert result.verdict == "refuted"
