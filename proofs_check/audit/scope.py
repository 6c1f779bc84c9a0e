"""The names, macros and base of logarithms that a claims file shares among its claims."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from exactlat.errors import InputError, quoted, warn
from proofs_check.claims import NAME, Claim, Declaration, within
from proofs_check.notation.declaring import declarations, names_in, ranges_by_name
from proofs_check.notation.transcribing import Transcriber
from proofs_check.tex.definitions import Macros


@dataclass(frozen=True)
class Scope:
    """Names in layers. An inner name hides an outer one, whether variable or definition."""

    macros: Macros = field(default_factory=dict)
    log_base: str = ""
    _declared: ChainMap[str, Declaration] = field(default_factory=ChainMap)
    # In the order of declaration, outer names first.
    _positions: ChainMap[str, int] = field(default_factory=ChainMap)

    def under(self, vars: Any, let: Any) -> Scope:
        """Return this scope with one more layer."""
        names = {key for table in (vars, let) if isinstance(table, Mapping) for key in table}
        layer = declarations(self._named(vars, names), self._named(let, names), self.macros)
        # TOML gives `[claim.vars]` or `[let]` every later key, even one meant for a claim.
        for name in {"statement", "assume", "expect"}.intersection(layer):
            part = "vars" if layer[name].is_variable else "let"
            raise InputError(f"{name} has fallen into the {part} table; move it above that")
        positions = dict(zip(layer, count(sum(map(len, self._declared.maps))), strict=False))
        return replace(
            self,
            _declared=self._declared.new_child(layer),
            _positions=self._positions.new_child(positions),
        )

    def _named(self, table: Any, keys: set[str]) -> Any:
        """Leave out a key that gives no name of its own. Release 0.1.0 passed over such keys."""
        if not isinstance(table, Mapping):
            return table
        kept = {}
        for key, value in table.items():
            with suppress(InputError):
                if NAME.fullmatch(key) or keys.isdisjoint(names_in(key, self.macros)):
                    kept[key] = value
                    continue
            warn(f"{quoted(key)} is no name, or repeats one, so it is passed over")
        return kept

    def claim(self, statement: str, vars: Any, assume: Any, let: Any) -> Claim:
        """Return a claim with its own names, and the shared ones on which it depends.

        Another claim's variable stays out: its range could narrow this claim's domain.

        >>> Scope().under({"x": "(0, 2)", "y": "(x, 1)"}, None).claim("x < 1", None, (), None).vars
        (('x', '(0, 2)'),)
        """
        within("vars", ranges_by_name, vars, self.macros)  # Its own keys must all be names.
        inner = self.under(vars, let)
        own = [name for name, given in inner._declared.maps[0].items() if given.is_variable]
        transcriber = Transcriber(inner._declared, self.macros, self.log_base)
        return transcriber.claim(statement, assume, own, inner._positions)
