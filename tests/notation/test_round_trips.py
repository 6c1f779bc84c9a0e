"""What is written reads back, what was plain stays plain, and noise gives only our errors."""

import gzip
import json
import random
import warnings
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactlat import InputError
from exactlat.syntax.grammar import parse_chain
from proofs_check import read_latex
from proofs_check.claims import Claim
from proofs_check.notation.formulas import read_formula
from proofs_check.notation.printing import plain_chain
from proofs_check.notation.transcribing import read_claim
from proofs_check.notation.vocabulary import Vocabulary
from tests.notation.writers import NAMES, Writer, chains, fingerprint, from_node, says
from tests.prover import naive

RELEASE = Path(__file__).parent.parent / "release" / "fixtures" / "0.1.0"
DECLARED = dict.fromkeys(NAMES, "real")


@pytest.mark.parametrize("is_latex", [True, False], ids=["LaTeX", "typed"])
@given(chain=chains, seed=st.integers(0, 10**6))
@settings(max_examples=300)
def test_a_written_tree_reads_back(is_latex, chain, seed):
    text = Writer(random.Random(seed), is_latex).chain(chain)
    assert says(read_claim(text, DECLARED).statement, chain), text


def test_the_fingerprint_sees_a_change_of_grouping():
    chain = ("/", "x", ("*", "2", "y")), [("<", ("log", ("^", "x", "2")))]
    assert says("x/2/y < log(x**2)", chain)
    for other in ("x/2*y < log(x**2)", "x/2/y < log(x)**2", "x/2/y <= log(x**2)"):
        assert not says(other, chain)


@pytest.mark.parametrize("name", ["paper", "benchmark"])
def test_every_released_statement_reads_the_same(name):
    report = json.loads(gzip.decompress((RELEASE / f"{name}-report.json.gz").read_bytes()))
    records = [record for record in report["claims"] if record["statement"]]
    assert len(records) > 300
    for record in records:
        claim = read_claim(*(record[key] for key in ("statement", "vars", "assume", "let")))
        assert (claim, claim.original) == (Claim.coerce(record), None)


@given(naive.expressions(["x", "y"], size=8), naive.expressions(["x", "y"]))
@settings(max_examples=150)
def test_the_typed_reader_and_the_printer_agree_with_the_plain_grammar(left, right):
    text = f"{naive.text(left)} <= {naive.text(right)}"
    plain, typed = parse_chain(text, "xy"), read_formula(text, Vocabulary())
    assert typed.terms == plain.terms
    again = parse_chain(plain_chain(plain.terms, plain.relations, "xy"), "xy")
    for before, after in zip(plain.terms, again.terms, strict=True):
        assert fingerprint(from_node(before)) == fingerprint(from_node(after))


_PIECES = r"""
x y n e i E a_1 2 10 0.5 1e-3 . , ; ! ' + - * / ^ _ ( ) [ ] { } { } | < = <= ≥ & $ % # ~ √ ² π ⌊ ⌋ ∈
sin log sum( max( mod and in oo O( gamma( integer positive R N .. \\ \, \{ \} \le \in \infty \pi
\frac \sqrt \binom \over \left \right \left. \bigl \log \sin \sum \prod \max \text \mathrm \rm \hat
\quad \label \stackrel \underbrace \begin{align} \end{align} \begin{array} \intertext \def
\newcommand \let \m \iffalse \else \fi \bmod \forall \mathbb \mathcal \prime \lfloor \rfloor
\Gamma \textcolor
"""
PIECES = _PIECES.split()
MACROS = r"\newcommand{\m}[2][x]{#2^{#1}}"


def noise(rng):
    """Return random pieces, or a sound formula with a few of them put in or its parts taken out."""
    if rng.random() < 0.4:
        return rng.choice(["", " "]).join(rng.choices(PIECES, k=rng.randint(1, 9)))
    tree = ("sum", ("/", ("log2", "x"), ("abs", "y_prime")), ("^", ("sqrt", "p_hat"), "2"))
    tree = rng.choice([tree, tree[1], tree[2], ("mod", ("factorial", "x"), ("max", "y", "pi"))])
    text = Writer(rng, rng.random() < 0.6).chain((tree, [("<=", "z_min"), ("<", "10")]))
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(text) + 1)
        text = text[:start] + rng.choice(["", *PIECES]) + text[start + rng.choice([0, 0, 1, 4]) :]
    return text


def try_everywhere(text):
    """Give a text in each place where one is read. Return how many took it."""
    calls = [
        lambda: read_latex(text, macros=MACROS, log_base=2),
        lambda: read_claim(text, macros=MACROS),
        lambda: read_claim("x < 1", text),
        lambda: read_claim("x < 1", {"x": text}),
        lambda: read_claim("x < y", assume=text),
        lambda: read_claim("x < y", let={"y": text}),
        lambda: read_latex(r"\m{y} < 1", macros=MACROS + text),
    ]
    taken = 0
    for call in calls:
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            call()
            taken += 1
    return taken


def test_noise_gives_only_our_errors():
    rng = random.Random(14)
    taken = [try_everywhere(noise(rng)) for _ in range(1500)]
    assert sum(count > 1 for count in taken) > 50  # Some of it gets through to the end.
