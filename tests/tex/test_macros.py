"""Macros are expanded as TeX would, within limits, or the formula is refused."""

import pytest

from exactlat import InputError
from proofs_check import read_latex

BOMB = r"\def\a{xx}" + "".join(
    rf"\def\{'a' * (k + 1)}{{" + f"\\{'a' * k} " * 10 + "}" for k in range(1, 12)
)


@pytest.mark.parametrize(
    ("macros", "latex", "reading"),
    [
        (r"\newcommand{\eps}{\ensuremath{\varepsilon}\xspace}", r"\eps", "epsilon"),
        (r"\newcommand*\f[2][2]{\frac{#2}{#1}}", r"\f{x} + \f[3]y", "x/2 + y/3"),
        (r"\def\f#1#2{#2^{#1}}", r"\f 2x", "x**2"),
        (r"\DeclarePairedDelimiter\abs\lvert\rvert", r"\abs*{x} \abs[\big]{y}", "abs(x)*abs(y)"),
        (r"\DeclareMathOperator{\erf}{erf}", r"\erf x", "erf(x)"),
        (r"\NewDocumentCommand{\f}{m m}{#1 - #2}", r"\f ab", "a - b"),
        (r"\let\old\log \renewcommand{\log}{\old_2}", r"\log x", "log2(x)"),
        (r"\def\a{x} \let\b=\a \def\a{y}", r"\a \b", "y*x"),
        (r"\def\a{x} \providecommand{\a}{y}", r"\a", "x"),
        (r"\def\a{x} \bgroup\def\a{y}\egroup % \def\a{z}", r"\a", "x"),
        (r"\def\a{x} {\gdef\a{y}} {\global\def\b{z}}", r"\a \b", "y*z"),
        (r"\def\a{x} \if0 \def\a{y}\fi \unless\iftrue \def\a{z}\fi", r"\a", "x"),
        (r"\providecommand{\ln}{\log_2}", r"\ln x", "log(x)"),
        (r"\newif\iflong \longtrue \iflong\def\a{x}\else\def\a{y}\fi", r"\a", "x"),
        (r"\iffalse \ifx\a\b \else \fi \def\a{x}\else\def\a{y}\fi", r"\a", "y"),
        (r"\def\l{\left}\def\r{\right}", r"2\l(x+1\r)", "2*(x + 1)"),
        ("", r"\newcommand{\a}{x} \a", "x"),
    ],
)
def test_a_macro_is_expanded(macros, latex, reading):
    assert read_latex(latex + " < 1", macros=macros) == reading + " < 1"


@pytest.mark.parametrize(
    ("macros", "latex", "words"),
    [
        (BOMB, "\\" + "a" * 12, "over"),
        (BOMB + r"\def\a{}", "\\" + "a" * 12, "over 100,000 tokens"),
        (r"\def\a#1{\a{#1#1}}", r"\a x", "over 100,000 tokens"),
        (r"\def\a{\a}", r"\a", "nested more than 100"),
        (r"\def\a#1{#1#1}", r"\a\a", "over 100,000 tokens"),
        (r"\def\a(#1){#1}", r"\a(x)", "cannot be followed"),
        (r"\def\ln#1.{#1}", r"\ln x", "cannot be followed"),
        (r"\ifdefined\b \def\a{x}\else\def\a{y}\fi", r"\a", "cannot be followed"),
        (r"\def\a{x} \ifthenelse{t}{\def\a{y}}{}", r"\a", "cannot be followed"),
        ("macros.tex", "x", "Path"),
        (5, "x", "macros must be"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_macro_that_cannot_be_followed_is_refused(macros, latex, words):
    with pytest.raises(InputError, match=words):
        read_latex(latex + " < 1", macros=macros)


def test_macros_come_from_a_file_and_the_files_that_it_reads(tmp_path):
    (tmp_path / "own.sty").write_text(r"\def\a{x}")
    (tmp_path / "paper.tex").write_text(r"\usepackage{amsmath, own} \def\b{y} Some $text$.")
    assert read_latex(r"\a < \b", macros=tmp_path / "paper.tex") == "x < y"


def test_macros_given_as_text_open_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.tex").write_text(r"\def\a{x}")
    with pytest.raises(InputError, match=r"\\a is unknown"):
        read_latex(r"\a < 1", macros=r"\input{own}")
