import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactlat import Formula, InputError, LimitError, read_dimacs
from exactlat.formats import dimacs, text
from proofs_check import formulas

pytestmark = pytest.mark.filterwarnings("error")
CLAUSES = ((1, -2), (2, 3))


@pytest.mark.parametrize(
    "content",
    [
        "p cnf 3 2\n1 -2 0\n2 3 0\n",
        "c x\np cnf 3  2 \n 1 -2 0\n2 3 0\n%\n0\n\n",
        "p cnf 3 2\n1\n-2\n0 2\nc in the middle\n3\n0",
        "p cnf 3 2\n1 -2 0\n2 3",
        "p cnf 3 2\n1 -2 0\n2 3\n%\n0\n",
        "C up\nP\tCNF\t3\t2\r\n\t1\t-2\t0\t\r\n2 3 0\r\n",
        "p cnf 3 2 c why\n1 -2 0 c first 4 0\nc4 0\n# aside\n% aside\n2 3 0 # last\n",
        "p cnf 3 2\n1 -2 0 % first 4 0\n2 3 0 %last\n",
        "%\np cnf 3 2\np cnf 3 2\n+1\u00a0−2 0\n002 3 00\n",
        "c independent sets, weights of 3\np cnf 3 2\n1 -2 0 2 3 0",
        "c Привет\np cnf 3 2\n1 -2 0\n2 3 0\n".encode("cp1251"),
        b"c \x85 4 0\x0c5 0\np cnf 3 2\n1 -2 0\n2 3 0\n",
    ],
)
def test_files_read_like_a_clean_one(saved, content):
    assert read_dimacs(saved(content)) == Formula("cnf", 3, CLAUSES)


@given(formulas(), st.data())
def test_any_layout_reads_back(saved, formula, data):
    gaps = st.sampled_from([" ", "\t", "\n", " \r\n", "\nc 1 0\n"])
    words = [str(v) for clause in formula.clauses for v in (*clause, 0)]
    header = f"p {formula.kind} {formula.variables} {len(formula.clauses)}\n"
    assert read_dimacs(saved(header + "".join(word + data.draw(gaps) for word in words))) == formula


def test_a_long_line_is_read_in_pieces(saved, monkeypatch):
    monkeypatch.setattr(dimacs, "_PIECE_CHARACTERS", 3)
    assert read_dimacs(saved("p cnf 1000 2\n1000 -200  30 0 4 0")).clauses == (
        (1000, -200, 30),
        (4,),
    )


@pytest.mark.parametrize(
    ("content", "expected", "message"),
    [
        ("p cnf 3 1\n1 -2 0\n2 3 0", CLAUSES, "declares 1 clauses but the file has 2"),
        ("p cnf 3 9\n1 -2 0\n2 3 0", CLAUSES, "declares 9 clauses but the file has 2"),
        ("p cnf 2 2\n1 -2 0\n2 3 0", CLAUSES, "declares 2 variables but the file uses variable 3"),
        ("1 -2 0\n2 3 0", CLAUSES, "no header; it is read as 'p cnf 3 2'"),
        ("p cnf 3 2\n1 -2 0\n2 3 0\n0\n", CLAUSES, "lone 0 after the 2 declared"),
        ("p cnf 3 2\n1 -2 0\n0\n2 3 0", ((1, -2), (), (2, 3)), "but the file has 3"),
        ("w 1 0.3\np cnf 3 2\nw -1 2/3\n1 -2 0\n2 3 0", CLAUSES, "line 1: ignoring weights"),
        ("p cnf 3 2\nc p weight 1 1e3 0\n1 -2 0\n2 3 0", CLAUSES, "line 2: .* unweighted"),
        ("c ind 1 2 0\np cnf 3 2\n1 -2 0\n2 3 0", CLAUSES, "projection; .* over all variables"),
        ("p cnf 3 2\nc p show 1 0\n1 -2 0\n2 3 0", CLAUSES, "line 2: ignoring a projection"),
    ],
)
def test_oddities_warn_once_and_drop_nothing(saved, content, expected, message):
    with pytest.warns(UserWarning, match=message) as caught:
        assert read_dimacs(saved(content)) == Formula("cnf", 3, expected)
    assert [warning.filename for warning in caught] == [__file__]


def test_a_declared_empty_clause_is_kept(saved):
    assert read_dimacs(saved("p cnf 1 2\n1 0\n0\n%\n0\n")).clauses == ((1,), ())
    assert read_dimacs(saved("p cnf 0 0\n%\n0\n")).clauses == ()


def test_without_a_header_the_extension_gives_the_kind(saved):
    with pytest.warns(UserWarning, match="p dnf 2 1"):
        assert read_dimacs(saved("1 2 0", "terms.DNF")).kind == "dnf"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("p cnf 2 1\nx1 2 0", "line 2: 'x1 2 0' is an XOR line"),
        ("p cnf 2 1\nx -1 2 0", "line 2: .* XOR"),
        ("p cnf 2 1\ne 1 0\n1 2 0", "line 2: .* quantifier"),
        ("c\np wcnf 2 1 9\n9 1 0", "line 2: .* not a plain DIMACS header"),
        ("p cnf 2\n1 0", "line 1: .* not a plain DIMACS header"),
        ("p cnf -2 1\n1 0", "line 1: .* not a plain DIMACS header"),
        ("p cnf 1 1\n1 0\np cnf 1 1\n-1 0", "line 3: this is a second header"),
        ("p cnf 1 2\n1 0\n%\n-1 0", "line 4: '-1 0' follows the %"),
        ("p cnf 3 2\n1 -2\n2 3\n", "line 2: no 0 follows"),
        ("two words 3 3\n1 0", "line 1: 'two' is not a literal"),
        ("x,y,radius\n0,0,1", "line 1: .* not a literal"),
        ("", "no DIMACS header and no clause"),
        ("could be\ncomments only", "no DIMACS header and no clause"),
        *((f"p cnf 99 1\n\n{word} 0", "line 3") for word in ("1.0", "1_0", "-0", "٣", "1-2", "-")),
    ],
)
def test_other_files_are_refused_with_the_line(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_dimacs(saved(content))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("p cnf 1000001 0", "line 1: more than 1,000,000 variables"),
        ("p cnf 1 1000001", "line 1: more than 1,000,000 clauses"),
        ("p cnf 1 1\n-1000001 0", "line 2: more than 1,000,000 variables"),
        ("p cnf 1 1\n" + "9" * 5000, "line 2: more than 1,000,000 variables"),
    ],
    ids=["variables", "clauses", "literal", "long literal"],
)
def test_numbers_past_the_limits_are_refused(saved, content, message):
    with pytest.raises(LimitError, match=message):
        read_dimacs(saved(content))


def test_the_limit_on_clauses_is_exact(saved, monkeypatch):
    monkeypatch.setattr(text, "MAX_ENTRIES", 3)
    assert len(read_dimacs(saved("p cnf 1 3\n" + "1 0\n" * 3)).clauses) == 3
    with pytest.raises(LimitError, match="more than 3 clauses"):
        read_dimacs(saved("p cnf 1 3\n" + "1 0\n" * 4))
