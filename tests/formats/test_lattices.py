"""Matrices as programs write them, and ball files that hold lattices."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from exactlat import Ball, InputError, Lattice, count, read_balls, write_balls
from exactlat.formats.matrices import read_matrix
from exactlat.reals.convert import to_real

FORMAT_2 = Path(__file__).parent / "fixtures" / "format2.json"
MATRIX = [[2, Fraction(-1, 2)], [0, -3]]


def values(text, **keywords):
    return [[to_real(x, "") for x in row] for row in read_matrix(str(text), "m", **keywords)]


@pytest.mark.parametrize(
    "text",
    [
        "2,-1/2; 0,-3",
        "2 -1/2; 0 -3",
        "2 -0.5\n0 -3\n",
        "2, -1/2;\n0, -3;\n",
        "[[2 -1/2][0 -3]]",
        "[[2 -0.5 ]\n[0 -3 ]\n]\n",
        "[2,-1/2;0,-3]",
        "%3 = \n[2 -1/2]\n\n[0   -3]\n",
        "G = [2, -1/2; 0, -3];",
        "[2 -5.0000 E-1]\n\n[0 -3]",
        "[2 -.5\n 0 -3]",
        "[2, -.5\n 0, -3]",
        "[2,\n -.5;\n 0, -3]",
        "[[2, -0.5], [0, -3]]",
        '[[2, "-1/2"],\n ["0", -3]]',
        "[[ 2.  -0.5]\n [ 0.  -3. ]]",
        "[[ 2.\n  -0.5]\n [ 0.\n -3. ]]",
        "array([[ 2. , -0.5],\n       [ 0. , -3. ]], dtype=float32)",
        "# saved\n2.000000e+00 -5.000000e-01\n0.000000e+00 -3.000000e+00\n",
        "Matrix([\n[2, -1/2],\n[0,   -3]])",
        "matrix(QQ, [[2, -1/2], [0, -3]])",
        "{{Sqrt[4], -1/2}, {0, -3}}",
        "((2, -0.5), (0, -3))",
        "2,-0.5\n0,-3\n",
        '"2","-0.5"\n"0","-3"\n',
        "2;-0,5\n0;-3\n",
        "sep=;\n2;-0,5\n0;-3\n",
        "2\t-0,5\n0\t-3\n",
        ",,,\n,2,-0.5,\n,0,-3,\n,,,\n",
        ",0,1\n0,2,-0.5\n1,0,-3\n",
        "   0    1\n0  2 -0.5\n1  0 -3.0\n",
        "1 + 1, -log(2, 4)\n0, -3",
    ],
)
def test_one_matrix_in_many_spellings(text, tmp_path):
    (path := tmp_path / "m.txt").write_text(text.replace("\n", "\r\n"), "utf-16")
    assert values(text) == values(path) == MATRIX


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n2,-0.5\n0,-3",
        "My basis\n\n2 -0.5\n0 -3",
        '"","V1","V2"\n"1",2,-0.5\n"2",0,-3',
        "0,1\n2,-0.5\n0,-3",
        "b1;2;-0,5\nb2;0;-3",
    ],
)
def test_titles_and_labels_are_passed_over_with_a_warning(text):
    with pytest.warns(UserWarning, match="ignored"):
        assert values(text) == MATRIX


def test_numbers_that_only_look_like_labels_are_kept():
    assert values("0,1\n2,3\n4,5", may_be_tall=True) == [[0, 1], [2, 3], [4, 5]]
    assert values(",0,1\n0,1,0\n1,-1,1\n2,0,-1", may_be_tall=True) == [[1, 0], [-1, 1], [0, -1]]
    assert values("0 1 2\n1 5 7") == [[0, 1, 2], [1, 5, 7]]
    assert values("Pi, 0, 1\nE, 1, 0")[0][1:] == [0, 1]
    assert [values(text) for text in ("5", "[5]", "(2 + 3)", "1 -1")] == [[[5]]] * 3 + [[[1, -1]]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no matrix"),
        ("[]", "holds no matrix"),
        ("missing.txt", "cannot read missing.txt"),
        ("missing", "no file has that name"),
        ("1,2; 3", "row 2 has 1 entries but row 1 has 2"),
        ("1 2\n3 4 5\n6 7 8", "row 2 has 3 entries but row 1 has 2"),
        ("1\n0 1", "row 2 has 2 entries but row 1 has 1"),
        (",1,2\n3,4,5", "row 1: an empty cell"),
        ("1,,2\n3,4,5", "row 1: an empty cell"),
        ("sqr(2), 1, 0\n0, 1, 1", r"row 1: 'sqr\(2\)' is not a number"),
        ("#DIV/0!,1,0\n0,1,1", "row 1: '#DIV/0!' is not a number"),
        ("NaN,NaN,1\n0,1,1", "row 1: 'NaN' is not a number"),
        ("1,1/2/2026\n0,1", "looks like a date"),
        ("1;1.234\n0;1", "ambiguous"),
        ("[[1 0][0 1]]\n[3 4]", "row 1"),
        ("[[1 0 ... 0]\n [0 1 ... 0]]", "leaves entries out"),
        ('[[1, "2"], 3]', "list of rows"),
        ("[[1 0][0 1]", "row 1"),
    ],
)
def test_errors_name_the_place_and_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        read_matrix(text, "m")


def test_a_column_that_may_number_the_rows_is_refused():
    with pytest.warns(UserWarning, match="title"), pytest.raises(InputError, match="rows' numbers"):
        read_matrix("My basis\n1 0 0\n2 1 0", "m")


def test_format_2_opens_whole_and_is_what_we_write(tmp_path):
    balls = read_balls(FORMAT_2)
    assert balls[0] == Ball(["1/2", "sqrt(3)/6"], bound="4/3", lattice="hexagonal")
    assert balls[1].lattice == Lattice(gram=[[2, 1], [1, "pi"]])
    assert list(map(count, balls[2:])) == [192, 45, 81]
    write_balls(balls, path := tmp_path / "balls.json")
    assert path.read_text() == FORMAT_2.read_text()
    write_balls(balls[-1:], path)
    assert json.loads(path.read_text())["format"] == 1


def test_csv_cannot_hold_a_lattice_but_may_be_given_one(tmp_path):
    (path := tmp_path / "balls.csv").write_text("x,y,radius\n1,1,2\n")
    with pytest.raises(InputError, match="has a lattice, and CSV"):
        write_balls([Ball(radius=1, lattice="A2")], path)
    shared = {"lattice": "hexagonal", "coordinates": "lattice"}
    assert read_balls(path, **shared) == [Ball([1, 1], radius=2, **shared)]


@pytest.mark.parametrize(
    ("ball", "keywords", "message"),
    [
        ({"lattice": [[1]]}, {}, "must be a name"),
        ({"lattice": {"grams": [[1]]}}, {}, "unknown key 'grams' in lattice"),
        ({"lattice": {"gram": [[-1]]}}, {}, "ball 1: gram is not positive definite"),
        ({"semi_axes": [1, 2]}, {}, "leave out radius"),
        ({"lattice": "A2"}, {"lattice": "D2"}, "lattice is not the one"),
        ({"lattice": "A2"}, {"box": (0, 1)}, "has a lattice, and a box"),
    ],
)
def test_a_bad_ball_in_a_file(ball, keywords, message, tmp_path):
    (path := tmp_path / "b.json").write_text(json.dumps([{"radius": 1, **ball}]))
    with pytest.raises(InputError, match=message):
        read_balls(path, **keywords)


def test_a_lattice_beside_the_balls_is_never_dropped_in_silence(tmp_path):
    document = {"lattice": "A2", "balls": [{"dim": 2, "radius": 1}]}
    (path := tmp_path / "b.json").write_text(json.dumps({"format": 2, **document}))
    with pytest.raises(InputError, match="put it in each ball"):
        read_balls(path)
    path.write_text(json.dumps({"format": 1, **document}))
    with pytest.warns(UserWarning, match="'lattice' beside 'balls' is ignored"):
        read_balls(path)
