"""`exactlat sample`."""

import json
import re
import subprocess
import sys

import pytest

from exactlat import Ball, sample
from exactlat.cli import main
from exactlat.syntax.digits import parse_int

DISC = ("--center", "-1/2,1/pi", "--radius", "30")


@pytest.fixture
def run(capsys):
    return lambda *words: (main(["sample", *words]), *capsys.readouterr())


def rows_of(text):
    return [tuple(map(parse_int, line.split(","))) for line in text.splitlines()]


@pytest.mark.parametrize(("n", "method"), [(0, "auto"), (3000, "auto"), (5, "paper")])
def test_csv_and_json_hold_the_points_of_the_library(run, n, method):
    expected = sample(Ball(["-1/2", "1/pi"], radius=30), n, seed=4, method=method, alpha="1/2")
    words = (*DISC, "-n", str(n), "--seed", "4", "--method", method, "--alpha", "1/2")
    status, out, err = run(*words)
    assert (status, rows_of(out), err) == (0, expected, "")
    fields = {"format": 1, "method": method, "seed": 4, "points": list(map(list, expected))}
    assert json.loads(run(*words, "--json")[1]) == {**fields, "warnings": []}


def test_the_reported_seed_repeats_the_run(run):
    _, out, err = run(*DISC, "-n", "20")
    assert run(*DISC, "-n", "20", "--seed", re.search(r"--seed (\d+)", err)[1])[1] == out


def test_coordinates_are_printed_in_full(run):
    [point] = rows_of(run("--dim", "2", "--radius", "1e5000", "--seed", "1")[1])
    assert point in Ball(dim=2, radius="1e5000")
    assert abs(point[0]) > 10**4990


@pytest.mark.parametrize(
    "words",
    [
        ("--center", "1/2", "--radius", "1/4"),
        (*DISC, "-n", "-3"),
        (*DISC, "--seed", "x"),
        (*DISC, "--method", "paper", "--degree", "3"),
    ],
)
def test_bad_input_prints_nothing(run, words):
    status, out, err = run(*words, "--json")
    assert (status, out) == (2, "")
    assert err.startswith("exactlat: error:")


def test_an_endless_run_streams_and_ends_quietly_with_its_pipe():
    command = [sys.executable, "-m", "exactlat", "sample", *DISC, "-n", "1e15", "--seed", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert re.fullmatch(rb"-?\d+,-?\d+\r?\n", process.stdout.readline())
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_an_endless_run_stops_at_its_time_limit(run):
    status, _, err = run(*DISC, "-n", "1e15", "--seed", "1", "--max-seconds", "0.05")
    assert status == 3
    assert "max_seconds" in err
