"""The memory and the cores that this process may use.

Under SLURM or in a container these are set by the process's control group, or by any group above
it, and can be far less than the machine has. Both versions of the kernel's interface are read.
"""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_MEMBERSHIP, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
# Pairs of a limit file and its usage file. The last is for cgroup v1, the others for v2.
_MEMORY_FILES = (
    ("memory.max", "memory.current"),
    ("memory.high", "memory.current"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes"),
)
# Cached files count as used, but the kernel drops them before it kills anything.
_RECLAIMABLE = ("active_file", "inactive_file")


def available_bytes() -> float:
    """Return the least of the free memory, and what the job's limits leave."""
    import psutil

    used = psutil.Process().memory_info()
    free = [float(psutil.virtual_memory().available)]
    if sys.platform != "win32":
        import resource

        for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.rss)):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                free.append(limit - taken)
    for limit_file, usage_file in _memory_files(_GROUPS, _membership()):
        with suppress(OSError, ValueError):
            free.append(int(limit_file.read_text()) - (_usage(usage_file) or used.rss))
    return max(min(free), 0)


def usable_cores() -> int:
    """Return the cores on which the process may run, or as many as its CPU quota can keep busy."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *_quotas(_GROUPS, _membership())])


def _membership() -> str:
    try:
        with open(_MEMBERSHIP, "rb", buffering=0) as file:
            return os.fsdecode(file.read())
    except OSError:
        return "0::/\n1:cpu,memory:/"


# Reading the cgroup files takes as long as a small count, so the results are cached.
@cache
def _quotas(top: Path, membership: str) -> list[int]:
    """Return the CPU quotas that are set, in cores, rounded up."""
    quotas = []
    for group in _groups(top, membership, "cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):
                quota, period = map(int, " ".join((group / n).read_text() for n in names).split())
                if quota > 0 and period > 0:
                    quotas.append(math.ceil(quota / period))
    return quotas


@cache
def _memory_files(top: Path, membership: str) -> list[tuple[Path, Path]]:
    """Return (limit file, usage file) for each memory limit that is set."""
    files = []
    for group in _groups(top, membership, "memory"):
        for limit, usage in _MEMORY_FILES:
            # A limit that is not set has no file, or reads "max", or is absurdly large.
            with suppress(OSError, ValueError):
                if int((group / limit).read_text()) < 1 << 62:
                    files.append((group / limit, group / usage))
    return files


def _groups(top: Path, membership: str, controller: str) -> Iterator[Path]:
    """Yield the folders of this process's group and its ancestors. Some may not exist."""
    for line in membership.splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        # Version 2 has one tree and names no controller. Version 1 has a tree for each.
        if not controllers or controller in controllers.split(","):
            root = top / controller if controllers else top
            # A container may see its own group as the root, while the path is the host's.
            parts = [part for part in path.split("/") if part not in ("", "..")]
            yield from (root.joinpath(*parts[:depth]) for depth in range(len(parts) + 1))


def _usage(file: Path) -> int:
    """Return the bytes that a group holds and cannot give back, or 0 if that is unknown."""
    used = 0
    with suppress(OSError, ValueError):
        used = int(file.read_text())
        stat = file.with_name("memory.stat").read_text()
        figures = dict(line.split() for line in stat.splitlines())
        # In cgroup v1, only the `total_` figures include descendant groups.
        used -= sum(int(figures.get(f"total_{key}", figures.get(key, 0))) for key in _RECLAIMABLE)
    return max(used, 0)
