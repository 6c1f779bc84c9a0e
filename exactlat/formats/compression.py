"""The compressed formats that are read and written like plain text."""

import io
from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

from exactlat.errors import InputError


class Compression(NamedTuple):
    name: str
    suffix: str
    module: str
    starts: Callable[[bytearray], bool]

    def reader(self, data: bytearray) -> io.BufferedIOBase:
        """Return a file that gives the unpacked bytes."""
        file: io.BufferedIOBase = self._library().open(io.BytesIO(data))
        return file

    def packed(self, data: bytearray) -> bytes:
        """Return the data compressed, in the same bytes every time."""
        settings = {"compresslevel": 6, "mtime": 0} if self.name == "gzip" else {}
        return bytes(self._library().compress(data, **settings))

    def _library(self) -> Any:
        try:
            return import_module(self.module)
        except ImportError:
            raise InputError(
                f"this Python was built without {self.module}; use the {self.name} program"
            ) from None


COMPRESSIONS = (
    Compression("gzip", ".gz", "gzip", lambda data: data.startswith(b"\x1f\x8b")),
    Compression("xz", ".xz", "lzma", lambda data: data.startswith(b"\xfd7zXZ\0")),
    # A level from 1 to 9 stands between "BZh" and the mark of a block, or of an empty file's end.
    Compression(
        "bzip2",
        ".bz2",
        "bz2",
        lambda data: data.startswith(b"BZh") and bytes(data[4:10]) in (b"1AY&SY", b"\x17rE8P\x90"),
    ),
)


def compression_named(name: str) -> Compression | None:
    """Return the compression that a file's name asks for."""
    return next((kind for kind in COMPRESSIONS if name.lower().endswith(kind.suffix)), None)
