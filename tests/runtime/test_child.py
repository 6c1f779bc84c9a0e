"""The time limit holds inside a library call, from any kind of caller."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from exactlat.runtime import child
from proofs_check import check


def stuck_in_gmp():
    import gmpy2

    yield os.getpid()
    # Hours of work in one C call, in little memory.
    yield gmpy2.powmod(3, 1 << 10**7, (1 << 10**7) - 1)


def dies():
    yield 1
    os._exit(3)


def fails():
    yield 1 // 0


def chatters():
    os.write(1, b"noise from a library")
    yield os.getpid()


def test_a_stuck_call_is_killed_and_its_early_answers_are_kept():
    answers = child.stream(__name__, "stuck_in_gmp", (), 2)
    pid = next(answers)
    with pytest.raises(child.Stopped, match="out of time"):
        next(answers)
    assert not psutil.pid_exists(pid)


def test_an_interrupted_caller_leaves_no_process():
    answers = child.stream(__name__, "stuck_in_gmp", (), 1000)
    pid = next(answers)
    with pytest.raises(KeyboardInterrupt):
        answers.throw(KeyboardInterrupt)
    assert not psutil.pid_exists(pid)


@pytest.mark.parametrize(("name", "cause"), [("dies", "died"), ("fails", "ZeroDivisionError")])
def test_a_failure_is_reported(name, cause):
    with pytest.raises(child.Stopped, match=cause):
        list(child.stream(__name__, name, (), 100))


def test_a_child_is_reused_and_replaced_once_dead():
    (first,), (second,) = (list(child.stream(__name__, "chatters", (), 100)) for _ in range(2))
    assert first == second
    process = child._idle[-1].process
    process.kill()
    process.wait()
    assert list(child.stream(__name__, "chatters", (), 100)) != [first]


def test_threads_get_their_own_answers():
    def witness(k):
        return check(f"x != {k}", {"x": "[0, 9]"}, timeout=120).witness

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(witness, range(6))) == [{"x": k} for k in range(6)]


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys\n"
        "from proofs_check import check\n"
        "print(check('1 < 2', timeout=120).verdict, {'sympy', 'z3'} & sys.modules.keys())\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("proved set()\n", "")


def test_a_child_outlives_the_thread_that_first_used_it():
    child._kill_idle()
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(lambda: list(child.stream(__name__, "chatters", (), 100))).result()
    assert list(child.stream(__name__, "chatters", (), 100)) == first


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it dies only after the C call")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_a_child_dies_with_its_parent_even_inside_a_c_call(name):
    code = (
        "from exactlat.runtime import child\n"
        f"for pid in child.stream({__name__!r}, 'stuck_in_gmp', (), 1000): print(pid, flush=True)"
    )
    root = Path(__file__).parents[2]
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, cwd=root) as parent:
        orphan = psutil.Process(int(parent.stdout.readline()))
        parent.send_signal(getattr(signal, name))
    with suppress(psutil.NoSuchProcess):
        for _ in range(600):
            if orphan.status() == psutil.STATUS_ZOMBIE:
                return
            time.sleep(0.05)
        orphan.kill()
        pytest.fail("the child went on computing")


@pytest.mark.parametrize("unbuffered", ["1", ""])
def test_noise_at_start_up_is_harmless(tmp_path, unbuffered):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome to the cluster!' * 9999, end='')")
    environment = {**os.environ, "PYTHONPATH": str(tmp_path), "PYTHONUNBUFFERED": unbuffered}
    words = [sys.executable, "-m", "proofs_check", "claim", "1 < 2", "--timeout", "100"]
    done = subprocess.run(words, capture_output=True, text=True, env=environment)
    assert (done.returncode, done.stderr) == (0, "") and "cluster!proved" in done.stdout
