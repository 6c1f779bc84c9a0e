"""Reads tokens as mathematicians write them, and refuses wherever two readings are current.

    sum     = product (("+" | "-") product)* | product "mod" factor
    product = signed (("*" | "/") signed | factor)*
    signed  = ("+" | "-")* factor
    factor  = atom "!"? ("^" exponent)?

`calls.py` has the rules for functions, sums and products.
"""

from collections.abc import Callable, Mapping, Sequence

from exactlat.syntax.grammar import RELATIONS, read_decimal
from exactlat.syntax.operations import ORDERS
from exactlat.syntax.tree import Node
from proofs_check.notation.cursor import Cursor
from proofs_check.notation.printing import number, plain, product, quotient
from proofs_check.notation.tokens import (
    BRACKETS,
    OPERAND_STARTS,
    PAIRS,
    Lexeme,
    enclosed,
    is_sum,
    standing_alone,
    two_readings,
)
from proofs_check.notation.vocabulary import Vocabulary, how_to_declare
from proofs_check.tex.scanning import Unreadable

_FENCES = {"|(": "abs", "⌊": "floor", "⌈": "ceil"}
# Next to these, a sum in braces that do not print reads the same with the braces and without.
_BEFORE_A_SUM = {"end", "+", ",", "|", *RELATIONS, *PAIRS}
_AFTER_A_SUM = {"end", "+", "-", ",", "|", *RELATIONS, *PAIRS.values()}
_INTEGER_LETTERS = "ijkmn"
_FUNCTION_LETTERS = "fghFGH"


