"""`proofs-check draft`, from a paper's source to verdicts."""

import json
import tomllib
from pathlib import Path

import pytest

pytestmark = pytest.mark.usefixtures("among_files")

FILES = {
    "own.sty": r"""
\newcommand{\eps}{\varepsilon}
\newtheorem{thm}{Theorem}[section]
\newtheorem{lem}[thm]{Lemma}
\newenvironment{lemma}{\begin{lem}}{\end{lem}}
\def\be{\begin{equation}} \def\ee{\end{equation}} \newcommand{\hide}[1]{}
""",
    "paper.tex": r"""\documentclass{article}
\usepackage{amsmath,own}
\begin{document}
\section{One} \section*{Aside} \section{Two}
\begin{lemma}\label{first}
Let $0 < \eps < 1$, and let $n$ be a positive integer with $n\eps \ge 1$. Then
\begin{align*}
  \Pr[X > n] &\le \frac{1}{1-\eps} \\
  &\le 1 + 2\eps \\ &\le 3n.
\end{align*}
\end{lemma}
% $1 < 0$
\iffalse $2 < 0$ \fi \hide{$3 < 0$} \verb|$4 < 0$| costs \$5
\input{part}
\end{document}
$6 < 0$
""",
    "part.tex": r"""\begin{thm} For $x > 0$, $\log x \le x$. \end{thm}
\begin{proof}[Proof of Lemma~\ref{first}] \def\eps{y}
\be \eps < n' \ee
\end{proof}
So $\eps \le 1, \; a/bc < 2$.
""",
}


def drafted(command, *flags):
    done = command("draft", "paper.tex", "--json", *flags)
    assert done.status == 0
    return json.loads(done.out)


def test_each_scalar_link_is_found_with_its_place_and_ranges(command):
    found = drafted(command, "--log-base", "2")
    rows = [(c["id"], c["theorem"], c["statement"], c["vars"]) for c in found["claims"]]
    both = {"epsilon": "(0, 1)", "n": "integer [1, oo)"}
    assert rows == [
        ("L9", "Lemma 2.1", "1/(1 - epsilon) <= 1 + 2*epsilon", both),
        ("L9.2", "Lemma 2.1", "1 + 2*epsilon <= 3*n", both),
        ("part-L1", "Theorem 2.2", "log2(x) <= x", {"x": "(0, oo)"}),
        ("part-L3", "Lemma 2.1, proof", "y < n_prime", {"y": None, "n_prime": None}),
        ("part-L5", "", "epsilon <= 1", {"epsilon": None}),
    ]
    assert found["claims"][0]["assume"] == ["n*epsilon >= 1"]
    reasons = {(s["file"], s["line"]): s["reason"] for s in found["skipped"]}
    assert "probability" in reasons["paper.tex", 8]
    assert "a/(b*c) and (a/b)*c" in reasons["part.tex", 5]


def test_a_draft_is_not_checked_until_it_is_confirmed(command):
    assert "5 claims to confirm" in command("draft", "paper.tex", "-o", "claims.toml").out
    done, path = command("run", "claims.toml", "--json"), Path("claims.toml")
    assert (done.status, json.loads(done.out)["summary"]) == (0, {"not-checked": 5})
    text = path.read_text()
    assert r"# Lemma 2.1, paper.tex line 8: \Pr is a probability" in text

    def confirmed(count, text=text):
        path.write_text(text.replace("confirmed = false", "confirmed = true", count))
        return command("run", "claims.toml", "--json")

    verdicts = [claim["verdict"] for claim in json.loads(confirmed(2).out)["claims"]]
    assert verdicts == ["refuted", "proved", *["not-checked"] * 3]
    assert "log_base" in confirmed(3).err
    text = text.replace("# log_base = 2", "log_base = 2")
    assert json.loads(confirmed(3, text).out)["summary"]["proved"] == 2
    assert 'the range of y is still "?"' in confirmed(4, text).err


