"""Reads text in any common encoding, and replaces a file only once the new one is complete."""

import codecs
import errno
import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO, TypeAlias

from exactlat.errors import ExactlatError, InputError, LimitError, quoted
from exactlat.formats.compression import COMPRESSIONS, compression_named
from exactlat.reals.interrupts import check_interrupt

PathLike: TypeAlias = str | os.PathLike[str]

# Round limits on a file's size, and on its balls, clauses or coordinates: all is held in memory.
MAX_FILE_BYTES = 256 << 20
MAX_ENTRIES = 1_000_000
_CHUNK_BYTES = 1 << 20  # handled between checks for an interrupt; a rough choice
# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_ARCHIVES = {
    b"PK\x03\x04": "a zip archive or a spreadsheet",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"\x28\xb5\x2f\xfd": "a zstd archive",
}


def file_label(path: PathLike) -> str:
    """Return what a message calls the file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, got {quoted(path)}")
    return "standard input" if path == "-" else os.fsdecode(path)


def file_suffix(path: PathLike) -> str:
    """Return the file's extension in lower case, looking through `.gz`, `.xz` and `.bz2`."""
    name = file_label(path).lower()
    return os.path.splitext(os.path.splitext(name)[0] if compression_named(name) else name)[1]


def read_text(path: PathLike) -> tuple[str, bool]:
    """Return a file's text with plain newlines, and whether its encoding had to be guessed.

    `-` is standard input. Compression, byte-order marks and UTF-16 are recognised. Bytes that are
    not Unicode are read as Windows-1252, which is right for ASCII and a guess for the rest.
    """
    label = file_label(path)
    try:
        if path == "-":
            data = _read_limited(_standard_input(), label)
        else:
            with open(path, "rb") as file:
                _check_size(os.fstat(file.fileno()).st_size, label)
                data = _read_limited(file, label)
    except OSError as error:
        raise InputError(f"cannot read {label}: {error.strerror or error}") from None
    except ValueError as error:
        raise InputError(f"cannot read {quoted(label)}: {error}") from None
    text, is_guessed = _decode(_unpacked(data, label), label)
    # Old DOS programs end a file with Ctrl-Z, and joined files keep their byte-order marks.
    if "\x1a" in text[len(body := text.rstrip("\x1a\r\n")) :]:
        text = body + "\n"
    text = text.lstrip("\ufeff").replace("\n\ufeff", "\n")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), is_guessed


def split_lines(text: str) -> Iterator[str]:
    """Yield the lines of `text`, without holding a second copy of them all."""
    start = 0
    while start < len(text):
        check_interrupt()
        end = text.find("\n", start + _CHUNK_BYTES)
        end = len(text) if end < 0 else end
        yield from text[start:end].split("\n")
        start = end + 1


def check_entries(number: int, what: str, place: str) -> None:
    """Refuse a file with more balls, clauses or coordinates than the limit."""
    if number > MAX_ENTRIES:
        raise LimitError(f"{place}: more than {MAX_ENTRIES:,} {what}, the limit; split the job")


def _standard_input() -> BinaryIO:
    if sys.stdin is None:
        raise OSError(errno.EBADF, "it is closed")
    if hasattr(sys.stdin, "buffer"):
        return sys.stdin.buffer
    # Notebooks and IDEs replace the standard streams with ones that carry only text.
    return io.BytesIO(sys.stdin.read(MAX_FILE_BYTES + 1).encode("utf-8", "surrogateescape"))


def _check_size(size: int, label: str) -> None:
    if size > MAX_FILE_BYTES:
        raise LimitError(f"{label} is larger than {MAX_FILE_BYTES >> 20} MiB, the limit; split it")


def _read_limited(file: BinaryIO | io.BufferedIOBase, label: str) -> bytearray:
    data = bytearray()
    while chunk := file.read(_CHUNK_BYTES):
        data += chunk
        _check_size(len(data), label)
        check_interrupt()
    return data


def _unpacked(data: bytearray, label: str) -> bytearray:
    kind = next((kind for kind in COMPRESSIONS if kind.magic.match(data)), None)
    if kind is None:
        return data
    try:
        return _read_limited(kind.reader(data), f"{label}, unpacked,")
    except (ExactlatError, MemoryError):
        raise
    except Exception as error:  # Each library has errors of its own.
        raise InputError(
            f"cannot read {label}: the {kind.name} data is damaged ({error})"
        ) from None


def _decode(data: bytearray, label: str) -> tuple[str, bool]:
    for magic, kind in _ARCHIVES.items():
        if data.startswith(magic):
            raise InputError(f"{label} is {kind}; unpack it or save it as plain text")
    if data[257:262] == b"ustar":  # where a tar header has its magic word
        raise InputError(f"{label} is a tar archive; unpack it, and give one of its files")
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    # In UTF-16 one byte of each ASCII character is 0. Look for that in most of the first 2,048.
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if encoding is None and 4 * max(even, odd) > min(len(data), 4096):
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text, is_guessed = data.decode(encoding or "utf-8"), False
    except UnicodeDecodeError as error:
        if encoding not in (None, "utf-8"):
            raise InputError(
                f"{label} is not valid {encoding} at byte {error.start}; save it as UTF-8"
            ) from None
        text, is_guessed = _decode_legacy(data), True
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{label}, line {line}: this is not a text file; save it as UTF-8 text")
    return text, is_guessed


def _decode_legacy(data: bytearray) -> str:
    if data.decode("utf-8", "ignore").isascii():
        return data.decode("cp1252", "replace")
    # UTF-8 with a few bytes pasted in from elsewhere: only those are guessed.
    # `surrogateescape` turns each such byte into the code point 0xDC00 + byte.
    strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return data.decode("utf-8", "surrogateescape").translate(strays)


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of `path` on success. `-` is standard output."""
    label = file_label(path)
    if path == "-":
        with _standard_output() as output:
            yield output
        return
    if not os.path.basename(label):
        raise InputError(f"cannot write {quoted(label)}: give the name of a file")
    try:
        target = os.path.realpath(path)
    except ValueError as error:
        raise InputError(f"cannot write {quoted(label)}: {error}") from None
    draft = os.path.join(os.path.dirname(target), f".{os.urandom(6).hex()}.part")
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as device:  # A pipe or a device cannot be replaced.
                yield device
            return
        with open(draft, "xb") as file:
            yield file
        with suppress(FileNotFoundError):
            os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(draft, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {label}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            os.unlink(draft)


@contextmanager
def _standard_output() -> Iterator[BinaryIO]:
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        yield sys.stdout.buffer
    else:
        held = io.BytesIO()
        yield held
        print(held.getvalue().decode("utf-8", "replace"), end="")


def write_text(path: PathLike, text: str) -> None:
    """Replace `path` with `text` in UTF-8."""
    with replacing(path) as file:
        file.write(text.encode("utf-8", "backslashreplace"))
