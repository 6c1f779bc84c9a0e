import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from exactlat.reals.interrupts import check_interrupt
from exactlat.runtime.budget import Budget
from exactlat.runtime.parallel import run_tasks

INTERRUPTED_OFTEN = """
import random, signal, sys, time
from concurrent.futures import ThreadPoolExecutor
from exactlat.runtime.budget import Budget
from exactlat.runtime.parallel import run_tasks

signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGALRM, lambda *_: signal.raise_signal(signal.SIGINT))
moments = random.Random(1)
with ThreadPoolExecutor(2) as pool:
    executor = pool if sys.argv[1] == "executor" else None
    for _ in range(int(sys.argv[2])):
        try:
            signal.setitimer(signal.ITIMER_REAL, moments.uniform(1e-4, 1e-2))
            run_tasks(time.sleep, [(1e-4,)] * 1000, Budget(), "sleeping", 2, executor)
        except KeyboardInterrupt:
            print("stopped")
"""


@pytest.fixture(params=["threads", "executor"])
def run(request):
    with ThreadPoolExecutor(3) as pool:
        executor = pool if request.param == "executor" else None
        yield lambda function, tasks, progress=None: run_tasks(
            function, tasks, Budget(progress=progress), "working", 3, executor
        )


def test_results_come_in_order_and_progress_ends_complete(run):
    reports = []
    squares = run(pow, [(n, 2) for n in range(700)], lambda *report: reports.append(report))
    assert squares == [n * n for n in range(700)]
    assert reports == sorted(reports) and reports[-1] == ("working", 700, 700)


def test_a_tasks_error_reaches_the_caller(run):
    with pytest.raises(ZeroDivisionError):
        run(divmod, [(1, n) for n in range(-20, 20)])


def test_an_error_ends_the_running_tasks_and_their_threads():
    def task(fails):
        while not fails:
            check_interrupt()
            time.sleep(0.001)
        raise ValueError

    before = set(threading.enumerate())
    with pytest.raises(ValueError):
        run_tasks(task, [(False,), (True,), (False,)], Budget(), "working", 2)
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize(("presses", "is_submitted"), [(1, True), (2, False)])
def test_only_a_second_ctrl_c_breaks_into_an_executor(presses, is_submitted):
    futures = []

    class Interrupted(ThreadPoolExecutor):
        def submit(self, *call):
            for _ in range(presses):
                signal.raise_signal(signal.SIGINT)
            futures.append(super().submit(*call))
            return futures[-1]

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with Interrupted(1) as pool, pytest.raises(KeyboardInterrupt):
            run_tasks(abs, [(1,), (2,)], Budget(), "working", executor=pool)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
    assert len(futures) == is_submitted


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGALRM")
@pytest.mark.parametrize("way", ["threads", "executor"])
def test_ctrl_c_at_any_moment_leaves_no_worker_blocked(way):
    words = [sys.executable, "-c", INTERRUPTED_OFTEN, way, "200"]
    done = subprocess.run(words, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    # Python drops an interrupt that lands in a destructor, so a few runs may finish.
    assert done.stdout.count("stopped") > 150
