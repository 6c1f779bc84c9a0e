r"""The commands that define a macro, such as `\newcommand` and `\def`."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

from proofs_check.tex.scanning import TexToken, scan
from proofs_check.tex.stream import TokenStream
from proofs_check.tex.symbols import FUNCTION_COMMANDS, GREEK


class Macro(NamedTuple):
    """A macro. Without a `body`, its definition is of a kind that cannot be followed."""

    body: tuple[TexToken, ...] | None
    parameters: int = 0
    default: tuple[TexToken, ...] | None = None  # of the first parameter, which is then optional
    is_delimiter: bool = False  # A star or a size may follow it.


Macros: TypeAlias = Mapping[str, Macro]


def _command(stream: TokenStream, command: TexToken, macros: Macros) -> Macros:
    stream.accept("*")
    name, macro = stream.word(command), _with_parameters(stream, command)
    is_defined = name in macros or name in FUNCTION_COMMANDS or name[1:] in GREEK
    return {} if command.text == r"\providecommand" and is_defined else {name: macro}


def _with_parameters(stream: TokenStream, command: TexToken) -> Macro:
    count = "".join(token.text for token in stream.optional(command) or ()) or "0"
    default, body = stream.optional(command), tuple(stream.argument(command))
    if not re.fullmatch("[0-9]", count):
        return Macro(None)
    return Macro(body, int(count), None if default is None else tuple(default))


def _environment(stream: TokenStream, command: TexToken, _: Macros) -> Macros:
    stream.accept("*")
    name, opening = stream.word(command), _with_parameters(stream, command)
    closing = Macro(tuple(stream.argument(command)))
    return {rf"\begin{{{name}}}": opening, rf"\end{{{name}}}": closing}


def _primitive(stream: TokenStream, command: TexToken, macros: Macros) -> Macros:
    name = stream.word(command)
    pattern = "".join(token.text for token in stream.until("{", command))
    body, count = tuple(stream.until("}", command)), len(pattern) // 2
    # \edef takes the meanings that macros have now, and these may change before it is used.
    is_frozen = command.text in (r"\edef", r"\xdef") and any(t.text in macros for t in body)
    is_plain = pattern == "".join(f"#{k + 1}" for k in range(count)) and not is_frozen
    return {name: Macro(body, count) if is_plain else Macro(None)}


def _let(stream: TokenStream, command: TexToken, macros: Macros) -> Macros:
    name = stream.word(command)
    stream.accept("=")
    meaning = stream.take() or command
    return {name: macros.get(meaning.text, Macro((meaning._replace(depth=-1),)))}


def _operator(stream: TokenStream, command: TexToken, _: Macros) -> Macros:
    stream.accept("*")
    name = stream.word(command)
    return {name: Macro((*scan(r"\operatorname{"), *stream.argument(command), *scan("}")))}


def _delimiter(stream: TokenStream, command: TexToken, _: Macros) -> Macros:
    name, left, right = stream.word(command), stream.argument(command), stream.argument(command)
    body = (*scan(r"\left"), *left, *scan(r"#1\right"), *right)
    return {name: Macro(body, 1, is_delimiter=True)}


def _document_command(stream: TokenStream, command: TexToken, _: Macros) -> Macros:
    name, kinds = stream.word(command), stream.word(command).replace(" ", "")
    body = tuple(stream.argument(command))
    return {name: Macro(body, len(kinds)) if set(kinds) <= {"m"} else Macro(None)}


def _unknown(stream: TokenStream, command: TexToken, _: Macros) -> Macros:
    return {stream.word(command): Macro(None)}


# Each takes a definition from the stream, and returns the macros that it makes.
DEFINERS: dict[str, Callable[[TokenStream, TexToken, Macros], Macros]] = {
    f"\\{name}": read
    for read, names in (
        (_command, "newcommand renewcommand providecommand DeclareRobustCommand"),
        (_environment, "newenvironment renewenvironment"),
        (_primitive, "def gdef edef xdef"),
        (_let, "let"),
        (_operator, "DeclareMathOperator"),
        (_delimiter, "DeclarePairedDelimiter"),
        (_document_command, "NewDocumentCommand RenewDocumentCommand DeclareDocumentCommand"),
        (_unknown, "DeclarePairedDelimiterX DeclarePairedDelimiterXPP DeclareMathSymbol"),
    )
    for name in names.split()
}
