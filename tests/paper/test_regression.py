"""The audit as a regression test: green on the library as it is, and red on a changed one."""

import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from exactlat import reductions
from exactlat.union import parameters
from proofs_check import verify
from proofs_check.audit.auditing import audit_paper
from proofs_check.cli import main
from proofs_check.paper.errata import render_errata

ERRATA = Path(__file__).parents[2] / "docs" / "errata.md"


def unexpected(*patterns):
    return {outcome.entry.id: outcome.verdict for outcome in audit_paper(patterns).unexpected}


def test_a_part_of_the_audit_is_as_expected():
    assert unexpected("L778", "L901", "L889", "L864*", "L2495*") == {}


@pytest.mark.parametrize(("constant", "red"), [("5", {"L778", "L901"}), ("7", {"L778"})])
def test_changing_a_constant_in_f3_turns_the_audit_red(monkeypatch, constant, red):
    printed = parameters.equations

    def changed(log_base=2):
        equations = printed(log_base)
        return {**equations, "f3": equations["f3"].replace("6", constant)}

    monkeypatch.setattr(parameters, "equations", changed)
    assert unexpected("L778", "L901") == dict.fromkeys(red, "refuted")
    assert main(["paper", "--only", "L778"]) == 1


@pytest.mark.parametrize(
    ("tilt", "red"), [("2/5", {"L2501.2", "L2472.repaired"}), ("1/6", {"L2501.2"})]
)
def test_moving_the_clause_ball_s_centre_turns_the_audit_red(monkeypatch, tilt, red):
    monkeypatch.setattr(reductions, "_PAPER_TILT", Fraction(tilt))
    monkeypatch.setattr(reductions, "_clause_shape", reductions._clause_shape.__wrapped__)
    assert unexpected("L2501.2", "L2472.repaired") == dict.fromkeys(red, "refuted")
    assert main(["paper", "--only", "L2501.2"]) == 1


def test_an_erratum_has_its_witness_and_its_repair():
    page = render_errata(audit_paper("L2508a*").as_table())
    assert "### Theorem 47, equation (49) (L2508a)" in page
    assert "- **Witness.** `half_k = " in page
    assert "- **Repair, proved.**" in page


def test_no_errata_come_from_a_red_run():
    report = audit_paper("L2519.1").as_table()
    report["claims"][0]["as_expected"] = False
    with pytest.raises(ValueError, match=r"L2519\.1"):
        render_errata(report)


@pytest.fixture(scope="module")
def whole_run():
    command = [sys.executable, "-m", "proofs_check", "paper", "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return done.returncode, json.loads(done.stdout)


@pytest.mark.slow
def test_every_verdict_is_the_expected_one(whole_run):
    status, report = whole_run
    assert [(c["id"], c["verdict"]) for c in report["claims"] if not c["as_expected"]] == []
    assert status == 0


@pytest.mark.slow
def test_every_proof_replays(whole_run):
    proved = [claim for claim in whole_run[1]["claims"] if claim["verdict"] == "proved"]
    assert proved
    assert [claim["id"] for claim in proved if not verify(claim["certificate"], claim)] == []


@pytest.mark.slow
def test_the_errata_page_is_current(whole_run):
    assert ERRATA.read_text(encoding="utf-8") == render_errata(whole_run[1])
