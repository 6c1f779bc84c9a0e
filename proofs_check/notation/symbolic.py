"""SymPy's relations, expressions, symbols and sets, as trees and ranges."""

from collections.abc import Callable, Container
from fractions import Fraction
from typing import Any

from exactlat.errors import InputError, quoted
from exactlat.reals.convert import to_real
from exactlat.syntax.operations import FUNCTIONS, OPERATIONS, fault_in_call
from exactlat.syntax.sympy_tree import DEFINITIONS, by_definition
from exactlat.syntax.tree import Node
from proofs_check.notation.formulas import Reading
from proofs_check.notation.printing import number, plain, product, quotient

_OPERATIONS = {row.sympy: op for op, row in OPERATIONS.items() if row.sympy}
_SIGNS = ("positive", "negative", "nonnegative", "nonpositive", "nonzero")
_SETS = {
    "Reals": "real",
    "Integers": "integer",
    "Naturals": "positive integer",
    "Naturals0": "nonnegative integer",
}


def is_symbolic(value: Any) -> bool:
    return any(str(kind.__module__).startswith("sympy.") for kind in type(value).__mro__)


class SymPyReader:
    """Reads SymPy's objects. `symbols` gathers their free symbols, and `declare` is told each."""

    def __init__(self, name_of: Callable[[Any], str], declare: Callable[[str], None]) -> None:
        self.name_of, self.declare = name_of, declare
        self.symbols: dict[str, Any] = {}

    def chains(self, value: Any) -> list[Reading]:
        """Return a relation, or each relation of an And."""
        kind = type(value).__name__
        if kind == "And":
            return [chain for part in value.args for chain in self.chains(part)]
        if kind in ("BooleanTrue", "BooleanFalse", "bool"):
            raise InputError(
                f"it is already {value}, so there is no relation left to check; use Eq for ==, "
                "and build it with evaluate=False, as in Ge(a, b, evaluate=False)"
            )
        if not getattr(value, "is_Relational", False):
            raise InputError(f'it must be a relation, or text such as "x < 1"; got {quoted(value)}')
        return [Reading((self.tree(value.lhs), self.tree(value.rhs)), (value.rel_op,))]

    def chain(self, value: Any) -> Reading:
        """Return a relation, or an And whose relations link up, as one chain."""
        first, *rest = self.chains(value)
        while rest:
            pairs = [
                (a, b, part)
                for part in rest
                for a in (first, _mirrored(first))
                for b in (part, _mirrored(part))
            ]
            linked = [(a, b, part) for a, b, part in pairs if a.terms[-1] == b.terms[0]]
            if not linked:
                raise InputError("these relations do not form one chain; check each on its own")
            a, b, part = linked[0]
            first = Reading(a.terms + b.terms[1:], a.relations + b.relations)
            rest.remove(part)
        return first

    def note(self, value: Any) -> None:
        """Gather the symbols of any value, before text that may mention them is read."""
        for symbol in sorted(getattr(value, "free_symbols", ()), key=str):
            self.name(symbol)

    def name(self, symbol: Any) -> str:
        name = self.name_of(symbol)
        if self.symbols.setdefault(name, symbol) != symbol:
            raise InputError(f"two different symbols are called {name}; use one")
        self.declare(name)
        return name

    def tree(self, value: Any, indices: tuple[Any, ...] = ()) -> Node:
        kind = type(value).__name__
        if getattr(value, "is_Rational", False) or kind == "Float":
            return number(_fraction(value))
        if kind in ("Symbol", "Dummy"):
            if value in indices:
                return Node("index", name=self.name_of(value))
            return Node("var", name=self.name(value))
        if kind in ("Sum", "Product"):
            return self._iteration(kind.lower(), value.function, value.limits, indices)
        if kind == "Add":
            return Node("add", tuple(self.tree(term, indices) for term in value.as_ordered_terms()))
        if kind == "Mul" or (kind == "Pow" and value.exp.is_Rational and value.exp.p < 0):
            return self._product(value.args if kind == "Mul" else (value,), indices)
        # A user's Function("exp") has the name of SymPy's own, and another meaning.
        is_own = str(type(value).__module__).startswith("sympy.")
        # Our acot would have no value at 0.
        if not is_own or kind == "acot" or (kind not in _OPERATIONS and kind not in DEFINITIONS):
            raise InputError(
                f"SymPy's {kind}, in {quoted(value)}, is not in the language of claims"
            )
        args = tuple(self.tree(arg, indices) for arg in value.args)
        if kind in DEFINITIONS:
            return by_definition(kind, args)
        op = _OPERATIONS[kind]
        if op in FUNCTIONS and (fault := fault_in_call(op, len(args))):
            raise InputError(fault)
        return _power(*args) if op == "pow" else Node(op, args)

    def _product(self, factors: tuple[Any, ...], indices: tuple[Any, ...]) -> Node:
        above, below, is_negative = [], [], False
        for factor in factors:
            if factor.is_Rational or factor.is_Float:
                top, bottom = _fraction(factor).as_integer_ratio()
                is_negative ^= top < 0
                above += [number(abs(top))] * (abs(top) != 1)
                below += [number(bottom)] * (bottom != 1)
            elif factor.is_Pow and factor.exp.is_Rational and factor.exp.p < 0:
                below.append(_power(self.tree(factor.base, indices), self.tree(-factor.exp)))
            else:
                above.append(self.tree(factor, indices))
        node = product(above or [number(1)])
        node = quotient(node, product(below)) if below else node
        return Node("neg", (node,)) if is_negative else node

    def _iteration(self, op: str, term: Any, limits: Any, indices: tuple[Any, ...]) -> Node:
        if not limits:
            return self.tree(term, indices)
        index, first, last = limits[-1]
        name = self.name_of(index)
        namesakes = [
            self.symbols.get(name, index),
            *(k for k in indices if self.name_of(k) == name),
        ]
        if any(other != index for other in namesakes):
            raise InputError(f"two different symbols are called {name}; use one")
        inner = self._iteration(op, term, limits[:-1], (*indices, index))

        def over(low: Any, high: Any) -> Node:
            end = Node("oo") if type(high).__name__ == "Infinity" else self.tree(high, indices)
            return Node(op, (inner, Node("index", name=name), self.tree(low, indices), end))

        if last.is_infinite or (last - first + 1).is_nonnegative:
            return over(first, last)
        # Where ours is empty, SymPy's runs backwards (Karr's convention).
        backwards = Node("neg" if op == "sum" else "inv", (over(last + 1, first - 1),))
        return Node("add" if op == "sum" else "mul", (over(first, last), backwards))

    def range_of_set(self, value: Any, names: Container[str]) -> str:
        """Return a set of SymPy's as a range, where `names` are declared."""
        kind = type(value).__name__
        if kind in _SETS:
            return _SETS[kind]
        if kind not in ("Interval", "Range") or (kind == "Range" and value.step != 1):
            raise InputError(f"{quoted(value)} is not an Interval, a Range, Reals or Integers")
        ends = (value.start, value.end) if kind == "Interval" else (value.start, value.stop)
        low, high = (str(x) if x.is_infinite else plain(self.tree(x), names) for x in ends)
        if kind == "Range":
            return f"integer [{low}, {high})"
        return f"{'[('[bool(value.left_open)]}{low}, {high}{'])'[bool(value.right_open)]}"


