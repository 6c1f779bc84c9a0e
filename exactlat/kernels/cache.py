"""Numba's cache of compiled kernels, made safe to trust.

Numba stamps a kernel with its own file alone, so it misses a change to a kernel that it calls.
It also runs damaged machine code, and fails the call if a file cannot be read or written. Here
the stamp covers every kernel, each entry has a checksum, and any fault only means compiling again.
"""

import hashlib
import pickle
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps


def attach_cache(dispatcher: Any) -> None:
    """Give a kernel a cache, if there is a folder to write in and Numba works as we expect."""
    with suppress(Exception):
        dispatcher._cache = _Cache(dispatcher.py_func)


@cache
def _stamp() -> bytes:
    folder = Path(__file__).parent
    sources = [Path(__file__), *sorted(folder.rglob("[!.]*.py"))]
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in sources)).digest()


class _Cache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        if type(self._cache_file) is not IndexDataCacheFile:  # type: ignore[has-type]
            raise TypeError("Numba keeps its files in another way")
        self._cache_file = _Files(self.cache_path, self._impl.filename_base, _stamp())

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            return super().load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


class _Files(IndexDataCacheFile):  # type: ignore[misc]
    def _load_index(self) -> Any:
        with suppress(Exception):  # The next save replaces a damaged index.
            return super()._load_index()
        return {}

    def save(self, key: Any, code: Any) -> None:
        data = dumps(code)
        super().save(key, (_checksum(key, data), data))

    def load(self, key: Any) -> Any:
        checksum, data = super().load(key) or (None, b"")
        return pickle.loads(data) if checksum == _checksum(key, data) else None


def _checksum(key: Any, data: bytes) -> bytes:
    """Include the source stamp: Numba writes its index first, so that may name a stale entry."""
    return hashlib.sha256(_stamp() + repr(key).encode() + data).digest()
