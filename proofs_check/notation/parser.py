"""Reads tokens as mathematicians write them, and refuses wherever two readings are current.

    sum     = product (("+" | "-") product)* | product "mod" factor
    product = signed (("*" | "/") signed | factor)*
    signed  = ("+" | "-")* factor
    factor  = atom "!"? ("^" exponent)?

`calls.py` has the rules for functions, sums and products.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NoReturn

from exactlat.errors import quoted
from exactlat.syntax.grammar import MAX_NESTING, RELATIONS, read_decimal
from exactlat.syntax.operations import ORDERS
from exactlat.syntax.tree import Node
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


class NotationParser:
    """A recursive-descent parser. `call` reads a function whose name has just been taken."""

    def __init__(
        self,
        tokens: Sequence[Lexeme],
        vocabulary: Vocabulary,
        is_latex: bool,
        callable_names: Mapping[str, str],
        call: Callable[["NotationParser", Lexeme], Node],
    ) -> None:
        self.tokens, self.place = [*tokens, Lexeme("end", start=-1)], 0
        self.vocabulary, self.is_latex = vocabulary, is_latex
        self.callable_names, self.call = callable_names, call
        self.alone = standing_alone(tokens)
        self.indices: list[str] = []  # of the sums and products around the next token
        self.depth = 0
        self.bars = 0  # plain bars that are open within the innermost bracket
        self.may_have_opened = False  # whether a bar that closed there could have opened instead

    @property
    def next(self) -> Lexeme:
        return self.tokens[self.place]

    @property
    def last(self) -> Lexeme:
        return self.tokens[self.place - 1]

    def peek(self, ahead: int = 1) -> Lexeme:
        return self.tokens[min(self.place + ahead, len(self.tokens) - 1)]

    def advance(self) -> Lexeme:
        token = self.next
        self.place += token.kind != "end"
        return token

    def accept(self, kind: str) -> bool:
        return self.next.kind == kind and bool(self.advance())

    def expect(self, kind: str, wanted: str) -> None:
        if not self.accept(kind):
            self.unexpected(wanted)

    def unexpected(self, wanted: str) -> NoReturn:
        token = self.next
        reason = {
            ",": "a comma makes a list or a pair, which is not a number",
            "_": "a subscript here marks a norm or an operator, which claims cannot hold",
            "oo": "infinity is read only as the end of a range or of a sum",
            "in": "a set is not a number; give a range with --var (vars)",
            "end": f"expected {wanted}",
        }.get(token.kind, f"expected {wanted}, found {quoted(token.text)}")
        raise Unreadable(reason, token.start)

    def starts_operand(self) -> bool:
        return self.next.kind in OPERAND_STARTS or (self.next.kind == "|" and not self.bars)

    def chain(self) -> tuple[list[Node], list[str]]:
        """Read all the tokens, as terms and the relations between them."""
        terms, relations = [self.sum()], list[str]()
        if self.next.kind == "in" and self.peek().kind in ("(", "["):
            terms, relations = self._interval(terms[0])
        else:
            while self.next.kind in RELATIONS or (self.next.kind == "in" and self._is_order(1)):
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

    def _is_order(self, ahead: int) -> bool:
        token = self.peek(ahead)
        op = self.callable_names.get(token.text, token.text)
        return op in ORDERS and self.peek(ahead + 1).kind == "("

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
        both = plain(product([before, factor]))
        is_bare_number = factor.op == "num" and (last.kind != "}" or before.op == "num")
        if token.kind == "number" and (last.kind == "number" or is_bare_number):
            raise two_readings(token, both, "one number, a power or a subscript")
        is_proper = factor.op == "mul" and all(n.op in ("mul", "inv", "num") for n in factor.walk())
        if last.kind == "number" and token.kind in ("frac", "{") and is_proper:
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
        if base.op == "var" and first.kind == "name" and self.next.kind in BRACKETS:
            inside, _ = enclosed(self.tokens, self.place)
            is_usual = (
                is_sum(inside) and exponent.op != "neg" and base.name[0] not in _FUNCTION_LETTERS
            )
            if base.name not in self.vocabulary.declared and not is_usual:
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
        if bound := token.subscript.intersection(self.indices):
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
        if self.next.kind in BRACKETS and not self._is_factor(token):
            raise self._function_or_factor(token)
        return Node(name) if is_constant else Node("var", name=name)

    def _is_factor(self, token: Lexeme) -> bool:
        """Say whether a name before a bracket is surely a number, and no function."""
        inside, after = enclosed(self.tokens, self.place)
        # A product needs brackets around a sum, or around the base of a power.
        is_needed = is_sum(inside) or (
            len(inside) > 1 and self.peek(after - self.place).kind == "^"
        )
        if token.kind == "constant":
            return is_needed and (self.is_latex or token.text == "pi")
        if declaration := self.vocabulary.declared.get(token.text):
            return declaration.is_variable or is_needed
        return (
            is_needed
            and self.is_latex
            and (token.text in self.alone or self.vocabulary.knows(token.text))
        )

    def _function_or_factor(self, token: Lexeme) -> Unreadable:
        name = "e" if (token.kind, token.text) == ("constant", "E") else token.text
        mend = "write * for a product"
        if token.kind == "name" and name not in self.vocabulary.declared:
            mend += f", or {how_to_declare(name)}"
        return two_readings(token, f"{name}*(…)", f"an unknown function {name}(…)", mend)

    @contextmanager
    def nested(self) -> Iterator[None]:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise Unreadable(
                f"it is nested more than {MAX_NESTING} deep, the limit for an expression",
                self.next.start,
            )
        yield
        self.depth -= 1

    @contextmanager
    def within(self, opening: str) -> Iterator[None]:
        """Take a bracket before the block, and its partner after. No bar reaches across either."""
        self.expect(opening, "a bracket")
        outer, self.bars, self.may_have_opened = (self.bars, self.may_have_opened), 0, False
        yield
        self.expect(PAIRS[opening], "a closing bracket")
        self.bars, self.may_have_opened = outer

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
        has_brackets = any(inner.kind in BRACKETS for inner in inside)
        if token.kind == "[" and not (is_sum(inside) or has_brackets or self.next.kind == "₊"):
            raise two_readings(
                token, f"({plain(node)})", "an integer part or a set", "write round brackets"
            )
        if token.kind == r"\{" and not (has_brackets and len(inside) > 2):
            raise two_readings(
                token, f"({plain(node)})", "a fractional part or a set", "write round brackets"
            )
        if token.kind == "{":
            is_loose = is_sum(inside) or inside[0].kind in ("+", "-")
            is_apart = before.kind in _BEFORE_A_SUM and self.next.kind in _AFTER_A_SUM
            is_single = inside[0].kind in ("frac", "binom", "root") and len(inside) == 5
            is_raised = self.next.kind in ("^", "!") and not is_single and node.op != "pow"
            if is_raised or (is_loose and not is_apart):
                raise two_readings(
                    token,
                    f"({plain(node)})",
                    "the same without brackets, as it prints",
                    "write round brackets",
                )
        return node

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
