"""Claims that several test modules run."""

from functools import cache
from pathlib import Path

from exactlat.runtime.budget import Budget
from proofs_check.audit.claims_file import parse_claims
from proofs_check.audit.outcomes import Report
from proofs_check.audit.running import run_entries

FIXTURES = Path(__file__).parent / "fixtures"
CLAIMS = FIXTURES / "claims-format-1.toml"
STORED_REPORT = FIXTURES / "report-format-1.json"
VERDICTS = {
    "budget": "proved",
    "ratio": "refuted",
    "ratio.repaired": "proved",
    "quotient": "undefined",
    "empty": "vacuous",
    "growth": "not-checked",
}
MARKUP = '</pre></title><script>window.ran = 1</script><img src=x onerror="window.ran = 1"> & ]]>'
HOSTILE = f"""
title = '{MARKUP}'
[[claim]]
id = '{MARKUP}'
where = '{MARKUP}'
title = '{MARKUP}'
note = "\\u001b[2J\\u0000\\uffff\\u202e [red]"
statement = "0<b<script/2"
vars = {{ b = "(0, 1)", script = "(1, 2)" }}
[[claim]]
id = "other"
repairs = '{MARKUP}'
reason = '{MARKUP}'
"""


@cache
def report_of(text):
    title, entries = parse_claims(text, "sample")
    return Report(title, run_entries(entries, Budget(), workers=1))
