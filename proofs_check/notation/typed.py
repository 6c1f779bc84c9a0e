"""Splits a formula typed at a keyboard, such as `2x/π ≤ sin x`, into tokens."""

import re
from collections.abc import Iterator
from itertools import pairwise

from exactlat.errors import quoted
from exactlat.syntax.grammar import FROM_SUPERSCRIPT, INFINITIES, SYMBOL_ALIASES, TOKEN
from exactlat.syntax.operations import BASIC_FUNCTIONS, CONSTANTS, ORDERS, SPELLINGS
from proofs_check.notation.tokens import PAIRS, Lexeme, two_readings
from proofs_check.notation.vocabulary import (
    LETTER,
    LOWERED_DIGITS,
    TO_DIGITS,
    Vocabulary,
    how_to_declare,
)
from proofs_check.tex.scanning import Unreadable
from proofs_check.tex.symbols import GREEK

# Names that are functions only before a bracket, and variables elsewhere.
CALLABLE = {
    **{name: op for name, op in SPELLINGS.items() if op not in (*BASIC_FUNCTIONS, *CONSTANTS)},
    **dict.fromkeys(("Gamma", "Γ"), "gamma"),
}
FUNCTION_WORDS = {
    **{name: op for name, op in SPELLINGS.items() if op not in (*CONSTANTS, *ORDERS, "gamma")},
    **{name: name for name in ("cot", "sec", "csc", "coth", "sech", "csch")},
}
_CONSTANTS = {"pi": "pi", "π": "pi", "E": "E", "e": "E"}
_SYMBOLS = SYMBOL_ALIASES | {"**": "^", "^": "^", "=": "==", "%": "mod", "∈": "in", "∞": "oo"}
_SYMBOLS |= {"∣": "|", "⩽": "<=", "⩾": ">=", "∗": "*"}
_KNOWN_SYMBOLS = {
    *"+-*/^!,|√<>",
    "<=",
    ">=",
    "==",
    "!=",
    "mod",
    "in",
    "oo",
    *PAIRS,
    *PAIRS.values(),
}
_LOWERED = f"[{LOWERED_DIGITS}]+"
_SUBSCRIPTED_LETTER = re.compile(rf"{LETTER}(?:_?[0-9]+|_{LETTER}|{_LOWERED})?")
_LETTER_NAME = re.compile(
    rf"(?:{'|'.join(GREEK)}|{LETTER})(?:[0-9]+|{_LOWERED})?(?:_(?:[0-9]+|{LETTER}+))*"
)
_BRACED_SUBSCRIPT = re.compile(r"\{(\w+)\}")
_PRIMES = re.compile("['′’]*")
# A word with one of these in it is never taken for a product of its letters.
_NO_PRODUCT = re.compile("|".join([*FUNCTION_WORDS, "eps", "lg", "pi", "^(?:and|or|for|if)$"]))


def _pieces(text: str) -> Iterator[Lexeme]:
    """Yield the numbers, words and symbols of a text. No word is resolved yet."""
    end = 0
    while match := TOKEN.search(text, end):
        kind, word, spaced, end = match.lastgroup or "", match[0], match.start() > end, match.end()
        if kind == "name":
            if word.endswith("_") and (braced := _BRACED_SUBSCRIPT.match(text, end)):
                word, end = word + braced[1], braced.end()
            primes = len(_PRIMES.findall(text, end, end + 9)[0])
            word, end = word + "_prime" * primes, end + primes
        yield Lexeme(kind, word, match.start(), spaced)


def letters_alone(text: str) -> set[str]:
    """Return the letters, with or without subscripts, that are words of their own in a text."""
    words = (piece.text for piece in _pieces(text) if piece.kind == "name")
    return {word for word in words if _LETTER_NAME.fullmatch(word) and word not in _CONSTANTS}


def typed_tokens(text: str, vocabulary: Vocabulary) -> list[Lexeme]:
    """Return the tokens of a text. `vocabulary` must have seen its `letters_alone`."""
    pieces, tokens = [*_pieces(text), Lexeme("end", "", len(text))], list[Lexeme]()
    for piece, following in pairwise(pieces):
        kind, word = piece.kind, piece.text
        if kind == "name":
            tokens += _word(piece, following, vocabulary)
        elif kind == "superscript":
            if tokens and (name := tokens[-1].text + word) in vocabulary.declared:
                reason = f"{name} is declared, but a raised digit is always an exponent; rename it"
                raise Unreadable(reason, piece.start)
            digits = word.translate(FROM_SUPERSCRIPT)
            kinds = ["^", "{", *"-" * digits.startswith("-"), "number", "}"]
            tokens += [piece._replace(kind=kind, text=digits.lstrip("-")) for kind in kinds]
        elif kind == "number":
            tokens.append(piece)
        elif word == "!=" and not piece.spaced and any(other.text == "!" for other in pieces):
            raise two_readings(piece, "a factorial before =", "≠", "write ! = or ≠")
        elif word == "∛":
            tokens.append(piece._replace(kind="√", text="cbrt"))
        elif (symbol := _SYMBOLS.get(word, word)) in _KNOWN_SYMBOLS:
            tokens.append(piece._replace(kind=symbol))
        else:
            hint = "; for LaTeX, put the formula between $ signs" * (word == "_")
            raise Unreadable(f"{quoted(word)} is no part of a formula{hint}", piece.start)
    return _with_printed_braces(tokens)


