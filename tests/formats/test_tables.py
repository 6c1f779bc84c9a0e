"""Tables of balls as pandas, NumPy, R and spreadsheets save them."""

import bz2
import gzip
import lzma

import pytest

from exactlat import Ball, InputError, read_balls, read_dimacs, write_balls
from exactlat.formats.balls import read_balls_or_formula

pytestmark = pytest.mark.filterwarnings("error")
DISCS = [Ball([2, 2], radius=2), Ball([3, -4], radius=1)]


@pytest.mark.parametrize(
    "content",
    [
        ",x,y,r\n0,2,2,2\n1,3,-4,1\n",
        "Unnamed: 0,x,y,r\n0,2,2,2\n1,3,-4,1\n",
        ",Unnamed: 0,x,y,r\n0,0,2,2,2\n1,1,3,-4,1\n",
        '"","x","y","r"\n"1",2,2,2\n"2",3,-4,1\n',
        "cx,cy,r\n2,2,2\n3,-4,1\n",
        "Centre Y;Centre X;Radius\n2;2;2\n-4;3;1\n",
        "x0,x1,r\n2,2,2\n3,-4,1\n",
        "x1,x0,r\n2,2,2\n-4,3,1\n",
        "x0,y0,r\n2,2,2\n3,-4,1\n",
        "x y r\n2 2 2\n3 -4 1\n",
        "Two discs, as measured\n  x    y\tradius \n# the first\n  2    2\t2\n\n  3   -4\t1 \n",
        'name x y r\n"big one" 2 2 2,0\nsmall 3 -4 1\n',
        "# x y r\n2.000000000000000000e+00 2.0e+00 2.0e+00\n3.0e+00 -4.0e+00 1.0e+00\n",
        "# x,y,r\n2,2,2\n# x,y,r\n3,-4,1\n",
        "# y,x,bound\nx,y,r\n2,2,2\n3,-4,1\n",
    ],
)
def test_ordinary_tables(saved, content):
    assert read_balls(saved(content)) == read_balls_or_formula(saved(content)) == DISCS


def test_a_box_is_numbered_like_its_coordinates(saved):
    [ball] = read_balls(saved("x0,x1,r,lo0,hi1\n0,0,5,-1,2\n"))
    assert ball.box == ((-1, None), (None, 2))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('x,y,r,Remarks\n2,2,2,"about 1,5 m"\n3,-4,1,\n', "'Remarks' is ignored"),
        ("Seen;x;y;r\n2026-01-02;2;2;2,000\n2026-01-03;3;-4;1\n", "'Seen' is ignored"),
        ("id x y r\n1 2 2 2\n#2 3 -4 1\n", "row 3: this is read as a ball"),
        ("x,y,r,Notes\n2,2,2,\n3,-4,1\n", "'Notes' is ignored"),
        (",x,y,r\n7,2,2,2\n3,3,-4,1\n", "column 1 is taken for the rows' labels"),
        (",x,y,r\na,2,2,2\nb,3,-4,1\n", "column 1 is taken for the rows' labels"),
        (
            '{"Degree": 4, "balls": [{"center": [2, 2], "bound": 4}, '
            '{"center": [3, -4], "bound": 1}]}',
            "'Degree' beside 'balls' is ignored",
        ),
    ],
)
def test_what_is_passed_over_is_named(saved, content, message):
    with pytest.warns(UserWarning, match=message):
        assert read_balls(saved(content)) == DISCS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,y,r,height\n2,2,2,n/a\n3,4,1,1/pi\n", "unknown column 'height'"),
        ("x,r,lo_x\n2,2,none\n2,2,NA\n2,2,20\n", "unknown column 'lo_x'"),
        ("x,r,top\n2,2,inf\n", "unknown column 'top'"),
        ("x,y,r,open\n2,2,2,yes\n", "unknown column 'open'"),
        ('x,y,r,box\n2,2,2,"[0, 1]"\n', "unknown column 'box'"),
        ("ex,why,r\n2,2,2\n", "unknown column 'ex'"),
        ("x y r name\n2 2 2 a\n1 - 1/pi 2 b\n", "row 3: it has 5 cells under 4 titles"),
        ("x y r name\n2 2 2\n", "row 2: it has 3 cells under 4 titles"),
        ("x,r\n0.5 -0.25,3\n", "two numbers or as one"),
        ("x0,x1,r,hi2\n0,0,1,1\n", "'hi2' limits a coordinate"),
        ("2.5 2 2\n3 4 1\n", "If it is a table of balls"),
    ],
)
def test_what_might_matter_is_refused(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_balls_or_formula(saved(content))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,2,2,2\nb,3,4,1\nTotal,5,6,3\n", "row 4: this holds the sums"),
        ("Summe,5,6,3\na,2,2,2\nb,3,4,1\n", "row 2: this holds the sums"),
        ("a,2,2,2\nb,3,4,1\nSubtotal,5,6,3\nc,9,9,9\n", "row 4: this holds the sums"),
        ("a,2,2,2\nb,3,4,1\nc,0,1,1\nAverage,1.67,2.33,1.33\n", "row 5: this holds the means"),
        ("a,2,2,2\nb,3,4,1\nc,0,1,1\n,5,7,4\n", "row 5: this holds the sums"),
    ],
)
def test_a_row_of_totals_is_kept_with_a_warning(saved, rows, message):
    with pytest.warns(UserWarning, match=message):
        assert len(read_balls(saved("name,x,y,r\n" + rows))) == rows.count("\n")


@pytest.mark.parametrize(
    "rows",
    [
        "a,2,2,2\nb,3,4,1\nTotal,5,6,4\n",
        "a,1,1,1\nb,2,2,2\nc,3,3,3\n",
        "a,0,0,1\nb,0,0,2\nc,0,0,3\nd,0,0,6\n",
    ],
)
def test_a_likeness_by_chance_is_no_total(saved, rows):
    assert len(read_balls(saved("name,x,y,r\n" + rows))) == rows.count("\n")


@pytest.mark.parametrize(("library", "suffix"), [(gzip, "gz"), (lzma, "xz"), (bz2, "bz2")])
def test_compressed_files(saved, tmp_path, library, suffix):
    formula = read_dimacs(saved(library.compress(b"p dnf 2 1\n") + library.compress(b"1 -2 0\n")))
    assert formula.clauses == ((1, -2),)
    write_balls(DISCS, tmp_path / f"discs.csv.{suffix}")
    packed = (tmp_path / f"discs.csv.{suffix}").read_bytes()
    assert library.decompress(packed).startswith(b"x1,x2,bound")
    assert read_balls(tmp_path / f"discs.csv.{suffix}") == DISCS
    for damaged in (packed[:-9], packed[:25] + b"\0\0\0" + packed[28:]):
        with pytest.raises(InputError, match="damaged"):
            read_balls(saved(damaged))


def test_a_formulas_comment_is_no_header(saved):
    with pytest.warns(UserWarning, match="has no header"):
        assert read_balls_or_formula(saved("c x y r\n1 2 0\n")).clauses == ((1, 2),)
