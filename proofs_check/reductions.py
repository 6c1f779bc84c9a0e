"""Testing a reduction: are a Boolean formula's models exactly the integer points of some balls?"""

from collections.abc import Iterable
from dataclasses import dataclass

from exactlat import Ball, Formula, to_balls
from exactlat.overlaps.difference import find_difference
from exactlat.runtime.arguments import Number
from exactlat.runtime.budget import Budget, Progress


@dataclass(frozen=True)
class ReductionResult:
    """Whether the balls give exactly the models. If not, they disagree on `witness`."""

    ok: bool
    witness: tuple[int, ...] | None
    reason: str

    def __bool__(self) -> bool:
        return self.ok


def check_reduction(
    formula: Formula,
    balls: Iterable[Ball] | None = None,
    *,
    degree: Number = 2,
    max_seconds: Number | None = None,
    max_memory: Number | None = None,
    progress: Progress = None,
) -> ReductionResult:
    """Compare the models of `formula` with the integer points of `balls`, over all of Z^n.

    The balls stand for their intersection if the formula is a CNF, and for their union if it is
    a DNF. There may be any number of them, in any order. Without `balls`, the ones checked are
    `to_balls(formula, degree=degree)`. When the balls match the clauses one by one the cost is
    about that of reading them; otherwise it is that of a SAT search.

    >>> check_reduction(Formula("dnf", 2, [[1]])).ok
    True
    >>> check_reduction(Formula("dnf", 2, [[1]]), [Ball([1, 0], radius=1)]).witness
    (2, 0)
    """
    with Budget(max_seconds, max_memory, progress) as budget:
        if balls is None:
            balls = to_balls(formula, degree=degree, max_seconds=max_seconds, max_memory=max_memory)
        found = find_difference(formula, balls, budget)
    if found is None:
        operation = "intersection" if formula.kind == "cnf" else "union"
        return ReductionResult(True, None, f"the {operation} of the balls is exactly the models")
    return ReductionResult(False, found[0], _explain(formula, *found))


def _explain(formula: Formula, point: tuple[int, ...], holding: list[bool]) -> str:
    """Confirm a witness from the definitions alone, and say what is wrong at it."""
    is_cnf, is_model = formula.kind == "cnf", formula.is_satisfied_by(point)
    if is_model == (all(holding) if is_cnf else any(holding)):
        raise AssertionError(f"the search returned {point}, on which both sides agree")
    if is_model:
        where = f"outside ball {holding.index(False) + 1}" if is_cnf else "in no ball"
        return f"the point is a model, but lies {where}"
    where = "every ball" if is_cnf else f"ball {holding.index(True) + 1}"
    fault = "is not a model" if set(point) <= {0, 1} else "is not a 0/1 point"
    return f"the point lies in {where}, but {fault}"
