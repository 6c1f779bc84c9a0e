"""Checks that a Dask cluster has workers, and that they run the same source code as the caller."""

from __future__ import annotations

import hashlib
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import exactlat
from exactlat.errors import ExactlatError, InputError, LimitError
from exactlat.reals.interrupts import check_interrupt

Output = TypeVar("Output")

_PACKAGES = ("exactlat", "proofs_check")
# How long a cluster may be without a worker: before a job, and while a dead one is restarted.
_FIRST_WORKER_SECONDS, _NEXT_WORKER_SECONDS = 10, 30
# A waiting job polls the cluster this often.
_LOOK_SECONDS = 1
# The timeout of one request, and how long the scheduler may stay silent before it counts as lost.
_ANSWER_SECONDS, _SILENT_SECONDS = 3, 30
_POLL_SECONDS = 0.1  # between requests, so that Ctrl-C is noticed
_MEND = "install the same commit of exactlat on every machine, and restart the workers"

# For each Dask Client, the addresses of the workers that were already asked for their `release()`.
_compared: WeakKeyDictionary[Any, set[str]] = WeakKeyDictionary()


@cache
def release() -> str:
    """Return the version and a digest of the source, since commits may share a version."""
    digest, home = hashlib.sha256(), Path(exactlat.__file__).parent.parent
    for package in _PACKAGES:
        for source in sorted(home.glob(f"{package}/**/*.py"), key=lambda path: path.parts):
            # Editors and notebooks leave hidden copies, and git may change the line ends.
            if not any(part.startswith(".") for part in source.relative_to(home).parts):
                digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return f"{exactlat.__version__} (source {digest.hexdigest()[:12]})"


def in_release(expected: str, function: Callable[..., Output], *args: Any) -> Output:
    """On a worker, return `function(*args)` if the worker runs the caller's release."""
    if release() != expected:
        raise InputError(f"a worker has exactlat {release()}, but this is {expected}; {_MEND}")
    return function(*args)


@contextmanager
def guarding(executor: Any) -> Iterator[Callable[[], None]]:
    """Turn a Dask cluster's faults into our errors. Yields a check to call while tasks wait."""
    if not type(executor).__module__.startswith("distributed."):
        yield lambda: None
        return
    cluster = _Cluster(executor._client)
    while not cluster.look(_FIRST_WORKER_SECONDS) and not cluster.is_growing():
        check_interrupt()
        time.sleep(_POLL_SECONDS)
    try:
        yield cluster.look_if_due
    except ExactlatError:
        raise
    except Exception:
        cluster.look(math.inf)  # A task's error may be only the sign of a fault in the cluster.
        raise


class _Cluster:
    """The scheduler and the workers behind a Dask Client."""

    def __init__(self, client: Any) -> None:
        self._client, self._compared = client, _compared.setdefault(client, set())
        self._looked = self._last_had_workers = time.monotonic()

    def look_if_due(self) -> None:
        if time.monotonic() > self._looked + _LOOK_SECONDS:
            self.look(_NEXT_WORKER_SECONDS)

    def look(self, patience: float) -> bool:
        """Say whether there are workers. Raise on a fault, or `patience` seconds without any."""
        workers = self._workers()
        self._compare_releases([address for address in workers if address not in self._compared])
        self._looked = time.monotonic()
        if workers or self.is_growing():
            self._last_had_workers = self._looked
        elif self._looked > self._last_had_workers + patience:
            raise LimitError(
                f"the Dask scheduler has had no workers for {patience:g} s; start some with "
                "`dask worker ADDRESS`, or first wait for them with client.wait_for_workers(1)"
            )
        return bool(workers)

    def is_growing(self) -> bool:
        """Say whether the cluster has requested workers, or is adaptive and will start some."""
        manager = self._client.cluster
        is_adaptive = getattr(getattr(manager, "_adaptive", None), "periodic_callback", None)
        return bool(is_adaptive or getattr(manager, "requested", None))

    def _workers(self) -> list[str]:
        deadline = time.monotonic() + _SILENT_SECONDS
        while self._client.status == "running" and time.monotonic() < deadline:
            with suppress(OSError):  # TimeoutError is an OSError.
                return list(self._client.nthreads(callback_timeout=_ANSWER_SECONDS))
            check_interrupt()
            time.sleep(_POLL_SECONDS)
        raise LimitError(
            "the connection to the Dask scheduler is lost; see that it is running, and try again"
        )

    def _compare_releases(self, addresses: list[str]) -> None:
        # Dask sends a local function as code, so a worker without this module can run it.
        def workers_release() -> str:
            from importlib import import_module

            try:
                version = import_module("exactlat").__version__
            except ImportError:
                return "no exactlat"
            try:
                return f"exactlat {import_module('exactlat.runtime.cluster').release()}"
            except (ImportError, AttributeError):
                return f"another release of exactlat, version {version}"

        if not addresses:
            return
        found: dict[str, str] = {}
        with suppress(OSError):  # `in_release` still checks a worker too busy to answer.
            found = self._client.run(
                workers_release,
                workers=addresses,
                on_error="ignore",
                callback_timeout=_ANSWER_SECONDS,
            )
        for address, theirs in found.items():
            if theirs != f"exactlat {release()}":
                raise InputError(
                    f"the worker at {address} has {theirs}, but this is {release()}; {_MEND}"
                )
        self._compared.update(addresses)
