import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from xml.etree import ElementTree

import pytest

from exactlat import LimitError
from exactlat.runtime.budget import Budget
from proofs_check import paper, verify
from proofs_check.audit import running
from proofs_check.audit.auditing import audit_file, paper_entries
from proofs_check.audit.entries import Entry
from proofs_check.audit.running import run_entries
from tests.audit.samples import CLAIMS, HOSTILE, MARKUP, STORED_REPORT, VERDICTS


def verdicts_in(text):
    return {claim["id"]: claim["verdict"] for claim in json.loads(text)["claims"]}


@pytest.fixture
def failing(tmp_path):
    path = tmp_path / "failing.toml"
    path.write_bytes(CLAIMS.read_bytes().replace(b'expect = "refuted"', b""))
    return path


def test_a_true_claim_exits_with_0(command):
    done = command("claim", "-y < x", "--var", "x=(0, 1)", "--let", "y = x/2")
    assert (done.status, done.out.split()[0]) == (0, "proved")


def test_a_false_claim_gives_its_witness_and_exits_with_1_unless_expected(command):
    words = ["claim", "x**2 < x", "--var", "x=[0, 3]", "--assume", "x > 1/2", "--json"]
    done = command(*words)
    answer = json.loads(done.out)
    assert (done.status, answer["format"], answer["verdict"]) == (1, 1, "refuted")
    assert 1 <= Fraction(answer["witness"]["x"]) <= 3
    assert command(*words, "--expect", "refuted").status == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["claim", "eps < 1"], "unknown name 'eps'; declare eps, with --var"),
        (["claim", "x < 1", "--var", "x"], 'a range is written as "x=(0, 1]"'),
        (["claim", "x < 1", "--var", "x=real", "--var", "x=(0, 1)"], "gives 'x' twice"),
        (["claim", "0 < 1", "--timeout", "-1"], "timeout must be positive"),
        (["run", "missing.toml"], "cannot read missing.toml"),
        (["run", CLAIMS, "--only", "Lemma 9*"], "no claim has"),
        (["run", CLAIMS, "--workers", "0"], "workers must be at least 1"),
        (["run", CLAIMS, "--html", "no/such/folder.html"], "cannot write"),
        (["run", CLAIMS, "--html", ""], "need the name of a file"),
        (["run", CLAIMS, "--json", "--junit", "-"], "only one of"),
    ],
)
def test_bad_input_exits_with_2(command, words, message):
    done = command(*words)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


@pytest.mark.parametrize("limit", [("--max-seconds", "1e-9"), ("--max-memory", "1MiB")])
def test_a_limit_exits_with_3_and_keeps_the_old_page(command, tmp_path, limit):
    page = tmp_path / "page.html"
    page.write_text("old")
    assert command("run", CLAIMS, "--html", page, *limit).status == 3
    assert (list(tmp_path.iterdir()), page.read_text()) == ([page], "old")


def test_a_report_never_replaces_the_claims(command, failing):
    before = failing.read_bytes()
    assert command("run", failing, "--html", failing).status == 2
    assert failing.read_bytes() == before


def test_the_table_lists_every_claim_and_explains_each_surprise(command, failing):
    done = command("run", failing)
    table, surprise, summary = done.out.split("\n\n")
    assert done.status == 1
    for row, (name, verdict) in zip(table.splitlines()[1:], VERDICTS.items(), strict=True):
        assert row.startswith(name) and verdict in row
        assert ("(!)" in row) == (name == "ratio")
    assert surprise.startswith("ratio (Lemma 4): refuted, expected proved")
    assert "link 2   1/(1 - eps) <= 1 + c*eps" in surprise
    assert summary.startswith(
        "6 claims: 1 refuted, 1 undefined, 1 vacuous, 2 proved, 1 not-checked"
    )
    assert summary.endswith("1 verdict is not as expected.\n")


def test_json_keeps_every_key_of_format_1_and_its_certificates_replay(command):
    done = command("run", CLAIMS, "--json")
    report, stored = json.loads(done.out), json.loads(STORED_REPORT.read_bytes())
    assert (done.status, report["format"], report["ok"]) == (0, 1, True)
    assert verdicts_in(done.out) == VERDICTS
    assert report.keys() >= stored.keys()
    assert all(claim.keys() >= stored["claims"][0].keys() for claim in report["claims"])
    assert verify(report["claims"][0]["certificate"], report["claims"][0])


