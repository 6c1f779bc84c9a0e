"""A draft as a claims file, and as JSON."""

import json
import re
from collections.abc import Iterator
from textwrap import shorten
from typing import Any

from exactlat.cli.runner import printable
from proofs_check.audit.claims_file import FORMAT, UNKNOWN_RANGE
from proofs_check.draft.drafting import Draft, DraftedClaim

_GUIDE = f"""\
# A draft: each claim is `not-checked` until you confirm it. To do so,
#   1. compare its reading with the paper;
#   2. replace each "{UNKNOWN_RANGE}" by a range, check the others, and add any hypothesis;
#   3. set confirmed = true.
# What was skipped, and why, is listed at the end.
"""
_NO_BASE = r'# log_base = 2  # Some claims have a bare \log. Give its base here: "e", 2 or 10.'
_SHOWN_CHARACTERS = 160


def claims_file(draft: Draft) -> str:
    """Return the draft as TOML."""
    lines = [_GUIDE, f"format = {FORMAT}", f"title = {_string(f'Claims of {draft.paper}')}"]
    if draft.log_base:
        lines.append(
            f"log_base = {_string(draft.log_base) if draft.log_base == 'e' else draft.log_base}"
        )
    elif any(claim.needs_log_base for claim in draft.claims):
        lines.append(_NO_BASE)
    for claim in draft.claims:
        lines += _claim_lines(claim)
    lines += ["", f"# Skipped: {len(draft.skipped):,}"]
    for place, latex, reason in draft.skipped:
        lines.append(_comment(f"{place}: {reason}"))
        lines += [
            _comment(f"\t{shorten(latex, _SHOWN_CHARACTERS, placeholder=' …')}", "#    ")
        ] * bool(latex)
    return "\n".join(lines) + "\n"


def _claim_lines(claim: DraftedClaim) -> Iterator[str]:
    yield from (
        "",
        "[[claim]]",
        f"id = {_string(claim.id)}",
        f"where = {_string(str(claim.place))}",
    )
    yield f"statement = {_string(claim.latex)}"
    yield _comment(f"reads{', if log_base is 2,' * claim.needs_log_base} as: {claim.reading}")
    ranges = (
        f"{_key(name)} = {_string(text or UNKNOWN_RANGE)}" for name, text in claim.ranges.items()
    )
    if claim.ranges:
        yield f"vars = {{ {', '.join(ranges)} }}"
    if claim.assume:
        yield f"assume = [{', '.join(map(_string, claim.assume))}]"
    for aside in claim.asides:
        yield _comment(f"the paper adds: {aside}")
    yield "confirmed = false"


def _comment(text: str, mark: str = "#") -> str:
    return f"{mark} {printable(' '.join(text.split()))}"


def _string(text: str) -> str:
    text = printable(text.replace("\n", " "))
    is_literal = "\\" in text and "'" not in text
    return f"'{text}'" if is_literal else json.dumps(text, ensure_ascii=False)


def _key(name: str) -> str:
    return name if re.fullmatch("[A-Za-z0-9_]+", name) else _string(name)


def as_table(draft: Draft) -> dict[str, Any]:
    """Return the draft as JSON-ready data."""
    claims = [
        {
            "id": claim.id,
            **claim.place._asdict(),
            "latex": claim.latex,
            "statement": claim.reading,
            "vars": claim.ranges,
            "assume": list(claim.assume),
            "needs_log_base": claim.needs_log_base,
        }
        for claim in draft.claims
    ]
    skipped = [
        {**place._asdict(), "latex": latex, "reason": reason}
        for place, latex, reason in draft.skipped
    ]
    return {"claims": claims, "skipped": skipped}