def assumed_range(symbol: Any) -> str:
    """Return the range that a symbol's assumptions give it. Without any, it is real."""
    sign = next((sign for sign in _SIGNS if getattr(symbol, f"is_extended_{sign}")), "")
    kind = "integer" if symbol.is_integer else "real"
    stated = [kind, sign, *(fact for fact in ("even", "odd") if getattr(symbol, f"is_{fact}"))]
    implied = type(symbol)("_", **dict.fromkeys(filter(None, stated), True)).assumptions0
    lost = [
        f"{fact}={value}"
        for fact, value in symbol.assumptions0.items()
        if implied.get(fact) != value
    ]
    if lost or (symbol.is_complex and not symbol.is_real):
        facts = ", ".join(sorted(lost)) or "complex=True"
        raise InputError(f"the symbol {symbol.name} assumes {facts}, which a range cannot say")
    return f"{sign} {kind}".strip()


def parity_of(name: str, symbol: Any) -> list[Reading]:
    """Return the assumption that a symbol is even or odd, if it is."""
    remainder = Node("mod", (Node("var", name=name), number(2)))
    is_known = (symbol.is_even or symbol.is_odd) and not symbol.is_zero
    return [Reading((remainder, number(int(bool(symbol.is_odd)))), ("==",))] if is_known else []


def _fraction(value: Any) -> Fraction:
    exact = to_real(value, "a number")
    assert isinstance(exact, Fraction)
    return exact


def _power(base: Node, exponent: Node) -> Node:
    if exponent == number(Fraction(1, 2)):
        return Node("sqrt", (base,))
    return base if exponent == number(1) else Node("pow", (base, exponent))


def _mirrored(chain: Reading) -> Reading:
    relations = (
        relation.translate(str.maketrans("<>", "><")) for relation in chain.relations[::-1]
    )
    return Reading(chain.terms[::-1], tuple(relations))
