import codecs
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactlat import ExactlatError, InputError, LimitError
from proofs_check.audit.claims_file import MAX_CLAIMS, parse_claims, read_claims
from proofs_check.audit.entries import Entry, select
from proofs_check.claims import Claim
from tests.audit.samples import CLAIMS, VERDICTS

TEXT = CLAIMS.read_text(encoding="utf-8")
HEAD = '[[claim]]\nid = "a"\n'
ONE = HEAD + 'statement = "1 < 2"\n'


def claim_in(text):
    return parse_claims(text, "f.toml").entries[0].claim


def test_format_1_is_read():
    title, entries = read_claims(CLAIMS)
    assert title == "A made-up lemma"
    assert {entry.id: entry.expect for entry in entries} == VERDICTS
    assert entries[0] == Entry(
        "budget",
        Claim.of("(1+eps0)**2 <= 1 + eps", {"eps": "(0, 1)"}, let={"eps0": "eps/9"}),
        timeout=20,
        where="Lemma 3",
        part=title,
    )
    assert (entries[1].severity, entries[1].note) == ("slip", "It needs ε ≤ 1/2.")
    assert (entries[2].repairs, entries[2].claim.assume) == ("ratio", ("eps <= 1/2",))
    assert (entries[5].claim, entries[5].reason) == (None, "A big-O statement.")


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("\n", " \t\n  ").rstrip().encode(),
        TEXT.replace("Lemma ", "Lemma\xa0").encode(),
    ],
    ids=["bom", "utf-16", "utf-16-be", "crlf", "cr", "padded", "no-break-space"],
)
def test_a_file_reads_the_same_however_it_was_saved(data, tmp_path):
    (tmp_path / "saved.toml").write_bytes(data)
    assert read_claims(tmp_path / "saved.toml") == read_claims(CLAIMS)


def test_a_guessed_code_page_is_announced(tmp_path):
    (tmp_path / "old.toml").write_bytes((ONE + 'where = "Théorème"').encode("cp1252"))
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert read_claims(tmp_path / "old.toml").entries[0].where == "Théorème"


def test_decimals_are_exact():
    digits = "0.10000000000000000000000001"
    assert claim_in(HEAD + f'statement = "c > 0.1"\nlet.c = {digits}').let == (("c", digits),)


def test_a_claims_own_name_hides_a_shared_one_of_either_kind():
    shared = '[vars]\nx = "(0, 1)"\n[let]\ny = "2"\n' + HEAD + 'statement = "x < y"\n'
    claim = claim_in(shared + 'let = { x = "1" }\nvars = { y = "(2, 3)" }')
    assert (claim.vars, claim.let) == ((("y", "(2, 3)"),), (("x", "1"),))


