"""Formulas to balls: Theorems 45 and 47 of Fu, Gu and Zhao, proved in docs/reductions.md."""

from fractions import Fraction
from functools import lru_cache

from exactlat.ball import Ball, ball_of
from exactlat.formula import Clause, Formula, as_formula, distinct_literals
from exactlat.geometry import Geometry
from exactlat.reals.irrational import rational_power
from exactlat.runtime.arguments import Number, to_int
from exactlat.runtime.budget import Budget, Progress

_ZERO, _HALF, _ONE = Fraction(0), Fraction(1, 2), Fraction(1)
# Theorem 47 centres a clause of three variables at 0.7 or 0.3.
_PAPER_WIDTH, _PAPER_TILT = 3, Fraction(1, 5)
# A centre is a tuple of pointers to shared fractions.
_BYTES_PER_COORDINATE, _BYTES_PER_BALL = 8, 300


def to_balls(
    formula: Formula,
    *,
    degree: Number = 2,
    max_seconds: Number | None = None,
    max_memory: Number | None = None,
    progress: Progress = None,
) -> list[Ball]:
    """Return one ball for each clause or term, holding exactly the 0/1 points that satisfy it.

    The models of a CNF are then the integer points of the balls' intersection, and those of a
    DNF the points of their union. A CNF with no clause gives one ball that holds {0,1}^n. The
    paper takes an even `degree`; any degree of at least 1 works. Memory grows with the number
    of clauses times the number of variables.

    >>> to_balls(Formula("cnf", 4, [[1, -2, 3]]))
    [Ball(['7/10', '3/10', '7/10', '1/2'], bound='33/25')]
    >>> to_balls(Formula("dnf", 4, [[1, -2]]))
    [Ball([1, 0, '1/2', '1/2'], bound='1/2')]
    """
    clauses, dim = as_formula(formula).clauses, formula.variables
    exponent = to_int(degree, "degree", least=1)
    build = clause_geometry if formula.kind == "cnf" else term_geometry
    if formula.kind == "cnf" and not clauses:
        clauses, build = ((),), term_geometry
    with Budget(max_seconds, max_memory, progress) as budget:
        budget.admit(
            f"making {len(clauses):,} balls in {dim:,} dimensions",
            memory=len(clauses) * (_BYTES_PER_BALL + _BYTES_PER_COORDINATE * dim),
            instead="Give a DNF to estimate_union as it is" if formula.kind == "dnf" else "",
        )
        balls = []
        for clause in clauses:
            balls.append(ball_of(build(clause, dim, exponent)))
            budget.report("making balls", len(balls), len(clauses))
        return balls


def term_geometry(term: Clause, dim: int, degree: int) -> Geometry:
    """Return the ball whose points are the 0/1 points that satisfy every literal (Theorem 45)."""
    literals = distinct_literals(term)
    if literals is None:
        return Geometry((_HALF,) * dim, -_ONE, degree)
    center = _center(literals, dim, _ONE, _ZERO)
    return Geometry(center, _free_cost(dim - len(literals), degree), degree)


def clause_geometry(clause: Clause, dim: int, degree: int) -> Geometry:
    """Return the ball whose points are the 0/1 points that satisfy some literal (Theorem 47)."""
    literals = distinct_literals(clause)
    if literals is None:
        return term_geometry((), dim, degree)
    if not literals:
        return Geometry((_HALF,) * dim, -_ONE, degree)
    high, low, bound = _clause_shape(len(literals), dim, degree)
    return Geometry(_center(literals, dim, high, low), bound, degree)


def _center(literals: Clause, dim: int, high: Fraction, low: Fraction) -> tuple[Fraction, ...]:
    center = [_HALF] * dim
    for literal in literals:
        center[abs(literal) - 1] = high if literal > 0 else low
    return tuple(center)


@lru_cache(maxsize=64)
def _free_cost(free: int, degree: int) -> Fraction:
    return free * rational_power(_HALF, degree)


@lru_cache(maxsize=64)
def _clause_shape(width: int, dim: int, degree: int) -> tuple[Fraction, Fraction, Fraction]:
    """Return the centre at a positive literal, the centre at a negative one, and the bound."""
    # Any tilt below 1 / (2 * (width - 1)) keeps the points off the cube out.
    tilt = _PAPER_TILT if width == _PAPER_WIDTH else Fraction(1, 2 * width)
    high, low = _HALF + tilt, _HALF - tilt
    one_true_literal = (width - 1) * rational_power(high, degree) + rational_power(low, degree)
    return high, low, one_true_literal + _free_cost(dim - width, degree)