def test_no_file_outside_the_folder_is_read(command, tmp_path):
    Path("inner").mkdir()
    Path("inner/link.tex").symlink_to(tmp_path / "part.tex")
    names = ["../part", tmp_path / "part.tex", "link", "paper", "missing"]
    inputs = "".join(rf"\input{{{name}}}" for name in names)
    Path("inner/paper.tex").write_text(inputs + r"\usepackage{../own} $\eps < 1$ $x < 1$")
    found = json.loads(command("draft", "inner/paper.tex", "--json").out)
    assert [claim["statement"] for claim in found["claims"]] == ["x < 1"]
    endings = [" ".join(skipped["reason"].split()[-2:]) for skipped in found["skipped"][:6]]
    outside = "paper's folder"
    assert endings == [*[outside] * 3, "includes itself", "is missing", outside]


def test_no_work_is_written_over(command):
    assert command("draft", "paper.tex", "-o", "part.tex", "--force").status == 2
    assert Path("part.tex").read_text() == FILES["part.tex"]
    command("draft", "paper.tex", "-o", "claims.toml")
    edited = Path("claims.toml").read_text().replace('"?"', '"(0, 1)"')
    Path("claims.toml").write_text(edited)
    assert "--force" in command("draft", "paper.tex", "-o", "claims.toml").err
    assert Path("claims.toml").read_text() == edited
    assert command("draft", "paper.tex", "-o", "claims.toml", "--force").status == 0


def test_a_broken_formula_or_macro_costs_only_itself(command):
    Path("paper.tex").write_text(
        "\\def\\a{\\a\\a} $\\a < 1$ $x < \n\n $y < 2$ \\[ {z < 3 \\]\n\n$w < 4$"
    )
    found = drafted(command)
    assert [claim["statement"] for claim in found["claims"]] == ["y < 2", "w < 4"]
    assert len(found["skipped"]) == 3


@pytest.mark.parametrize(
    ("text", "found"),
    [
        (r"$a = b = c \pmod p$ $a < b \to c < d$ $w^{t+1} = w^t - g = z$", []),
        (r"$a < b \to 0$", [("a < b", {"a": None, "b": None})]),
        (r"\def\c{1} $\def\c{2} x < \c$ $y < \c$", [("y < 1", {"y": None})]),
        (r"Let $f \ge 0$ increase. Then $f(x) \ge f(0)$.", []),
        (
            r"If $x > 1$ or $x < -1$, \[x^2 > 1\]",
            [(s, {"x": None}) for s in ("x > 1", "x < -1", "x**2 > 1")],
        ),
        (r"If $r > 1$, it holds. If $r \le 1$, \[r < 2\]", [("r < 2", {"r": None})]),
        (r"For all integers $1 \le k \le 9$, \[k < 10\]", [("k < 10", {"k": "integer [1, 9]"})]),
        (r"Fix $k \in \mathbb{N}$. Then \[k > 0\]", [("k > 0", {"k": "integer [1, oo)"})]),
    ],
)
def test_a_link_keeps_its_context(command, text, found):
    heading = r"\newtheorem{lemma}{Lemma}\setcounter{lemma}{4}"
    Path("paper.tex").write_text(rf"{heading} \begin{{lemma}} {text} \end{{lemma}}")
    claims = drafted(command)["claims"]
    assert [(claim["statement"], claim["vars"]) for claim in claims] == found
    assert all(claim["theorem"] == "Lemma 5" for claim in claims)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (r"\def\a#1{\a{#1#1}}" + r"$\a x < 1$ " * 500, "line 1: macros expand to over"),
        (r"\def\a#1{\def\b{}\a{#1#1}} \a x", "line 1: macros expand to over"),
        ("Only words.", "has no formula"),
    ],
    ids=["formulas", "text", "none"],
)
def test_a_paper_that_cannot_be_read_is_refused(command, source, words):
    Path("paper.tex").write_text(source)
    done = command("draft", "paper.tex")
    assert (done.status, done.out) == (2, "") and words in done.err


def test_the_papers_text_stays_text(command):
    title = "\"\x1b[2J\n[[claim]] '" + "\u2028"
    source = rf"\newtheorem{{a}}{{{title}}} \begin{{a}} $x' < 1$ ${title} < 1$ \end{{a}}"
    Path("paper.tex").write_text(source, encoding="utf-8")
    done = command("draft", "paper.tex")
    assert [claim["statement"] for claim in tomllib.loads(done.out)["claim"]] == ["$x' < 1$"]
    assert "\x1b" not in done.out + done.err
