"""Expands macros and follows conditionals, within limits that no macro can get around."""

import re
from collections.abc import Iterable, Iterator

from exactlat.errors import LimitError
from exactlat.reals.interrupts import check_interrupt
from proofs_check.tex.definitions import DEFINERS, Macro, Macros
from proofs_check.tex.scanning import TexToken, TooLong, Unreadable
from proofs_check.tex.stream import TokenStream

# Far past what a paper's macros need, and reached in a small part of a second.
MAX_DEPTH, MAX_TOKENS, MAX_MACROS = 100, 100_000, 20_000

_SETTING = re.compile(r"\\(.+)(true|false)")
_TESTS = "if ifx ifnum ifdim ifodd ifcase ifcat ifdefined ifcsname ifvmode ifhmode ifinner ifpdf"
# A conditional's outcome, or None if only TeX could tell.
_CONDITIONALS: dict[str, bool | None] = {
    **{f"\\{name}": None for name in _TESTS.split()},
    r"\iftrue": True,
    r"\iffalse": False,
    r"\ifmmode": True,
}


class Expander(TokenStream):
    """A stream that knows the macros defined so far. `produced` counts the tokens they gave."""

    def __init__(self, tokens: Iterable[TexToken], macros: Macros, most: int = MAX_TOKENS) -> None:
        super().__init__(tokens)
        self.macros, self.produced, self.most = macros, 0, most
        self._conditionals = dict(_CONDITIONALS)
        self._outcomes: list[bool | None] = []  # of the conditionals that are open
        self._prefix = ""

    def expand(self, token: TexToken) -> None:
        """Take a macro's arguments, and put its body in their place."""
        check_interrupt()
        macro = self.macros[token.text]
        if macro.body is None:
            raise Unreadable(f"the definition of {token.text} cannot be followed", token.start)
        if token.depth >= MAX_DEPTH:
            raise Unreadable(f"macros are nested more than {MAX_DEPTH} deep", token.start)
        result: list[TexToken] = []
        for piece in self._pieces(token, macro, iter(macro.body)):
            self.produced += len(piece) or 1
            if self.produced > self.most:
                raise TooLong(f"macros expand to over {self.most:,} tokens", token.start)
            result += piece
        self.push([first._replace(spaced=token.spaced) for first in result[:1]] + result[1:])

    def _pieces(
        self, token: TexToken, macro: Macro, body: Iterator[TexToken]
    ) -> Iterator[list[TexToken]]:
        if macro.is_delimiter and not self.accept("*"):
            self.optional(token)
        arguments = []
        if macro.default is not None:
            given = self.optional(token)
            arguments.append(_arising(macro.default, token) if given is None else given)
        arguments += [self.argument(token) for _ in range(macro.parameters - len(arguments))]
        by_digit = {str(number): argument for number, argument in enumerate(arguments, 1)}
        for item in body:
            if item.text == "#" and (item := next(body, item)).text in by_digit:
                yield by_digit[item.text]
            else:
                yield _arising([item], token)

    def define(self, made: Macros, is_global: bool) -> None:
        """Add macros. Only a document has groups, which end those that are not global."""
        if len(self.macros) >= MAX_MACROS:
            raise LimitError(f"more than {MAX_MACROS:,} macros are defined, the limit")
        # Both branches of an undecided conditional are read, so neither meaning can be trusted.
        is_unsure = None in self._outcomes
        self.macros = dict(self.macros)  # A group that ends brings back the old table.
        for name, macro in made.items():
            self.macros[name] = Macro(None) if is_unsure and name in self.macros else macro

    def obey(self, token: TexToken) -> bool:
        """Carry out a definition or a conditional. Say whether that is all that the token does."""
        text, prefix, self._prefix = token.text, self._prefix, ""
        if text in (r"\global", r"\unless"):
            self._prefix = text
        elif text in DEFINERS:
            is_global = prefix == r"\global" or text in (r"\gdef", r"\xdef")
            self.define(DEFINERS[text](self, token, self.macros), is_global)
        elif text == r"\newif":
            self._conditionals[self.word(token)] = False
        elif (setting := _SETTING.fullmatch(text)) and rf"\if{setting[1]}" in self._conditionals:
            is_unsure = None in self._outcomes
            self._conditionals[rf"\if{setting[1]}"] = None if is_unsure else setting[2] == "true"
        elif text in self._conditionals or text.startswith(r"\if@"):
            # \if0 is a common way to switch text off.
            outcome = False if text == r"\if" and self.accept("0") else self._conditionals.get(text)
            outcome = None if outcome is None else outcome != (prefix == r"\unless")
            if outcome is not False or self._skip_branch() == r"\else":
                self._outcomes.append(outcome)
            return outcome is not None
        elif text == r"\fi" and self._outcomes:
            self._outcomes.pop()
        elif text == r"\else" and self._outcomes and self._outcomes[-1] is not None:
            self._outcomes.pop()
            self._skip_branch()
        else:
            return False
        return True

    def _skip_branch(self) -> str:
        depth = 0
        while token := self.take():
            if token.text in (r"\else", r"\fi") and not depth:
                return token.text
            is_opening = token.text in self._conditionals or token.text.startswith(r"\if@")
            depth += is_opening - (token.text == r"\fi")
        return ""

    def expanded(self) -> Iterator[TexToken]:
        """Yield the rest of the stream, with every macro expanded."""
        while token := self.take():
            if token.text in self.macros and token.depth >= 0:
                self.expand(token)
            elif not self.obey(token):
                yield token


def _arising(tokens: Iterable[TexToken], macro: TexToken) -> list[TexToken]:
    return [
        TexToken(token.text, macro.start, token.spaced, -1 if token.depth < 0 else macro.depth + 1)
        for token in tokens
    ]
