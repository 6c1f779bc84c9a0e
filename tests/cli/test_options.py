"""Options as people give them: vectors from other programs, slips, and the warnings of `--json`."""

import json
import warnings
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import proofs_check.cli
from exactlat import Ball, InputError, count
from exactlat.cli import main
from exactlat.formats.vectors import read_vector
from exactlat.reals.convert import to_real

FILES = {
    "weighted.cnf": "p cnf 2 1\nc p weight 1 0.3 0\nc ind 1 0\n1 2 0\n",
    "weighted.dnf": "p dnf 2 2\nw 1 0.3\n1 0\n2 0\n",
    "discs.csv": "x,y,r\n0,0,2\n1,0,2\n",
    "quartic.json": '[{"center": [0, 0], "radius": 2, "degree": 4, "box": [-1, 9]}]',
}


@pytest.fixture
def run(among_files, capsys):
    return lambda *words: (main(words), *capsys.readouterr())


def values(text, length=None):
    return [to_real(entry, "entry") for entry in read_vector(text, "--center", length, "--dim")]


@pytest.mark.parametrize(
    "center",
    [
        "[ 0.5 -0.25]",
        "[ 5.0e-01 -2.5e-01]",
        "array([ 0.5 , -0.25], dtype=float32)",
        "[np.float64(0.5), np.float64(-0.25)]",
        "[[ 0.5  -0.25]]",
        "[[ 0.5 ]\n [-0.25]]",
        "%1 = [1/2, -1/4]~",
        "[5.0000000000000000000 E-1, -0.25000000000000000000]",
        "[1/2; -1/4]",
        "Out[3]= {1/2, -(1/4)}",
        "{5.*^-1, -0.25`20}",
        "{{1/2}, {-(1/4)}}",
        "0.5\n-0.25\n",
        "[1/2\n-1/4]",
        "0.5 0.25",
        "[0.5\u2009-0.25]",
        "0.5\r-0.25",
    ],
)
def test_a_vector_as_other_programs_print_it(run, center):
    assert run("count", "--center", center, "--radius", "3") == (0, "28\n", "")


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("1 - 1/pi", ["1-1/pi"]),
        ("1 - 1/pi\n2", ["1-1/pi", "2"]),
        ("1 2 3", ["1", "2", "3"]),
        ("100,200", ["100", "200"]),
        ("(1,)", ["1"]),
        ("max(1, 2) 3", ["2", "3"]),
        ("[Pi, Euler]", ["pi", "EulerGamma"]),
        ("{2 Pi}", ["2*pi"]),
        ("{1/2 (1 + Sqrt[5]), 3 2^(1/3), 1/(2 Pi)}", ["(1+√5)/2", "3*2^(1/3)", "1/2/pi"]),
    ],
)
def test_spaces_within_and_between_numbers(text, plain):
    assert values(text) == [to_real(entry, "entry") for entry in plain]


@given(st.lists(st.integers(-(10**6), 10**6), min_size=1, max_size=60), st.integers(-12, 6))
def test_whatever_numpy_prints_reads_back(numerators, scale):
    exact = [n * Fraction(10) ** scale for n in numerators]
    array = np.array([float(x) for x in exact])
    with np.printoptions(precision=17):
        for text in (str(array), repr(array), str(list(array)), str(array[:, None])):
            assert values(text) == exact


@pytest.mark.parametrize(
    ("text", "several", "one"),
    [
        ("0.5 -0.25", "0.5, -0.25", "0.5 -0.25"),
        ("(1 +2)", "1, +2", "1 +2"),
        ("[1 -1/pi]", "1, -1/pi", "1 -1/pi"),
        ("2 pi", "2, pi", "2*pi"),
        ("1,000", "1, 000", "1,000"),
        ("1 000", "1, 000", "1 000"),
        ("0,05", "0, 05", "0,05"),
        ("1 1/2", "1, 1/2", "1 1/2"),
    ],
)
def test_two_readings_are_refused_with_both(run, text, several, one):
    status, out, err = run("count", "--center", text, "--radius", "3")
    assert (status, out) == (2, "")
    assert f"2 numbers '{several}'" in err and f"one number '{one}'" in err and "--dim" in err


