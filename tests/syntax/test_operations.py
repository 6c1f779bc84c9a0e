"""Every evaluator has the right meaning for each operation of the table, and refuses any other."""

from contextlib import suppress
from fractions import Fraction
from itertools import product

import mpmath
import pytest
import sympy
from flint import arb
from gmpy2 import mpq

from exactlat import Ball, InputError
from exactlat.reals import convert
from exactlat.reals.enclosure import enclose, to_float, tree_to_arb
from exactlat.reals.evaluate import evaluate
from exactlat.reals.irrational import atom_value
from exactlat.syntax.grammar import parse
from exactlat.syntax.operations import FUNCTIONS, IN_CLAIMS, IN_NUMBERS, OPERATIONS
from exactlat.syntax.sympy_tree import sympy_to_tree, tree_to_sympy
from exactlat.syntax.tree import Node
from proofs_check.checker import terms as t
from proofs_check.checker.calculus import Asymptotics, conditions, derivative
from proofs_check.checker.enclosure import BoxBounds
from proofs_check.checker.goals import Domain, Goal
from proofs_check.checker.intervals import Arithmetic, closed, point
from proofs_check.checker.limits import Rejected
from proofs_check.checker.reading import Reader, read_goals
from proofs_check.checker.smt import Z3Problem
from proofs_check.claims import Claim
from proofs_check.point_check import Evaluator, decided, examine
from proofs_check.prover.arb_values import Probe
from proofs_check.prover.text import spell
from proofs_check.report import mathml

X, Y = Fraction(-7, 5), Fraction(13, 4)
x, y = mpmath.mpf(-7) / 5, mpmath.mpf(13) / 4
# For each operation, a text that uses it, and its value by mpmath.
SAMPLES = {
    "pi": ("pi", mpmath.pi),
    "E": ("E", mpmath.e),
    "add": ("x + y + y", x + y + y),
    "mul": ("x * y * y", x * y * y),
    "neg": ("-x", -x),
    "inv": ("y/x", y / x),
    "pow": ("y**x", y**x),
    "exp": ("exp(x)", mpmath.exp(x)),
    "log": ("log(y) + log(y, 3)", mpmath.log(y) + mpmath.log(y, 3)),
    "log2": ("log2(y)", mpmath.log(y, 2)),
    "log10": ("log10(y)", mpmath.log(y, 10)),
    "sqrt": ("sqrt(y)", mpmath.sqrt(y)),
    "abs": ("abs(x)", -x),
    "floor": ("floor(x)", -2),
    "ceil": ("ceil(x)", -1),
    "sin": ("sin(x)", mpmath.sin(x)),
    "cos": ("cos(x)", mpmath.cos(x)),
    "tan": ("tan(x)", mpmath.tan(x)),
    "atan": ("atan(x)", mpmath.atan(x)),
    "min": ("min(y, 0, x)", x),
    "max": ("max(x, 0, y)", y),
}
# Arb and SymPy both know erf, so an evaluator that passed names on to them would not fail by luck.
UNKNOWN = Node("erf", (Node("var", name="x"),))


def in_the_checker(tree):
    bounds = BoxBounds({"x": point(mpq(X)), "y": point(mpq(Y))}, Arithmetic())(Reader().expr(tree))
    assert bounds.hi - bounds.lo < 1e-20
    return bounds.lo


def at_a_witness(tree):
    values = {"x": Node("num", value=X), "y": Node("num", value=Y)}
    return arb(Evaluator(Claim.of("0 < 1").parse(), values).value(tree))


ARBS = {"x": arb(-7) / 5, "y": arb(13) / 4}
EVALUATORS = {
    "exact": (IN_NUMBERS, lambda tree: to_float(evaluate(tree, {"x": X, "y": Y}))),
    "Arb": (IN_NUMBERS, lambda tree: tree_to_arb(tree, ARBS, 64)),
    "SymPy": (OPERATIONS, lambda tree: tree_to_sympy(tree, {"x": sympy.S(X), "y": sympy.S(Y)})),
    "checker": (IN_CLAIMS, in_the_checker),
    "point check": (IN_CLAIMS, at_a_witness),
    "prover": (IN_CLAIMS, lambda tree: Probe(ARBS)(Reader().expr(tree))),
}


def operations_in(tree):
    return {tree.op}.union(*map(operations_in, tree.args))


