"""A claim put to z3, cvc5 and SymPy, each in the terms that it understands."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from exactlat.syntax.tree import Chain, Node
from proofs_check.claims import Parsed

_VERDICTS = {"unsat": "proved", "sat": "refuted"}


class _Script:
    """The claim's negation in SMT-LIB. A logarithm or a root is a fresh variable."""

    def __init__(self, claim: Parsed, tool: str) -> None:
        self.tool, self.lines = tool, ["(set-logic ALL)"]
        self.names = {}
        for name, span in claim.ranges.items():
            self.lines.append(f"(declare-const v_{name} {'Int' if span.integer else 'Real'})")
            x = self.names[name] = f"(to_real v_{name})" if span.integer else f"v_{name}"
            if span.lower:
                self.add(f"({'>' if span.lower_open else '>='} {x} {self.term(span.lower)})")
            if span.upper:
                self.add(f"({'<' if span.upper_open else '<='} {x} {self.term(span.upper)})")
        for chain in claim.assumptions:
            self.add(self.chain(chain))
        self.add(f"(not {self.chain(claim.chain)})")

    def add(self, formula: str) -> None:
        self.lines.append(f"(assert {formula})")

    def chain(self, chain: Chain) -> str:
        terms, spelt = [self.term(term) for term in chain.terms], {"==": "=", "!=": "distinct"}
        links = zip(terms, chain.relations, terms[1:], strict=False)
        return "(and true " + " ".join(f"({spelt.get(r, r)} {a} {b})" for a, r, b in links) + ")"

    def fresh(self, definition: str) -> str:
        name = f"w{len(self.lines)}"
        self.lines.append(f"(declare-const {name} Real)")
        self.add(definition.replace("?", name))
        return name

    def exp(self, x: str) -> str:
        return f"(^ euler {x})" if self.tool == "z3" else f"(exp {x})"

    def log(self, x: str) -> str:
        return self.fresh(f"(= {self.exp('?')} {x})")

    def term(self, node: Node) -> str:
        args = [self.term(arg) for arg in node.args]
        x, y = (args[0], args[-1]) if args else ("", "")
        if node.op == "pow" and node.args[1].op == "num" and node.args[1].value.denominator == 1:
            return f"(* 1.0 1.0 {' '.join([x] * int(node.args[1].value))})"
        spellings: dict[str, Callable[[], str]] = {
            "num": lambda: f"(/ {node.value.numerator}.0 {node.value.denominator}.0)",
            "var": lambda: self.names[node.name],
            "pi": lambda: "pi" if self.tool == "z3" else "real.pi",
            "E": lambda: self.exp("1.0"),
            "add": lambda: f"(+ {' '.join(args)})",
            "mul": lambda: f"(* {' '.join(args)})",
            "neg": lambda: f"(- {x})",
            "inv": lambda: f"(/ 1.0 {x})",
            "pow": lambda: self.power(x, y),
            "sqrt": lambda: self.fresh(f"(and (>= ? 0.0) (= (* ? ?) {x}))"),
            "exp": lambda: self.exp(x),
            "log": lambda: self.log(x) if len(args) == 1 else f"(/ {self.log(x)} {self.log(y)})",
            "log2": lambda: f"(/ {self.log(x)} {self.log('2.0')})",
            "abs": lambda: f"(ite (>= {x} 0.0) {x} (- {x}))",
            "max": lambda: f"(ite (>= {x} {y}) {x} {y})",
            "min": lambda: f"(ite (<= {x} {y}) {x} {y})",
            "floor": lambda: f"(to_real (to_int {x}))",
            "ceil": lambda: f"(- (to_real (to_int (- {x}))))",
            "atan": lambda: f"({'atan' if self.tool == 'z3' else 'arctan'} {x})",
        }
        return spellings[node.op]() if node.op in spellings else f"({node.op} {x})"

    def power(self, x: str, y: str) -> str:
        return f"(^ {x} {y})" if self.tool == "z3" else self.exp(f"(* {y} {self.log(x)})")


def by_z3(claim: Parsed, seconds: float) -> str:
    import z3

    solver = z3.Solver()
    solver.set("timeout", int(seconds * 1000))
    solver.from_string("\n".join(_Script(claim, "z3").lines[1:]))
    return _VERDICTS.get(str(solver.check()), "undecided")


def by_cvc5(claim: Parsed, seconds: float) -> str:
    import cvc5  # type: ignore[import-untyped]

    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("tlimit-per", str(int(seconds * 1000)))
    solver.setOption("nl-cov", "true")  # Its complete method for polynomials, off under logic ALL.
    parser = cvc5.InputParser(solver)
    script = "\n".join(_Script(claim, "cvc5").lines)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "claim")
    while not (command := parser.nextCommand()).isNull():
        command.invoke(solver, parser.getSymbolManager())
    return _VERDICTS.get(str(solver.checkSat()), "undecided")


def _sympy_term(node: Node, names: dict[str, Any]) -> Any:
    import sympy

    args = [_sympy_term(arg, names) for arg in node.args]
    special: dict[str, Callable[[], Any]] = {
        "num": lambda: sympy.Rational(node.value),
        "var": lambda: names[node.name],
        "pi": lambda: sympy.pi,
        "E": lambda: sympy.E,
        "add": lambda: sympy.Add(*args),
        "mul": lambda: sympy.Mul(*args),
        "neg": lambda: -args[0],
        "inv": lambda: 1 / args[0],
        "pow": lambda: reduce(operator.pow, args),
        "log2": lambda: sympy.log(args[0], 2),
    }
    renamed = {"abs": "Abs", "max": "Max", "min": "Min", "ceil": "ceiling"}
    if node.op in special:
        return special[node.op]()
    return getattr(sympy, renamed.get(node.op, node.op))(*args)


def by_sympy(claim: Parsed, seconds: float) -> str:
    """Try SymPy's assumptions, then `simplify`, and in one variable `solveset`."""
    import sympy

    names: dict[str, Any] = {}
    sets = {}
    for name, span in claim.ranges.items():
        lo = _sympy_term(span.lower, names) if span.lower else -sympy.oo
        hi = _sympy_term(span.upper, names) if span.upper else sympy.oo
        signs = {
            "positive": lo.is_positive or (lo == 0 and span.lower_open),
            "nonnegative": lo == 0,
        }
        signs |= {"integer": span.integer, "real": True}
        names[name] = sympy.Symbol(name, **{key: True for key, holds in signs.items() if holds})
        sets[names[name]] = sympy.Interval(lo, hi, span.lower_open, span.upper_open)
    terms = [_sympy_term(term, names) for term in claim.chain.terms]
    for left, relation, right in zip(terms, claim.chain.relations, terms[1:], strict=False):
        link = sympy.Rel(left - right, 0, relation)
        if link is sympy.true or sympy.simplify(link) is sympy.true:
            continue
        if len(sets) != 1 or claim.assumptions:
            return "undecided"
        ((x, span),) = sets.items()
        faults = sympy.solveset(~link, x, span)
        faults &= sympy.Integers if x.is_integer else sympy.Reals
        if not faults.is_empty:
            return "refuted" if faults.is_empty is False else "undecided"
    return "proved"
