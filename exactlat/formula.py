"""A Boolean formula in conjunctive or disjunctive normal form."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from exactlat.ball_arguments import MAX_DIM
from exactlat.errors import InputError, quoted
from exactlat.runtime.arguments import Number, as_sequence, to_choice, to_int

Clause: TypeAlias = tuple[int, ...]

KINDS = ("cnf", "dnf")
# A notebook shows a formula with more literals than this by its size alone.
_SHOWN_LITERALS = 1000


@dataclass(frozen=True, init=False)
class Formula:
    """An AND of clauses (`"cnf"`) or an OR of terms (`"dnf"`) over the variables 1, 2, ...

    The literal `v` says that variable v is 1, and `-v` that it is 0. Clauses are kept as they
    are written: empty, with repeats, or with both signs of a variable.

    >>> Formula("cnf", 3, [[1, -2], [3]])
    Formula(kind='cnf', variables=3, clauses=((1, -2), (3,)))
    """

    kind: str
    variables: int
    clauses: tuple[Clause, ...]

    def __init__(self, kind: str, variables: Number, clauses: Iterable[Iterable[Number]]) -> None:
        name = to_choice(kind.lower() if isinstance(kind, str) else kind, "kind", KINDS)
        size = to_int(variables, "variables", least=0, most=MAX_DIM)
        checked = tuple(
            _read_clause(clause, size, place)
            for place, clause in enumerate(_members(clauses, "clauses"))
        )
        self.__dict__.update(kind=name, variables=size, clauses=checked)

    def is_satisfied_by(self, point: Iterable[int]) -> bool:
        """Say whether `point` is a model. A point outside {0,1}^n is none.

        >>> Formula("dnf", 2, [[1, -2]]).is_satisfied_by((1, 0))
        True
        """
        values = as_sequence(point)
        if values is None or len(values) != self.variables:
            raise InputError(f"point must have {self.variables} coordinates, got {quoted(point)}")
        if any(value not in (0, 1) for value in values):
            return False
        true = {v if value else -v for v, value in enumerate(values, 1)}
        if self.kind == "cnf":
            return not any(map(true.isdisjoint, self.clauses))
        return any(map(true.issuperset, self.clauses))

    def __repr__(self) -> str:
        is_short = len(self.clauses) + sum(map(len, self.clauses)) <= _SHOWN_LITERALS
        clauses = repr(self.clauses) if is_short else f"<{len(self.clauses):,} clauses>"
        return f"Formula(kind={self.kind!r}, variables={self.variables}, clauses={clauses})"


def as_formula(formula: object) -> Formula:
    """Return a caller's `formula` argument, once it is seen to be one."""
    if not isinstance(formula, Formula):
        raise InputError(
            "formula must be a Formula, as from read_dimacs(path) or Formula('cnf', 2, [[1, -2]]); "
            f"got {quoted(formula)}"
        )
    return formula


def distinct_literals(clause: Clause) -> Clause | None:
    """Return the clause without repeats, or None if it holds both signs of a variable."""
    literals = dict.fromkeys(clause)
    return None if any(-literal in literals for literal in literals) else tuple(literals)


def _members(value: object, name: str) -> list[object]:
    members = list(value) if isinstance(value, set | frozenset) else as_sequence(value)
    if members is None:
        raise InputError(f"{name} must be a sequence, as in [[1, -2], [3]]; got {quoted(value)}")
    return members


def _read_clause(clause: object, variables: int, place: int) -> Clause:
    if type(clause) is tuple and all(type(literal) is int for literal in clause):
        literals = clause
    else:
        name = f"clauses[{place}]"
        literals = tuple(to_int(literal, name) for literal in _members(clause, name))
    for literal in literals:
        if not 0 < abs(literal) <= variables:
            raise InputError(
                f"clauses[{place}] holds {quoted(literal)}; a literal is v or -v "
                f"for a variable v from 1 to {variables}, and no 0 ends a clause"
            )
    return literals
