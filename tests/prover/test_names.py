"""A declared name hides the built-in value of that spelling, and nothing else."""

import json

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from exactlat import InputError
from proofs_check import check, verify
from proofs_check.audit.claims_file import parse_claims
from proofs_check.prove import check_claim

# The verdict, the built-in values that the claim itself spells, and the claim in a, b and c.
CLAIMS = [
    ("proved", (), "log(1 + {a}) <= {a}", {"a": "[0, 9]"}, {}, []),
    ("proved", ("oo",), "exp({a}) >= 1 + {a}", {"a": "(-oo, oo)"}, {}, []),
    ("proved", (), "{a} >= -{b}", {"b": "[1, 2]", "a": "[-{b}, +{b}]"}, {}, []),
    ("refuted", (), "max({a}, 0) <= 1", {"a": "[0, 2]", "b": "[{a}, 1]"}, {}, []),
    ("proved", ("pi",), "sin({a}) >= 2*{a}/pi", {"a": "[0, pi/2]"}, {}, []),
    ("proved", (), "sin({a}) >= 0", {"a": "[0, {c}]"}, {"c": "4*atan(1)"}, []),
    ("refuted", (), "cos({a}) > -1", {"a": "[3, 4]"}, {}, []),
    ("proved", (), "{a}² + {b}^2 >= 2*{a}*{b}", {"a": "real", "b": "real"}, {}, []),
    ("refuted", ("inf",), "{a}**2 <= 2**{a}", {"a": "integer [1, inf)"}, {}, []),
    ("proved", (), "min({c}, 1e1) < 1.e1", {"a": "(0, 1)"}, {"c": "sqrt({a})"}, []),
    ("undefined", (), "{a}/{b} > 0", {"a": "[1, 2]", "b": "[0, {a}]"}, {}, []),
    ("vacuous", (), "{a} > {b}", {"a": "[0, 1]", "b": "[2, 3]"}, {}, ["{b} < {a}"]),
]
NAMES = [
    "pi",
    "π",
    "E",
    "e",
    "oo",
    "inf",
    "Inf",
    "infinity",
    "max",
    "min",
    "log",
    "ln",
    "exp",
    "sqrt",
    "sin",
    "cos",
    "atan",
    "abs",
    "Abs",
    "floor",
    "real",
    "integer",
    "int",
    "t",
    "u1",
    "u2",
    "v1",
    "e1",
    "E5",
    "_",
    "σ",
    "x₁",
    "EulerGamma",
    "var",
    "num",
    "group",
    "pow",
    "lambda",
    "None",
]


def as_file(statement, ranges, lets, assume):
    """Share every name, so that the reader has to find those which the claim needs."""

    def table(pairs):
        return "".join(f"{json.dumps(k)} = {json.dumps(v)}\n" for k, v in pairs.items())

    claim = table({"id": "it", "statement": statement, "assume": assume})
    return f"[vars]\n{table(ranges)}[let]\n{table(lets)}[[claim]]\n{claim}"


def from_file(*parts):
    return parse_claims(as_file(*parts), "the file").entries[0].claim


@given(st.sampled_from(CLAIMS), st.permutations(NAMES))
@settings(max_examples=150)
def test_renaming_never_changes_a_verdict(case, names):
    verdict, taken, statement, ranges, lets, assume = case
    new = dict(zip("abc", (name for name in names if name not in taken), strict=False))
    ranges, lets = ({new[k]: v.format(**new) for k, v in part.items()} for part in (ranges, lets))
    claim = from_file(statement.format(**new), ranges, lets, [a.format(**new) for a in assume])
    result = check_claim(claim, 60)
    assert result.verdict == verdict
    assert verdict != "proved" or verify(result.certificate, claim)


def test_a_call_brings_in_no_shared_name():
    claim = from_file("max(x, 0) <= 1", {"x": "[0, 2]", "max": "[x, 1]"}, {}, [])
    assert (dict(claim.vars), check_claim(claim, 60).verdict) == ({"x": "[0, 2]"}, "refuted")
    claim = from_file("x <= 1", {"x": "real [0, 2]", "real": "[x, 1]"}, {}, [])
    assert dict(claim.vars).keys() == {"x"}


def test_a_name_hides_an_infinity_of_either_sign_and_of_its_own_spelling_only():
    assert check("x >= -inf", {"inf": "[1, 2]", "x": "[-inf, inf]"}, timeout=60).verdict == "proved"
    assert check("x >= -inf", {"inf": "[1, 2]", "x": "(-oo, 0]"}, timeout=60).verdict == "refuted"


def test_a_name_that_the_grammar_cannot_read_is_refused_only_where_it_is_written():
    ranges, lets = {"σ": "[1, 2]"}, {"σ²": "1/4"}
    for statement, assume in (("σ² >= 1", []), ("σ >= 1", ["σ² > 0"])):
        with pytest.raises(InputError, match="raised digit"):
            check(statement, ranges, let=lets, assume=assume)
        with pytest.raises(InputError, match="raised digit"):
            from_file(statement, ranges, lets, assume)
    with pytest.raises(InputError, match="raised digit"):
        check("σ² >= 1", {**ranges, "σ²": "[0, 1]"})
    assert check("σ³ >= σ**2", ranges, let=lets, timeout=60).verdict == "proved"


def test_no_name_captures_a_constant_in_a_number():
    ranges = {"E": "[0, 1]", "pi": "[0, 1]"}
    assert check("c > 5", ranges, let={"c": sympy.E + sympy.pi}, timeout=60).verdict == "proved"
    with pytest.raises(InputError, match="would hide the constant"):
        check("c > 5", {"Catalan": "[6, 7]"}, let={"c": sympy.Catalan})


@pytest.mark.parametrize("name", ["pi", "π", "E"])
def test_a_bare_statement_keeps_its_constants(name):
    statement, x = f"x < {name}", {"x": "[0, 5]"}
    for result in (
        check(statement, x, let={name: 100}, timeout=60),
        check(statement, {**x, name: "[6, 7]"}, timeout=60),
    ):
        assert verify(result.certificate, result.claim)
        assert not verify(result.certificate, statement)
    assert verify(check("x < y", x, let={"y": 100}, timeout=60).certificate, "x < y")
