"""Replaying a stored report: each certificate in the checker, each witness by evaluation."""

import json
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from exactlat.budget import Budget
from exactlat.errors import ExactlatError, InputError, quoted
from exactlat.formats.text import PathLike, file_label, read_text
from exactlat.reals.convert import to_real
from exactlat.reals.grammar import parse
from proofs_check.checker import verify
from proofs_check.checker.limits import OutOfTime, Rejected, time_limit
from proofs_check.checker.reading import Reader
from proofs_check.checker.replay import FORMAT as CERTIFICATE_FORMAT
from proofs_check.checker.terms import Expr
from proofs_check.claims import Claim
from proofs_check.claims_file import check_format
from proofs_check.entries import VERDICTS
from proofs_check.outcomes import FORMAT
from proofs_check.prover.result import Result

Record = Mapping[str, Any]

# A witness that the prover wrote is confirmed again in well under a second.
_WITNESS_SECONDS = 60
_OTHER_FINDINGS = {
    "outside": "the witness is outside the claim's domain",
    "holds": "the claim holds at the witness",
    "unsure": "the claim could not be decided at the witness",
    "refuted": "at the witness the claim is false, not undefined",
    "undefined": "at the witness the claim is undefined, not false",
}


class Replay(NamedTuple):
    """What became of one stored verdict. It is `skipped` if it offers nothing to replay."""

    id: str
    status: Literal["accepted", "rejected", "skipped"]
    evidence: Literal["certificate", "witness", "none"]
    reason: str = ""


def read_records(path: PathLike) -> list[Record]:
    """Return the claims of a report, of `claim --json`, or of a bare certificate."""
    text, _ = read_text(path)
    try:
        return _records(json.loads(text))
    except InputError as error:
        reason = str(error)
    except json.JSONDecodeError as error:
        reason = f"line {error.lineno} is not valid JSON: {error.msg}; give the output of --json"
    except (ValueError, RecursionError):
        reason = "it is nested too deeply, or holds too long a number, to be a report"
    raise InputError(f"{file_label(path)}: {reason}")


def _records(document: Any) -> list[Record]:
    if not isinstance(document, dict) or not document.keys() & {"claims", "verdict", "proofs"}:
        raise InputError("it is neither a report nor a certificate; give the output of --json")
    check_format(document.get("format", FORMAT), FORMAT)
    if "proofs" in document:
        verdict = "vacuous" if document.get("verdict") == "vacuous" else "proved"
        claim = document["claim"] if isinstance(document.get("claim"), dict) else {}
        return [{**claim, "id": "certificate", "verdict": verdict, "certificate": document}]
    records = document.get("claims", [document])
    if not (records and isinstance(records, list) and all(isinstance(r, dict) for r in records)):
        raise InputError("claims must be a list of one or more objects")
    return records


def replay_records(records: list[Record], budget: Budget) -> list[Replay]:
    """Replay each record against the claim that stands beside it in the report."""
    replays = []
    for done, record in enumerate(records):
        budget.report("replaying", done, len(records))
        name = record.get("id")
        replays.append(_replay(name if isinstance(name, str) else f"number {done + 1}", record))
    return replays


def _replay(name: str, record: Record) -> Replay:
    verdict = record.get("verdict")
    if not isinstance(verdict, str) or verdict not in VERDICTS:
        return Replay(name, "rejected", "none", f"{quoted(verdict)} is not a verdict")
    evidence: Literal["certificate", "witness"]
    if verdict in ("proved", "vacuous"):
        evidence, find_fault = "certificate", _certificate_fault
    elif verdict in ("refuted", "undefined") and not _is_experiment(record):
        evidence, find_fault = "witness", _witness_fault
    else:
        return Replay(name, "skipped", "none")
    try:
        fault = find_fault(Claim.coerce(record), record)
    except ExactlatError as error:
        fault = str(error)
    return Replay(name, "rejected" if fault else "accepted", evidence, fault)


def _is_experiment(record: Record) -> bool:
    return bool(record.get("experiment")) and record.get("statement") is None


def _certificate_fault(claim: Claim, record: Record) -> str:
    certificate = record.get("certificate")
    if not isinstance(certificate, dict):
        return "the certificate is missing"
    check_format(certificate.get("format"), CERTIFICATE_FORMAT)
    if Claim.coerce(certificate.get("claim")).parse() != claim.parse():
        return "the certificate is about another claim"
    if certificate.get("verdict") != record["verdict"]:
        return f"the certificate is not for the verdict {record['verdict']}"
    return "" if verify(certificate) else "the checker does not accept the certificate"


def _witness_fault(claim: Claim, record: Record) -> str:
    from proofs_check.prover.witness import judge

    witness = record.get("witness")
    if not isinstance(witness, dict) or witness.keys() != dict(claim.vars).keys():
        return "the witness does not give a value to exactly the claim's variables"
    for name, value in witness.items():
        if not isinstance(value, str):
            return f"a value of the witness is not text: {quoted(value)}"
        to_real(value, name)  # Refuses a value that is not real, or too large to compute.
    try:
        with time_limit(_WITNESS_SECONDS):
            point = {name: Reader().expr(parse(value)) for name, value in witness.items()}
            finding = judge(claim.parse(), point)
            if finding.kind != record["verdict"]:
                return _OTHER_FINDINGS[finding.kind]
            return _link_fault(claim, record, point, finding.link or 0)
    except (Rejected, RecursionError, OutOfTime):
        return _OTHER_FINDINGS["unsure"]


def _link_fault(claim: Claim, record: Record, point: dict[str, Expr], first_faulty: int) -> str:
    """Check whichever of `link`, `link_text`, `left` and `right` the record gives."""
    from proofs_check.prover.witness import fails_as_stated

    chain = claim.parse().chain
    link = first_faulty if record.get("link") is None else record["link"]
    if type(link) is not int or link not in range(len(chain.relations)):
        return f"the statement has no link {quoted(link)}"
    stated = Result(claim, record["verdict"], link=link).link_text
    if record.get("link_text") not in (None, stated):
        return f"link_text is not link {link} of the statement"
    sides = [record.get("left"), record.get("right")]
    if record["verdict"] == "undefined":
        if sides != [None, None]:
            return "an undefined claim has no left and right"
        return "" if link == first_faulty else f"link {link} is not the first without a value"
    if not all(side is None or isinstance(side, str) for side in sides):
        return "left and right must be text"
    is_right = fails_as_stated(claim.parse(), point, link, sides)
    return "" if is_right else f"at the witness, link {link} does not fail with the sides stated"
