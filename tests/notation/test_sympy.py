"""SymPy's relations, with what their symbols assume."""

import pytest
import sympy
from sympy import And, Eq, Interval, Rational, S, Sum, Symbol, exp, sqrt

from exactlat import InputError
from proofs_check import check
from proofs_check.notation.transcribing import read_claim

x, y, k = sympy.symbols("x y k")
DUMMY = sympy.Dummy("k")
p = Symbol("p", positive=True)


def test_a_relation_is_proved_under_its_symbols_assumptions():
    assert check(exp(p) > 1 + p, timeout=60).verdict == "proved"
    assert check(exp(x) > 1 + x, timeout=60).witness == {"x": 0}


@pytest.mark.parametrize(
    ("relation", "reading"),
    [
        (Eq(x / sqrt(y) - 0.5 * y, Rational(-2, 3)), "x/sqrt(y) - y/2 == -2/3"),
        (And(y < 1, x < y), "x < y < 1"),
        (sympy.Ne(Sum(k**2, (k, 1, p)), sympy.Mod(x, 2)), "sum(k**2, k, 1, p) != mod(x, 2)"),
        (Eq(Sum(k, (k, 5, 2)), -7), "sum(k, k, 5, 2) - sum(k, k, 3, 4) == -7"),
        (sympy.sec(x) > sympy.binomial(x, y), "1/cos(x) > binomial(x, y)"),
        (Symbol("E") + S.Exp1 > Symbol(r"\alpha_1"), "E + exp(1) > alpha_1"),
    ],
    ids=str,
)
def test_a_relation_reads_as_it_is_meant(relation, reading):
    assert read_claim(relation).statement == reading


@pytest.mark.parametrize(
    ("facts", "clauses"),
    [
        ({}, "for n real"),
        ({"nonnegative": True, "integer": True}, "for n in integer [0, oo)"),
        ({"negative": True}, "for n in (-oo, 0)"),
        ({"nonzero": True}, "for n real, assuming n != 0"),
        ({"even": True}, "for n integer, assuming mod(n, 2) == 0"),
    ],
    ids=str,
)
def test_assumptions_become_ranges(facts, clauses):
    assert (
        read_claim(Eq(Symbol("n", **facts), 6, evaluate=False)).sentence() == f"n == 6, {clauses}"
    )


def test_text_and_sympy_mix_in_one_claim():
    claim = read_claim("2p < z", {p: Interval.Lopen(-1, sympy.pi)}, [x > p], {"z": x**2})
    assert claim.sentence() == (
        "2*p < z, for p in (-1, pi]; x real, assuming x > p; p > 0, with z = x**2"
    )
    assert read_claim(x > 0, {x: S.Naturals}).vars == (("x", "integer [1, oo)"),)
    with pytest.raises(InputError, match="x has no range, while X has one"):
        read_claim(x > 0, {"X": "(0, 1)"})


@pytest.mark.parametrize(
    ("relation", "words"),
    [
        (p > 0, "already True"),
        (x == y, "already False"),
        (x + 1, "must be a relation"),
        (And(x < 1, y < 2), "one chain"),
        (sympy.Or(x < 1, x > 2), "must be a relation"),
        (Symbol("x", positive=True) > x, "two different symbols"),
        (Symbol("q", prime=True) > 3, "prime"),
        (Symbol("q", rational=True) > 3, "rational"),
        (Symbol("q", zero=False) > 3, "zero=False"),
        (Symbol("q", complex=True) > 3, "complex"),
        (Symbol("a,b") > 3, "not a name"),
        (Eq(Sum(Sum(DUMMY * k, (DUMMY, 1, 2)), (k, 1, 2)), 9), "two different symbols"),
        (sympy.Function("exp")(x) > 0, "not in the language"),
        (Eq(x, sympy.I), "not in the language"),
    ],
    ids=str,
)
def test_what_a_claim_cannot_hold_is_refused(relation, words):
    with pytest.raises(InputError, match=words):
        read_claim(relation)
