import pickle
from fractions import Fraction

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from exactlat import Ball, Formula, InputError, LimitError, to_balls
from exactlat.ball import geometry_of
from proofs_check import formulas
from tests.overlaps.naive import models, rational_points


def lattice_points(ball):
    geometry = geometry_of(ball)
    return rational_points(geometry.center, geometry.bound, ball.degree, range(-1, 3))


@given(formulas(max_variables=4, max_clauses=3, max_width=5), st.integers(1, 8))
@example(Formula("cnf", 0, [[]]), 2)
@example(Formula("dnf", 0, [[]]), 2)
@example(Formula("cnf", 1, [[1, -1]]), 2)
@example(Formula("dnf", 1, [[1, -1]]), 2)
@example(Formula("cnf", 4, [[1, 1, 1], [1, -2, 3], [1, 2, 3, 4]]), 4)
def test_each_ball_holds_exactly_the_points_of_its_clause(formula, degree):
    balls = to_balls(formula, degree=degree)
    for clause, ball in zip(formula.clauses, balls, strict=bool(formula.clauses)):
        assert lattice_points(ball) == models(Formula(formula.kind, formula.variables, [clause]))


@pytest.mark.parametrize("degree", [1, 2, 4, 10, 100])
@pytest.mark.parametrize("width", [1, 2, 3, 4, 7, 60])
def test_a_wide_clause_keeps_out_the_nearest_points_off_the_cube(width, degree):
    (ball,) = to_balls(Formula("cnf", width + 1, [range(1, width + 1)]), degree=degree)
    ones, zeros = [1] * (width - 1), [0] * (width - 1)
    assert [1, *zeros, 0] in ball
    for point in ([0, *zeros, 0], [2, *ones, 0], [-1, *ones, 0], [1, *ones, 2], [1, *ones, -1]):
        assert point not in ball


def test_three_literals_give_the_papers_ball():
    bound = 2 * Fraction(7, 10) ** 4 + Fraction(3, 10) ** 4 + Fraction(1, 16)
    expected = Ball(["0.7", "0.3", "1/2", "0.7"], bound=bound, degree=4)
    assert to_balls(Formula("cnf", 4, [[1, -2, 4, 1]]), degree=4) == [expected]


@pytest.mark.parametrize("variables", [0, 3])
def test_no_clauses(variables):
    (ball,) = to_balls(Formula("cnf", variables, []))
    assert len(lattice_points(ball)) == 2**variables
    assert to_balls(Formula("dnf", variables, [])) == []


def test_a_formula_is_a_value():
    formula = Formula("CNF", "3", [{1}, (-2, "3"), range(1, 3)])
    assert formula == Formula(kind="cnf", variables=3, clauses=((1,), (-2, 3), (1, 2)))
    assert len({formula, pickle.loads(pickle.dumps(formula))}) == 1
    with pytest.raises(AttributeError):
        formula.variables = 4


def test_a_long_formula_has_a_short_repr():
    assert repr(Formula("dnf", 2, [[1, 2]] * 5000)).endswith("clauses=<5,000 clauses>)")


@given(formulas(max_variables=3))
def test_is_satisfied_by_matches_the_truth_table(formula):
    grid = rational_points([0] * formula.variables, 100, 1, range(-1, 3))
    assert set(filter(formula.is_satisfied_by, grid)) == models(formula)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Formula("xor", 1, []), "kind must be one of cnf, dnf"),
        (lambda: Formula("cnf", -1, []), "variables must be at least 0"),
        (lambda: Formula("cnf", 10**7, []), "variables must be at most 1,000,000"),
        (lambda: Formula("cnf", 2, [(1, 0)]), r"clauses\[0\] holds 0"),
        (lambda: Formula("cnf", 2, [[1], [-3]]), r"clauses\[1\] holds -3"),
        (lambda: Formula("cnf", 2, [1, 2]), r"clauses\[0\] must be a sequence"),
        (lambda: Formula("cnf", 2, [(True,)]), "truth value"),
        (lambda: Formula("cnf", 2, []).is_satisfied_by([1]), "2 coordinates"),
        (lambda: to_balls("formula.cnf"), "read_dimacs"),
        (lambda: to_balls(Formula("cnf", 1, []), degree=0), "degree must be at least 1"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_balls_too_large_to_hold_are_refused():
    with pytest.raises(LimitError, match="100,000 balls in 1,000,000 dimensions"):
        to_balls(Formula("dnf", 10**6, [(1,)] * 10**5), max_memory="4GiB")
    with pytest.raises(LimitError, match="too large"):
        to_balls(Formula("cnf", 3, [(1, 2)]), degree=10**12)
