"""FLINT's one precision, under threads, forks and a caller who sets it."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import flint
import pytest

import exactlat
from exactlat import Ball, bounds, count
from exactlat.reals.convert import to_real
from exactlat.reals.decide import sign
from exactlat.reals.interrupts import check_interrupt
from exactlat.reals.precision import working_precision
from exactlat.runtime.budget import Budget
from exactlat.runtime.parallel import run_tasks

ROOTS = [f"sqrt({n})" for n in range(2, 48) if round(n**0.5) ** 2 != n]
DISCS = [Ball([f"sqrt({k})", "1/pi"], radius=3 + k) for k in range(2, 8)]
CALLS = [
    lambda: bounds(Ball(ROOTS, radius=12), rel="1e-3"),
    lambda: bounds(Ball("sqrt(2 + sqrt(3))", dim=30, radius="1e20"), rel="1e-9"),
    lambda: [count(Ball([f"log({k})", "E"], radius=9)) for k in range(2, 60)],
    lambda: count(Ball(dim=24, radius_sq=2000), method="recurrence"),
    lambda: exactlat.sample(Ball(ROOTS[:5], radius=9), 20, seed=1),
    lambda: exactlat.sample(Ball(dim=3, radius=10**6), 2, seed=1, method="paper", alpha="1/2"),
    lambda: exactlat.estimate_union(DISCS, epsilon=0.2, seed=1),
    lambda: exactlat.max_coverage(DISCS, 2, seed=1),
    lambda: exactlat.paper_parameters(100, "0.1", "0.1").queries,
    lambda: Ball(dim=1, radius="(1 + 1/pi)**(E*100000)").dim,
]
FORKED = """
import multiprocessing, sys, threading, time, types
import flint
from exactlat import Ball, bounds, count
from exactlat.reals.precision import working_precision

def work(_):
    return flint.ctx.prec, bounds(Ball("1/pi", dim=30, radius=9), rel="1e-2").lower > 0

def hold():
    with working_precision(999):
        inside.set()
        time.sleep(1000)

class SlowFinder:
    def find_spec(self, name, *_):
        if name == "exactlat.bounding.search" and not inside.is_set():
            inside.set()
            time.sleep(0.5)

inside = threading.Event()
if sys.argv[1] == "import":
    sys.meta_path.insert(0, SlowFinder())
threading.Thread(target=hold if sys.argv[1] == "hold" else lambda: work(0), daemon=True).start()
inside.wait()
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(*pool.apply_async(work, (0,)).get(100))
"""


@pytest.fixture(scope="module")
def alone():
    return [call() for call in CALLS]


@pytest.mark.parametrize("precision", [2, 5000])
def test_mixed_calls_on_threads_give_the_answers_that_they_give_alone(alone, precision):
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        with flint.ctx.workprec(precision), ThreadPoolExecutor(5) as pool:
            found = list(pool.map(lambda call: call(), CALLS * 2))
            assert flint.ctx.prec == precision
    finally:
        sys.setswitchinterval(interval)
    assert found == alone * 2


def test_a_long_turn_lets_another_thread_in_and_gets_its_precision_back():
    number = to_real("pi - 3", "number") * 7
    with ThreadPoolExecutor(1) as pool, working_precision(777):
        other = pool.submit(sign, number)
        for _ in range(10**8):
            check_interrupt()
            assert flint.ctx.prec == 777
            if other.done():
                break
        assert other.result(0) == 1


def test_a_holder_may_wait_for_threads_that_need_the_precision():
    numbers = [(to_real("pi - 3", "number") * k,) for k in (-11, 13)]
    with working_precision(777):
        assert run_tasks(sign, numbers, Budget(100), "signs", 2) == [-1, 1]
        assert flint.ctx.prec == 777


def test_the_callers_code_sees_the_callers_precision():
    seen = set()
    with flint.ctx.workprec(99):
        bounds(Ball(ROOTS, radius=12), progress=lambda *_: seen.add(flint.ctx.prec))
    assert seen == {99}


def test_an_error_gives_the_precision_back():
    before = flint.ctx.prec
    with pytest.raises(KeyboardInterrupt), Budget():
        working_precision(777).__enter__()  # As if Ctrl-C had come before its exit could run.
        raise KeyboardInterrupt
    assert flint.ctx.prec == before
    other = threading.Thread(target=sign, args=(to_real("pi", "number") * 17,), daemon=True)
    other.start()
    other.join(100)
    assert not other.is_alive()


@pytest.mark.skipif(sys.platform != "linux", reason="forks a process that has threads")
@pytest.mark.parametrize("moment", ["hold", "import"])
def test_a_fork_in_the_midst_of_another_threads_work(moment):
    done = subprocess.run([sys.executable, "-c", FORKED, moment], capture_output=True, text=True)
    assert done.stdout == "53 True\n", done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    "code",
    [
        "import flint\n\nflint.ctx.prec = 9\n",
        "from flint import ctx\n\nctx.workprec(9)\n",
        "import flint as f\n\nf.ctx.dps = 9\n",
        "from functools import cached_property\n\nprint(cached_property)\n",
    ],
)
def test_the_linter_keeps_others_from_setting_it(code):
    words = [sys.executable, "-m", "ruff", "check", "--stdin-filename", "exactlat/planted.py", "-"]
    root = Path(__file__).parents[2]
    assert (
        "TID251"
        in subprocess.run(words, input=code, capture_output=True, text=True, cwd=root).stdout
    )