def test_the_dimension_settles_it_and_says_how(run):
    def counted(dim):
        return run("count", "--center", "0.5 -0.25", "--radius", "3", "--dim", dim)

    assert counted("1") == (0, "6\n", "")
    assert counted("2")[1] == "28\n" and "2 numbers" in counted("2")[2]
    assert counted("3")[1] == f"{count(Ball('1/4', dim=3, radius=3))}\n"
    assert "one number" in counted("3")[2]


@pytest.mark.parametrize(
    "center",
    [
        "[0. 0. ... 0. 0.]",
        "[[1. 0.]\n [0. 1.]]",
        "[1, 2; 3, 4]",
        "[[ 0.5  -0.25]\n [ 1.   -2.  ]]",
        "[0.5 -0.25; 1 -2]",
        "0,5; 1,5",
        "{Log[2, 8], 1}",
        "{1 2, 3}",
        "1 - 1/pi 2",
        "[ 1. nan]",
        "",
    ],
)
def test_what_is_no_vector_is_refused(run, center):
    assert run("count", "--center", center, "--radius", "3")[:2] == (2, "")


def test_the_library_refuses_what_has_two_readings():
    class Frame:
        """Like pandas' DataFrame, it iterates over the titles of its columns."""

        columns, shape = (0, 1), (1, 2)

        def __iter__(self):
            return iter(self.columns)

        def to_numpy(self):
            return np.array([[0.5, -0.25]])

    import sympy

    for center, dim in (("0.5 -0.25", 2), (sympy.eye(2), None), (Frame(), None)):
        with pytest.raises(InputError, match="center"):
            Ball(center, dim=dim, radius=3)
    assert Ball("1 - 1/4", dim=2, radius=3) == Ball("3/4", dim=2, radius=3)
    assert Ball(sympy.Matrix([1, 2]), radius=3) == Ball([1, 2], radius=3)


@pytest.mark.parametrize(
    ("box", "size"),
    [
        ("[-1  1]", 9),
        ("-1 1", 9),
        ("{-1, 1}", 9),
        ("(0,)", 11),
        ("-inf,0", 11),
        ("(pi -4),(pi -1)", 9),
        ("[[-1  1]\n [ 0  0]]", 3),
        ("((0,),(0,0))", 4),
    ],
)
def test_a_box_is_a_vector_too(run, box, size):
    assert run("count", "--dim", "2", "--radius", "3", "--box", box) == (0, f"{size}\n", "")


@pytest.mark.parametrize("box", ["inf,5", "0,-oo"])
def test_an_infinity_on_the_wrong_side_is_no_open_side(run, box):
    status, _, err = run("count", "--dim", "2", "--radius", "3", "--box", box)
    assert status == 2 and "wrong side" in err


def test_a_float_is_never_read_as_another_number_in_silence():
    import gmpy2
    import sympy

    below_one = sympy.Float(1 - sympy.Rational(1, 2**70), 20)
    with pytest.warns(UserWarning, match="looks rounded"):
        assert count(Ball(dim=2, radius=below_one)) == 1
    for rounded in (
        sympy.N(sympy.sqrt(3), 6),
        np.sqrt(np.float16(3)),
        gmpy2.mpfr(3**0.5, 30),
        sympy.Float(1024, 1),
        1.2345678901234567e-305,
    ):
        with pytest.warns(UserWarning, match="looks rounded"):
            to_real(rounded, "radius")
    with np.printoptions(legacy="1.13"), pytest.warns(UserWarning, match="looks rounded"):
        assert to_real(np.nextafter(np.longdouble(1), 0), "radius") < 1
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for typed in (
            sympy.Float("0.1", 5),
            sympy.Float("0.1", 90),
            gmpy2.mpfr("0.1", 200),
            np.array(0.1, "f4"),
        ):
            assert to_real(typed, "radius") == Fraction(1, 10)


