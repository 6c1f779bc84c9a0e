import csv
import re
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from exactlat import Ball, Formula, InputError, LimitError, read_balls, write_balls
from exactlat.formats import ball_csv, text
from exactlat.formats.balls import read_balls_or_formula
from tests.overlaps.naive import small_balls

pytestmark = pytest.mark.filterwarnings("error")
FIXTURES = Path(__file__).parent / "fixtures"
STORED = [
    Ball(["1/2", "-1/pi"], radius=3, name="=first"),
    Ball([-3, "1/3"], bound="sqrt(2)", degree=4, strict=True, box=[(-5, None), (None, 10**16)]),
]
DISCS = [Ball(["1/2", -2], radius=3), Ball([1200, "5/4"], radius="5/2")]


def with_names(balls):
    return [(ball, ball.name) for ball in balls]


@pytest.mark.parametrize("name", ["format1.json", "format1.csv"])
def test_format_1_reads_and_is_written_the_same(name, tmp_path):
    assert with_names(read_balls(FIXTURES / name)) == with_names(STORED)
    write_balls(STORED, tmp_path / name)
    assert (tmp_path / name).read_text() == (FIXTURES / name).read_text()


@given(
    st.integers(0, 3).flatmap(lambda dim: st.lists(small_balls(dim), max_size=3)),
    st.sampled_from(["b.json", "b.csv", "b.TSV", "b.csv.gz", "b"]),
)
def test_balls_round_trip(tmp_path, balls, name):
    write_balls(balls, tmp_path / name)
    assert read_balls(tmp_path / name) == balls


@given(st.lists(st.fractions() | st.integers(-9999, 9999).map(lambda n: Fraction(n, 1000))))
def test_fractions_round_trip(tmp_path, center):
    balls = [Ball(center, bound=-1)]
    for name in ("b.json", "b.csv", "b.tsv"):
        write_balls(balls, tmp_path / name)
        assert read_balls(tmp_path / name) == balls


def test_numbers_at_the_limit_of_digits_round_trip(tmp_path):
    balls = [Ball([Fraction(7**110_000, 11**90_000), -(10**99_999)], bound=1, box=(0, 10**5000))]
    for name in ("b.json", "b.csv"):
        write_balls(balls, tmp_path / name)
        assert read_balls(tmp_path / name) == balls


@given(
    st.lists(
        st.none() | st.text("aé\0\x1a\x85\u2028\ufeff＝😀") | st.text("=+-@'\" \t\r\n,;#a1"),
        min_size=1,
        max_size=4,
    )
)
@example(["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1", "'=1", "a;=1", "", "name", "\ud800"])
def test_names_round_trip_and_no_cell_starts_a_formula(tmp_path, names):
    balls = [Ball(["-1/2", "-1/3", "-pi", -3], bound="-E", name=name) for name in names]
    for file in ("b.json", "b.csv"):
        write_balls(balls, tmp_path / file)
        assert with_names(read_balls(tmp_path / file)) == with_names(balls)
    lines = (tmp_path / "b.csv").read_text("utf-8-sig").splitlines()
    cells = [cell for row in csv.reader(lines) for cell in row]
    cells += [cell for row in csv.reader(lines, delimiter=";") for cell in row[1:]]
    assert not [c for c in cells if re.match(r"\s*[=+@-]", c) and not re.fullmatch(r"-[\d.]+", c)]


