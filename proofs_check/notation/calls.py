r"""The parser's rules for functions, with or without brackets, and for `\sum` and `\prod`."""

from itertools import islice
from typing import NamedTuple

from exactlat.syntax.operations import (
    BASIC_FUNCTIONS,
    DERIVED_FUNCTIONS,
    ITERATIONS,
    fault_in_call,
)
from exactlat.syntax.sympy_tree import DEFINITIONS, by_definition
from exactlat.syntax.tree import Node
from proofs_check.notation.parser import NotationParser
from proofs_check.notation.printing import number, plain, product, quotient
from proofs_check.notation.tokens import BRACKETS, Lexeme, enclosed, is_sum, two_readings
from proofs_check.tex.scanning import Unreadable

_CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc")
_TRIGONOMETRIC = (*_CIRCULAR, *(f"{name}h" for name in _CIRCULAR))
# The functions that are written without brackets too.
_PREFIXES = {*BASIC_FUNCTIONS, *DERIVED_FUNCTIONS, *_TRIGONOMETRIC, "erf"} - {"min", "max", "mod"}
_LONGEST_REPEATED = 500  # operations
_LOGARITHMS = {Node("E"): "log", number(2): "log2", number(10): "log10"}


class _Callee(NamedTuple):
    """A function's name, with the base and the exponent that are written on it."""

    token: Lexeme
    base: Node | None
    exponent: Node | None

    def of(self, *args: Node) -> Node:
        op, base = self.token.text, self.base
        if op in DEFINITIONS:
            # Its definition repeats the argument, so each nesting would double the tree.
            is_long = next(islice(args[0].walk(), _LONGEST_REPEATED, None), None)
            fault = f"{op} takes one short argument" if is_long or args[1:] else ""
        else:
            fault = fault_in_call(op, len(args) + bool(base))
        if fault:
            raise Unreadable(fault, self.token.start)
        if base:
            node = Node(_LOGARITHMS[base], args) if base in _LOGARITHMS else Node(op, (*args, base))
        else:
            node = by_definition(op, args) if op in DEFINITIONS else Node(op, args)
        return Node("pow", (node, self.exponent)) if self.exponent else node


def read_call(parser: NotationParser, token: Lexeme) -> Node:
    """Read what follows a function's name."""
    op, scripts = token.text, dict[str, Node]()
    if op in ITERATIONS:
        return _sign(parser, token) if parser.is_latex else _iteration(parser, token)
    while parser.next.kind in ("^", "_") and parser.next.kind not in scripts:
        mark = parser.advance()
        if mark.kind == "_" and op != "log":
            reason = f"{op} with a subscript ranges over a set, which claims cannot hold"
            raise Unreadable(reason, mark.start)
        scripts[mark.kind] = _script(parser, token, mark)
    function = _Callee(token, scripts.get("_"), scripts.get("^"))
    if parser.next.kind in BRACKETS:
        return _bracketed(parser, function)
    if op not in _PREFIXES:
        raise Unreadable(f"{op} needs its arguments in brackets", token.start)
    return _bare(parser, function)


def _script(parser: NotationParser, function: Lexeme, mark: Lexeme) -> Node:
    first = parser.peek() if parser.next.kind == "{" else parser.next
    if mark.kind == "^" and first.kind in ("-", "(", "*"):
        other = "the inverse function" if first.kind == "-" else "an iterate or a derivative"
        raise two_readings(mark, f"a power of {function.text}(…)", other, "raise the whole value")
    if parser.next.kind == "{":
        return parser.argument()
    if first.kind != "number":
        parser.unexpected("digits or braces")
    return parser.atom()


def _bracketed(parser: NotationParser, function: _Callee) -> Node:
    opening, (inside, _) = parser.next, enclosed(parser.tokens, parser.place)
    with parser.within(opening.kind):
        args = [parser.sum()]
        while parser.accept(","):
            args.append(parser.sum())
    node, op, after = function.of(*args), function.token.text, parser.next
    if (
        parser.is_latex
        and (op in ("min", "max")) != (len(args) > 1)
        and op not in ("binomial", "mod")
    ):
        reason = f"{op} of {'several terms' if args[1:] else 'one term'} has no sure meaning"
        raise Unreadable(reason, function.token.start)
    # As in print, the bracket may be only the base of the argument, or its first factor.
    as_printed = op in _PREFIXES and (parser.is_latex or opening.spaced)
    is_logarithm = op.startswith("log") and len(inside) > 1
    if as_printed and (after.kind == "!" or (after.kind == "^" and is_logarithm)):
        mark = "!" if after.kind == "!" else "**…"
        raise two_readings(after, f"({plain(node)}){mark}", f"{op}(({plain(args[0])}){mark})")
    is_angle = op in _TRIGONOMETRIC and parser.starts_operand() and after.kind != "function"
    is_factor = as_printed and op != "exp" and after.kind in ("name", "constant", "(")
    if is_sum(inside) and (is_angle or is_factor):
        raise _in_or_out(parser, function, args[0])
    return node


def _bare(parser: NotationParser, function: _Callee) -> Node:
    op = function.token.text
    factors = [_braced(parser, op) if parser.next.kind == "{" else parser.factor()]
    # sin 2x and cos nπx have one meaning in every book.
    while op in _TRIGONOMETRIC and _is_multiplier(factors[-1]) and _is_angle(parser.next):
        factors.append(parser.factor())
    argument = product(factors)
    if parser.starts_operand() and parser.next.kind != "function":
        raise _in_or_out(parser, function, argument)
    if parser.next.kind == "/" and parser.peek().kind != "function":
        start, slash, divisor = parser.place, parser.advance(), parser.signed()
        if divisor != argument:  # Nobody means sin(x/x).
            inner = function.of(quotient(argument, divisor))
            outer = quotient(function.of(argument), divisor)
            raise two_readings(slash, plain(inner), plain(outer))
        parser.place = start
    return function.of(argument)