@pytest.mark.parametrize(
    ("words", "hint"),
    [
        ("count weighted.cnf", "exactlat intersect FILE"),
        ("count missing.dnf.gz", "exactlat union FILE"),
        ("count --center 1 2 3 --radius 1", "put quotes"),
        ("count --dim 2 --radius_sq 4", "did you mean --radius-sq?"),
        ("union weighted.dnf --delta 0.1", "did you mean --gamma?"),
        ("union weighted.dnf --delta=0.1", "did you mean --gamma?"),
        ("--json count", "unrecognized arguments: --json"),
    ],
)
def test_a_slip_gets_a_hint(run, words, hint):
    status, _, err = run(*words.split())
    assert status == 2 and hint in err


def test_a_degree_too_high_for_its_centre_gets_a_hint(run):
    status, _, err = run(
        "count", "--center", "pi", "--dim", "2", "--radius", "3", "--degree", "500"
    )
    assert status == 3 and "lower the degree" in err


@pytest.mark.parametrize(
    ("words", "warned"),
    [
        ("intersect weighted.cnf", ["ignoring weights", "ignoring a projection"]),
        ("reduce weighted.cnf", ["ignoring weights", "ignoring a projection"]),
        ("reduce weighted.dnf -o balls.csv", ["ignoring weights"]),
        ("union weighted.dnf", ["ignoring weights"]),
        ("union weighted.dnf --exact --seed 1", ["no use of --seed", "ignoring weights"]),
        ("cover weighted.dnf -k 1", ["ignoring weights"]),
        ("count --dim 2 --radius 1 --radius 2", ["--radius is repeated"]),
        ("points --dim 2 --radius 1 --radius 2", ["--radius is repeated"]),
        ("count --dim 2 --radius 1", []),
        ("plan --sets 10", []),
    ],
)
def test_json_carries_the_warnings_every_time(run, words, warned):
    for _ in range(2):
        _, out, err = run(*words.split(), "--json")
        found = json.loads(out)["warnings"]
        assert len(found) == len(warned) == err.count("warning:")
        assert all(part in text for part, text in zip(warned, found, strict=True))


def test_the_auditors_json_carries_them_too(run, capsys):
    assert proofs_check.cli.main(["reduction", "weighted.dnf", "--json"]) == 0
    assert "ignoring weights" in json.loads(capsys.readouterr().out)["warnings"][0]


def test_a_degree_and_a_box_serve_a_whole_file(run):
    square = [(x, y) for x in range(-5, 6) for y in range(-5, 6)]
    first, second = ({(x, y) for x, y in square if abs(x - c) + abs(y) <= 2} for c in (0, 1))
    quadrant = {point for point in square if min(point) >= 0}
    for command, expected in (("intersect", first & second), ("union --exact", first | second)):
        words = [*command.split(), "discs.csv", "--degree", "1"]
        assert run(*words)[1] == f"{len(expected)}\n"
        assert run(*words, "--box", "0,")[1] == f"{len(expected & quadrant)}\n"
    covered = run("cover", "discs.csv", "-k", "1", "--degree", "1", "--box", "0,", "--json")[1]
    assert json.loads(covered)["value"] == str(len(second & quadrant))
    assert run("intersect", "quartic.json", "--degree", "4", "--box", ",0")[1] == "4\n"
    assert run("intersect", "weighted.cnf", "--box", "0,0", "--box", "0,1")[1] == "1\n"
    assert run("union", "weighted.dnf", "--box", "1,1")[1].startswith("1\n")
    status, _, err = run("intersect", "quartic.json", "--degree", "3")
    assert status == 2 and "degree is 4 here, but 3" in err
