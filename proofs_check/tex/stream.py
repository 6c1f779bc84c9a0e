"""A stream of TeX's tokens, from which a command takes its arguments."""

from collections.abc import Iterable, Iterator

from proofs_check.tex.scanning import PARAGRAPH, TexToken, Unreadable


def name_spelled_by(tokens: Iterable[TexToken]) -> str:
    """Return the name that tokens spell, such as a file's, with the spaces inside it."""
    return "".join(" " * token.spaced + token.text for token in tokens).strip()


class TokenStream:
    """Tokens in order. Those that are pushed come before the rest."""

    def __init__(self, tokens: Iterable[TexToken]) -> None:
        self._sources: list[Iterator[TexToken]] = [iter(tokens)]

    def push(self, tokens: Iterable[TexToken]) -> None:
        self._sources.append(iter(tokens))

    def take(self) -> TexToken | None:
        while self._sources:
            if token := next(self._sources[-1], None):
                return token
            self._sources.pop()
        return None

    def accept(self, text: str) -> bool:
        """Take the next token only if it is this one."""
        token = self.take()
        if token and token.text != text:
            self.push([token])
        return bool(token and token.text == text)

    def argument(self, command: TexToken) -> list[TexToken]:
        """Take one token, or all that stands between a pair of braces."""
        token = self.take()
        while token and token.text == PARAGRAPH:
            token = self.take()
        if token and token.text == "{":
            return self.until("}", command)
        if not token or token.text == "}":
            self.push([token] if token else [])
            raise Unreadable(f"{command.text} lacks an argument", command.start)
        return [token]

    def optional(self, command: TexToken) -> list[TexToken] | None:
        """Take an argument in square brackets, if one comes next."""
        return self.until("]", command) if self.accept("[") else None

    def word(self, command: TexToken) -> str:
        """Take an argument that is a name, and return its text."""
        return name_spelled_by(self.argument(command))

    def until(self, end: str, command: TexToken) -> list[TexToken]:
        """Take all up to the next `end` that is outside braces, and return it without that."""
        taken, depth = list[TexToken](), 0
        while token := self.take():
            if token.text == end and depth <= 0:
                return taken
            depth += (token.text == "{") - (token.text == "}")
            taken.append(token)
        raise Unreadable(f"no {end} ends the argument of {command.text}", command.start)