def test_only_the_shared_names_that_a_claim_needs_are_taken():
    shared = (
        '[vars]\nm = "(0, oo)"\nx = "(0, top)"\nz = "(x, 1)"\ne5 = "(1, 0)"\nw = "real"\n'
        '[let]\ntop = "m²"\nbroken = "of another claim"\n'
    )
    claim = claim_in(shared + HEAD + 'statement = "x < 1e5"\nassume = "w > 0"')
    assert [name for name, _ in claim.vars] == ["m", "x", "w"]
    assert claim.let == (("top", "m²"),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "f.toml: there is no claim"),
        ("format = 2\nnew = 1\n" + ONE, "format 2, and this release reads format 1"),
        ("format = true\n" + ONE, "format must be the number 1"),
        (ONE.replace("claim", "claims"), "unknown key 'claims'; did you mean claim?"),
        (ONE.replace("[[claim]]", "[claim]"), "double brackets"),
        (ONE.replace("[[claim]]", ""), "belongs under a line [[claim]]"),
        (ONE + ONE, "line 4, claim 'a': an earlier claim has the same id"),
        (ONE + 'id = "b"\n', "line 4, claim 'b': 'id = \"b\"' is not valid TOML"),
        (ONE + '[[claim]]\nstatement = "1 < 2"', "line 4, claim number 2: it has no id"),
        (HEAD, "claim 'a': it has no statement"),
        (ONE + 'asume = ["1 < 2"]', "claim 'a': unknown key 'asume'; did you mean assume?"),
        (ONE + 'expect = "true"', "expect must be one of proved, refuted"),
        (ONE + "expect = false", "expect must be text"),
        (ONE + 'expect = "checked"', "expect must be one of"),
        (ONE + 'severity = "bad"', "severity must be one of"),
        (ONE + "timeout = 0", "timeout must be positive"),
        (ONE + 'reason = "hard"', "both statement and reason"),
        (ONE + 'repairs = "b"', "repairs must be the id of another claim"),
        (ONE + 'repairs = "a"', "repairs must be the id of another claim"),
        (ONE + 'experiment = "x"', "only the paper's catalogue"),
        (ONE + "vars = 5", "vars: it must be a table"),
        (ONE + "vars = { x = [0, 1] }", "claim 'a': vars.x: got [0, 1]; in quotes"),
        (ONE + 'vars = { x = "(0 1)" }', "claim 'a': range of x:"),
        (ONE + 'vars.x = "real"\nlet.x = "1"', "'x' is in both vars and let"),
        (ONE + '[claim.let]\nc = 1\nexpect = "refuted"', "expect has fallen into the let table"),
        (ONE + 'assume = ["1 < 2", "3"]', "claim 'a': assumption 2:"),
        (
            HEAD + 'statement = "1 < 2/3y"',
            "claim 'a': statement: cannot read '1 < 2/3y' at character 6",
        ),
        (HEAD + 'statement = "p < 1"\nlet = { p = "q", q = "p" }', "in a circle"),
        (HEAD + "statement = “1 < 2”", "curly quotes"),
        (HEAD + "statement = 1 < 2\n", 'in "quotes"'),
        (HEAD + 'statement\xa0= "1 < 2"', "special space"),
        (ONE + 'vars = { ε = "(0, 1)" }', 'such as "ε" in quotes'),
        (ONE + 'vars = {\nx = "real" }', "on one line"),
        (ONE + 'note = "\\epsilon"', "'single quotes'"),
        (ONE + "let.c = " + "9" * 5000, "put it in quotes"),
        ("```toml\n" + ONE, "Markdown fence"),
        ("a = " + "[" * 5000, "nested too deeply"),
    ],
    ids=lambda value: value[-40:],
)
def test_a_mistake_is_named_with_its_place(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse_claims(text, "f.toml")


def test_too_many_claims_are_refused_before_any_is_read():
    with pytest.raises(LimitError, match="100,000 claims"):
        parse_claims("[[claim]]\n" * (MAX_CLAIMS + 1), "f.toml")


KEYS = "id statement vars let assume expect timeout where reason repairs severity".split()  # noqa: SIM905
VALUES = st.recursive(
    st.sampled_from(['"x < 1"', '"(0, 1)"', '""', "1", "-1.5", "nan", "inf", "true", "2020-01-01"]),
    lambda inner: inner.map("[{}]".format) | inner.map("{{ x = {} }}".format),
    max_leaves=3,
)


@settings(max_examples=200)
@given(st.dictionaries(st.sampled_from(KEYS), VALUES, max_size=3))
def test_a_value_of_any_type_is_read_or_refused_by_us(changes):
    table = {"id": '"a"', "statement": '"1 < 2"', **changes}
    text = "[[claim]]\n" + "".join(f"{key} = {value}\n" for key, value in table.items())
    try:
        [entry] = parse_claims(text, "f.toml").entries
    except ExactlatError as error:
        assert str(error).startswith("f.toml")
    else:
        assert entry.id and bool(entry.claim) != bool(entry.reason)


@pytest.mark.parametrize(
    ("patterns", "ids"),
    [
        (None, list(VERDICTS)),
        ("ratio", ["ratio"]),
        ("lemma 4", ["ratio", "ratio.repaired"]),
        (["empty", "Lemma 3*"], ["budget", "empty"]),
    ],
)
def test_only_matches_the_id_or_the_place(patterns, ids):
    assert [entry.id for entry in select(read_claims(CLAIMS).entries, patterns)] == ids


def test_a_pattern_that_matches_nothing_is_an_error():
    with pytest.raises(InputError, match=r"for a prefix, write 'Lemma\*'"):
        select(read_claims(CLAIMS).entries, ["budget", "Lemma"])
