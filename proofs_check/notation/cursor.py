"""A parser's place among its tokens, with the brackets and bars that are open there."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

from exactlat.errors import quoted
from exactlat.syntax.grammar import MAX_NESTING
from proofs_check.notation.tokens import OPERAND_STARTS, PAIRS, Lexeme
from proofs_check.tex.scanning import Unreadable


class Cursor:
    """`place` is that of the next token. An `end` follows the last, and so precedes the first."""

    def __init__(self, tokens: Sequence[Lexeme]) -> None:
        self.tokens, self.place, self.depth = [*tokens, Lexeme("end", start=-1)], 0, 0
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
