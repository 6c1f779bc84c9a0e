"""Writes the errata page in Markdown, from the JSON of a run of the audit.

proofs-check paper --json | python -m proofs_check.paper.errata > docs/errata.md
"""

import json
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from proofs_check.paper.sources import shared_definitions

ClaimTable: TypeAlias = Mapping[str, Any]

_FAULTY = ("refuted", "undefined")
_HEADINGS = {
    "false result": "False results",
    "gap": "Gaps in proofs",
    "slip": "Slips",
    "reading": "Matters of reading",
}
# The symbols of Markdown that turn up in formulas: g*, x < y, [0, 1](...).
_MARKUP = re.compile(r"[*<`\\]|(?<=\])\(")


def render_errata(report: ClaimTable) -> str:
    """Return the page. It holds no timings, so equal runs give equal text."""
    claims = report["claims"]
    faults = [claim for claim in claims if claim["verdict"] in _FAULTY]
    graded = {key: [c for c in faults if c["severity"] == key] for key in report["severities"]}
    if unexpected := [claim["id"] for claim in claims if not claim["as_expected"]]:
        raise ValueError(f"no errata from a run with unexpected verdicts: {', '.join(unexpected)}")
    blocks = list(_preamble(report, graded))
    for severity, entries in graded.items():
        blocks += [f"## {_HEADINGS[severity]}"] if entries else []
        for claim in entries:
            blocks += _erratum(claim, [c for c in claims if c["repairs"] == claim["id"]])
    return "\n\n".join(blocks) + "\n"


def _preamble(report: ClaimTable, graded: Mapping[str, Sequence[ClaimTable]]) -> Iterator[str]:
    yield "# Errata"
    yield (
        f"{report['title']}: the claims that fail as printed, with witnesses and repairs. "
        "[The audit](audit.md) says which results survive, and how this page is generated from "
        "a run. Do not edit it."
    )
    yield "\n".join(f"- {_escape(reading)}" for reading in report["readings"])
    tally = ", ".join(f"{number} {verdict}" for verdict, number in report["summary"].items())
    yield f"The run has {len(report['claims'])} entries, repairs included: {tally}."
    meanings = report["severities"]
    rows = (f"| {key} | {len(graded[key])} | {text} |" for key, text in meanings.items())
    yield "\n".join(["| severity | entries | meaning |", "|---|---|---|", *rows])
    yield "In formulas `log` is natural, and these names are the paper's parameters:"
    binary = (pair for pair in shared_definitions().items() if not pair[0].endswith("_ln"))
    yield "\n".join(["```text", *(f"{name} = {text}" for name, text in binary), "```"])


def _erratum(claim: ClaimTable, repairs: Sequence[ClaimTable]) -> Iterator[str]:
    yield f"### {_escape(claim['where'])} ({claim['id']})"
    lines = [f"- **Claim.** {_statement(claim)}", f"- **Witness.** {_witness(claim)}"]
    lines.append(f"- **Cause.** {_escape(claim['note'])}")
    for repair in repairs:
        text = f"{_statement(repair)} {_escape(repair['note'])}".strip()
        lines.append(f"- **Repair, {repair['verdict']}.** {text}")
    yield "\n".join(lines)


def _statement(claim: ClaimTable) -> str:
    title = _escape(claim["title"])
    if not claim["statement"]:
        return title
    shared = shared_definitions()
    lets = [f"{name} = {text}" for name, text in claim["let"].items() if shared.get(name) != text]
    where = f", where {_code([*lets, *claim['assume']])}" if lets or claim["assume"] else ""
    return f"{title} In symbols, `{claim['statement']}`{where}."


def _witness(claim: ClaimTable) -> str:
    point = _code([f"{name} = {value}" for name, value in claim["witness"].items()])
    if claim["left"] is None:
        reason = _escape(claim["reason"]).rstrip(".")
        return f"{point}. {reason[0].upper()}{reason[1:]}."
    return f"{point}. The sides are `{claim['left']}` and `{claim['right']}`."


def _code(texts: Sequence[str]) -> str:
    return ", ".join(f"`{text}`" for text in texts)


def _escape(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text)


if __name__ == "__main__":
    sys.stdout.write(render_errata(json.load(sys.stdin)))
