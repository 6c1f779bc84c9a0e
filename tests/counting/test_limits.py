"""Refusals, progress, executors and interruption."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.cases import NAMED, prime_roots
from exactlat import Ball, InputError, LimitError, UndecidedError, count, points, shells
from exactlat.runtime.budget import Budget
from exactlat.runtime.isolation import run_stoppably


@pytest.mark.parametrize(
    "ball",
    [
        Ball(dim=100, radius="1e30"),
        Ball(dim=2, radius="1e5000"),
        Ball(dim=3, radius="1e12"),
        Ball(dim=9, radius="1e400", degree=7),
        Ball(dim=1_000_000, radius="1e6"),
        Ball(prime_roots(100), radius=20),
        Ball.from_lambda("pi", range(50), radius="1e9"),
    ],
    ids=range(7),
)
def test_a_hopeless_job_is_refused_with_what_to_use_instead(ball):
    with pytest.raises(LimitError, match=r"estimated at .* the limit is .*bounds\("):
        count(ball)
    with pytest.raises(LimitError, match="estimated at"):
        shells(ball)


@pytest.mark.parametrize("method", ["flint", "recurrence", "ntt", "meet", "paper", "enumerate"])
@pytest.mark.parametrize(
    "limit", [{"max_memory": "1 KiB"}, {"max_seconds": "1e-3", "max_memory": "inf"}]
)
def test_the_callers_limits_hold_for_every_method(method, limit):
    with pytest.raises(LimitError, match=next(iter(limit))):
        count(Ball(dim=50, radius_sq=10**6), method=method, **limit)


def test_a_tight_memory_limit_changes_the_method_and_not_the_count():
    ball = Ball(dim=10, radius_sq=200_000)
    assert count(ball, max_memory="8 MiB") == count(ball, method="ntt")


def test_listing_stops_at_the_time_limit():
    with pytest.raises(LimitError, match="max_seconds"):
        sum(1 for _ in points(Ball(dim=10, radius=1000), max_seconds=0.05))


def test_progress_runs_to_the_end():
    seen = []
    count(NAMED["lambda-40"][0], method="recurrence", progress=lambda *step: seen.append(step))
    assert seen[-1][1] == seen[-1][2] > 1


@pytest.mark.parametrize("workers", [1, 3])
def test_threads_and_executors_give_the_same_count(workers):
    class Recording(ThreadPoolExecutor):
        submitted = 0

        def submit(self, *call):
            self.submitted += 1
            return super().submit(*call)

    ball, expected = NAMED["lambda-40"]
    assert count(ball, workers=workers) == expected
    with Recording(workers) as executor:
        assert count(ball, executor=executor) == expected
        assert executor.submitted > 1


@pytest.mark.parametrize(
    "wrong",
    [{"method": "fast"}, {"workers": 0}, {"executor": 3}, {"max_seconds": -1}, {"max_memory": "x"}],
)
def test_a_bad_option_is_named(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        count(Ball(dim=1, radius=1), **wrong)


def test_a_tie_that_algebra_cannot_prove_is_not_guessed():
    with pytest.raises(UndecidedError):
        count(Ball(dim=2, radius_sq="25 + 4*atan(1/5) - atan(1/239) - pi/4"))


def halve(number, budget):
    budget.report("halving", 1, 2)
    if number % 2:
        raise InputError("odd")
    return os.getpid(), number // 2


def abort(_, budget):
    os.abort()


def test_long_native_work_runs_in_a_child_that_reports_back():
    seen = []
    process, half = run_stoppably(halve, 10, Budget(progress=lambda *s: seen.append(s)), 100)
    assert (half, process == os.getpid()) == (5, False)
    assert ("halving", 1, 2) in seen
    with pytest.raises(InputError, match="odd"):
        run_stoppably(halve, 11, Budget(), 100)


def test_a_child_that_aborts_is_an_error_and_not_our_end():
    with pytest.raises(LimitError, match="died"):
        run_stoppably(abort, None, Budget(), 100)


INTERRUPTED = """
import signal
from exactlat import Ball, count
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job starts without it.
count(Ball({ball}), method={method!r}, progress=lambda *_: print(flush=True))
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
@pytest.mark.parametrize(
    ("ball", "method"),
    [
        ("dim=100, radius_sq=10**6", "flint"),
        ("dim=1000, radius_sq=10**7", "recurrence"),
        ("dim=1000, radius_sq=10**6", "ntt"),
        ("dim=3, radius_sq=10**14", "hull"),
        ("dim=5, radius_sq=10**11", "divisors"),
        ("[f'log({p})' for p in (2, 3, 5, 7, 11)], radius=1500", "meet"),
    ],
)
def test_ctrl_c_ends_a_long_count(ball, method):
    script = INTERRUPTED.format(ball=ball, method=method)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as child:
        for _ in range(10):
            child.stdout.readline()
        child.send_signal(signal.SIGINT)
        try:
            assert "KeyboardInterrupt" in child.communicate(timeout=30)[1]
        finally:
            child.kill()  # A hang must fail this test, and not stall the whole run.


def test_long_exact_costs_count_towards_the_memory_limit():
    ball = Ball(
        [f"1/(1e1500 + {p})" for p in (2, 3, 5, 7, 11, 13, 17, 19, 23, 29)], radius_sq="12.5"
    )
    assert count(ball, max_memory="2 MiB") == count(Ball(dim=10, radius_sq=12))
    with pytest.raises(LimitError, match="the list of distances"):
        count(ball, method="meet", max_memory="8 MiB")
