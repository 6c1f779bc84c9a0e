"""The reductions of Theorems 45 and 47, on every small term and clause."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product

from exactlat import Ball, count_intersection, points, to_balls
from exactlat.ball import ball_of
from exactlat.formula import Clause, Formula
from exactlat.reals.functions import power
from exactlat.reductions import clause_geometry
from proofs_check.paper.experiments.cases import Case, Cases

__all__ = ["clause_balls", "formula_balls", "term_balls"]

_HALF, _DELTA = Fraction(1, 2), Fraction(3, 10)
_DEGREES = (2, 4, 6)  # the paper takes an even degree


def printed_term_ball(term: Clause, variables: int) -> Ball:
    """Return Theorem 45's ball as printed: centre sqrt(h)/2 on the term's h free variables."""
    values = {abs(v): int(v > 0) for v in term}
    radius = f"sqrt({variables - len(values)})/2"
    return Ball([values.get(v, radius) for v in range(1, variables + 1)], radius=radius)


def printed_clause_ball(clause: Clause, variables: int, degree: int = 2) -> Ball:
    """Return Theorem 47's ball with the bound r of Definition 46, where its proof needs r**k."""
    geometry = clause_geometry(clause, variables, degree)
    return ball_of(replace(geometry, bound=power(geometry.bound, Fraction(1, degree))))


def _clauses(variables: int, width: int) -> Iterator[Clause]:
    for chosen in combinations(range(1, variables + 1), width):
        yield from product(*((x, -x) for x in chosen))


def _models(formula: Formula) -> set[tuple[int, ...]]:
    return set(filter(formula.is_satisfied_by, product((0, 1), repeat=formula.variables)))


def _compare(instance: dict[str, object], ball: Ball, formula: Formula) -> Case:
    """Compare all the ball's lattice points, in the cube or not, with the models."""
    wrong = set(points(ball)) ^ _models(formula)
    shown = {**instance, "point": min(wrong)} if wrong else instance
    return Case(shown, "The number of points on which ball and formula differ", len(wrong), "==", 0)


def term_balls(printed: bool) -> Cases:
    for variables in range(1, 6):
        for term in (t for width in range(variables + 1) for t in _clauses(variables, width)):
            formula = Formula("dnf", variables, (term,))
            ball = printed_term_ball(term, variables) if printed else to_balls(formula)[0]
            yield _compare({"variables": variables, "term": term}, ball, formula)


def _ball_of_the_proof(clause: Clause, variables: int, degree: int) -> Ball:
    """Return Theorem 47's ball. A short clause repeats a literal; a wide one extends the bound."""
    center = [_HALF] * variables
    for literal in clause:
        center[abs(literal) - 1] = 1 - _DELTA if literal > 0 else _DELTA
    width = max(len(clause), 3)
    one_true_literal = (width - 1) * (1 - _DELTA) ** degree + _DELTA**degree
    return Ball(center, bound=one_true_literal + (variables - width) * _HALF**degree, degree=degree)


def clause_balls(widths: Sequence[int], source: str) -> Cases:
    """Take each ball from the "proof", "Definition 46" with its bound r, or "exactlat"."""
    for width, variables, degree in product(widths, (3, 4, 5), _DEGREES):
        for clause in _clauses(variables, width):
            formula = Formula("cnf", variables, (clause,))
            if source == "exactlat":
                (ball,) = to_balls(formula, degree=degree)
            else:
                build = {"proof": _ball_of_the_proof, "Definition 46": printed_clause_ball}[source]
                ball = build(clause, variables, degree)
            yield _compare({"variables": variables, "clause": clause, "k": degree}, ball, formula)


def formula_balls() -> Cases:
    """Try all 255 formulas on three variables, and one with every clause on five."""
    small = list(_clauses(3, 3))
    formulas = [Formula("cnf", 3, c) for size in range(1, 9) for c in combinations(small, size)]
    formulas.append(Formula("cnf", 5, tuple(_clauses(5, 3))))
    for formula, degree in product(formulas, (2, 4)):
        balls = to_balls(formula, degree=degree)
        papers = [_ball_of_the_proof(c, formula.variables, degree) for c in formula.clauses]
        changed = sum(ours != theirs for ours, theirs in zip(balls, papers, strict=True))
        instance = {"clauses": formula.clauses, "k": degree}
        yield Case(instance, "The number of balls that are not the paper's", changed, "==", 0)
        size = count_intersection(balls)
        yield Case(instance, "The size of the intersection", size, "==", len(_models(formula)))