@pytest.mark.parametrize(
    "content",
    [
        "x,y,radius\n0.5,-2,3\n1200,1.25,2.5\n",
        "X1 ; X2 ; R\r\n0,5;-2;3\r\n1200;1,25;2,5",
        "sep=;\nx;y;r\n1/2;−2;3\n1.200,0;1,250;2,5E0\n",
        "x;y;r\n5.000E-01;-2;3\n1.200E+03;1.250;2.500\n",
        "x;y;r\n0.5;-2;3\n1200;1.250;2.5\n",
        "x\ty\tRadius\n0,5\t-2\t3\n1 200\t1,250\t5/2\n",
        'x,y,r\n"0,5", "-2" ,3\n1200,"1,25","2,5"\n',
        'x,y,r\n0.5,-2,3\n"1,200.00",1.25,2.5\n',
        'By x, y, radius\nA 5" plate,,\n,,\n\nx,y,radius\n\n0.5,-2,3\n , ,\n1200,1.25,2.5\n,,',
        "Radius\n,r,y,x,\n,3,-2,0.5,\n,2.5,1.25,1200,\n",
        'x_1,X 2,Radius Sq\n\'1/2,(-2),"log(8,2)**2"\n1.2E+03,1.25,6.25\n',
        "x,y,r\n0.5,-2,3\n# more\nx,y,r\n1200,1.25,2.5\n",
        "x,y,bound,degree,strict,lo1,hi2\n0.5,-2,9,2,FALSE,None,inf\n1200,1.25,6.25,2.0,no,-inf,oo",
        "x;y;r\r\n0,5;-2;3\r\n1200;1,25;2,5\r\n".encode("utf-16"),
        "Übersicht\nx;y;r\n0,5;-2;3\n1200;1,25;2,5\n".encode("cp1252"),
        '[{"center": [0.5, -2], "radius": 3}, {"center": ["1200", 125e-2], "radius_sq": "25/4"}]',
        '{"note": "", "balls": [{"center": [0.5, -2], "bound": 9, "box": null},\n'
        '{"center": [1200, 1.25], "radius": 2.5, "name": null}]}',
    ],
)
def test_files_read_like_a_clean_one(saved, content):
    assert read_balls(saved(content)) == read_balls_or_formula(saved(content)) == DISCS


def test_json_decimals_are_exact(saved):
    digits = "0." + "3" * 5000
    (ball,) = read_balls(saved(f'{{"center": [{digits}, 1e400], "radius": 0.1}}'))
    assert ball == Ball([digits, 10**400], bound="1/100")


