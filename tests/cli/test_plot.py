import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from exactlat.cli import main

SVG = "{http://www.w3.org/2000/svg}"
DISC = ["--dim", "2", "--radius", "5"]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def draw(*words):
    assert main(["plot", *words, "-o", "out.svg"]) == 0
    return ElementTree.parse("out.svg")


def texts_in(picture):
    return [element.text for element in picture.iter(f"{SVG}text")]


def test_a_disc_has_a_dot_for_each_point_and_a_ring_for_each_on_the_circle():
    picture = draw(*DISC)
    lines = [g for g in picture.iter(f"{SVG}g") if g.get("id", "").startswith("line2d")]
    assert [n for g in lines if (n := len(g.findall(f".//{SVG}use"))) > 1] == [11 * 11, 81, 12]
    assert "ball: 81 points, 12 on the sphere" in texts_in(picture)


@pytest.mark.parametrize(
    ("words", "text"),
    [
        ([*DISC, "--strict"], "ball: 69 points, without the 12 on the sphere"),
        (["--dim", "2", "--bound", "-1"], "ball: 0 points"),
        (["--dim", "2", "--radius", "0"], "ball: 1 point, 1 on the sphere"),
        (["--center", "2**160 + 1/2, 1/2", "--radius", "1"], "ball: 4 points"),
        (["--dim", "4", "--radius", "3", "--axes", "2,4", "--at", "2,-1"], "x1 = 2, x3 = -1"),
        (["--dim", "2", "--radius", "3", "--deviation"], "count − volume"),
    ],
)
def test_a_picture_says_what_it_shows(words, text):
    assert any(line.endswith(text) for line in texts_in(draw(*words)))


def test_several_balls_keep_their_names_as_text(tmp_path):
    name = r"_$\bad$ <b>&"
    balls = [{"center": [2, 2], "radius": 2, "name": name}, {"center": [3, 4], "radius": 1}]
    (tmp_path / "balls.json").write_text(json.dumps(balls))
    assert {
        f"{name}: 13 points, 4 on the sphere",
        "ball 2: 5 points, 4 on the sphere",
        "2 in several balls, of 16 in the union",
        name,
    } <= set(texts_in(draw("balls.json", "--title", name)))


@pytest.mark.filterwarnings("default")
def test_a_large_disc_is_counted_but_only_outlined(capsys):
    assert "ball: 3,141,549 points, 28 on the sphere" in texts_in(draw("--dim=2", "--radius=1000"))
    assert "only the outlines" in capsys.readouterr().err


@pytest.mark.parametrize(("name", "magic"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_the_ending_chooses_the_format(tmp_path, name, magic):
    assert main(["plot", *DISC, "-o", name]) == 0
    assert (tmp_path / name).read_bytes().startswith(magic)


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ([*DISC, "-o", "out.gif"], 2, "must end in .png, .svg or .pdf"),
        (["--dim", "1", "--radius", "5"], 2, "at least 2"),
        ([*DISC, "--axes", "1,1"], 2, "two different"),
        ([*DISC, "--axes", "0,1"], 2, "--axes must be at least 1"),
        ([*DISC, "--at", "1"], 2, "0 here"),
        ([*DISC, "balls.json"], 2, "not both"),
        ([*DISC, "--deviation", "--box", "0,1"], 2, "leave out the box"),
        (["--dim", "2", "--radius", "1e400"], 3, "at most 1e+12"),
        (["--dim", "1", "--radius", "1e400", "--deviation"], 3, "at most 1e+12"),
        (["--dim", "3", "--radius", "1e9", "--deviation"], 3, "smaller radius"),
    ],
)
def test_a_refusal_names_the_cause_and_keeps_the_old_file(tmp_path, capsys, words, status, message):
    old = tmp_path / "out.png"
    old.write_text("old")
    assert main(["plot", "-o", "out.png", *words]) == status
    assert message in capsys.readouterr().err
    assert (list(tmp_path.iterdir()), old.read_text()) == ([old], "old")


def test_a_missing_extra_gives_the_command_that_installs_it():
    code = (
        "import sys; sys.modules['matplotlib'] = None; from exactlat.cli import main\n"
        f"sys.exit(main(['plot', '-o', 'out.png', *{DISC}]))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 2 and 'pip install ".[plot]"' in done.stderr
