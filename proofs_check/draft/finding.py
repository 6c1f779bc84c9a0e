"""Finds the formulas of a paper, each with its theorem and the macros that hold there."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from proofs_check.draft.theorems import Outline, Whereabouts
from proofs_check.tex.definitions import Macros
from proofs_check.tex.documents import Document
from proofs_check.tex.scanning import PARAGRAPH, TexToken, Unreadable
from proofs_check.tex.tidying import DISPLAYS

_DISPLAY = re.compile(rf"\\begin\{{({DISPLAYS})\*?\}}")
_CLOSERS = {"$": "$", r"\(": r"\)", r"\[": r"\]"}


class PrintedFormula(NamedTuple):
    """A formula's tokens, as they stand in the source."""

    tokens: list[TexToken]
    is_display: bool
    macros: Macros
    where: Whereabouts


def formulas_of(document: Document) -> list[PrintedFormula]:
    """Return the formulas in their order. What cannot be followed joins `document.troubles`."""
    outline, formulas = Outline(document), list[PrintedFormula]()
    tokens = document.tokens()
    for token in tokens:
        text, where = token.text, outline.here
        word = " " * token.spaced + (text if len(text) == 1 else " ")
        try:
            if text in _CLOSERS or _DISPLAY.fullmatch(text):
                macros, word = document.macros, f" ⟦{len(formulas)}⟧"
                is_double = text == "$" and document.accept("$")
                body = _up_to_the_end(token, tokens, document)
                if is_double:
                    document.accept("$")
                is_display = is_double or text not in ("$", r"\(")
                formulas.append(PrintedFormula(body, is_display, macros, where))
            elif text == r"\end{document}" and not document.place(token.start)[0].offset:
                break
            elif len(text) > 1:
                outline.see(token)
        except Unreadable as trouble:
            document.troubles.append(trouble)
            word = " "
        if where.theorem and not where.is_proof:
            where.theorem.prose.append(word)
    return formulas


def _up_to_the_end(
    opening: TexToken, tokens: Iterator[TexToken], document: Document
) -> list[TexToken]:
    closer = _CLOSERS.get(opening.text) or opening.text.replace("begin", "end", 1)
    body, depth, macros, has_definition = [opening], 0, document.macros, False
    for token in tokens:
        has_definition |= document.macros is not macros and token.text != closer
        if token.text == PARAGRAPH or (token.text == closer and depth <= 0):
            break
        depth += (token.text == "{") - (token.text == "}")
        # The stream has put the code of the author's own environment in its place already.
        if not (token.text.startswith((r"\begin{", r"\end{")) and token.text in macros):
            body.append(token)
    else:
        token = opening._replace(text=PARAGRAPH)
    if token.text == PARAGRAPH:
        raise Unreadable(f"the formula that {opening.text} opens is never closed", opening.start)
    if has_definition:
        document.macros = macros if opening.text in _CLOSERS else document.macros
        raise Unreadable("a macro is defined within this formula", opening.start)
    return body
