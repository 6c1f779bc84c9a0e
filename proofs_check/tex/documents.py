r"""A whole LaTeX document as one stream, through its `\input` files and its local style files."""

import os
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from exactlat.errors import ExactlatError, InputError, LimitError, quoted
from exactlat.formats.text import PathLike, file_label, read_text
from exactlat.reals.interrupts import check_interrupt
from proofs_check.tex.definitions import DEFINERS, Macro, Macros
from proofs_check.tex.expanding import MAX_TOKENS, Expander
from proofs_check.tex.scanning import TexToken, TooLong, Unreadable, scan
from proofs_check.tex.stream import name_spelled_by

# Several times the source of a long book, counting a file each time that it is read.
MAX_CHARACTERS, MAX_FILES = 20_000_000, 2_000

# Each command that reads a file, and the ending that the file's name may lack.
_READERS = {
    **dict.fromkeys((r"\input", r"\include", r"\subfile", r"\import", r"\subimport"), ".tex"),
    **dict.fromkeys((r"\usepackage", r"\RequirePackage"), ".sty"),
    **dict.fromkeys((r"\documentclass", r"\LoadClass"), ".cls"),
}
_STRUCTURE = {r"\[", r"\]", r"\newtheorem", *_READERS, *DEFINERS}


class SourceFile(NamedTuple):
    """A file that was read. Its tokens' offsets begin at `offset`."""

    offset: int
    name: str
    text: str
    line_starts: list[int]


