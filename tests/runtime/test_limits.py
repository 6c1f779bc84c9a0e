"""`max_seconds` holds while a job is read and planned.

No test is timed. The clock is replaced by one that advances at each look, so a job ends only if it
keeps looking; one that did not would run for minutes.
"""

import json
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from itertools import count as counter
from types import SimpleNamespace

import pytest

import exactlat
import proofs_check.cli
from exactlat import Ball, LimitError, paper_parameters
from exactlat.cli import main
from exactlat.reals import convert
from exactlat.reals.interrupts import check_interrupt
from exactlat.runtime import budget
from exactlat.runtime.budget import Budget
from proofs_check.audit import claims_file

CALLS = {
    "count": exactlat.count,
    "bounds": exactlat.bounds,
    "shells": exactlat.shells,
    "index": exactlat.PointIndex,
    "sample": exactlat.sample,
    "points": lambda ball, **limit: list(exactlat.points(ball, **limit)),
    "union": lambda ball, **limit: exactlat.count_union([ball, moved(ball)], **limit),
    "estimate": lambda ball, **limit: exactlat.estimate_union([ball, moved(ball)], **limit),
}
BALLS = {
    "high degree": lambda: Ball("1/2", dim=4, radius=10_000, degree=10_000),
    "many centres": lambda: Ball([Fraction(k, 10_007) for k in range(5000)], radius=300),
}


def moved(ball):
    return Ball(
        [c + 1 for c in ball._geometry.center], bound=ball._geometry.bound, degree=ball.degree
    )


@pytest.fixture
def ticking(monkeypatch):
    """Make every look at the clock take a second."""
    monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=counter().__next__))


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("name", BALLS)
def test_planning_looks_at_the_clock(ticking, name, call):
    with pytest.raises(LimitError, match="past its limit"):
        CALLS[call](BALLS[name](), max_seconds=3)


def test_a_hopeless_degree_is_refused_without_any_limit():
    with pytest.raises(LimitError, match="is estimated at"):
        exactlat.count(BALLS["high degree"]())


def test_a_step_that_could_not_be_stopped_is_not_begun():
    ball = Ball(["1/3", "1/7"], bound=5, degree=10**7)
    with pytest.raises(LimitError, match="would run past"):
        exactlat.count(ball, max_seconds=30)


def test_an_epsilon_too_small_to_write_out_is_refused(capsys):
    assert main(["plan", "--sets", "1000", "--epsilon", "1e-90000"]) == 3
    assert "raise max_seconds" in capsys.readouterr().err
    with pytest.raises(LimitError, match="is estimated at"):
        paper_parameters(1000, "1e-90000", "0.01")
    assert paper_parameters(1000, "1e-300", "0.01").stages == 4


def test_reading_claims_looks_at_the_clock(ticking, tmp_path, monkeypatch, capsys):
    read, read_entry = [], claims_file._read_entry
    monkeypatch.setattr(claims_file, "_read_entry", lambda *a: read.append(a) or read_entry(*a))
    path = tmp_path / "claims.toml"
    path.write_text("".join(f'[[claim]]\nid="{k}"\nstatement="{k}>=0"\n' for k in range(1000)))
    assert proofs_check.cli.main(["run", str(path), "--max-seconds", "100"]) == 3
    assert 0 < len(read) < 100


def test_reading_one_wide_ball_looks_at_the_clock(ticking, tmp_path, monkeypatch):
    read, from_text = [], convert._from_text
    monkeypatch.setattr(convert, "_from_text", lambda text: read.append(text) or from_text(text))
    path = tmp_path / "ball.json"
    path.write_text(json.dumps({"center": [f"{k}/7" for k in range(1000)], "radius": 1}))
    with pytest.raises(LimitError, match="past its limit"):
        exactlat.read_balls(path, max_seconds=100)
    assert 0 < len(read) < 100


def test_a_job_ends_with_the_one_that_encloses_it(ticking):
    with Budget(5), Budget(1000), pytest.raises(LimitError, match="limit of 5 s"):
        for _ in range(10):
            check_interrupt()
    check_interrupt()


def test_an_interrupt_waits_for_the_jobs_own_check(monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(budget, "time", clock)
    with Budget(1) as job:
        clock.monotonic = lambda: 1.1
        check_interrupt()
        for check in (job.check, check_interrupt):
            with pytest.raises(LimitError):
                check()


def test_a_paused_listing_does_not_limit_other_work(ticking):
    listing = exactlat.points(Ball(dim=2, radius=1000), max_seconds=100)
    next(listing)
    for _ in range(200):
        check_interrupt()
    with pytest.raises(LimitError):
        list(listing)


@pytest.mark.skipif(sys.platform != "linux", reason="forks a process that has threads")
def test_a_worker_that_is_forked_during_a_job_does_not_keep_its_limit(ticking):
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        with Budget(0.5):
            pool.submit(int).result()
        assert pool.submit(exactlat.count, Ball(["sqrt(2)", 0], radius=5)).result() == 76
