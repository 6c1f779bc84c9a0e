import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

from exactlat import Ball, Formula, InputError, count_union, to_balls
from exactlat.overlaps import faces
from proofs_check import check_reduction, formulas
from proofs_check.paper.experiments.hardness import printed_clause_ball, printed_term_ball
from tests.overlaps.naive import REACH, models, points_of, random_formula, small_balls


def assert_matches_brute_force(formula, balls, values):
    sets = [points_of(ball, values) for ball in balls]
    points = set.intersection(*sets) if formula.kind == "cnf" else set().union(*sets)
    differences = points ^ models(formula)
    for spare_steps in (faces._SPARE_STEPS, -1000):  # By faces, and by halving boxes.
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(faces, "_SPARE_STEPS", spare_steps)
            result = check_reduction(formula, balls)
        assert result.ok == bool(result) == (not differences)
        assert result.witness in (differences or {None})


@given(formulas(), st.integers(1, 6))
def test_our_balls_pass(formula, degree):
    result = check_reduction(formula, degree=degree)
    assert (result.ok, result.witness) == (True, None)


@given(formulas(max_variables=2, max_clauses=3), st.data())
def test_random_balls_match_brute_force(formula, data):
    extra = data.draw(st.lists(small_balls(formula.variables), min_size=1, max_size=2))
    balls = to_balls(formula)[data.draw(st.integers(0, 2)) :] + extra
    assert_matches_brute_force(formula, balls, range(-REACH, REACH + 1))


@given(formulas(max_variables=5, min_width=1), st.data())
def test_the_balls_of_a_changed_formula_match_brute_force(formula, data):
    literals = st.integers(-formula.variables, formula.variables).filter(bool)
    clauses = data.draw(st.permutations(formula.clauses))[data.draw(st.integers(0, 1)) :]
    clauses += data.draw(st.lists(st.lists(literals, max_size=3), max_size=1))
    changed = Formula(formula.kind, formula.variables, clauses)
    assert_matches_brute_force(formula, to_balls(changed), (0, 1))


@pytest.mark.parametrize(("free", "points"), list(enumerate([2, 1, 1, 9, 6, 22], 1)))
def test_the_printed_term_ball_is_caught(free, points):
    formula = Formula("dnf", free, [[]])
    ball = printed_term_ball((), free)
    assert count_union([ball]) == points
    result = check_reduction(formula, [ball])
    assert result.ok == (free == 1)
    if free > 1:
        assert (result.witness in ball) != formula.is_satisfied_by(result.witness)


@pytest.mark.parametrize(("variables", "degree"), [(3, 4), (4, 2), (5, 4), (20, 2), (20, 4)])
def test_the_clause_ball_with_r_for_its_bound_is_caught(variables, degree):
    formula = Formula("cnf", variables, [[1, -2, 3]])
    ball = printed_clause_ball((1, -2, 3), variables, degree)
    witness = check_reduction(formula, [ball]).witness
    assert (witness in ball) != formula.is_satisfied_by(witness)


def test_equal_counts_do_not_pass():
    result = check_reduction(Formula("dnf", 1, [[1]]), [Ball([0], radius=0)])
    assert result.witness == (0,)
    assert result.reason == "the point lies in ball 1, but is not a model"


def test_a_point_far_off_the_cube_is_found():
    formula = Formula("dnf", 2, [[1]])
    result = check_reduction(formula, [*to_balls(formula), Ball([-(10**30), 1], radius="1/2")])
    assert result.witness == (-(10**30), 1)
    assert result.reason == "the point lies in ball 2, but is not a 0/1 point"


def test_only_the_intersection_must_stay_on_the_cube():
    balls = [Ball([-9, "1/2"], bound="100.25"), Ball([10, "1/2"], bound="81.25")]
    assert check_reduction(Formula("cnf", 2, [[1]]), balls).ok


def test_one_ball_may_stand_for_many_clauses():
    at_most_one = [[-a, -b] for a in range(1, 26) for b in range(1, a)]
    formula = Formula("cnf", 25, at_most_one)
    assert check_reduction(formula, [Ball(dim=25, bound=1, box=(0, 1))]).ok
    assert sum(check_reduction(formula, [Ball(dim=25, bound=2, box=(0, 1))]).witness) == 2


def test_one_wrong_ball_among_many_is_found_without_counting():
    formula = random_formula("cnf", 150, 300, 3, seed=0)
    balls = to_balls(formula)
    assert check_reduction(formula, balls[::-1]).ok
    witness = check_reduction(formula, balls[1:]).witness
    assert not Formula("cnf", 150, formula.clauses[:1]).is_satisfied_by(witness)


def test_no_balls():
    assert check_reduction(Formula("cnf", 2, []), []).witness == (2, 2)
    assert check_reduction(Formula("cnf", 0, []), []).ok
    assert check_reduction(Formula("cnf", 0, [[]]), []).witness == ()
    assert check_reduction(Formula("dnf", 1, [[1, -1]]), []).ok
    assert check_reduction(Formula("dnf", 1, [[1]]), []).witness == (1,)


def test_balls_of_another_dimension_are_refused():
    with pytest.raises(InputError, match="dimension 3 but the formula has 2 variables"):
        check_reduction(Formula("cnf", 2, []), [Ball(dim=3, radius=1)])


@pytest.mark.parametrize(
    "is_awkward",
    [
        lambda f: f.variables == 0,
        lambda f: () in f.clauses and f.variables > 0,
        lambda f: any(-v in clause for clause in f.clauses for v in clause),
        lambda f: any(len(set(clause)) < len(clause) for clause in f.clauses),
    ],
)
def test_the_strategy_reaches_the_awkward_formulas(is_awkward):
    assert is_awkward(find(formulas(), is_awkward, settings=settings(phases=[Phase.generate])))


@given(formulas("cnf", min_width=3, max_width=3, distinct=True))
def test_the_strategy_gives_3sat_on_request(formula):
    assert formula.kind == "cnf"
    assert all(len(clause) == len(set(map(abs, clause))) == 3 for clause in formula.clauses)
