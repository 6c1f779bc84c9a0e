"""What a run found: the verdict on each entry, and the JSON that stores it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from exactlat import __version__
from proofs_check.entries import VERDICTS, Entry

FORMAT = 1
_ENTRY_KEYS = ("expect", "where", "part", "title", "note", "severity", "repairs", "experiment")
_NO_CLAIM = dict.fromkeys(("statement", "vars", "assume", "let"))


@dataclass(frozen=True)
class Outcome:
    """The verdict on one entry. Numbers are text; docs/claims.md describes the fields."""

    entry: Entry
    verdict: str
    method: str = ""
    witness: Mapping[str, str] | None = None
    link: int | None = None
    link_text: str | None = None
    left: str | None = None
    right: str | None = None
    reason: str = ""
    region: Mapping[str, str] | None = None
    margin: str | None = None
    rests_on_z3: bool = False
    seconds: float = 0.0
    certificate: Mapping[str, Any] | None = None

    @property
    def as_expected(self) -> bool:
        return self.verdict == self.entry.expect

    def as_table(self) -> dict[str, Any]:
        """Return the entry and its verdict as JSON-ready data."""
        entry = self.entry
        return {
            "id": entry.id,
            "verdict": self.verdict,
            "as_expected": self.as_expected,
            **{key: getattr(entry, key) for key in _ENTRY_KEYS},
            **(entry.claim.as_table() if entry.claim else _NO_CLAIM),
            **{key: getattr(self, key) for key in RESULT_KEYS},
        }


RESULT_KEYS = tuple(item.name for item in fields(Outcome) if item.name != "entry")


@dataclass(frozen=True)
class Report:
    """A run's outcomes, in the order of their files.

    `readings` says how the source was read, and `severities` what each severity means.
    """

    title: str
    outcomes: list[Outcome]
    readings: tuple[str, ...] = ()
    severities: Mapping[str, str] = field(default_factory=dict)

    @property
    def unexpected(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if not outcome.as_expected]

    @property
    def tally(self) -> dict[str, int]:
        """The number of claims with each verdict that occurs, worst first."""
        counts = Counter(outcome.verdict for outcome in self.outcomes)
        return {verdict: counts[verdict] for verdict in VERDICTS if counts[verdict]}

    def as_table(self) -> dict[str, Any]:
        """Return the report as JSON-ready data, which `proofs-check verify` replays."""
        return {
            "format": FORMAT,
            "version": __version__,
            "title": self.title,
            "ok": not self.unexpected,
            "summary": self.tally,
            "readings": list(self.readings),
            "severities": dict(self.severities),
            "claims": [outcome.as_table() for outcome in self.outcomes],
        }