def test_a_name_in_a_legacy_code_page_warns(saved):
    with pytest.warns(UserWarning, match="Windows-1252"):
        (ball,) = read_balls(saved("label;x;r\nCafé;0;1".encode("cp1252")))
    assert ball.name == "Café"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,y,r\n\n1,,3", "row 3, column 'y': the cell is empty"),
        ("x,y,r\n1,2", "row 2, column 'r': the cell is empty"),
        ("x,r,lo1\n1,2,", "row 2, column 'lo1': .* none for an open side"),
        ("x,y,r\n0,5,1,2", "row 2, column 4: '2' is under no title"),
        (",x,r\n0.5,1,2", "row 2, column 1: '0.5' is under no title"),
        ("x;r\n1.234;1", "row 2, column 'x': '1.234' is ambiguous"),
        ("x;r\n0.5;1,234", "row 2, column 'r': '1,234' is ambiguous"),
        ("x\tr\n1,234\t1", "'1,234' is ambiguous"),
        ("x\tr\n1.234\t0,5", "'1.234' is ambiguous"),
        ('x,r\n"1,234",1', "'1,234' is ambiguous"),
        ("x\tr\n1.234.567\t1.234", "'1.234' is ambiguous"),
        ("x;r\n1,234,567;1,234", "'1,234' is ambiguous"),
        ("x;r\nlog(2,5);1", "decimal mark or part two arguments"),
        ("x,r\n1/2/2026,1", "looks like a date"),
        ("x,r\n2026-01-02,1", "looks like a date"),
        ("x,r\n02-Jan,1", "row 2, column 'x'"),
        ("x,r\n(3),1", "negative to an accountant"),
        ("x,r\n=1+1,1", "row 2, column 'x'"),
        ("x,r\n0,-1", "row 2, column 'r': radius must be at least 0"),
        ("x,r,degree\n0,1,0", "row 2, column 'degree'"),
        ("x,r,strict\n0,1,maybe", "row 2, column 'strict'"),
        ("x,y,r,weight\n0,0,1,5", "row 1: unknown column 'weight'"),
        ("x0,x2,r\n0,0,1", "leave out the column 'x1'"),
        ("x,X,r\n0,0,1", "'x' and 'X' mean the same"),
        ("x,r,bound\n0,1,1", "it names radius and bound"),
        ("x,y\n0,1", "it names none"),
        ("x,z,r\n0,0,1", "leave out the column 'y'"),
        ("x,x2,r\n0,0,1", "not in both ways"),
        ("x,r,hi2\n0,1,1", "'hi2' limits a coordinate"),
        ("0,0,1\n", "found no header"),
        ("0,0,1\nx,y,r\n1,1,1", "row 1: this looks like a ball"),
        ("1/pi,0,3\nx,y,r\n1,1,1", "row 1: this looks like a ball"),
        ("Title\na;1,5e3;sqrt(2)\nid;x;r\nb;1;1", "row 2: this looks like a ball"),
        ("name,radius\na,3", "row 1: the header names no coordinate"),
        ('x,r,name\n0,1,"open\n1,1,b', "row 2: a quotation mark"),
        ('name,x,r\n"two\nlines",0,1\nb,,1', "row 4, column 'x'"),
        ("p cnf 1 1\n1 0", "DIMACS file"),
        ('{"format": 3, "balls": []}', "needs a newer exactlat"),
        ('{"format": 1}', "expected a list of balls"),
        ('{"degree": 4, "balls": []}', "'degree' stands beside 'balls'"),
        ('[{"dim": 1,\n"radius": 1,}]', "line 2, column"),
        ('[{"dim": 1, "radius": 1, "name": "}"},\n{"dim": 1, "r": 1}]', "line 2, ball 2: unknown"),
        ('[{"dim": 1, "radius": 1, "radius": 2}]', "'radius' is repeated"),
        ('[{"dim": 1, "radius": NaN}]', "ball 1: radius"),
        ('[{"dim": 1, "radius": true}]', "ball 1: radius"),
        ('[{"dim": 1, "radius": 1e999999}]', "100,000 digits"),
        ('[{"dim": 1000001, "radius": 1}]', "at most 1,000,000"),
        ('[{"dim": 1, "radius": 1, "strict": "false"}]', "strict must be"),
        ("[[0, 0, 1]]", "ball 1: expected an object"),
        pytest.param("[" * 200_000, "nested too deeply", id="deep"),
    ],
)
def test_errors_name_the_place_and_the_cause(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_balls(saved(content))


def test_the_limit_on_balls_is_exact(tmp_path, monkeypatch):
    for name in ("b.json", "b.csv"):
        write_balls(DISCS * 2, tmp_path / name)
        write_balls(DISCS * 2 + DISCS[:1], tmp_path / f"more{name}")
    monkeypatch.setattr(text, "MAX_ENTRIES", 4)
    monkeypatch.setattr(ball_csv, "MAX_ENTRIES", 4)
    for name in ("b.json", "b.csv"):
        assert len(read_balls(tmp_path / name)) == 4
        with pytest.raises(LimitError, match="more than 4 balls"):
            read_balls(tmp_path / f"more{name}")


def test_an_overlong_centre_is_refused_before_it_is_built(saved):
    with pytest.raises(LimitError, match="more than 1,000,000 entries"):
        read_balls(saved('{"radius": 1, "center": [' + "0," * 10**6 + "0]}"))


def test_a_short_file_cannot_fill_the_memory(saved):
    with pytest.raises(LimitError, match="max_memory"):
        read_balls(saved(str([{"dim": 10**6, "bound": 1}] * 999).replace("'", '"')), max_memory=1e7)


@pytest.mark.parametrize(
    ("balls", "name", "message"),
    [
        (DISCS, "b.xlsx", "end it in .json or .csv"),
        ([*DISCS, Ball(dim=3, radius=1)], "b.csv", "dimension 3"),
        ([*DISCS, "ball"], "b.json", r"balls\[2\] must be a Ball"),
        ([Ball(dim=1, radius="1e99999")], "b.json", "could not be read back"),
    ],
)
def test_what_cannot_be_written_leaves_the_old_file(saved, balls, name, message):
    path = saved("old", name)
    with pytest.raises(InputError, match=message):
        write_balls(balls, path)
    assert path.read_text() == "old"


def test_dimacs_is_told_from_balls_by_content(saved):
    content = "c x, y, radius\np dnf 2 1\n1 2 0\n"
    assert read_balls_or_formula(saved(content)) == Formula("dnf", 2, [[1, 2]])
