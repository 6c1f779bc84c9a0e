"""A Hypothesis strategy for formulas, for testing a reduction."""

from typing import TYPE_CHECKING, Any

from exactlat import Formula
from exactlat.runtime.arguments import to_choice, to_int
from exactlat.runtime.extras import import_extra

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy


def formulas(
    kind: str | None = None,
    *,
    max_variables: int = 6,
    max_clauses: int = 8,
    min_width: int = 0,
    max_width: int = 4,
    distinct: bool = False,
) -> "SearchStrategy[Formula]":
    """Return a strategy for formulas of `kind`, "cnf" or "dnf", or of both.

    By default it includes what reductions get wrong: empty clauses, repeated and opposite
    literals, no clauses, unused variables and no variables. With `distinct`, no clause names a
    variable twice, so `min_width=3, max_width=3, distinct=True` is 3SAT proper.
    """
    st = import_extra("hypothesis.strategies", "test")
    kinds = ["cnf", "dnf"] if kind is None else [to_choice(kind, "kind", ["cnf", "dnf"])]
    narrowest = to_int(min_width, "min_width", least=0)
    widest = to_int(max_width, "max_width", least=narrowest)
    fewest = narrowest if distinct else min(narrowest, 1)
    most = to_int(max_variables, "max_variables", least=fewest)
    longest = to_int(max_clauses, "max_clauses", least=0)

    def over(variables: int) -> Any:
        literals = [sign * v for v in range(1, variables + 1) for sign in (1, -1)]
        clause = st.just(())
        if literals:
            clause = st.lists(
                st.sampled_from(literals),
                min_size=narrowest,
                max_size=min(widest, variables) if distinct else widest,
                unique_by=abs if distinct else None,
            )
        clauses = st.lists(clause, max_size=longest)
        return st.builds(Formula, st.sampled_from(kinds), st.just(variables), clauses)

    strategy: SearchStrategy[Formula] = st.integers(fewest, most).flatmap(over)
    return strategy
