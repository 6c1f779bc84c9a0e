"""The commands, given a lattice."""

import json
import os
import shlex
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from exactlat.cli import main
from tests.cli.test_plot import SVG, draw, texts_in

FILES = {
    "b.txt": "[[1 1 0]\n[1 0 1]\n[0 1 1]\n]\n",
    "discs.csv": "x,y,radius\n0,0,1\n1,0,1\n",
    "f.dnf": "p dnf 2 1\n1 0\n",
}
pytestmark = pytest.mark.usefixtures("among_files")


@pytest.fixture
def run(capsys):
    return lambda line: (main(shlex.split(line)), *capsys.readouterr())


@pytest.mark.parametrize(
    ("line", "output"),
    [
        ("count --semi-axes 5,3", "45"),
        ("count --semi-axes '5 3' --center 1/2 --strict", "48"),
        ("count --basis b.txt --radius-sq 2", "13"),
        ("count --basis '1,0; -1,1; 0,-1' --columns --radius-sq 2", "7"),
        ("count --basis '-1,1,0; 0,1,-1' --center -1/3,-1/3 --coordinates lattice --bound 1", "3"),
        ("count --lattice e8 --center 1/2 --radius-sq 2 --method trellis", "241"),
        ("shells --lattice A2 --radius-sq 6", "0,1 2,6 6,6"),
        ("points --gram 2 --radius 2", "-1 0 1"),
        ("points --basis 'sqrt(2), 1/2' --radius 2 --vectors", "(-sqrt(2)),-1/2 0,0 sqrt(2),1/2"),
        ("points --semi-axes 1,1/2 --vectors", "-1,0 0,0 1,0"),
        ("bounds --lattice D4 --radius-sq 2", "25 25"),
        ("sample --basis '2 0; 0 3' --center 2,3 --radius 1 --seed 1 --vectors", "2,3"),
        ("closest --gram '4,0; 0,9'", "4 -1,0 1,0"),
        ("closest --basis b.txt --center '1/pi, 0, 2' --vectors", "1/pi**2 0,0,2"),
        ("union discs.csv --exact --lattice hexagonal", "10"),
        ("intersect discs.csv --gram '1,1/2; 1/2,1'", "4"),
    ],
)
def test_answers(run, line, output):
    status, out, err = run(line)
    assert (status, out.split(), err) == (0, output.split(), "")


def test_json(run):
    found = json.loads(run("closest --lattice A1 --center 1/2,-1/2 --json")[1])
    assert found == {"format": 1, "distance_sq": "1/2", "points": [[0], [1]], "warnings": []}
    found = json.loads(run("points --lattice A1 --radius 2 --vectors --json")[1])
    assert found["vectors"] == [["-1", "1"], ["0", "0"], ["1", "-1"]]


@pytest.mark.parametrize(
    "ball",
    [
        "--lattice Leech --radius-sq 40",
        "--lattice fcc --center 1/pi --radius 30",
        "--lattice fcc --center 1/pi --radius 0.1",
        "--lattice fcc --center pi*1e-90 --radius 1e-80",
        "--semi-axes 500,2",
    ],
)
def test_explain_and_double_check(run, ball):
    status, out, err = run(f"count {ball} --explain --double-check --json")
    found = json.loads(out)
    assert (status, f"method {found['method']}" in err) == (0, True)
    assert found["checked_by"] != found["method"] or found["count"] == "0"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("count --lattice E8 --gram 2 --radius 1", "got --lattice and --gram"),
        ("count --gram 2 --columns --radius 1", "--columns describes a basis"),
        ("count --gram '1,2; 2,1' --radius 1", "not positive definite"),
        ("count --semi-axes 5,3 --radius 1", "leave out --radius"),
        ("count --lattice E8 --radius 1 --box 0,1", "a box is for balls in Z^d"),
        ("points --gram 2 --radius 1 --vectors", "--vectors needs a basis"),
        ("closest --center 1,2", "give the lattice"),
        ("union f.dnf --lattice A2", "is a formula"),
        ("plot --lattice fcc --radius 2 -o a.svg", "needs rank 2"),
        ("plot --lattice A2 --radius 2 --deviation -o a.svg", "with no lattice"),
    ],
)
def test_refusals(run, line, message):
    status, out, err = run(line)
    assert (status, out, message in err) == (2, "", True)


@pytest.mark.parametrize(
    ("line", "text"),
    [
        ("--lattice A2 --center 1,1,1 --radius-sq 17", "ball: 31 points, 12 on the sphere"),
        (
            "--gram '1,1/2; 1/2,1' --radius-sq 7 --strict",
            "ball: 19 points, without the 12 on the sphere",
        ),
        ("--semi-axes 5,3", "ball: 45 points, 4 on the sphere"),
        ("discs.csv --lattice hexagonal", "4 in several balls, of 10 in the union"),
        ("--lattice A2 --center 9 --radius 1", "ball: 0 points"),
    ],
)
def test_pictures(line, text):
    assert text in texts_in(draw(*shlex.split(line)))


def test_the_points_on_a_circle_are_drawn_on_one():
    draw("--basis", "101,100; 100,99", "--radius", "5")
    groups = ElementTree.parse("out.svg").iter(f"{SVG}g")
    marks = [g.findall(f".//{SVG}use") for g in groups if g.get("id", "").startswith("line2d")]
    rings = [
        complex(float(m.get("x")), float(m.get("y")))
        for m in next(m for m in marks if len(m) == 12)
    ]
    radii = [abs(ring - sum(rings) / 12) for ring in rings]
    assert max(radii) < 1.001 * min(radii)


def test_with_the_compiler_off_counts_are_still_right():
    line = [
        sys.executable,
        "-m",
        "exactlat",
        "count",
        "--lattice",
        "E8",
        "--center",
        "1/2",
        "--radius-sq",
        "12",
        "--method",
        "trellis",
    ]
    done = subprocess.run(
        line, env={**os.environ, "NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True
    )
    assert (done.stdout, "another one is used" in done.stderr) == ("117361\n", True)
