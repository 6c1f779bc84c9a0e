"""The names, macros and base of logarithms that a claims file shares among its claims."""

from __future__ import annotations

from collections import ChainMap
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from exactlat.errors import InputError
from proofs_check.claims import Claim, Declaration
from proofs_check.notation.declaring import declarations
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
        layer = declarations(vars, let, self.macros)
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

    def claim(self, statement: str, vars: Any, assume: Any, let: Any) -> Claim:
        """Return a claim with its own names, and the shared ones on which it depends.

        Another claim's variable stays out: its range could narrow this claim's domain.

        >>> Scope().under({"x": "(0, 2)", "y": "(x, 1)"}, None).claim("x < 1", None, (), None).vars
        (('x', '(0, 2)'),)
        """
        inner = self.under(vars, let)
        own = [name for name, given in inner._declared.maps[0].items() if given.is_variable]
        transcriber = Transcriber(inner._declared, self.macros, self.log_base)
        return transcriber.claim(statement, assume, own, inner._positions)