def test_every_operation_has_a_sample_and_is_allowed_somewhere():
    assert SAMPLES.keys() == OPERATIONS.keys() == IN_NUMBERS | IN_CLAIMS
    for op, (text, _) in SAMPLES.items():
        assert op in operations_in(parse(text, "xy", OPERATIONS))


@pytest.mark.parametrize("name", EVALUATORS)
def test_an_evaluator_covers_its_list_and_refuses_the_rest(name):
    allowed, evaluator = EVALUATORS[name]
    for op in allowed:
        text, expected = SAMPLES[op]
        assert float(evaluator(parse(text, "xy", allowed))) == pytest.approx(float(expected)), op
    with pytest.raises((InputError, Rejected), match="erf"):
        evaluator(UNKNOWN)


def test_typesetting_and_certificates_tell_all_operations_apart():
    trees = [parse(SAMPLES[op][0], "xy") for op in IN_CLAIMS]
    assert len({str(mathml.definition("z", tree)) for tree in trees}) == len(IN_CLAIMS)
    for e in map(Reader().expr, trees):
        assert Reader().expr(parse(spell(e), "xy")) is e
    with pytest.raises(InputError, match="erf"):
        mathml.definition("z", UNKNOWN)


@pytest.mark.parametrize("op", sorted(IN_NUMBERS))
def test_sympy_numbers_read_back(op):
    text, expected = SAMPLES[op]
    value = tree_to_sympy(parse(text, "xy"), {"x": sympy.S(X), "y": sympy.S(Y)})
    assert to_float(evaluate(sympy_to_tree(value, Fraction), {})) == pytest.approx(float(expected))


def test_the_checker_demands_a_value_wherever_a_function_has_none():
    gaps = set()
    for op, at in product(IN_CLAIMS & FUNCTIONS.keys(), ("-2", "-1", "0", "1", "2", "pi/2")):
        claim = Claim.of(f"0*{op}({at}) >= 0").parse()
        if decided(examine, claim, {}).kind == "undefined":
            gaps.add(op)
            with suppress(Rejected):
                assert not all(goal.is_evident for _, goal in read_goals(claim)), (op, at)
    assert gaps >= {"log", "log2", "log10", "sqrt", "tan"}


def test_a_function_that_is_only_for_claims_is_no_number(monkeypatch):
    monkeypatch.setattr(convert, "IN_NUMBERS", IN_NUMBERS - {"atan"})
    with pytest.raises(InputError, match="unknown name 'arctan'") as refusal:
        Ball(["arctan(12345)"], radius=1)
    assert [op for op in FUNCTIONS if op not in str(refusal.value).partition("known:")[2]] == [
        "atan"
    ]
    assert Claim.of("arctan(12345) < 2").parse().chain.terms[0].op == "atan"


def test_an_exact_number_with_an_unknown_function_has_no_value():
    with pytest.raises(InputError, match="erf"):
        enclose(atom_value("erf", Y), 10)


DOMAIN = Domain.of({"x": closed(mpq(1), mpq(2))}, (), ())
ON_ATOMS = {
    "reading": lambda e: Reader().expr(Node(t.powers_in(e)[-1][0].op, UNKNOWN.args)),
    "bounds": DOMAIN.bounds,
    "has a value": conditions,
    "continuous": lambda e: conditions(e, "x"),
    "smooth": lambda e: conditions(e, "x", smooth=True),
    "derivative": lambda e: derivative(e, "x"),
    "limit at 0": lambda e: Asymptotics("x").expansion(e),
    "limit at infinity": lambda e: Asymptotics("x").expansion(
        t.at(e, "x", t.ONE / t.variable("x"))
    ),
    "z3": lambda e: Z3Problem(Goal(DOMAIN, e, False), False),
    "prover": lambda e: Probe(ARBS)(e),
}


@pytest.mark.parametrize("name", ON_ATOMS)
def test_a_function_that_the_checker_can_only_build_gets_no_properties(name, monkeypatch):
    monkeypatch.setitem(t.FUNCTIONS, "erf", lambda e: t.make_atom("erf", e).expr)
    with pytest.raises(Rejected):
        ON_ATOMS[name](t.FUNCTIONS["erf"](t.variable("x")))
    ON_ATOMS[name](t.atan(t.variable("x")))
