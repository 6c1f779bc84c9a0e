"""Proving a goal with z3, as a polynomial problem. Functions such as exp become fresh variables."""

from math import inf, lcm
from typing import Any

from proofs_check.checker import terms as t
from proofs_check.checker.goals import Goal
from proofs_check.checker.limits import require, seconds_left, tick
from proofs_check.checker.terms import Expr, ExprAtom, Rational

MAX_EFFORT = 50_000_000  # the most of z3's own steps that a certificate may ask for
# On higher degrees or longer numbers, z3 checks its time and effort limits too seldom.
_MAX_DEGREE = 40
_MAX_NUMBER_BITS = 2_000
_BOUND_BITS = 24  # bounds on an atom are rounded outward to this precision, to keep numbers short
_MAX_MILLISECONDS = 2**31  # z3's timeout is a 32-bit number


class Z3Problem:
    """Constraints that every counterexample to the goal satisfies."""

    def __init__(self, goal: Goal, integers: bool) -> None:
        import z3 as library

        self.z3, self.context = library, library.Context()
        self.goal, self.integers = goal, integers
        self.solver = library.SolverFor("ALL" if integers else "QF_NRA", ctx=self.context)
        self.atoms: dict[ExprAtom, Any] = {}
        self._degrees: dict[ExprAtom, int] = {}
        self._roots: dict[ExprAtom, int] = {}
        self._parts: dict[tuple[ExprAtom, str], Any] = {}
        self._count = 0
        for e in (goal.expr, *(fact.expr for fact in goal.domain.facts)):
            for atom, q in t.powers_in(e):
                self._roots[atom] = lcm(self._roots.get(atom, 1), int(q.denominator))
        for e, strict in goal.domain.facts:
            self.solver.add(self._expr(e) > 0 if strict else self._expr(e) >= 0)
        self.solver.add(self._expr(goal.expr) <= 0 if goal.strict else self._expr(goal.expr) < 0)

    def solve(self, effort: int) -> str:
        """Return `sat`, `unsat` or `unknown`."""
        require(0 < effort <= MAX_EFFORT, "the effort is out of range")
        self.solver.set("rlimit", effort)
        # Rounded up, so that our own deadline has passed when z3 stops.
        self.solver.set("timeout", int(max(0, min(seconds_left() * 1000, _MAX_MILLISECONDS))) + 2)
        return str(self.solver.check())

    def _fresh(self, whole: bool = False) -> Any:
        self._count += 1
        if whole and self.integers:
            return self.z3.ToReal(self.z3.Int(f"v{self._count}", self.context))
        return self.z3.Real(f"v{self._count}", self.context)

    def _number(self, value: Rational) -> Any:
        require(t.bits(value) <= _MAX_NUMBER_BITS, "a number is too long for z3")
        return self.z3.RealVal(str(value), self.context)

    def _degree(self, e: Expr) -> int:
        degrees = (
            sum(abs(q) * self._roots[a] * self._degrees.get(a, 1) for a, q in mono)
            for mono, _ in e.terms
        )
        return int(max(degrees, default=0))

    def _expr(self, e: Expr) -> Any:
        for mono, _ in e.terms:
            for atom, _ in mono:
                self._atom(atom)
        require(self._degree(e) <= _MAX_DEGREE, "the degree is too high for z3")
        products = [
            self.z3.Product([self._number(c), *(x for f in mono for x in self._power(*f))])
            for mono, c in e.terms
        ]
        return self.z3.Sum([self._number(t.ZERO.value), *products])

    def _power(self, atom: ExprAtom, q: Rational) -> list[Any]:
        """Return factors of atom**q, assumed defined: a goal claims nothing where it is not."""
        base, root = self._atom(atom), self._roots[atom]
        if q > 0 and q.denominator == 1:
            return [base] * int(q)
        if root > 1:
            if (atom, "root") not in self._parts:
                new = self._parts[atom, "root"] = self._fresh()
                self.solver.add(new >= 0, self.z3.Product([new] * root) == base)
            base = self._parts[atom, "root"]
        if q < 0:
            if (atom, "inverse") not in self._parts:
                new = self._parts[atom, "inverse"] = self._fresh()
                self.solver.add(new * base == 1)
            base = self._parts[atom, "inverse"]
        return [base] * int(abs(q) * root)

    def _atom(self, atom: ExprAtom) -> Any:
        if atom not in self.atoms:
            require(self._roots[atom] <= _MAX_DEGREE, "the degree is too high for z3")
            if atom.op in ("group", "abs", "max"):
                a = self._expr(atom.args[0])
                b = -a if atom.op == "abs" else self._expr(atom.args[-1])
                self.atoms[atom] = a if atom.op == "group" else self.z3.If(a >= b, a, b)
                self._degrees[atom] = max(map(self._degree, atom.args))
            else:
                self.atoms[atom] = self._unknown(atom)
        return self.atoms[atom]

    def _unknown(self, atom: ExprAtom) -> Any:
        """Return a fresh variable for an atom, constrained by what is known of its value."""
        x = self._fresh(atom.op == "floor" or atom.name in self.goal.domain.integers)
        lo, hi, lo_open, hi_open = self.goal.domain.bounds(atom.expr).rounded(_BOUND_BITS)
        if lo != -inf and t.bits(lo) <= _MAX_NUMBER_BITS:
            self.solver.add(x > self._number(lo) if lo_open else x >= self._number(lo))
        if hi != inf and t.bits(hi) <= _MAX_NUMBER_BITS:
            self.solver.add(x < self._number(hi) if hi_open else x <= self._number(hi))
        if atom.op == "floor":
            inside = self._expr(atom.args[0])
            self.solver.add(x <= inside, inside < x + 1)
        other = t.make_atom("cos" if atom.op == "sin" else "sin", *atom.args)
        if atom.op in ("sin", "cos") and other in self.atoms:
            self.solver.add(x * x + self.atoms[other] * self.atoms[other] == 1)
        return x


def z3(goal: Goal, integers: bool, effort: int) -> list[Goal]:
    """z3 finds, within `effort` of its own steps, that there is no counterexample."""
    answer = Z3Problem(goal, integers).solve(effort)
    if answer == "unknown":
        tick()  # z3 gives the same answer when it is only out of time.
    require(answer == "unsat", "z3 does not confirm the step")
    return []