class NotationParser(Cursor):
    """A recursive-descent parser. `call` reads a function whose name has just been taken."""

    def __init__(
        self,
        tokens: Sequence[Lexeme],
        vocabulary: Vocabulary,
        is_latex: bool,
        callable_names: Mapping[str, str],
        call: Callable[["NotationParser", Lexeme], Node],
    ) -> None:
        super().__init__(tokens)
        self.vocabulary, self.is_latex = vocabulary, is_latex
        self.callable_names, self.call = callable_names, call
        self.alone = standing_alone(tokens)
        self.indices: list[str] = []  # of the sums and products around the next token

    def chain(self) -> tuple[list[Node], list[str]]:
        """Read all the tokens, as terms and the relations between them."""
        terms, relations = [self.sum()], list[str]()
        if self.next.kind == "in" and self.peek().kind in ("(", "["):
            terms, relations = self._interval(terms[0])
        else:
            while self.next.kind in RELATIONS or (self.next.kind == "in" and self._order_follows()):
                relations.append(self.advance().kind.replace("in", "=="))
                terms.append(self.sum())
        self.expect("end", "an operator")
        return terms, relations

    def _interval(self, member: Node) -> tuple[list[Node], list[str]]:
        """Read `in (a, b]` as a chain around its member. An infinite end sets no limit."""
        terms, relations = [member], list[str]()
        sign, opening = self.advance(), self.advance()
        if [self.next.kind, self.peek().kind] == ["-", "oo"]:
            self.place += 2
        else:
            terms, relations = [self.sum(), member], ["<" if opening.kind == "(" else "<="]
        if not self.accept(","):
            raise Unreadable("a set is not a number; an interval needs two ends", sign.start)
        upper = self.last_value()
        if self.next.kind not in (")", "]"):
            self.unexpected("a closing bracket")
        relation = "<" if self.advance().kind == ")" else "<="
        return (terms, relations) if upper.op == "oo" else ([*terms, upper], [*relations, relation])

    def last_value(self) -> Node:
        """Read the upper end of an interval or of a sum, which may be infinite."""
        if self.peek().kind == "oo":
            self.accept("+")
        return Node("oo") if self.accept("oo") else self.sum()

    def _order_follows(self) -> bool:
        token = self.peek()
        op = self.callable_names.get(token.text, token.text)
        return op in ORDERS and self.peek(2).kind == "("

    def sum(self) -> Node:
        before, terms = self.last, [self.product()]
        while self.next.kind in ("+", "-"):
            negate = self.advance().kind == "-"
            terms.append(Node("neg", (self.product(),)) if negate else self.product())
        node = terms[0] if len(terms) == 1 else Node("add", tuple(terms))
        if self.next.kind != "mod":
            return node
        token, divisor = self.advance(), self.factor()
        remainder = Node("mod", (node, divisor))
        if before.kind in ("==", "!="):
            raise two_readings(
                token,
                f"equality with {plain(remainder)}",
                "a congruence",
                "put the remainder in brackets",
            )
        if len(terms) > 1 or self.starts_operand() or self.next.kind in ("+", "-", "*", "/"):
            raise two_readings(
                token,
                "a remainder of the whole",
                "one of the nearest factors",
                "write mod(a, b), or brackets",
            )
        return remainder

    def product(self) -> Node:
        factors = [self.signed()]
        while True:
            if self.accept("*"):
                factors.append(self.signed())
            elif self.next.kind == "/":
                factors.append(Node("inv", (self._divisor(product(factors)),)))
            elif self.starts_operand():
                factors.append(self._adjacent(factors[-1]))
            else:
                return product(factors)

    def _divisor(self, dividend: Node) -> Node:
        slash, divisor = self.advance(), self.signed()
        if self.starts_operand():
            rest = self.factor()
            first, second = (
                quotient(dividend, product([divisor, rest])),
                quotient(dividend, divisor),
            )
            raise two_readings(slash, plain(first), f"({plain(second)})*{_factor_text(rest)}")
        return divisor

    def _adjacent(self, before: Node) -> Node:
        """Read a factor that follows another with no sign between them."""
        last, token = self.last, self.next
        if token.kind == "|" and self.may_have_opened:
            raise two_readings(
                token,
                "bars side by side",
                "bars within bars",
                r"write abs(…), or \left| and \right|",
            )
        factor = self.factor()
        is_bare_number = factor.op == "num" and (last.kind != "}" or before.op == "num")
        if token.kind == "number" and (last.kind == "number" or is_bare_number):
            raise two_readings(
                token, plain(product([before, factor])), "one number, a power or a subscript"
            )
        is_proper = factor.op == "mul" and all(n.op in ("mul", "inv", "num") for n in factor.walk())
        if last.kind == "number" and token.kind in ("frac", "{") and is_proper:
            both = plain(product([before, factor]))
            raise two_readings(token, both, f"{plain(before)} + {plain(factor)}")
        return factor

    def signed(self) -> Node:
        if self.next.kind not in ("+", "-"):
            return self.factor()
        with self.nested():
            return Node("neg", (self.signed(),)) if self.advance().kind == "-" else self.signed()

    def factor(self) -> Node:
        first = self.next
        with self.nested():
            node = self.atom()
        if self.next.kind == "₊" and self.last.kind in (")", "]") and first.kind in BRACKETS:
            self.advance()
            node = Node("max", (node, number(0)))
        if self.accept("!"):
            node = Node("factorial", (node,))
        if self.next.kind == "^":
            node = self._power(node, first)
        if self.next.kind == "!":
            raise two_readings(
                self.next,
                f"factorial({plain(node)})",
                "a double factorial or one in the exponent",
                "write brackets",
            )
        return node

    def _power(self, base: Node, first: Lexeme) -> Node:
        caret = self.advance()
        is_braced = self.next.kind == "{"
        with self.nested():
            exponent = self.argument() if is_braced else self.signed()
        node = Node("pow", (base, exponent))
        if not is_braced and self.last.kind == "!":
            raise two_readings(caret, plain(node), "the factorial of the power", "write brackets")
        is_open = not is_braced and self.last.kind != ")" and exponent.op in ("neg", "pow")
        if is_open and base.op == "E" and self.next.kind == "/":
            raise two_readings(caret, f"{plain(node)}/…", f"E**({plain(exponent)}/…)")
        if base.op == "var" and first.kind == "name" and self.next.kind in BRACKETS:
            # f^2(x) and u^{-1}(x + 1) are values of functions.
            is_function = base.name[0] in _FUNCTION_LETTERS or exponent == number(-1)
            if base.name not in self.vocabulary.declared and (is_function or not self._is_needed()):
                raise self._function_or_factor(first)
        is_touching = self.starts_operand() and not self.next.spaced
        if is_touching and not is_braced and self.last.kind != ")":
            is_monomial = exponent.op == "num" and any(
                n.op in ("var", "index") for n in base.walk()
            )
            if not is_monomial or self.next.text in (*_INTEGER_LETTERS, *self.indices):
                rest = self.factor()
                wide = Node("pow", (base, product([exponent, rest])))
                raise two_readings(caret, plain(wide), plain(product([node, rest])))
        return node

    def atom(self) -> Node:
        token = self.next
        if token.kind not in (*OPERAND_STARTS, "|"):
            self.unexpected("a number")
        if token.kind in PAIRS or token.kind == "|":
            return self._bracketed()
        self.advance()
        match token.kind:
            case "number":
                return Node("num", value=read_decimal(token.text))
            case "name" | "constant":
                return self._named(token)
            case "frac":
                return quotient(self.argument(), self.argument())
            case "binom":
                return Node("binomial", (self.argument(), self.argument()))
            case "root":
                degree, radicand = self.argument(), self.argument()
                if degree in (number(2), number(3)):
                    return Node("sqrt" if degree == number(2) else "cbrt", (radicand,))
                return Node("pow", (radicand, quotient(number(1), degree)))
            case "√":
                return self._radical(token)
        return self.call(self, token)

    def _radical(self, sign: Lexeme) -> Node:
        op = "cbrt" if sign.text == "cbrt" else "sqrt"
        with self.nested():
            radicand = self.atom()
        is_open = self.last.kind != ")" and self.starts_operand()
        if is_open or (self.next.kind in ("^", "!") and radicand.op != "num"):
            raise two_readings(sign, f"{op}({plain(radicand)})…", f"{op}({plain(radicand)}…)")
        return Node(op, (radicand,))

    def _named(self, token: Lexeme) -> Node:
        name, is_constant = token.text, token.kind == "constant"
        if bound := [
            k for k in self.indices if k != name and k.partition("_")[0] in token.subscript
        ]:
            raise Unreadable(
                f"{name} depends on the index {min(bound)} in a way that is not given", token.start
            )
        if name in self.indices and not is_constant:
            return Node("index", name=name)
        if name in self.callable_names and self.next.kind == "(":
            if name in self.vocabulary.declared or name in self.alone:
                raise two_readings(
                    token,
                    f"{name}*(…)",
                    f"the function {name}(…)",
                    "write the * or rename the variable",
                )
            return self.call(self, token._replace(text=self.callable_names[name]))
        if self.next.kind in BRACKETS and not self._is_factor(token, self.peek(-2)):
            raise self._function_or_factor(token)
        return Node(name) if is_constant else Node("var", name=name)

    def _is_needed(self) -> bool:
        """Say whether a product would need the next bracket: around a sum, or a power's base."""
        inside, after = enclosed(self.tokens, self.place)
        return is_sum(inside) or (len(inside) > 1 and self.peek(after - self.place).kind == "^")

    def _is_factor(self, token: Lexeme, before: Lexeme) -> bool:
        """Say whether a name before a bracket is surely a number, and no function."""
        is_needed, name = self._is_needed(), token.text
        if token.kind == "constant":  # At the start of a side, π may count primes.
            return is_needed and (
                before.kind not in ("end", *RELATIONS) if name == "pi" else self.is_latex
            )
        if declaration := self.vocabulary.declared.get(name):
            return declaration.is_variable
        is_seen = (name in self.alone or self.vocabulary.knows(name)) and name not in ("f", "g")
        return is_needed and is_seen and self.is_latex

    def _function_or_factor(self, token: Lexeme) -> Unreadable:
        name = "e" if (token.kind, token.text) == ("constant", "E") else token.text
        mend = "write * for a product"
        if token.kind == "name" and name not in self.vocabulary.declared:
            mend += f", or {how_to_declare(name)}"
        return two_readings(token, f"{name}*(…)", f"an unknown function {name}(…)", mend)

    def argument(self, opening: str = "{") -> Node:
        with self.within(opening):
            return self.sum()

    def _bracketed(self) -> Node:
        token, before = self.next, self.last
        if token.kind == "|":
            return self._between_bars()
        inside, _ = enclosed(self.tokens, self.place)
        node = self.argument(token.kind)
        if token.kind in _FENCES:
            return self._fenced(_FENCES[token.kind], node, token)
        if other := self._other_meaning(token.kind, inside, before, node):
            raise two_readings(token, f"({plain(node)})", other, "write round brackets")
        return node

    def _other_meaning(self, kind: str, inside: list[Lexeme], before: Lexeme, node: Node) -> str:
        """Return what else the brackets that have just closed may mean, if not only to group."""
        is_apart = before.kind in _BEFORE_A_SUM and self.next.kind in _AFTER_A_SUM
        is_raised = self.next.kind in ("^", "!")
        if kind == "{":
            is_loose = is_sum(inside) or inside[0].kind in ("+", "-")
            is_single = inside[0].kind in ("frac", "binom", "root") and len(inside) == 5
            is_split = (is_raised and not is_single and node.op != "pow") or (
                is_loose and not is_apart
            )
            return "the same without brackets, as it prints" * is_split
        if kind == "(" or self.next.kind == "₊":
            return ""
        # Other brackets group only where grouping is needed, and mostly around round ones.
        is_outer = any(inner.kind in BRACKETS for inner in inside)
        is_needed = (is_sum(inside) and not is_apart) or (
            is_outer and (is_raised or before.kind == "/")
        )
        if kind == "[":
            return "an integer part or a set" * (not is_needed)
        return "a fractional part or a set" * (not (is_needed and is_outer))

    def _between_bars(self) -> Node:
        bar = self.advance()
        self.bars += 1
        node = self.sum()
        self.expect("|", "a closing bar")
        self.bars -= 1
        self.may_have_opened |= self.next.kind in OPERAND_STARTS
        return self._fenced("abs", node, bar)

    def _fenced(self, op: str, node: Node, opening: Lexeme) -> Node:
        if op == node.op == "abs" and self.peek(-2).kind in ("|", ")|"):
            raise Unreadable("double bars are a norm, which claims cannot hold", opening.start)
        return Node(op, (node,))


def _factor_text(node: Node) -> str:
    return f"({plain(node)})" if node.op in ("add", "mul", "neg") else plain(node)
