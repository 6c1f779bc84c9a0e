"""The fields of stored reports and certificates, and how they must agree with one another."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from exactlat.errors import InputError, quoted
from proofs_check.audit.entries import SEVERITIES
from proofs_check.audit.outcomes import CLAIM_KEYS, ENTRY_KEYS, FORMAT, RESULT_KEYS, is_as_expected

Record = Mapping[str, Any]

_KEYS = {
    "report": {"title", "version", "ok", "summary", "readings", "severities", "stopped", "claims"},
    "claim": {"id", "as_expected", "original", *ENTRY_KEYS, *CLAIM_KEYS, *RESULT_KEYS},
    "certificate": {"verdict", "claim", "proofs", "point"},
}
_ALL_KEYS = set().union(*_KEYS.values())
# The fields that are verified by checking the certificate or the witness.
REPLAYED = {"verdict", *CLAIM_KEYS, *RESULT_KEYS} - {"seconds"}
# The fields that are verified without evidence, whatever the verdict.
_DERIVED = {"format", "ok", "summary", "claims", "as_expected"}


class Fault(Exception):
    """A stored field disagrees with the evidence, or with another field."""


def load_json(text: str | bytes) -> Any:
    """Read JSON. A repeated key is refused: a person reads the first, and a program the last."""

    def build(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(table := dict(pairs)) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f"the key {quoted(key)} is repeated in one object; keep one")
        return table

    return json.loads(text, object_pairs_hook=build)


def evidence_of(record: Record) -> str:
    """Return the evidence that a claim's verdict needs: `certificate`, `witness` or `none`."""
    if record["verdict"] in ("proved", "vacuous"):
        return "certificate"
    if record.get("experiment") and record.get("statement") is None:
        return "none"
    return "witness" if record["verdict"] in ("refuted", "undefined") else "none"


def require_kind(document: Record, kind: str) -> None:
    """Refuse a field of another `kind` (report, claim, certificate): nothing would check it."""
    for key in document:
        if key in _ALL_KEYS - _KEYS[kind]:
            raise Fault(f"{key} is no field of a {kind}, so nothing would check it")


def require_values(document: Record, **expected: Any) -> None:
    """Raise Fault unless each of these fields that the document gives has that value."""
    for key, value in expected.items():
        # As JSON, because Python takes 1 and True for equal.
        if key in document and _canonical(document[key]) != _canonical(value):
            raise Fault(f"{key} is {quoted(document[key])}, but should be {quoted(value)}")


def _canonical(value: Any) -> str:
    return json.dumps(value, sort_keys=True)


def check_labels(record: Record) -> None:
    """Check the fields of a claim that do not depend on its evidence."""
    require_kind(record, "claim")
    require_values(record, format=FORMAT)
    if "as_expected" in record:
        require_values(record, as_expected=_is_as_expected(record))
    if record.get("severity", "") not in ("", *SEVERITIES):
        raise Fault(f"{quoted(record['severity'])} is not a severity")
    if record.get("experiment") and record.get("statement") is not None:
        raise Fault("it has both a statement and an experiment")


def check_totals(report: Record, records: Sequence[Record]) -> None:
    """Check what a report says of its claims as a whole."""
    require_kind(report, "report")
    verdicts = Counter(str(record.get("verdict")) for record in records)
    require_values(report, summary=dict(verdicts), ok=all(map(_is_as_expected, records)))
    for name, times in Counter(str(r["id"]) for r in records if "id" in r).most_common(1):
        if times > 1:
            raise Fault(f"{times} claims have the id {quoted(name)}")


def _is_as_expected(record: Record) -> bool:
    return is_as_expected(record.get("verdict"), record.get("expect"), record.get("reason"))


def unchecked(document: Record, checked: set[str]) -> list[str]:
    """Return the fields in neither `checked` nor _DERIVED, and a certificate's unknown fields.

    A standard field that is empty asserts nothing, and is left out.
    """
    found = [
        key
        for key, value in document.items()
        if key not in checked | _DERIVED and (value or key not in {*_ALL_KEYS, "warnings"})
    ]
    if "certificate" in checked and (certificate := document.get("certificate")):
        unknown = certificate.keys() - _KEYS["certificate"] - {"format"}
        found += [f"certificate.{key}" for key in unknown]
        if isinstance(claim := certificate["claim"], dict):
            found += [f"certificate.claim.{key}" for key in claim.keys() - {*CLAIM_KEYS}]
    return sorted(found)
