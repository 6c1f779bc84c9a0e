"""What `check` returns."""

from dataclasses import dataclass, fields
from typing import Any

from exactlat.reals.convert import to_real
from exactlat.reals.irrational import Irrational
from exactlat.reals.render import to_sympy
from exactlat.runtime.caching import cached_property
from proofs_check.claims import Claim

# A longer value is cut short in `str` and `repr`.
_SHOWN_CHARACTERS = 80
# Proof rules left out of `method`, since they say nothing about why a claim holds.
_BOOKKEEPING = ("forget", "expanded")


@dataclass(frozen=True, repr=False)
class Result:
    """A verdict on a claim, and the evidence for it.

    `link` counts the comparisons of a chain from 0, and names the one that fails or is left open.
    `left` and `right` are its sides at the witness (the counterexample). An undecided result has
    the `region` still unproved, and the smallest `margin` seen between the two sides.
    """

    claim: Claim
    verdict: str
    method: str = ""
    witness_text: dict[str, str] | None = None
    link: int | None = None
    left: str | None = None
    right: str | None = None
    reason: str = ""
    region: dict[str, str] | None = None
    margin: str | None = None
    rests_on_z3: bool = False
    certificate: dict[str, Any] | None = None
    seconds: float = 0.0

    @cached_property
    def witness(self) -> dict[str, Any] | None:
        """Each variable's value: a Fraction, or a SymPy number if it is irrational."""
        if self.witness_text is None:
            return None
        values = {name: to_real(text, name) for name, text in self.witness_text.items()}
        return {name: to_sympy(x) if isinstance(x, Irrational) else x for name, x in values.items()}

    @property
    def link_text(self) -> str | None:
        """The comparison that `link` names, as it was written."""
        if self.link is None:
            return None
        chain = self.claim.parse().chain
        return f"{chain.texts[self.link]} {chain.relations[self.link]} {chain.texts[self.link + 1]}"

    def as_table(self) -> dict[str, Any]:
        """Return the result as JSON-ready data."""
        table = {field.name: getattr(self, field.name) for field in fields(self)[1:]}
        table["witness"] = table.pop("witness_text")
        return {**self.claim.as_table(), **table, "link_text": self.link_text}

    def __str__(self) -> str:
        reading = f"; read as {self.claim.sentence()}" if self.claim.original else ""
        return self._finding() + reading

    def _finding(self) -> str:
        text = self.verdict
        if self.witness_text:
            text += " at " + ", ".join(f"{k} = {_short(v)}" for k, v in self.witness_text.items())
        if self.verdict == "proved":
            return f"proved by {self.method}" + ("; the proof rests on z3" * self.rests_on_z3)
        if self.verdict == "refuted":
            sides = f"{_short(self.left)} on the left and {_short(self.right)} on the right"
            return f"{text}: {_short(self.link_text)} has {sides}"
        text += f": {self.reason}"
        if self.region:
            text += "; left: " + ", ".join(f"{k} in {_short(v)}" for k, v in self.region.items())
        return text + (f"; smallest margin seen: {self.margin}" if self.margin else "")

    def __repr__(self) -> str:
        return f"<{self}>"


def certified(claim: Claim, certificate: dict[str, Any]) -> Result:
    """Return the result that a certificate gives, once the checker has accepted it."""
    verdict = certificate["verdict"]
    rules = [rule for rule in rules_used(certificate["proofs"]) if rule not in _BOOKKEEPING]
    return Result(
        claim,
        verdict,
        ", ".join(rules) or "interval bounds",
        reason="" if verdict == "proved" else "no point meets the ranges and assumptions",
        rests_on_z3="z3" in rules,
        certificate=certificate,
    )


def rules_used(proofs: list[Any]) -> list[str]:
    """Return the rules of a certificate's proofs, in the order of their first use."""
    rules, pending = [], proofs[::-1]
    while pending:
        if step := pending.pop():
            rules.append(step["rule"])
            pending += step["then"][::-1]
    return list(dict.fromkeys(rules))


def sides_sentence(left: str, right: str) -> str:
    """Return the `reason` of a refutation."""
    return f"the left side is {left} and the right side is {right}"


def _short(text: str | None) -> str:
    text = text or ""
    return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "..."
