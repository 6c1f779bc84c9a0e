"""The variables and definitions that a claims file shares among its claims."""

from __future__ import annotations

import re
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from exactlat.errors import InputError, quoted
from proofs_check.claims import Claim

# Finds every name that the grammar would, and not the exponent of 1e5.
_NAME = re.compile(r"(?<![\w.])[^\W\d][^\W⁰¹²³⁴⁵⁶⁷⁸⁹]*")


class _Binding(NamedTuple):
    is_variable: bool
    text: Any
    position: int


@dataclass(frozen=True)
class Scope:
    """Names in layers. An inner name hides an outer one, whether variable or definition."""

    _bindings: ChainMap[str, _Binding]

    @classmethod
    def of(cls, vars: Any, let: Any) -> Scope:
        return cls(ChainMap()).under(vars, let)

    def under(self, vars: Any, let: Any) -> Scope:
        """Return this scope with one more layer."""
        layer: dict[str, _Binding] = {}
        outer = sum(map(len, self._bindings.maps))
        for part, table, example in (("vars", vars, 'x = "(0, 1)"'), ("let", let, 'y = "x/2"')):
            if table is not None and not isinstance(table, Mapping):
                raise InputError(f"{part} must be a table, {{ {example} }}; got {quoted(table)}")
            for name, text in (table or {}).items():
                if name in layer:
                    raise InputError(f"{quoted(name)} is in both vars and let; keep one of them")
                # TOML gives `[claim.vars]` or `[let]` every later key, even one meant for a claim.
                if name in ("statement", "assume", "expect"):
                    raise InputError(f"{name} has fallen into the {part} table; move it above that")
                layer[name] = _Binding(part == "vars", text, outer + len(layer))
        return Scope(self._bindings.new_child(layer))

    def claim(self, statement: str, vars: Any, assume: Any, let: Any) -> Claim:
        """Return a claim with its own names, and the shared ones on which it depends.

        Another claim's variable stays out: its range could narrow this claim's domain.

        >>> Scope.of({"x": "(0, 2)", "y": "(x, 1)"}, None).claim("x < 1", None, (), None).vars
        (('x', '(0, 2)'),)
        """
        bindings = self.under(vars, let)._bindings
        texts = [statement, *(assume if isinstance(assume, list | tuple) else [assume])]
        pending = [*(vars or ()), *(name for text in texts for name in _names(text))]
        found: dict[str, _Binding] = {}
        while pending:
            name = pending.pop()
            if name in bindings and name not in found:
                found[name] = bindings[name]
                pending += _names(found[name].text)
        ordered = sorted(found.items(), key=lambda pair: pair[1].position)
        ranges = {name: binding.text for name, binding in ordered if binding.is_variable}
        lets = {name: binding.text for name, binding in ordered if not binding.is_variable}
        return Claim.of(statement, ranges, assume, lets)


def _names(text: object) -> list[str]:
    return _NAME.findall(text) if isinstance(text, str) else []
