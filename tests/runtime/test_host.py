"""Memory and cores come from the job's own control group, here made of ordinary files."""

import os
from types import SimpleNamespace

import psutil
import pytest

from exactlat.runtime import host
from exactlat.runtime.budget import Budget
from exactlat.runtime.parallel import worker_count

GIB = 1 << 30


@pytest.fixture
def groups(tmp_path, monkeypatch):
    """A machine of 64 cores and 256 GiB, and a function that sets up its groups."""
    monkeypatch.setattr(host, "_MEMBERSHIP", tmp_path / "cgroup")
    monkeypatch.setattr(host, "_GROUPS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=256 * GIB))

    def write(membership, files):
        for name, text in {"cgroup": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return write


def test_version_2_with_limits_on_an_ancestor(groups):
    groups(
        "0::/slurm/job_7/step_0",
        {
            "slurm/job_7/step_0/memory.max": "max",
            "slurm/job_7/step_0/cpu.max": "max 100000",
            "slurm/job_7/memory.max": GIB,
            "slurm/job_7/memory.current": GIB,
            "slurm/job_7/memory.stat": f"anon 1\nactive_file {GIB // 4}\ninactive_file {GIB // 2}",
            "slurm/job_7/cpu.max": "150000 100000",
            "slurm/job_8/memory.max": 1,
            "slurm/cpu.max": "800000 100000",
        },
    )
    assert (Budget().memory, worker_count()) == (GIB * 3 / 8, 2)


def test_version_1(groups):
    groups(
        "5:cpu,cpuacct:/job\n4:memory:/job\n3:cpuset:/other\n0::/",
        {
            "memory/memory.limit_in_bytes": 9223372036854771712,
            "memory/job/memory.limit_in_bytes": GIB,
            "memory/job/memory.usage_in_bytes": GIB // 2,
            "cpu/cpu.cfs_quota_us": -1,
            "cpu/cpu.cfs_period_us": 100000,
            "cpu/job/cpu.cfs_quota_us": 50000,
            "cpu/job/cpu.cfs_period_us": 100000,
        },
    )
    assert (Budget().memory, worker_count()) == (GIB / 4, 1)


def test_a_container_that_sees_its_group_as_the_root(groups):
    groups("0::/../docker/abc", {"memory.max": GIB, "memory.current": 2 * GIB, "cpu.max": "3 1"})
    assert (Budget().memory, worker_count()) == (0, 3)


def test_without_limits_or_with_damaged_files_the_machine_decides(groups):
    assert (Budget().memory, worker_count()) == (128 * GIB, 64)
    groups("nonsense\n0::/job", {"job/memory.max": "", "job/cpu.max": "1 2 3"})
    assert (Budget().memory, worker_count()) == (128 * GIB, 64)
