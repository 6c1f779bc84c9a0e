"""The compressed formats that are read and written like plain text."""

import io
import re
from importlib import import_module
from typing import Any, NamedTuple

from exactlat.errors import InputError


class Compression(NamedTuple):
    name: str
    suffix: str
    module: str
    magic: re.Pattern[bytes]  # how a file starts

    def reader(self, data: bytearray) -> io.BufferedIOBase:
        """Return a file that gives the unpacked bytes."""
        file: io.BufferedIOBase = self._library().open(io.BytesIO(data))
        return file

    def packed(self, data: bytearray) -> bytes:
        """Return the data compressed, in the same bytes every time."""
        # Level 6 is the gzip program's default, and quicker than Python's 9.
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
    Compression("gzip", ".gz", "gzip", re.compile(rb"\x1f\x8b")),
    Compression("xz", ".xz", "lzma", re.compile(rb"\xfd7zXZ\x00")),
    # A level from 1 to 9 stands between "BZh" and the mark of a block, or of an empty file's end.
    Compression("bzip2", ".bz2", "bz2", re.compile(rb"BZh.(?:1AY&SY|\x17rE8P\x90)", re.DOTALL)),
)


def compression_named(name: str) -> Compression | None:
    """Return the compression that a file's name asks for."""
    return next((kind for kind in COMPRESSIONS if name.lower().endswith(kind.suffix)), None)