def test_junit_fails_and_skips_the_right_cases(command, failing):
    done = command("run", failing, "--junit", "-")
    suite = ElementTree.fromstring(done.out).find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "skipped")] == ["6", "1", "1"]
    # All that Jenkins's junit-10.xsd allows there.
    assert ElementTree.fromstring(done.out).attrib.keys() <= {
        "name",
        "time",
        "tests",
        "failures",
        "errors",
    }
    assert [case.get("name") for case in suite.findall("testcase[failure]")] == ["ratio"]
    assert [case.get("name") for case in suite.findall("testcase[skipped]")] == ["growth"]
    assert "eps = " in suite.find("testcase/failure").text


def test_a_users_text_stays_text_in_the_terminal_and_in_xml(command, tmp_path):
    (tmp_path / "claims.toml").write_text(HOSTILE, encoding="utf-8")
    done = command("run", tmp_path / "claims.toml", "--junit", tmp_path / "junit.xml")
    assert MARKUP in done.out and r"\x1b[2J\x00\uffff\u202e [red]" in done.out
    assert ElementTree.parse(tmp_path / "junit.xml").find(".//testcase").get("name") == MARKUP


def test_a_terminal_gets_colour_and_no_markup_is_read(command, tmp_path, monkeypatch):
    (tmp_path / "claims.toml").write_text('[[claim]]\nid = "[bold]a"\nstatement = "1 < 2"')
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    assert "[bold]a  \x1b[32mproved" in command("run", tmp_path / "claims.toml").out


def test_a_closed_pipe_does_not_hide_a_failure(failing):
    reader, writer = os.pipe()
    os.close(reader)
    words = [sys.executable, "-u", "-m", "proofs_check", "run", "-", "--only", "ratio"]
    done = subprocess.run(words, input=failing.read_bytes(), stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, b"")


def test_the_option_overrides_a_claims_own_timeout(monkeypatch):
    limits, check_claim = [], running.check_claim
    monkeypatch.setattr(running, "check_claim", lambda c, t: limits.append(t) or check_claim(c, t))
    for timeout in (None, "7.5"):
        audit_file(CLAIMS, ["budget", "empty"], timeout=timeout, workers=1)
    assert limits == [20, 10, 7.5, 7.5]


def test_an_executor_gets_every_claim_and_the_order_is_kept():
    class Counting(ThreadPoolExecutor):
        submitted = 0

        def submit(self, *task):
            self.submitted += 1
            return super().submit(*task)

    with Counting(2) as pool:
        report = audit_file(CLAIMS, executor=pool)
    assert [(o.entry.id, o.verdict) for o in report.outcomes] == list(VERDICTS.items())
    assert pool.submitted == 5


def test_paper_says_how_it_reads_the_paper_and_runs_only_what_is_asked(command, tmp_path):
    entries = paper_entries()
    ids = [next(e.id for e in entries if getattr(e, kind)) for kind in ("experiment", "reason")]
    done = command("paper", "--only", ids[0], "--only", ids[1], "--html", tmp_path / "audit.html")
    assert done.status == 0 and "\n2 claims: " in done.out
    assert paper.READINGS[0] in " ".join(done.out.split())
    assert (tmp_path / "audit.html").read_text(encoding="utf-8").count("<article") == 2


def test_an_experiment_over_a_limit_is_undecided(monkeypatch):
    def refuse(*_):
        raise LimitError("too large")

    monkeypatch.setattr(paper, "run_experiment", refuse)
    [outcome] = run_entries([Entry("a", experiment="any", expect="checked")], Budget())
    assert (outcome.verdict, outcome.reason, outcome.as_expected) == (
        "undecided",
        "too large",
        False,
    )


@pytest.mark.slow
def test_claims_run_on_a_dask_cluster(command):
    from distributed import LocalCluster

    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, scheduler_kwargs={"dashboard": False}, **settings) as cluster:
        done = command("run", CLAIMS, "--json", "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks == 5
    assert (done.status, verdicts_in(done.out)) == (0, VERDICTS)


@pytest.mark.parametrize("name", ["claim", "run", "paper", "verify"])
def test_help_has_an_example(command, name):
    assert f"  proofs-check {name} " in command(name, "--help").out


def test_help_loads_no_large_library():
    code = (
        "import sys; from proofs_check.cli import main\n"
        "for name in ('claim', 'run', 'paper', 'verify'): main([name, '--help'])\n"
        "sys.exit(sorted({'sympy', 'numpy', 'numba', 'z3', 'rich'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
