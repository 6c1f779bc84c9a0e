"""Trees as text in plain syntax, with every `*` written out."""

from collections.abc import Container, Sequence
from fractions import Fraction

from exactlat.syntax.digits import scientific
from exactlat.syntax.tree import Node
from proofs_check.claims import NAMELESS_CONSTANTS, Range

_OPERATORS = ("add", "mul", "neg", "inv", "pow")


def number(value: int | Fraction) -> Node:
    """Return the tree that the grammar would read for a rational number."""
    if value < 0:
        return Node("neg", (number(-value),))
    top, bottom = (Node("num", value=Fraction(n)) for n in (value.numerator, value.denominator))
    return top if value.denominator == 1 else quotient(top, bottom)


def quotient(top: Node, bottom: Node) -> Node:
    return Node("mul", (top, Node("inv", (bottom,))))


def product(factors: Sequence[Node]) -> Node:
    return factors[0] if len(factors) == 1 else Node("mul", tuple(factors))


def plain(node: Node, names: Container[str] = ()) -> str:
    """Return text with the tree's value and domain, where `names` are declared.

    >>> from exactlat.syntax.grammar import parse
    >>> plain(parse("-(x^2/(2*E)) - (1 - 1e-9)", "x"), names={"E"})
    '-x**2/(2*exp(1)) - (1 - 1e-9)'
    """

    def part(inner: Node, loose: Container[str] = ("add",), may_be_signed: bool = False) -> str:
        text = plain(inner, names)
        return f"({text})" if inner.op in loose or (text[0] == "-" and not may_be_signed) else text

    match node.op, node.args:
        case "num", _:
            digits, exponent = scientific(node.value)
            return f"{digits}e{exponent}" if exponent else digits
        case "var" | "index", _:
            return node.name
        case op, []:
            return NAMELESS_CONSTANTS[op] if op in NAMELESS_CONSTANTS and op in names else op
        case "add", [first, *rest]:
            terms = (f"- {part(t.args[0])}" if t.op == "neg" else f"+ {part(t)}" for t in rest)
            return " ".join([plain(first, names), *terms])
        case "mul", [first, *rest]:
            text = part(first, may_be_signed=True)
            for factor in rest:
                if factor.op == "inv":
                    text += f"/{part(factor.args[0], ('add', 'mul', 'inv'))}"
                else:
                    text += f"*{part(factor, ('add', 'mul'))}"
            return text
        case "neg", [inner]:
            return f"-{part(inner)}"
        case "inv", [inner]:
            return f"1/{part(inner, ('add', 'mul', 'inv'))}"
        case "pow", [base, exponent]:
            return f"{part(base, _OPERATORS)}**{part(exponent, _OPERATORS)}"
        case "sum" | "product", [term, index, *_] if index.name in NAMELESS_CONSTANTS:
            hidden = {name for name in NAMELESS_CONSTANTS if name in names or name == index.name}
            texts = [plain(term, hidden), *(plain(arg, names) for arg in node.args[1:])]
            return f"{node.op}({', '.join(texts)})"
    return f"{node.op}({', '.join(plain(arg, names) for arg in node.args)})"


def plain_chain(terms: Sequence[Node], relations: Sequence[str], names: Container[str]) -> str:
    """Return terms joined by their relations."""
    first, *rest = (plain(term, names) for term in terms)
    return " ".join([first, *(f"{r} {term}" for r, term in zip(relations, rest, strict=True))])


def plain_range(span: Range, names: Container[str]) -> str:
    """Return a range. An integer's end that is an integer is shown closed."""
    if not span.ends:
        return "integer" if span.integer else "real"
    infinity = "∞" if "oo" in names else "oo"
    lower, upper, lower_open = span.lower, span.upper, span.lower_open
    if span.integer and lower_open and lower and lower.op == "num":
        lower, lower_open = number(lower.value // 1 + 1), False
    low = plain(lower, names) if lower else f"-{infinity}"
    high = plain(upper, names) if upper else infinity
    return "integer " * span.integer + f"{'[('[lower_open]}{low}, {high}{'])'[span.upper_open]}"
