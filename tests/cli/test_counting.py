"""`exactlat count`, `shells` and `points`."""

import io
import json
import subprocess
import sys

import pytest

from exactlat.cli import main
from exactlat.counting.methods import flint
from exactlat.syntax.digits import format_int


@pytest.fixture
def run(capsys):
    def command(*words):
        status = main(list(words))
        return (status, *capsys.readouterr())

    return command


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["--dim", "2", "--radius", "5"], 81),
        (["--dim", "2", "--radius", "5", "--strict"], 69),
        (["--center", "-1/2,3", "--radius", "1"], 2),
        (["--center", "(.4, .3)", "--radius", ".5"], 1),
        (["--center", "[−1/2, √2]", "--radius-sq", "1e0"], 4),
        (["--center", "(1+sqrt(5))/2", "--dim", "1", "--bound", "8", "--degree", "3"], 4),
        (["--center", "log(8, 2), max(1, 2)", "--radius", "1"], 5),
        (["--dim", "8", "--radius-sq", "20", "--box", "-2,2"], 324577),
        (["--dim", "2", "--radius", "1", "--box", "0,", "--box", "-1,0"], 3),
        (["--dim", "0", "--radius", "1"], 1),
    ],
)
def test_count_prints_only_the_number(run, words, expected):
    assert run("count", *words) == (0, f"{expected}\n", "")


def test_the_centre_can_come_from_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"1/2\r\n1/2\r\n")))
    assert run("count", "--center", "-", "--radius", "1")[1] == "4\n"


def test_a_count_of_any_length_is_printed_in_full(run):
    words = ("count", "--dim", "5000", "--radius", "1e9", "--box", "0,9")
    assert run(*words)[1] == format_int(10**5000) + "\n"
    assert json.loads(run(*words, "--json")[1])["count"] == format_int(10**5000)


def test_explain_and_double_check_write_to_standard_error(run):
    status, out, err = run("count", "--dim", "10", "--radius", "3", "--explain", "--double-check")
    assert (status, out) == (0, "198765\n")
    assert err.startswith("method flint: ")
    assert "estimated at" in err
    assert "agree" in err


def test_double_check_catches_a_wrong_method(run, monkeypatch):
    monkeypatch.setattr(flint, "_count", lambda *_: 7)
    status, out, err = run("count", "--dim", "10", "--radius", "3", "--double-check")
    assert (status, out) == (3, "")
    assert "198765" in err


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        (["--dim", "2"], 2, "radius"),
        (["--dim", "2", "--radius", "-1"], 2, "at least 0"),
        (["--dim", "2", "--radius", "__import__('os')"], 2, "radius"),
        (["--center", "1,,2", "--radius", "1"], 2, "center[1]"),
        (["--dim", "1e7", "--radius", "1"], 2, "1,000,000"),
        (["--dim", "2", "--radius", "9**9**9"], 2, "100,000 digits"),
        (["--dim", "2", "--radius", "1", "--box", "1"], 2, "--box"),
        (["--dim", "2", "--radius", "1", "--method", "\x1b[2J"], 2, "--method"),
        (["--dim", "99", "--radius", "1e9"], 3, "exactlat bounds"),
    ],
)
def test_a_refusal_names_its_cause(run, words, status, cause):
    found, out, err = run("count", *words)
    assert (found, out) == (status, "")
    assert cause in err
    assert "\x1b" not in err


def test_shells_as_text_and_json(run):
    words = ("shells", "--center", "1/2", "--radius", "2")
    assert run(*words)[1] == "1/4,2\n9/4,2\n"
    assert run(*words, "--cumulative")[1] == "1/4,2\n9/4,4\n"
    assert json.loads(run(*words, "--json")[1]) == {
        "format": 1,
        "shells": [{"distance": "1/4", "count": "2"}, {"distance": "9/4", "count": "2"}],
        "warnings": [],
    }


def test_points_as_text_and_json(run):
    words = ("points", "--center", "1/2,-3", "--radius", "1")
    assert run(*words)[1] == "0,-3\n1,-3\n"
    assert json.loads(run(*words, "--json")[1]) == {
        "format": 1,
        "points": [[0, -3], [1, -3]],
        "warnings": [],
    }


def test_a_closed_pipe_is_no_error():
    words = [sys.executable, "-m", "exactlat", "points", "--dim", "9", "--radius", "99"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        assert child.stdout.readline() == b"-99,0,0,0,0,0,0,0,0\n"
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 0)


@pytest.mark.parametrize(
    "words",
    [
        ["--help"],
        ["count", "--dim", "3", "--radius", "10"],
        ["count", "--dim", "24", "--radius", "10"],
        ["count", "--center", "1/pi, 2-3/pi, 0", "--radius", "10"],
        ["count", "--center", "sqrt(2), sqrt(3), pi, 0", "--radius", "5"],
        ["shells", "--center", "1/pi, 0", "--radius", "3"],
        ["points", "--center", "1/pi, 0", "--radius", "3"],
    ],
)
def test_small_jobs_import_neither_numba_nor_sympy(words):
    script = f"import sys, exactlat.cli; assert not exactlat.cli.main({words}); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert not {"numba", "sympy"} & set(done.stdout.split())
