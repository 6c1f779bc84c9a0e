import codecs
import gzip
import io
import os
import sys

import pytest

from exactlat import InputError, LimitError
from exactlat.formats import text
from exactlat.formats.text import read_text, replacing, split_lines, write_text

CLEAN = "c café\np cnf 1 1\n1 0\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_files_read_like_a_clean_one(saved, newline, encoding, pack):
    path = saved(pack(CLEAN.replace("\n", newline).encode(encoding)))
    assert read_text(path) == (CLEAN, encoding == "cp1252")


def test_marks_at_joints_and_a_closing_ctrl_z_are_dropped(saved):
    assert read_text(saved((codecs.BOM_UTF8 + b"1\r\n") * 2 + b"\x1a"))[0] == "1\n1\n"


def test_a_line_end_may_follow_the_ctrl_z(saved):
    assert read_text(saved(b"1\r\n\x1a\r\n"))[0] == "1\n"


def test_standard_streams_may_carry_only_text_as_in_a_notebook(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO(CLEAN))
    monkeypatch.setattr(sys, "stdout", io.StringIO())
    write_text("-", read_text("-")[0])
    assert sys.stdout.getvalue() == CLEAN


def test_closed_standard_input_is_refused(monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    with pytest.raises(InputError, match="standard input: it is closed"):
        read_text("-")


def test_a_name_that_no_file_can_have_is_not_written(tmp_path):
    for name in ("a\0b", "folder/", "missing/file"):
        with pytest.raises(InputError, match="cannot write"):
            write_text(f"{tmp_path}/{name}", "new")
    assert not list(tmp_path.iterdir())


def test_one_stray_byte_does_not_garble_the_rest(saved):
    assert read_text(saved("π ".encode() + b"caf\xe9")) == ("π café", True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"PK\x03\x04rest", "spreadsheet"),
        (b"BZh91AY&SY", "bzip2"),
        (b"first line\nsecond\0line", "line 2: this is not a text file"),
        (gzip.compress(b"p cnf 1 1\n" * 9)[:-12], "gzip data is damaged"),
        (CLEAN.encode("utf-16")[:-1], "not valid utf-16"),
    ],
    ids=["zip", "bzip2", "binary", "cut gzip", "cut utf-16"],
)
def test_other_files_are_refused_by_name(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_text(saved(content))


def test_a_path_that_is_no_file_is_refused(tmp_path):
    for path in (tmp_path / "missing", tmp_path, "a\0b", 3):
        with pytest.raises(InputError):
            read_text(path)


def test_the_size_limit_applies_after_unpacking(saved, monkeypatch):
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 1 << 20)
    assert len(read_text(saved(gzip.compress(b"c" * (1 << 20))))[0]) == 1 << 20
    with pytest.raises(LimitError, match="unpacked, is larger than 1 MiB"):
        read_text(saved(gzip.compress(b"c" * ((1 << 20) + 1))))


def test_a_file_past_the_limit_is_refused_unread(saved):
    path = saved("")
    os.truncate(path, (256 << 20) + 1)
    with pytest.raises(LimitError, match="256 MiB"):
        read_text(path)


def test_lines_are_the_same_across_chunks(monkeypatch):
    monkeypatch.setattr(text, "_CHUNK_BYTES", 3)
    content = "a\n\nlong line\n\n\nb\nc"
    assert list(split_lines(content)) == content.split("\n")


def test_a_failed_write_leaves_the_old_file(saved):
    path = saved("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert [item.read_text() for item in path.parent.iterdir()] == ["old"]
    write_text(path, "new")
    assert [item.read_text() for item in path.parent.iterdir()] == ["new"]
