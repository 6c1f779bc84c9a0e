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
_BARS = ("|", "|(", ")|")


def _doubt(token: Lexeme, other: str, name: str = "") -> Unreadable:
    name = name or token.text
    mend = f"if it is a number, {how_to_declare(name)}"
    return two_readings(token, f"a real variable {name}", other, mend)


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
    suspects -= {term.name for term in terms}  # A whole side is compared as a real.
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
    _refuse_labels(padded, names, vocabulary)


def _other_object(tokens: Sequence[Lexeme], place: int, apart: set[str]) -> str:
    """Return what else a name may be. `apart` holds the names that somewhere precede no operand."""
    earlier, before, token, after = tokens[place - 2 : place + 2]
    name, stem = token.text, token.text.partition("_")[0]
    is_argument = [earlier.text, before.kind, after.kind] == ["Gamma", "(", ")"]
    if _SET.fullmatch(name) and (is_argument or (before.kind in _BARS and after.kind in _BARS)):
        return "a set or a matrix"
    is_prefix = name in ("Delta", "E") or (len(stem) > 1 and stem not in GREEK)
    if is_prefix and name not in apart and after.kind in ("name", "function", "|", "|("):
        return "an operator on what follows"
    if name == "d" and earlier.kind == "frac":
        below = enclosed(tokens, place - 1)[1]
        if tokens[below + 1].text == "d" and tokens[below + 2].kind == "name":
            return "a derivative"
    return ""


def _refuse_labels(
    tokens: Sequence[Lexeme], names: dict[int, Lexeme], vocabulary: Vocabulary
) -> None:
    """Refuse a superscript that looks like a step's number, a transpose or a complement."""
    carets = (place for place, token in enumerate(tokens) if token.kind == "^")
    spans = {place - 1: range(place + 2, enclosed(tokens, place + 1)[1] - 1) for place in carets}
    raised = set().union(*spans.values())
    level = {token.text for place, token in names.items() if place not in raised}
    exponents: dict[str, list[list[Lexeme]]] = {}  # An empty one stands for a name without any.
    for place, token in names.items():
        exponents.setdefault(token.text, []).append([tokens[k] for k in spans.get(place, ())])
    for name, token in {token.text: token for token in reversed(names.values())}.items():
        if name not in vocabulary.declared and _has_labels(
            token, exponents[name], level, vocabulary
        ):
            raise _doubt(token, "a matrix or a sequence, whose superscript is no power")


def _has_labels(
    base: Lexeme, exponents: list[list[Lexeme]], level: set[str], vocabulary: Vocabulary
) -> bool:
    """`level` holds the names that occur outside exponents, and so are seen to be numbers."""
    steps: dict[str, set[str]] = {}  # each letter, with the shapes of the exponents that it starts
    for exponent in exponents:
        shape = " ".join(token.kind for token in exponent)
        if re.fullmatch(r"\( (name|number)( [-+] number)? \)", shape):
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
