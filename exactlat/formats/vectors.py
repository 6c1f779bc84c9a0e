"""A list of numbers as people type it, and as NumPy, gp and Mathematica print it.

Spaces may part numbers or stand inside one, so a text can have two readings. It is then refused
with both, unless the length that the caller expects fits only one of them.
"""

import re

from exactlat.errors import InputError, quoted, warn
from exactlat.reals.convert import is_number
from exactlat.syntax.grammar import split_list
from exactlat.syntax.operations import OPERATIONS

VectorReading = list[str]

_CLOSING = {"(": ")", "[": "]", "{": "}"}
# gp's and Mathematica's prompts, and gp's mark of a column.
_SURROUNDINGS = re.compile(r"\A(?:%[0-9]+\s*=|Out\[[0-9]+\](?://\w+)?\s*[=:])|~\Z")
_CONSTRUCTOR = re.compile(
    r"(?:(?:np\.|numpy\.)?array|Vecsmall|Mat|Matrix)"
    r"\((.*\])(?:,\s*(?:dtype|shape)=[^\[\]]*)?\)",
    re.DOTALL,
)
_NUMPY_SCALAR = re.compile(r"np\.(?:float|u?int)[0-9]+\(([^()]*)\)")
_DECIMAL = re.compile(r"[-+−]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_GP_EXPONENT = re.compile(r"(?<![\w.])([0-9]+\.[0-9]*) E(?=-?[0-9])")
# Numbers that hold a comma or a space: 1,000 and 1 000, then 0,05, then 1 1/2.
_ONE_NUMBER = re.compile(
    r"[-+−]?(?:(?=.*[, ]0)[1-9][0-9]{0,2}(?:[, ][0-9]{3})+"
    r"|[0-9]+,0[0-9]+|[1-9][0-9]* [1-9][0-9]*/[0-9]+)"
)
_FACTOR_START = re.compile(r"[^\W\d]|[(√]")
# Mathematica's product: a space between two operands. A number on the right is a power's base.
_JUXTAPOSED = re.compile(r"(?<=[\w)\].])\s+(?=[^\W\d]|\(|[0-9]+\^)")
_PRECISION_MARK = re.compile(r"(?<=[0-9.])``?[0-9.]*")
_FOREIGN_NAME = re.compile(r"\b[A-Z][A-Za-z0-9]+\b")
_OUR_NAMES = {
    **{row.mathematica: op for op, row in OPERATIONS.items() if row.mathematica},
    "Euler": "EulerGamma",
    "GoldenRatio": "((1 + sqrt(5))/2)",
}


def read_vector(
    text: str, name: str, length: int | None = None, length_option: str = ""
) -> VectorReading:
    """Return the numbers in `text`, each still as text.

    `length` is how many the caller expects, where one number may also stand for all. An error
    calls the text `name`, and names the `length_option` that would give the length.

    >>> read_vector("[ 0.5 -0.25]", "v"), read_vector("1 - 1/pi", "v")
    (['0.5', '-0.25'], ['1 - 1/pi'])
    >>> read_vector("{Sqrt[2]/2, 2 Pi}", "v")
    ['sqrt(2)/2', '2*pi']
    """
    body, bracket = _unwrapped(text)
    if bracket == "(" and split_list(body)[1:] == [""]:
        body = body.removesuffix(",")  # Python's tuple of one.
    if "..." in body or "<<" in body:
        raise InputError(
            f"{name}: {quoted(text)} leaves entries out; print them all, as NumPy's tolist() does"
        )
    is_list = len(split_list(body, ",;")) > 1
    readings = _at_commas(body, bracket) if is_list else _at_spaces(body, bracket)
    if not readings:
        raise InputError(f"{name}: cannot tell where the numbers of {quoted(text)} end; use commas")
    if len(readings) == 1:
        return readings[0]
    both = " or ".join(map(_described, readings))
    fitting = [r for r in readings if len(r) == length] or [r for r in readings if len(r) == 1]
    if length is None or len(fitting) != 1 or not all(map(is_number, filter(None, fitting[0]))):
        mend = f", or give {length_option}" if length_option and length is None else ""
        raise InputError(
            f"{name}: {quoted(text)} can be read as {both}; put a comma and a space between "
            f"numbers, and neither inside one{mend}"
        )
    # One number may stand for any length, so the other reading may have been meant after all.
    if length > 1 and length_option:
        chosen = _described(fitting[0])
        warn(f"{name}: {quoted(text)} is read as {chosen}, in view of {length_option}")
    return fitting[0]


def _described(reading: VectorReading) -> str:
    shown = quoted(", ".join(reading))
    return f"the one number {shown}" if len(reading) == 1 else f"the {len(reading)} numbers {shown}"


def _unwrapped(text: str) -> tuple[str, str]:
    """Return the text within the brackets of a list, and the opening one."""
    text = "\n".join(" ".join(line.split()) for line in text.splitlines())
    text = _SURROUNDINGS.sub("", text.strip()).strip()
    if call := _CONSTRUCTOR.fullmatch(text):
        text = call[1]
    text = _NUMPY_SCALAR.sub(r"\1", text)
    bracket = ""
    # Round brackets further in belong to a number. The others make a matrix of one row.
    while _is_bracketed(text) and not (bracket and text[0] == "("):
        bracket, text = text[0], text[1:-1].strip()
    if bracket == "[":
        text = _GP_EXPONENT.sub(r"\1e", text)
    return text, bracket


def _is_bracketed(text: str) -> bool:
    depth = 0
    for place, character in enumerate(text if text[:1] in _CLOSING else ""):
        depth += (character in "([{") - (character in ")]}")
        if depth == 0:
            return place == len(text) - 1 and character == _CLOSING[text[0]]
    return False


def _at_commas(body: str, bracket: str) -> list[VectorReading]:
    """Return the readings of a text whose numbers are parted by commas, or by semicolons."""
    parts = split_list(body)
    if len(parts) == 1:
        # Semicolons part rows, as in gp's column. A row that may be several numbers is no entry.
        parts = split_list(body, ";")
        if any(len(reading) > 1 for part in parts for reading in _at_spaces(part, "")):
            return []
    by_line = [_translated(line, bracket) for part in parts for line in split_list(part, "\n")]
    readings = [by_line]
    if bracket and "\n" in body:
        joined = [_translated(" ".join(part.split()), bracket) for part in parts]
        readings = _over_lines(by_line, joined, bracket) or readings
    if not bracket and _ONE_NUMBER.fullmatch(body):
        readings.append([body])
    return readings


def _over_lines(by_line: VectorReading, joined: VectorReading, bracket: str) -> list[VectorReading]:
    """Choose between a line break that ends a number, and one that is only a space.

    The first wins if it reads, except within braces: Mathematica breaks lines anywhere.
    """
    readings = _distinct([by_line, joined])
    return readings if bracket == "{" else readings[:1]


def _at_spaces(body: str, bracket: str) -> list[VectorReading]:
    """Return the readings of a text in which only spaces and lines can part numbers."""
    words = [_translated(word, bracket) for word in split_list(body, " \n") if word]
    if len(words) <= 1:
        return [words if bracket else words or [""]]
    if bracket == "[" and all(map(_DECIMAL.fullmatch, words)):
        return [words]  # NumPy's form, in which a sign always starts a number.
    lines = [_translated(line, bracket) for line in body.split("\n") if line.strip()]
    whole = [_translated(" ".join(body.split()), bracket)]
    is_product = all(map(_FACTOR_START.match, words[1:]))
    if bracket == "{" and is_product and is_number(whole[0]):
        return [whole]
    unspaced = _over_lines(lines, whole, bracket) if bracket else [lines]
    readings = _distinct([words, *unspaced])
    if words in readings and len(lines) == 1:
        # The grammar reads neither 2 pi nor 1 000, but their writer may have meant one number.
        if any(map(_FACTOR_START.match, words[1:])):
            readings.append(_with_products(words))
        elif _ONE_NUMBER.fullmatch(body):
            readings.append([body])
    return readings or ([] if any(map(is_number, words[1:])) else [lines])


def _with_products(words: VectorReading) -> VectorReading:
    joined = words[:1]
    for word in words[1:]:
        if _FACTOR_START.match(word):
            joined[-1] += f"*{word}"
        else:
            joined.append(word)
    return joined


def _distinct(readings: list[VectorReading]) -> list[VectorReading]:
    """Return the readings that consist of numbers, each once."""
    unique = map(list, dict.fromkeys(map(tuple, readings)))
    return [reading for reading in unique if all(map(is_number, reading))]


def _translated(entry: str, bracket: str) -> str:
    """Return an entry in our grammar, if it is in gp's or Mathematica's, and else as it is."""
    if is_number(entry):
        return entry
    text = entry.strip()
    # A row of a matrix is an entry only if it has one column, and NumPy parts those by spaces.
    while text[:1] in ("[", "{") and _is_bracketed(text):
        if text[0] == "[" and len(text[1:-1].split()) > 1:
            return entry
        text = text[1:-1].strip()
    # Mathematica's Log[b, x] has its base first, and ours has it last.
    if "," in text and "[" in text:
        return entry
    text = _PRECISION_MARK.sub("", text).replace("*^", "e")
    if bracket == "{":
        text = _JUXTAPOSED.sub("*", text)
    text = _FOREIGN_NAME.sub(lambda name: _OUR_NAMES.get(name[0], name[0]), text)
    text = text.replace("[", "(").replace("]", ")")
    return text if is_number(text) else entry