class Document(Expander):
    """The tokens of a document. Only macros that hide text or change its structure are expanded.

    `troubles` gathers what could not be followed. With no `path`, no file is opened.
    """

    def __init__(self, text: str, path: PathLike | None = None) -> None:
        super().__init__((), {}, most=10 * MAX_TOKENS)
        self.files: list[SourceFile] = []
        self.troubles: list[Unreadable] = []
        self.paths: set[str] = set()
        self._folder = None if path is None else os.path.realpath(os.path.dirname(path))
        self._open: list[str] = []
        self._scopes: list[Macros] = []
        name = "macros" if path is None else os.path.basename(file_label(path))
        self._enter(name, os.path.realpath(path or ""), text)

    @classmethod
    def read(cls, path: PathLike) -> "Document":
        return cls(read_text(path)[0], path)

    def place(self, start: int) -> tuple[SourceFile, int]:
        """Return the file and the line of an offset."""
        file = self.files[bisect_right(self.files, start, key=lambda file: file.offset) - 1]
        return file, bisect_right(file.line_starts, start - file.offset)

    def tokens(self) -> Iterator[TexToken]:
        """Yield the tokens. The caller may take a command's arguments from the stream."""
        while token := self.take():
            text = token.text
            try:
                if text in _READERS:
                    self._follow(token)
                elif len(text) == 1 or not self.obey(token):
                    self._scope(text)
                    is_hidden = token.depth >= 0 and self._is_structural(text)
                    if is_hidden:
                        self.expand(token)
                    if not is_hidden or text.startswith((r"\begin{", r"\end{")):
                        yield token
            except TooLong as trouble:
                raise self.error_at(trouble) from None
            except Unreadable as trouble:
                self.troubles.append(trouble)

    def error_at(self, trouble: Unreadable) -> InputError:
        file, line = self.place(trouble.start)
        return InputError(f"{file.name}, line {line}: {trouble}")

    def define(self, made: Macros, is_global: bool) -> None:
        super().define(made, is_global)
        if is_global:
            meanings = {name: self.macros[name] for name in made}
            tables = {id(table): table for table in self._scopes}
            widened = {key: {**table, **meanings} for key, table in tables.items()}
            self._scopes = [widened[id(table)] for table in self._scopes]

    def _scope(self, text: str) -> None:
        """End a definition with the group or the environment that holds it."""
        if text in (r"\begin{document}", r"\end{document}"):
            return
        if text in ("{", r"\bgroup", r"\begingroup") or text.startswith(r"\begin{"):
            self._scopes.append(self.macros)
        elif self._scopes and (
            text in ("}", r"\egroup", r"\endgroup") or text.startswith(r"\end{")
        ):
            inner, self.macros = self.macros, self._scopes.pop()
            # Braces may be no group but an argument, as of \ifthenelse, whose definitions last.
            if text == "}" and inner is not self.macros:
                changed = (name for name in inner if inner[name] is not self.macros.get(name))
                self.macros = {**self.macros, **dict.fromkeys(changed, Macro(None))}

    def _is_structural(self, text: str) -> bool:
        if text not in self.macros or (body := self.macros[text].body) is None:
            return False
        return not body or any(
            item.text in _STRUCTURE or item.text.startswith((r"\begin{", r"\end{")) for item in body
        )

    def _follow(self, command: TexToken) -> None:
        ending = _READERS[command.text]
        self.optional(command)
        for name in self._names(command).split(",") if ending == ".sty" else [self._names(command)]:
            if self._folder is None:
                continue
            path = self._find(name.strip().strip('"'), ending, command)
            if path in self._open:
                self.troubles.append(Unreadable(f"{quoted(name)} includes itself", command.start))
            elif path and (ending == ".tex" or path not in self.paths):
                try:
                    text, _ = read_text(path)
                except ExactlatError as error:
                    reason = str(error).replace(path, name)
                    raise Unreadable(reason, command.start) from None
                self._enter(os.path.relpath(path, self._folder), path, text)

    def _names(self, command: TexToken) -> str:
        if command.text.endswith("import"):
            return os.path.join(self.word(command), self.word(command))
        if self.accept("{"):
            tokens = self.until("}", command)
        else:  # TeX's own \input takes a name that ends at a space.
            tokens = []
            while (token := self.take()) and len(token.text) == 1 and not (tokens and token.spaced):
                tokens.append(token)
            self.push([token] if token else [])
        return name_spelled_by(Expander(tokens, self.macros).expanded())

    def _find(self, name: str, ending: str, command: TexToken) -> str | None:
        """Return a file in the document's folder. A package that is not there is TeX's own."""
        assert self._folder is not None
        reason = "is missing"
        for folder in (self._folder, *map(os.path.dirname, self._open[-1:])):
            for tried in (name + ending, name) if ending == ".tex" else (name + ending,):
                path = os.path.realpath(os.path.join(folder, tried.replace("\0", "")))
                if not path.startswith(os.path.join(self._folder, "")):
                    reason = "is outside the paper's folder"
                elif os.path.isfile(path):
                    return path
        if ending == ".tex" or reason != "is missing":
            self.troubles.append(Unreadable(f"the file {quoted(name)} {reason}", command.start))
        return None

    def _enter(self, name: str, path: str, text: str) -> None:
        offset = sum(file.offset + len(file.text) + 1 for file in self.files[-1:])
        if offset + len(text) > MAX_CHARACTERS or len(self.files) == MAX_FILES:
            raise LimitError(
                f"{name}: a document is limited to {MAX_CHARACTERS:,} characters "
                f"in {MAX_FILES:,} files; split it"
            )
        starts = [0]
        while end := text.find("\n", starts[-1]) + 1:
            starts.append(end)
        self.files.append(SourceFile(offset, name, text, starts))
        self.paths.add(path)
        self.push(self._scanned(path, text, offset))

    def _scanned(self, path: str, text: str, offset: int) -> Iterator[TexToken]:
        self._open.append(path)
        for token in scan(text, offset):
            if token.text == r"\endinput":
                break
            if len(token.text) > 1:
                check_interrupt()
            yield token
        self._open.pop()


def macros_of(document: Document) -> Macros:
    """Return the macros that are defined by the end of a document."""
    for _ in document.tokens():
        pass
    return document.macros
