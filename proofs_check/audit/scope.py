"""The variables and definitions that a claims file shares among its claims."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any

from exactlat.errors import InputError, quoted
from proofs_check.claims import Claim, Declaration, names_needed


@dataclass(frozen=True)
class Scope:
    """Names in layers. An inner name hides an outer one, whether variable or definition."""

    _declared: ChainMap[str, Declaration]
    _positions: ChainMap[str, int]  # in the order of declaration, outer names first

    @classmethod
    def of(cls, vars: Any, let: Any) -> Scope:
        return cls(ChainMap(), ChainMap()).under(vars, let)

    def under(self, vars: Any, let: Any) -> Scope:
        """Return this scope with one more layer."""
        layer: dict[str, Declaration] = {}
        for part, table, example in (("vars", vars, 'x = "(0, 1)"'), ("let", let, 'y = "x/2"')):
            if table is not None and not isinstance(table, Mapping):
                raise InputError(f"{part} must be a table, {{ {example} }}; got {quoted(table)}")
            for name, text in (table or {}).items():
                if name in layer:
                    raise InputError(f"{quoted(name)} is in both vars and let; keep one of them")
                # TOML gives `[claim.vars]` or `[let]` every later key, even one meant for a claim.
                if name in ("statement", "assume", "expect"):
                    raise InputError(f"{name} has fallen into the {part} table; move it above that")
                layer[name] = Declaration(part == "vars", text)
        positions = dict(zip(layer, count(sum(map(len, self._declared.maps))), strict=False))
        return Scope(self._declared.new_child(layer), self._positions.new_child(positions))

    def claim(self, statement: str, vars: Any, assume: Any, let: Any) -> Claim:
        """Return a claim with its own names, and the shared ones on which it depends.

        Another claim's variable stays out: its range could narrow this claim's domain.

        >>> Scope.of({"x": "(0, 2)", "y": "(x, 1)"}, None).claim("x < 1", None, (), None).vars
        (('x', '(0, 2)'),)
        """
        inner = self.under(vars, let)
        needed = names_needed(statement, assume, inner._declared, also=vars or ())
        ordered = {n: inner._declared[n] for n in sorted(needed, key=inner._positions.__getitem__)}
        ranges = {name: value for name, (is_variable, value) in ordered.items() if is_variable}
        lets = {name: value for name, (is_variable, value) in ordered.items() if not is_variable}
        return Claim.of(statement, ranges, assume, lets)
