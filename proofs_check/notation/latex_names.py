r"""The names of a LaTeX formula: a letter or a word, with its font, subscript and accents."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice, takewhile
from typing import NamedTuple, TypeAlias

from proofs_check.tex.scanning import GROUP, TexToken, Unreadable, contents, leaves, written
from proofs_check.tex.symbols import FONTS, GREEK, TEXTS, commands

Queue: TypeAlias = deque[TexToken]

_SHAPES = {f"\\var{name}": name for name in ("phi", "theta", "rho", "sigma", "kappa")}
LETTERS = {f"\\{name}": name for name in GREEK} | _SHAPES
ACCENTS = {
    f"\\{command}": suffix
    for suffix in ("hat", "bar", "tilde", "check", "breve")
    for command in (suffix, f"wide{suffix}")
} | {r"\overline": "bar"}
_RAISED = {"*": "star", r"\ast": "star", r"\star": "star", r"\prime": "prime", "'": "prime"}
# These fonts mark vectors, sets and operators.
OBJECT_FONTS = commands("mathbf boldsymbol bm vec mathbb mathcal mathscr mathfrak textbf")
_WORD_FONTS = tuple(font for font in (*FONTS, *TEXTS) if font not in OBJECT_FONTS)
_SUBSCRIPT_WORDS = _RAISED | LETTERS | ACCENTS | {r"\times": "times", r"\cdot": "times"}
_SUBSCRIPT_WORDS |= {"+": "plus", "-": "minus", "/": "over", "^": "pow", ".": "point"}
_SUBSCRIPT_WORDS |= {"=": "eq", "<": "lt", ">": "gt"}
_SUBSCRIPT_WORDS |= {name: name[1:] for name in commands("inf sup log le ge pm infty")}
_ARITIES = {r"\frac": 2, r"\binom": 2} | dict.fromkeys(
    (r"\sqrt", *_WORD_FONTS, *OBJECT_FONTS, *ACCENTS), 1
)


class TexName(NamedTuple):
    """`stem` is a letter's command or a word. Two names that differ here differ on the page."""

    stem: str
    font: str = ""
    subscript: tuple[str, ...] = ()
    suffixes: tuple[str, ...] = ()

    @property
    def plain(self) -> str:
        """The name in plain syntax."""
        parts = (_SUBSCRIPT_WORDS.get(text, text) for text in self.subscript)
        words = [LETTERS.get(self.stem, self.stem), *filter(str.isalnum, parts), *self.suffixes]
        return "_".join(words)

    @property
    def indices(self) -> frozenset[str]:
        """The letters on which the subscript may depend."""
        parts = [
            LETTERS.get(text, text)
            for text in self.subscript
            if text not in ("min", "max", *OBJECT_FONTS)
        ]
        return frozenset(parts).union(*(part for part in parts if part not in GREEK))


def take_argument(queue: Queue, command: TexToken, is_last: bool = True) -> TexToken:
    """Take the argument of a command, or of `^` or `_`, as a group."""
    if not queue or queue[0].text in ("^", "_"):
        raise Unreadable(f"{command.text} lacks an argument", command.start)
    first = queue.popleft()
    if first.text == GROUP:
        return first
    items = [first, *(queue.popleft() for _ in range(_ARITIES.get(first.text, 0)) if queue)]
    ahead = takewhile(lambda token: token.text in "0123456789.", islice(queue, 40))
    digits = re.match(r"[0-9]*(\.[0-9]+)?", written(ahead))
    if is_last and first.text.isdigit() and digits and digits[0] and not queue[0].spaced:
        raise Unreadable(
            f"it has two readings: TeX gives {command.text} only the digit {first.text}, and "
            f"{{{first.text}{digits[0]}}} may be meant; write the braces",
            first.start,
        )
    return first._replace(text=GROUP, items=tuple(items))


def font_word(queue: Sequence[TexToken]) -> str:
    r"""Return the word in the command, such as `\mathrm{err}`, with which the tokens start."""
    if len(queue) < 2 or queue[0].text not in _WORD_FONTS:
        return ""
    word = written(leaves(contents(queue[1]))).replace("-", "_").replace(r"\_", "_")
    is_word = re.fullmatch("[A-Za-z][A-Za-z0-9_]*", word) or word in LETTERS
    return word if is_word else ""


def take_name(queue: Queue) -> TexName | None:
    """Take a name, if one comes next. Its exponent stays in the queue."""
    name = _take_stem(queue)
    powers: list[TexToken] = []
    has_subscript = False
    while name and queue and queue[0].text in ("_", "^", "'"):
        mark = queue.popleft()
        if mark.text == "'":
            name = name._replace(suffixes=(*name.suffixes, "prime"))
            continue
        script = take_argument(queue, mark)
        if mark.text == "_" and has_subscript:
            raise Unreadable("a name has two subscripts", mark.start)
        if mark.text == "_":
            name, has_subscript = name._replace(subscript=name.subscript + _parts(script)), True
            continue
        items = deque(script.items)
        if len(items) == 1 and items[0].text == GROUP:
            items = deque(items[0].items)
        while items and items[0].text in _RAISED:
            name = name._replace(suffixes=(*name.suffixes, _RAISED[items.popleft().text]))
        if items or not script.items:
            powers += [mark, script._replace(items=tuple(items))]
    queue.extendleft(reversed(powers))
    return name


def _take_stem(queue: Queue) -> TexName | None:
    head = queue[0]
    if head.text in LETTERS or (head.text.isascii() and head.text.isalpha()):
        return TexName(queue.popleft().text)
    if word := font_word(queue):
        font = queue.popleft().text
        queue.popleft()
        is_upright = font == r"\mathrm" or font in TEXTS
        return TexName(word, r"\mathrm" if is_upright else font)
    if head.text in ACCENTS:
        name = _only_name(take_argument(queue, queue.popleft()))
        if name is None:
            raise Unreadable(f"{head.text} is read only over a single name", head.start)
        return name._replace(suffixes=(*name.suffixes, ACCENTS[head.text]))
    if head.text == GROUP and (name := _only_name(head)):
        queue.popleft()
        return name
    return None


def _only_name(group: TexToken) -> TexName | None:
    inside = deque(group.items)
    name = take_name(inside) if inside else None
    return None if inside else name


def _parts(script: TexToken) -> tuple[str, ...]:
    """Return a subscript as runs of letters and digits, and the symbols between them."""
    parts: list[str] = []
    for token in _flattened(script.items):
        text = token.text[1:] if token.text in (r"\min", r"\max") else token.text
        is_alphanumeric = text.isascii() and text.isalnum()
        if is_alphanumeric and parts and parts[-1].isalnum():
            parts[-1] += text
        elif is_alphanumeric or text in (*_SUBSCRIPT_WORDS, *OBJECT_FONTS, *"_,()}"):
            parts.append(text)
        elif text not in _WORD_FONTS:
            raise Unreadable(f"{text} in a subscript cannot be part of a name", token.start)
    if not any(_SUBSCRIPT_WORDS.get(part, part).isalnum() for part in parts):
        raise Unreadable("this subscript is empty", script.start)
    return tuple(parts)


def _flattened(items: Sequence[TexToken]) -> Iterator[TexToken]:
    """Yield the tokens at every depth, and a `}` where a longer inner script ends."""
    for place, token in enumerate(items):
        inside = list(_flattened(token.items)) if token.text == GROUP else [token]
        is_script = place and items[place - 1].text in ("_", "^")
        yield from [*inside, token._replace(text="}")] if is_script and inside[1:] else inside