def _with_printed_braces(tokens: list[Lexeme]) -> list[Lexeme]:
    """A typed brace is a bracket, unless it holds an exponent or a base."""
    printed: list[bool] = []
    for place, token in enumerate(tokens):
        if token.kind == "{":
            printed.append(not place or tokens[place - 1].kind not in "^_")
        if token.kind in ("{", "}") and printed:
            is_printed = printed[-1] if token.kind == "{" else printed.pop()
            tokens[place] = token._replace(kind="\\" * is_printed + token.kind)
    return tokens


def _word(piece: Lexeme, following: Lexeme, vocabulary: Vocabulary) -> list[Lexeme]:
    word, is_called = piece.text, following.text == "("
    name = vocabulary.spelling(word)
    if name not in vocabulary.declared or (is_called and SPELLINGS.get(word) in BASIC_FUNCTIONS):
        if word in ("mod", "in") and not (is_called and not following.spaced):
            return [piece._replace(kind=word)]
        if word in FUNCTION_WORDS:
            return [piece._replace(kind="function", text=FUNCTION_WORDS[word])]
        if base := re.fullmatch(rf"log(?:_(\w+)|({_LOWERED}))", word):
            return _logarithm(piece, base[1] or base[2].translate(TO_DIGITS), vocabulary)
        if word in _CONSTANTS and not vocabulary.knows(name):
            return [piece._replace(kind="constant", text=_CONSTANTS[word])]
        if word.lower() in INFINITIES:
            return [piece._replace(kind="oo")]
        if factors := _product(piece, following, vocabulary):
            return factors
        if not (vocabulary.knows(name) or _LETTER_NAME.fullmatch(word)):
            raise _unknown(piece)
    return [_name(piece, name)]


def _name(piece: Lexeme, name: str) -> Lexeme:
    parts = [part for part in name.split("_")[1:] if len(part) < 3 or part in GREEK]
    return piece._replace(text=name, subscript=frozenset([*parts, *"".join(parts)]))


def _logarithm(piece: Lexeme, base: str, vocabulary: Vocabulary) -> list[Lexeme]:
    inner = piece._replace(text=base, spaced=False)
    is_number = base.isascii() and base.isdigit()
    below = [inner._replace(kind="number")] if is_number else _word(inner, inner, vocabulary)
    symbols = [inner._replace(kind=kind) for kind in "_{}"]
    return [piece._replace(kind="function", text="log"), *symbols[:2], *below, symbols[2]]


def _product(piece: Lexeme, following: Lexeme, vocabulary: Vocabulary) -> list[Lexeme]:
    """Return the factors of a word such as `ab`, or none if it is not a product of known ones."""
    word, factors = piece.text, []
    letters = _SUBSCRIPTED_LETTER.findall(word)
    if len(letters) < 2 or "".join(letters) != word or _NO_PRODUCT.search(word):
        return []
    start = piece.start
    for number, letter in enumerate(letters, 1):
        at, name = (
            Lexeme("name", letter, start, piece.spaced and number == 1),
            vocabulary.spelling(letter),
        )
        is_raised = number == len(letters) and _SYMBOLS.get(following.text) == "^"
        if vocabulary.knows(name):
            factors.append(_name(at, name))
        elif letter == "π" or (letter == "e" and is_raised):
            factors.append(at._replace(kind="constant", text=_CONSTANTS[letter]))
        else:
            return []
        start += len(letter)
    if _LETTER_NAME.fullmatch(word):
        raise two_readings(
            piece, "*".join(letters), f"the variable {word}", f"write * or {how_to_declare(word)}"
        )
    return factors


def _unknown(piece: Lexeme) -> Unreadable:
    word = piece.text
    if word in ("and", "or"):
        return Unreadable(f"“{word}” joins two statements; a claim is one chain", piece.start)
    call = re.search(f"({'|'.join(sorted(FUNCTION_WORDS, key=len, reverse=True))})(.+)", word)
    hint = f"for the function, write {call[1]}({call[2][:20]})" if call else "write * in a product"
    return Unreadable(
        f"unknown name {quoted(word)}; {how_to_declare(word)}, or {hint}", piece.start
    )
