"""An entry of a claims file: a claim, with its id, the verdict expected and its author's notes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any

from exactlat.errors import InputError, quoted
from proofs_check.claims import Claim

# Worst first, which is the order in which a report lists them.
VERDICTS = {
    "refuted": "false at the witness",
    "undefined": "at the witness a subterm has no real value",
    "vacuous": "no point meets the ranges and assumptions",
    "undecided": "neither proved nor refuted in the time allowed",
    "proved": "true on the whole stated domain, with a certificate",
    "checked": "held on every instance tried, which is no proof",
    "not-checked": "out of reach, for the reason given",
}
PROVER_VERDICTS = ("proved", "refuted", "undefined", "vacuous", "undecided")
SEVERITIES = ("false result", "gap", "slip", "reading")


@dataclass(frozen=True)
class Entry:
    """Exactly one of `claim`, `experiment` and `reason` is set. `part` is the file's title."""

    id: str
    claim: Claim | None = None
    experiment: str = ""
    args: Mapping[str, Any] = field(default_factory=dict)
    reason: str = ""
    expect: str = "proved"
    timeout: float | None = None
    where: str = ""
    title: str = ""
    note: str = ""
    severity: str = ""
    repairs: str = ""
    part: str = ""


def select(entries: Sequence[Entry], patterns: str | Iterable[str] | None) -> list[Entry]:
    """Return the entries whose `id` or `where` matches a pattern, or all if there is none.

    A pattern that matches nothing is an error, since a misspelt one would pass any audit.

    >>> [entry.id for entry in select([Entry("a", where="Lemma 1"), Entry("b")], "lemma*")]
    ['a']
    """
    chosen: set[str] = set()
    for pattern in [patterns] if isinstance(patterns, str) else patterns or ():
        if not isinstance(pattern, str):
            raise InputError(f'only takes patterns such as "Lemma 3*", got {quoted(pattern)}')
        found = {entry.id for entry in entries if _matches(entry, pattern)}
        if not found:
            hint = "" if "*" in pattern else f"; for a prefix, write {quoted(pattern + '*')}"
            raise InputError(f"no claim has an id or a where that matches {quoted(pattern)}{hint}")
        chosen |= found
    return [entry for entry in entries if entry.id in chosen or not chosen]


def _matches(entry: Entry, pattern: str) -> bool:
    # The equality serves names such as "Lemma [3]", whose brackets a glob would read as a set.
    return any(
        name == pattern or fnmatchcase(name.casefold(), pattern.casefold())
        for name in (entry.id, entry.where)
        if name
    )
