"""A cluster that is lost, empty or of another release gives a clear error. All on loopback."""

import json
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import exactlat
from exactlat import Ball, InputError, LimitError, count, estimate_union
from exactlat.runtime import cluster

LONG_COUNT = ["count", "--dim", "1000", "--radius-sq", "1e6"]
BALL = Ball(dim=100, radius_sq=200_000)
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_until(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("it never happened")


@pytest.fixture
def start(tmp_path):
    """A function that starts a Python module, which is killed after the test."""
    started = []

    def run(*words, stderr=subprocess.DEVNULL, **variables):
        environment = {**os.environ, **variables}
        words = [sys.executable, "-m", *words]
        started.append(subprocess.Popen(words, stderr=stderr, cwd=tmp_path, env=environment))
        return started[-1]

    yield run
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture
def scheduler(start, tmp_path):
    file = tmp_path / "scheduler.json"
    process = start("dask", "scheduler", *LOOPBACK, "--port", "0", "--scheduler-file", file)
    wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    process.address = json.loads(file.read_text())["address"]
    return process


@pytest.fixture
def client(scheduler):
    from distributed import Client

    connected = Client(scheduler.address, set_as_default=False)
    yield connected
    connected.close()


def start_worker(start, client, **variables):
    words = ["dask", "worker", client.scheduler.address, *LOOPBACK, "--nthreads", "1", "--no-nanny"]
    worker = start(*words, **variables)
    client.wait_for_workers(1, timeout=100)
    return worker


def test_every_task_asks_for_the_callers_release():
    class Elsewhere(ThreadPoolExecutor):
        def submit(self, function, _, *call):
            return super().submit(function, "0.0.1", *call)

    with Elsewhere(1) as pool, pytest.raises(InputError, match="install the same commit"):
        estimate_union([range(9), range(5, 20)], executor=pool)


@pytest.mark.slow
def test_no_workers(client, monkeypatch):
    monkeypatch.setattr(cluster, "_FIRST_WORKER_SECONDS", 0.5)
    for executor in (client, client.get_executor()):
        with pytest.raises(LimitError, match="no workers"):
            count(BALL, executor=executor)
        with pytest.raises(LimitError, match="no workers"):
            estimate_union([range(9), range(5, 20)], executor=executor)


@pytest.mark.slow
def test_the_last_worker_goes(start, client, monkeypatch):
    monkeypatch.setattr(cluster, "_NEXT_WORKER_SECONDS", 0.5)
    worker = start_worker(start, client)
    with pytest.raises(LimitError, match="no workers"):
        count(
            BALL, executor=client, progress=lambda stage, *_: stage == "counting" and worker.kill()
        )


@pytest.mark.slow
@pytest.mark.parametrize("older", [True, False])
def test_a_worker_of_another_release(start, client, tmp_path, older):
    copy = tmp_path / "other" / "exactlat"
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(exactlat.__file__).parent, copy, ignore=ignored)
    if older:
        (copy / "cluster.py").write_text("raise ImportError")
    start_worker(start, client, PYTHONPATH=str(copy.parent))
    with pytest.raises(InputError, match=r"the worker at tcp://127.0.0.1.*install the same commit"):
        count(BALL, executor=client)


@pytest.mark.slow
def test_a_lost_scheduler_is_one_line_of_error(start, scheduler, client):
    start_worker(start, client)
    job = start("exactlat", *LONG_COUNT, "--scheduler", scheduler.address, stderr=subprocess.PIPE)
    wait_until(lambda: any(client.processing().values()))
    client.close()
    scheduler.kill()
    [line] = job.communicate(timeout=100)[1].decode().splitlines()
    assert job.returncode == 3 and "connection to the Dask scheduler is lost" in line
