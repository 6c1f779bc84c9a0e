"""Claims that are not in plain syntax, in files, commands and reports."""

import json

from tests.audit.samples import FIXTURES

CLAIMS = FIXTURES / "claims-as-written.toml"
LATEX = r"\frac{1}{1-\eps} \le 1 + 2\eps"
PLAIN = "1/(1 - eps) <= 1 + 2*eps"


def test_every_report_holds_the_reading_beside_the_original(command, tmp_path):
    page, junit = tmp_path / "page.html", tmp_path / "junit.xml"
    done = command("run", CLAIMS, "--json", "--html", page, "--junit", junit, "--timeout", 60)
    first = json.loads(done.out)["claims"][0]
    assert (done.status, first["statement"], first["vars"]) == (0, PLAIN, {"eps": "(0, 1/2]"})
    assert first["original"]["statement"] == LATEX
    assert first["original"]["vars"] == {"eps": "0 < eps <= 1/2"}
    for path in (page, junit):
        text = path.read_text(encoding="utf-8")
        assert LATEX in text and PLAIN.replace("<", "&lt;") in text
    assert f"latex was read as {PLAIN}, for eps in (0, 1/2]" in command("run", CLAIMS).out


def test_a_stored_report_replays_and_names_the_original_as_unchecked(command):
    done = command("verify", FIXTURES / "report-as-written.json")
    assert done.out.startswith("3 certificates and 2 witnesses accepted, 0 rejected.")
    assert "certificate.claim.original" in done.out and " original," in done.out


def test_the_reading_is_shown_unless_the_claim_is_plain_and_declared(command):
    macros = FIXTURES / "macros.tex"
    done = command("claim", LATEX, "--macros", macros, "--var", "0<eps<1")
    assert done.out.splitlines()[:3] == [
        "refuted",
        f"  read as  {PLAIN}",
        "  for      eps in (0, 1)",
    ]
    assert "  for      x real" in command("claim", "x**2 >= 0").out
    assert "read as" not in command("claim", "x**2 >= 0", "--var", "x=real").out
    assert "log2(x)" in command("claim", r"\log x < x", "--var", "x>0", "--log-base", "2").out


def test_a_file_declares_every_name(command, tmp_path):
    path = tmp_path / "claims.toml"
    for lines, words in (
        ('statement = "x^2 >= 0"', "unknown name 'x'"),
        ("statement = '\\log 2 > 0'", "log_base"),
        ('statement = "1 > 0"\nmacros = "missing.tex"', "macros: cannot read"),
        ('statement = "1 > 0"\nconfirmed = "no"', "confirmed must be"),
    ):
        path.write_text(f'[[claim]]\nid = "a"\n{lines}')
        done = command("run", path)
        assert done.status == 2 and words in done.err


def test_a_shared_key_that_is_no_name_still_does_not_stop_a_file(command, tmp_path):
    path = tmp_path / "claims.toml"
    shared = '[vars]\nx = "(0, 1)"\n"x,y" = "(5, 6)"\n[let]\n"f(x)" = "x**2"\n'
    path.write_text(shared + '[[claim]]\nid = "a"\nstatement = "x < 1"')
    done = command("run", path, "--timeout", 60)
    assert done.status == 0 and "'f(x)' is no name" in done.err and "'x,y'" in done.err