def _braced(parser: NotationParser, op: str) -> Node:
    """Read an argument in braces that do not print."""
    inside, after = enclosed(parser.tokens, parser.place)
    if parser.peek(after - parser.place).kind == "^":
        raise two_readings(parser.next, f"a power within {op}", f"a power of {op}(…)")
    return parser.argument() if op == "exp" and not is_sum(inside) else parser.factor()


def _is_multiplier(node: Node) -> bool:
    return node.op in ("num", "pi") or node.name in ("k", "m", "n")


def _is_angle(token: Lexeme) -> bool:
    return token.kind == "name" or (token.kind, token.text) == ("constant", "pi")


def _in_or_out(parser: NotationParser, function: _Callee, argument: Node) -> Unreadable:
    token, factor = parser.next, parser.factor()
    inner = function.of(product([argument, factor]))
    return two_readings(token, plain(inner), plain(product([function.of(argument), factor])))


def _iteration(parser: NotationParser, token: Lexeme) -> Node:
    """Read `sum(TERM, k, FIRST, LAST)`, or the same for a product."""
    inside = enclosed(parser.tokens, parser.place)[0] if parser.next.kind == "(" else []
    commas = [place for place, inner in enumerate(inside) if inner.kind == ","]
    if len(commas) != 3 or [inner.kind for inner in inside[commas[0] + 1 : commas[1]]] != ["name"]:
        raise Unreadable(fault_in_call(token.text, 0), token.start)
    index = Node("index", name=inside[commas[0] + 1].text)
    with parser.within("("):
        parser.indices.append(index.name)
        term = parser.sum()
        parser.indices.pop()
        for kind in (",", "name", ","):
            parser.expect(kind, "a comma")
        first = parser.sum()
        parser.expect(",", "a comma")
        return Node(token.text, (term, index, first, parser.last_value()))


def _sign(parser: NotationParser, token: Lexeme) -> Node:
    r"""Read `\sum` or `\prod`, with its limits, and its term up to the next + or -."""
    before, limits = parser.peek(-2), dict[str, list[Node]]()
    while parser.next.kind in ("^", "_") and parser.next.kind not in limits:
        mark = parser.advance().kind
        with parser.within("{"):
            limits[mark] = (
                [_whole("floor", parser.last_value())]
                if mark == "^"
                else _lower_limit(parser, token)
            )
    ends = limits.get("_", []) + limits.get("^", [])
    if len(ends) != 3:
        raise _no_limits(token)
    index = ends[0]
    parser.indices.append(index.name)
    start, term = parser.place, parser.product()
    parser.indices.pop()
    opening = start + (parser.tokens[start].kind == "frac")
    end = enclosed(parser.tokens, opening)[1]
    has_factors = (enclosed(parser.tokens, end)[1] if opening > start else end) < parser.place
    node = Node(token.text, (term, *ends))
    # A factor without the index may as well stand outside, and here that would change the value.
    is_open = token.text == "product" or before.kind in ("/", "function")
    if is_open and has_factors and term.op == "mul" and not _uses(term.args[-1], index):
        inner = Node(token.text, (product(term.args[:-1]), *ends))
        raise two_readings(token, plain(node), plain(product([inner, term.args[-1]])))
    if parser.next.kind == "mod":
        raise two_readings(parser.next, "a remainder of each term", "one of the whole")
    return node


def _uses(node: Node, index: Node) -> bool:
    """Say whether a term depends on an index. An inner sum may use the same name for its own."""
    is_own = node.op in ITERATIONS and node.args[1] == index
    return node == index or any(_uses(arg, index) for arg in node.args[2 * is_own :])


def _lower_limit(parser: NotationParser, sign: Lexeme) -> list[Node]:
    """Read `k = 1` or `1 <= k < n`. Return the index, its first value, and its last if given."""
    if parser.next.kind == "name" and parser.peek().kind in ("==", ">="):
        index, relation = Node("index", name=parser.advance().text), parser.advance().kind
        return [index, _whole("ceil", parser.sum()), *[Node("oo")] * (relation == ">=")]
    first, below, name, above = parser.sum(), parser.advance(), parser.advance(), parser.advance()
    if name.kind != "name" or not {below.kind, above.kind} <= {"<", "<="}:
        raise _no_limits(sign)
    if name.text == "p":
        raise two_readings(
            name, "all integers p", "the primes p", "use another letter for integers"
        )
    last = parser.sum()
    # The ends of such a range need not be integers.
    start = _rounded("ceil", first) if below.kind == "<=" else _plus(_rounded("floor", first), 1)
    stop = _rounded("floor", last) if above.kind == "<=" else _plus(_rounded("ceil", last), -1)
    return [Node("index", name=name.text), start, stop]


def _whole(op: str, end: Node) -> Node:
    """Round an end such as n/2 inward, as its author means."""
    is_fractional = end.op in ("sqrt", "log", "log2", "log10") or "inv" in [a.op for a in end.args]
    return Node(op, (end,)) if is_fractional else end


def _rounded(op: str, node: Node) -> Node:
    is_integer = node.op == "index" or (node.op == "num" and node.value.denominator == 1)
    return node if is_integer else Node(op, (node,))


def _plus(node: Node, step: int) -> Node:
    return number(node.value + step) if node.op == "num" else Node("add", (node, number(step)))


def _no_limits(sign: Lexeme) -> Unreadable:
    return Unreadable(
        rf"a {sign.text} needs its limits as _{{k=1}}^{{n}} or _{{1 \le k \le n}}", sign.start
    )
