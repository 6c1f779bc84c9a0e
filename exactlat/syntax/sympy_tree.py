"""Convert between SymPy expressions and our trees, without using SymPy's numerical evaluation."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from exactlat.errors import InputError
from exactlat.syntax.grammar import parse
from exactlat.syntax.operations import FUNCTIONS, IN_NUMBERS, OPERATIONS
from exactlat.syntax.tree import BY_OPERATORS, Node

_OPERATIONS = {OPERATIONS[op].sympy: op for op in IN_NUMBERS if OPERATIONS[op].sympy}
# SymPy's other constants and functions, in terms of ours.
DEFINITIONS = {
    "GoldenRatio": "(1 + sqrt(5))/2",
    "TribonacciConstant": "(1 + (19 - 3*sqrt(33))**(1/3) + (19 + 3*sqrt(33))**(1/3))/3",
    "coth": "(exp(2*x) + 1)/(exp(2*x) - 1)",
    "sech": "2/(exp(x) + exp(-x))",
    "csch": "2/(exp(x) - exp(-x))",
    "cot": "cos(x)/sin(x)",
    "sec": "1/cos(x)",
    "csc": "1/sin(x)",
    "acot": "atan(1/x)",
    "frac": "x - floor(x)",
    "UnevaluatedExpr": "x",
}


def sympy_to_tree(value: Any, read_float: Callable[[Any], Fraction]) -> Node:
    """Return the tree of `value`. `read_float` gives the meaning of a SymPy Float."""
    kind = type(value).__name__
    if getattr(value, "is_Rational", False):
        return Node("num", value=Fraction(int(value.p), int(value.q)))
    if kind == "Float":
        return Node("num", value=read_float(value))
    if kind == "AlgebraicNumber":
        return sympy_to_tree(value.as_expr(), read_float)
    if kind in ("EulerGamma", "Catalan"):
        return Node("var", name=kind)
    if kind not in _OPERATIONS and kind not in DEFINITIONS:
        raise InputError(
            f"SymPy's {kind} is not a real constant that we can evaluate exactly; "
            "use rationals, pi, E, roots, exp, log and trigonometric functions"
        )
    args = tuple(sympy_to_tree(arg, read_float) for arg in value.args)
    if kind in _OPERATIONS:
        return Node(_OPERATIONS[kind], args)
    return by_definition(kind, args)


def by_definition(kind: str, args: tuple[Node, ...]) -> Node:
    """Return one of the DEFINITIONS, at its argument if it is a function."""
    return _substitute(parse(DEFINITIONS[kind], ["x"]), args)


def tree_to_sympy(node: Node, names: Mapping[str, Any]) -> Any:
    """Return the SymPy expression for a tree, given one for each of its variables."""
    import sympy

    meanings = {op: getattr(sympy, row.sympy) for op, row in FUNCTIONS.items() if row.sympy}
    meanings |= {f"log{b}": lambda x, b=b: sympy.log(x, b) for b in (2, 10)} | {"sqrt": sympy.sqrt}
    meanings["cbrt"] = lambda x: sympy.real_root(x, 3)
    meanings |= {"num": sympy.Rational, "pi": lambda: sympy.pi, "E": lambda: sympy.E}
    return node.fold(meanings | BY_OPERATORS, names)


def _substitute(template: Node, args: tuple[Node, ...]) -> Node:
    if template.op == "var":
        return args[0]
    return Node(template.op, tuple(_substitute(a, args) for a in template.args), template.value)
