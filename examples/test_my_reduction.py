"""Regression-test your own reduction: `pytest examples/test_my_reduction.py`.

On a failure, Hypothesis shows a smallest formula, and the result holds a point that is wrong.
"""

from hypothesis import given, settings

from exactlat import Ball
from proofs_check import check_reduction, formulas


def my_ball(term, n):
    fixed, free = {abs(v): int(v > 0) for v in term}, n - len(term)
    return Ball([fixed.get(v, "1/2") for v in range(1, n + 1)], radius_sq=f"{free}/4")


@settings(deadline=None)
@given(formulas("dnf", distinct=True))
def test_my_reduction(formula):
    assert check_reduction(formula, [my_ball(t, formula.variables) for t in formula.clauses])
