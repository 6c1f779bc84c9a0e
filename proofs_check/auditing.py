"""Whole audits: of a claims file, and of the paper's catalogue."""

import os
from collections.abc import Iterable
from typing import Any

from exactlat.budget import Budget
from exactlat.formats.text import PathLike, file_label
from proofs_check.claims_file import read_claims
from proofs_check.entries import Entry, select
from proofs_check.outcomes import Report
from proofs_check.running import run_entries


def audit_file(
    path: PathLike,
    only: str | Iterable[str] | None = None,
    budget: Budget | None = None,
    **settings: Any,
) -> Report:
    """Run a claims file. `settings` are the keywords of `run_entries`."""
    title, entries = read_claims(path)
    outcomes = run_entries(select(entries, only), budget or Budget(), **settings)
    return Report(title or os.path.basename(file_label(path)), outcomes)


def paper_entries() -> list[Entry]:
    """Return the catalogue, in the paper's order."""
    from proofs_check import paper

    shared = paper.shared_definitions()
    files = [read_claims(path, let=shared, experiments=True) for path in paper.catalogue_files()]
    return [entry for file in files for entry in file.entries]


def audit_paper(
    only: str | Iterable[str] | None = None, budget: Budget | None = None, **settings: Any
) -> Report:
    """Run the paper's catalogue. `settings` are the keywords of `run_entries`."""
    from proofs_check import paper

    outcomes = run_entries(select(paper_entries(), only), budget or Budget(), **settings)
    return Report(paper.TITLE, outcomes, paper.READINGS, paper.SEVERITIES)
