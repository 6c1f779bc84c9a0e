"""A seed's answer on threads, on processes, and on a Dask cluster on loopback."""

import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

from exactlat import Ball, InputError, count, estimate_union, write_balls
from exactlat.cli import main
from tests.union import families
from tests.union.families import RangeOracle


class Token:
    """Equal to its copies, but with a repr that holds its address."""

    def __init__(self, number):
        self.number = number

    def __eq__(self, other):
        return self.number == other.number

    def __hash__(self):
        return self.number


TOKENS = [{Token(j) for j in range(i, i + 30)} for i in range(12)]
JOBS = {
    "oracles": (lambda: [RangeOracle(7 * i, 7 * i + 30) for i in range(24)], {}),
    "words": (lambda: [{f"w{j}" for j in range(i, i + 30)} for i in range(12)], {}),
    "tokens": (lambda: TOKENS, {}),
    "balls": (lambda: families.irrational_balls() * 3, {}),
    "ranges": (lambda: [range(5 * i, 5 * i + 9) for i in range(17_000)], {}),
    "dnf": (lambda: families.random_dnf(30, 9000, 13), {}),
    "paper": (
        lambda: [RangeOracle(i, i + 9) for i in range(12)],
        {"method": "paper", "h1": 500, "f6": 99},
    ),
}


def run(name, **keywords):
    make, options = JOBS[name]
    return estimate_union(make(), epsilon=0.2, seed=5, **options, **keywords)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    # Workers and the scheduler serve health pages even with no dashboard; keep those on loopback.
    with (
        distributed.LocalCluster(
            **settings,
            dashboard_address=None,
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as connected,
    ):
        yield connected


@pytest.mark.parametrize("name", JOBS)
def test_threads_give_the_same_answer(name):
    with ThreadPoolExecutor(3) as executor:
        assert run(name, executor=executor) == run(name)


def unsendable_sets():
    locked = RangeOracle(0, 9)
    locked.lock = threading.Lock()
    return [[{object()}] * 8, [{(1, float("nan"))}] * 8, [locked, range(5)]]


@pytest.mark.parametrize("sets", unsendable_sets())
def test_sets_that_a_copy_would_change_stay_in_one_process(sets):
    with ProcessPoolExecutor(1) as executor, pytest.raises(InputError, match="cannot be sent"):
        estimate_union(sets, executor=executor)
    with ThreadPoolExecutor(2) as executor:
        assert estimate_union(sets, seed=1, executor=executor) == estimate_union(sets, seed=1)


@pytest.mark.slow
@pytest.mark.parametrize("sets", unsendable_sets())
def test_a_cluster_refuses_them_too(sets, client):
    with pytest.raises(InputError, match="cannot be sent"):
        estimate_union(sets, executor=client)


@pytest.mark.slow
def test_the_test_cluster_listens_only_on_loopback(client):
    import psutil

    processes = [psutil.Process(pid) for pid in (os.getpid(), *client.run(os.getpid).values())]
    sockets = [found for process in processes for found in process.net_connections()]
    assert {found.laddr.ip for found in sockets if found.status == "LISTEN"} == {"127.0.0.1"}


@pytest.mark.slow
def test_processes_give_the_same_answer():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert [run(name, executor=executor) for name in JOBS] == [run(name) for name in JOBS]


@pytest.mark.slow
@pytest.mark.parametrize("name", JOBS)
def test_a_cluster_gives_the_same_answer(name, client):
    assert run(name, executor=client) == run(name)


@pytest.mark.slow
def test_sets_are_sent_once_and_asked_on_the_workers(client):
    here, sent = os.getpid(), []

    class Remote(RangeOracle):
        def __reduce__(self):
            sent.append(self.low)
            return rebuild, (self.low, self.high, here)

    found = estimate_union([Remote(i, i + 9) for i in range(12)], seed=1, executor=client)
    assert found.rounds > 3
    assert set(sent) == set(range(12)) and len(sent) <= 2 * 12  # A local class is pickled twice.


def rebuild(low, high, caller):
    assert os.getpid() != caller
    return RangeOracle(low, high)


@pytest.mark.slow
def test_an_oracles_error_comes_back(client):
    liar = RangeOracle(0, 9)
    liar.sample = lambda n, rng: [99] * n
    with pytest.raises(InputError, match="own sample"):
        estimate_union([liar, RangeOracle(0, 9)], executor=client)


@pytest.mark.slow
def test_an_exact_count_is_spread_over_the_cluster(client):
    ball = Ball(dim=100, radius_sq=200_000)
    before = client.cluster.scheduler.n_tasks
    assert count(ball, executor=client) == count(ball)
    assert client.cluster.scheduler.n_tasks > before + 1


@pytest.mark.slow
def test_commands_take_a_scheduler(client, tmp_path, capsys):
    write_balls(families.irrational_balls() * 3, tmp_path / "balls.json")
    for command in (
        ["union", str(tmp_path / "balls.json"), "--seed", "1", "--json"],
        ["count", "--dim", "100", "--radius-sq", "200000"],  # A small count stays in the caller.
    ):
        assert main(command) == 0
        expected, before = capsys.readouterr().out, client.cluster.scheduler.n_tasks
        assert main([*command, "--scheduler", client.scheduler.address]) == 0
        assert capsys.readouterr().out == expected
        assert client.cluster.scheduler.n_tasks > before


@pytest.mark.slow
def test_a_worker_killed_mid_run_changes_nothing(client):
    import psutil

    pids, killed = client.run(os.getpid), []

    def kill_a_holder(stage, done, total):
        if stage == "round 2" and not killed:
            holdings = client.has_what()
            address = max(holdings, key=lambda worker: len(holdings[worker]))
            assert holdings[address]
            killed.append(pids[address])
            psutil.Process(pids[address]).kill()

    found = run("oracles", executor=client, progress=kill_a_holder)
    assert found == run("oracles") and found.rounds > 2
    assert len(killed) == 1 and killed[0] not in client.run(os.getpid).values()
