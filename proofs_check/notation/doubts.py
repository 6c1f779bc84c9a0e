"""Refuses formulas that parse, but in which an undeclared letter may not be a real number.

Declaring the letter settles each of these doubts.
"""

import re
from collections.abc import Sequence

from exactlat.syntax.tree import Node
from proofs_check.notation.tokens import OPERAND_STARTS, Lexeme, enclosed, two_readings
from proofs_check.notation.vocabulary import Vocabulary, how_to_declare
from proofs_check.tex.scanning import Unreadable
from proofs_check.tex.symbols import GREEK

_SET = re.compile(r"([A-Z]|Omega|Sigma|Gamma|Lambda)(_\w+)?")
_DERIVED = re.compile("[zw]_bar|[a-z]_(plus|minus)")  # a conjugate; a positive or negative part
_BARS = ("|", "|(", ")|")


def _doubt(token: Lexeme, other: str) -> Unreadable:
    mend = f"if it is a number, {how_to_declare(token.text)}"
    return two_readings(token, f"a real variable {token.text}", other, mend)


def refuse_complex(
    tokens: Sequence[Lexeme],
    terms: Sequence[Node],
    relations: Sequence[str],
    vocabulary: Vocabulary,
) -> None:
    """Refuse an `i` that may be the imaginary unit: in an equation, a modulus or an exponential."""
    nodes = [node for term in terms for node in term.walk()]
    is_ordered = not set(relations) <= {"==", "!="}
    if is_ordered and {node.op for node in nodes}.isdisjoint(("abs", "pi", "E", "exp")):
        return
    suspects = {node.name for node in nodes if node.op == "var" and node.name in ("i", "I")}
    exponents = (node.args[-1] for node in nodes if node.op == "exp" or Node("E") in node.args[:1])
    factors = (part.args for e in exponents for part in e.walk() if part.op == "mul")
    if not is_ordered or "abs" in {node.op for node in nodes}:  # Engineers write j.
        suspects |= {"j" for args in factors for arg in args if arg.name == "j"}
    suspects -= {term.name for term in terms}  # A whole side is compared as a real.
    suspects -= {n.args[1].name for n in nodes if n.op == "pow" and n.args[0].op != "E"}  # as 2^i
    suspects = suspects.difference(*(token.subscript for token in tokens))
    for token in tokens:
        if (
            token.kind == "name"
            and token.text in suspects
            and token.text not in vocabulary.declared
        ):
            raise _doubt(token, "the imaginary unit")


def refuse_other_objects(tokens: Sequence[Lexeme], vocabulary: Vocabulary) -> None:
    """Refuse what in print is often a set, an operator, a derivative or a term of a sequence."""
    padded = [Lexeme("end")] * 2 + [*tokens] + [Lexeme("end")] * 4
    names = {place: token for place, token in enumerate(padded) if token.kind == "name"}
    apart = {names[place].text for place in names if padded[place + 1].kind not in OPERAND_STARTS}
    for place, token in names.items():
        if token.text not in vocabulary.declared and (other := _other_object(padded, place, apart)):
            raise _doubt(token, other)
    if tokens[0].text in ("Omega", "Theta", "o") and padded[5].kind == ")":
        other = f"another function {tokens[0].text}"
        raise two_readings(tokens[0], "an order of growth", other, "put an order on the right")
    refuse_labels(tokens, vocabulary)


def _other_object(tokens: Sequence[Lexeme], place: int, apart: set[str]) -> str:
    """Return what else a name may be. `apart` holds the names that somewhere precede no operand."""
    earlier, before, token, after, later, last = tokens[place - 2 : place + 4]
    name, stem = token.text, token.text.partition("_")[0]
    is_argument = [earlier.text, before.kind, after.kind] == ["Gamma", "(", ")"]
    is_paired = after.kind in ("+", "*") and _SET.fullmatch(later.text) and last.kind in _BARS
    if _SET.fullmatch(name) and (
        is_argument or (before.kind in _BARS and (after.kind in _BARS or is_paired))
    ):
        return "a set or a matrix"
    is_prefix = name in ("Delta", "E") or (len(stem) > 1 and stem not in GREEK)
    if is_prefix and name not in apart and after.kind in ("name", "function", "|", "|("):
        return "an operator on what follows"
    if _DERIVED.fullmatch(name) and any(other.text == stem for other in tokens):
        return f"a function of {stem}"
    return _in_a_fraction(tokens, place) if name in ("d", "p", "q") else ""


def _in_a_fraction(tokens: Sequence[Lexeme], place: int) -> str:
    """Return what else the `d` of dy/dx, or the `p` of a needlessly bracketed (a/p), may be."""
    if tokens[place - 1].kind != "{":
        return ""
    for start in (k for k in reversed(range(place)) if tokens[k].kind == "frac"):
        below = enclosed(tokens, start + 1)[1]
        if place == start + 2 and tokens[place].text == tokens[below + 1].text == "d":
            return "a derivative" * (tokens[below + 2].kind == "name")
        if place == below + 1 and tokens[place].text != "d":
            kinds = [tokens[k].kind for k in (start - 1, place + 1, place + 2)]
            is_needed = tokens[start - 2].kind in ("function", "}") or tokens[place + 3].kind == "^"
            return "the prime of a Legendre symbol" * (kinds == ["(", "}", ")"] and not is_needed)
    return ""


def refuse_labels(tokens: Sequence[Lexeme], vocabulary: Vocabulary) -> None:
    """Refuse a superscript that looks like a step's number, a transpose or a complement."""
    names = {place: token for place, token in enumerate(tokens) if token.kind == "name"}
    carets = (place for place, token in enumerate(tokens) if token.kind == "^")
    spans = {place - 1: range(place + 2, enclosed(tokens, place + 1)[1] - 1) for place in carets}
    raised = set().union(*spans.values())
    level = {token.text for place, token in names.items() if place not in raised}
    exponents: dict[str, list[list[Lexeme]]] = {}  # An empty one stands for a name without any.
    for place, token in names.items():
        exponents.setdefault(token.text, []).append([tokens[k] for k in spans.get(place, ())])
        overlined = [t for t in exponents[token.text][-1] if t.text.endswith("_bar")]
        if overlined and overlined[0].text not in vocabulary.declared:
            raise _doubt(overlined[0], "the mark of a rising power")
    for name, token in {token.text: token for token in reversed(names.values())}.items():
        if name not in vocabulary.declared and _has_labels(
            token, exponents[name], level, vocabulary
        ):
            raise _doubt(token, "a matrix, a sequence or a count, whose superscript is no power")


def _has_labels(
    base: Lexeme, exponents: list[list[Lexeme]], level: set[str], vocabulary: Vocabulary
) -> bool:
    """`level` holds the names that occur outside exponents, and so are seen to be numbers."""
    steps: dict[str, set[str]] = {}  # each letter, with the shapes of the exponents that it starts
    for exponent in exponents:
        shape = " ".join(token.kind for token in exponent)
        if re.fullmatch(r"\( (name|number)( [-+] number)? \)", shape):
            return True
        if re.fullmatch("C_.*[a-z].*", base.text) and "name" in shape:  # as a binomial coefficient
            return True
        if re.fullmatch("name( [-+] number)?", shape):
            steps.setdefault(exponent[0].text, set()).add(shape)
    return any(
        (len(shapes) > 1 and all(exponents))
        or (letter == "t" and bool(base.subscript))
        or (shapes == {"name"} and (letter == "T" or (letter == "c" and base.text[0].isupper())))
        for letter, shapes in steps.items()
        if letter not in level and letter not in vocabulary.declared
    )
