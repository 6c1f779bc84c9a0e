"""Turns one statement of a tidied LaTeX formula into tokens, and refuses what is not scalar."""

import re
from collections import deque
from collections.abc import Sequence
from itertools import islice, takewhile

from exactlat.errors import quoted
from exactlat.syntax.operations import ORDERS
from proofs_check.notation.latex_names import (
    OBJECT_FONTS,
    Queue,
    TexName,
    font_word,
    take_argument,
    take_name,
)
from proofs_check.notation.tokens import BRACKETS, Lexeme, enclosed, two_readings
from proofs_check.notation.typed import FUNCTION_WORDS
from proofs_check.notation.vocabulary import Vocabulary, how_to_declare
from proofs_check.tex.scanning import GROUP, TexToken, Unreadable, contents, leaves, written
from proofs_check.tex.symbols import (
    BLANKS,
    FUNCTION_COMMANDS,
    GAP,
    INFIX,
    OPERATORS,
    OTHER_RELATIONS,
    RELATIONS,
    commands,
)
from proofs_check.tex.tidying import FRACTION_BARS

# Names that are functions only before a bracket, and variables elsewhere.
CALLABLE = {op: op for op in ORDERS} | {"Gamma": "gamma"}
_FUNCTIONS = FUNCTION_WORDS | {"lg": "lg"}
_SYMBOLS = RELATIONS | OPERATORS | {symbol: symbol for symbol in (*"()[]|!,", r"\{", r"\}")}
_SYMBOLS |= {r"\lvert": "|(", r"\rvert": ")|", r"\bmod": "mod", r"\infty": "oo"}
_SYMBOLS |= {r"\lfloor": "⌊", r"\rfloor": "⌋", r"\lceil": "⌈", r"\rceil": "⌉"}
_NOT_SCALAR = {
    name: reason
    for reason, names in {
        "is not one of the relations < ≤ = ≠ ≥ >": (*OTHER_RELATIONS, r"\not"),
        "is a norm": (r"\|", r"\lVert", r"\rVert"),
        "is an inner product": (r"\langle", r"\rangle"),
        "is a probability": (r"\Pr",),
        "marks a vector, a set or an operator": OBJECT_FONTS,
        "is about sets": commands("cup cap bigcup bigcap setminus emptyset varnothing mid #"),
        "is not in the language of claims": commands(
            "int iint oint lim limsup liminf partial nabla dot sup inf gcd det deg dim arg Re Im "
            "vee wedge circ otimes oplus ast star top dagger"
        ),
        "leaves terms unwritten; write a sum or a product": (r"\dots",),
        "puts a mark on it that may change its meaning": commands("stackrel overset underset"),
        "makes two claims; give each": commands("pm mp"),
        r"is a congruence; write a \bmod n for a remainder": commands("mod pmod equiv"),
    }.items()
    for name in names
}
_NUMBER = re.compile(r"(?:[0-9]{1,3}(?:(?:\{,\}| )[0-9]{3})+(?![0-9])|[0-9]*)(?:\.[0-9]+)?")
# A run of letters that holds one of these is a word whose backslash or font was left out.
_WORD = re.compile(
    "|".join([*_FUNCTIONS, "eps", "opt", "OPT", "ALG", "err", "deg", "dim", "det", "gcd", "lcm"])
    + "|^(?:Pr|Var|Re|Im|[Tt]r|sgn|and|for|if|all|vol)$"
)
_LONGEST_PRODUCT = 3  # of letters that are neither declared nor in alphabetical order


def latex_tokens(statement: Sequence[TexToken], vocabulary: Vocabulary) -> list[Lexeme]:
    """Return the tokens of one statement."""
    return _LatexLexer(vocabulary).tokens(statement)


def _at(token: TexToken, kind: str, text: str = "") -> Lexeme:
    return Lexeme(kind, text or token.text, token.start, token.spaced)


class _LatexLexer:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary

    def tokens(self, items: Sequence[TexToken]) -> list[Lexeme]:
        queue, tokens, last = deque(items), list[Lexeme](), ""
        while queue:
            head = queue[0]
            if head.text in BLANKS:
                queue.popleft()
                following = queue[0].text if queue else GAP
                is_joined = not INFIX.isdisjoint((last, following)) or last in ("", "(", "[", ",")
                if last == following == "-":
                    raise Unreadable("the minus sign is repeated; keep one", head.start)
                if not (is_joined or following in (*BLANKS, ")", "]")):
                    raise Unreadable("what follows this break may be a factor or not", head.start)
                continue
            if head.spaced or not last.isalpha():
                self._check_run(queue)
            tokens += self._next(queue)
            last = head.text
        return tokens

    def braced(self, group: TexToken) -> list[Lexeme]:
        """Return the tokens of a group, between braces."""
        items = contents(group)
        bars = [place for place, token in enumerate(items) if token.text in FRACTION_BARS]
        if len(bars) > 1:
            raise Unreadable(r"a group has two of \over or \choose", items[bars[1]].start)
        if bars:
            bar, sides = items[bars[0]], (items[: bars[0]], items[bars[0] + 1 :])
            command = bar._replace(text=r"\frac" if bar.text == r"\over" else r"\binom")
            items = (command, *(bar._replace(text=GROUP, items=side) for side in sides))
        return [_at(group, "{", "{"), *self.tokens(items), Lexeme("}", "}", group.start)]

    def _next(self, queue: Queue) -> list[Lexeme]:
        head = queue[0]
        text = head.text
        if text in "0123456789.":
            return [self._number(queue)]
        if (word := font_word(queue)) in _FUNCTIONS and word not in self.vocabulary.declared:
            _drop(queue, 2)
            return self._function(head, word, queue)
        if text == r"\mathcal" and written(leaves(islice(queue, 1, 3))).replace(" ", "") == "O(":
            _drop(queue, 2)
            return [_at(head, "function", "O")]
        if text == GROUP and (inner := self._wrapped_function(head)):
            queue.popleft()
            queue.extendleft(reversed(inner))
            return []
        if name := take_name(queue):
            return [self._name(head, name)]
        queue.popleft()
        if text in _SYMBOLS:
            is_doubtful = text == "!" and head.spaced and queue and queue[0].text == "="
            if is_doubtful and not queue[0].spaced:
                raise two_readings(_at(head, "!"), r"a factorial", r"\ne")
            return [_at(head, _SYMBOLS[text])]
        if text in FUNCTION_COMMANDS:
            return self._function(head, text[1:], queue)
        if text in ("^", "_"):
            script = take_argument(queue, head)
            if [token.text for token in leaves(script.items)] == ["+"]:
                return [_at(head, "₊", f"{text}+")]
            return [_at(head, text), *self.braced(script)]
        if text in (r"\frac", r"\binom"):
            above, below = take_argument(queue, head, False), take_argument(queue, head)
            return [_at(head, text[1:]), *self.braced(above), *self.braced(below)]
        if text == r"\sqrt":
            degree = self.braced(self._degree(queue, head))
            return [_at(head, "root"), *degree, *self.braced(take_argument(queue, head))]
        if text == GROUP:
            return self._group(head, queue)
        raise _refusal(head)

    def _wrapped_function(self, group: TexToken) -> list[TexToken]:
        r"""Return the items of a group such as `{\rm log}`, which is only a function's name."""
        items = list(group.items)
        while len(items) == 1 and items[0].text == GROUP:
            items = list(items[0].items)
        is_command = len(items) == 1 and items[0].text in FUNCTION_COMMANDS
        is_order = written(leaves(items)) == r"\mathcal O"
        is_word = len(items) == 2 and font_word(items) in _FUNCTIONS
        return items if is_command or is_word or is_order else []

    def _group(self, group: TexToken, queue: Queue) -> list[Lexeme]:
        if not group.items and queue and queue[0].text in ("^", "_"):
            raise Unreadable("this script is attached to nothing", queue[0].start)
        tokens = self.braced(group)
        is_enclosed = tokens[1].kind in BRACKETS and enclosed(tokens, 1)[1] == len(tokens) - 1
        if len(tokens) <= 3 or is_enclosed:
            return [tokens[1]._replace(spaced=group.spaced), *tokens[2:-1]][: len(tokens) - 2]
        return tokens

    def _degree(self, queue: Queue, root: TexToken) -> TexToken:
        if not queue or queue[0].text != "[":
            return root._replace(text="2")
        queue.popleft()
        items = tuple(takewhile(lambda token: token.text != "]", queue))
        _drop(queue, len(items) + 1)
        return root._replace(text=GROUP, items=items)

    def _number(self, queue: Queue) -> Lexeme:
        head = queue[0]
        run = list(takewhile(_is_numeric, queue))
        number = _NUMBER.match(written(run))
        digits = re.sub("[^0-9.]", "", number[0] if number else "")
        if not digits or re.match("0[0-9]", digits):
            raise Unreadable(f"{quoted(written(run))} is not a number", head.start)
        _drop(queue, len(digits) + (number[0].count("{") if number else 0))
        after = written(token._replace(items=()) for token in islice(queue, 3))
        if (power := re.match(r"[eE][-+]?[0-9]", after)) and not queue[0].spaced:
            raise two_readings(
                _at(head, "number"),
                f"the decimal {digits}{power[0]}…",
                f"{digits} times {power[0]}…",
                r"write \times 10^{…}, or a space",
            )
        return _at(head, "number", digits)

    def _function(self, head: TexToken, word: str, queue: Queue) -> list[Lexeme]:
        function, base = _at(head, "function", _FUNCTIONS[word]), self.vocabulary.log_base
        texts = [token.text for token in islice(queue, 3)]
        has_base = texts[:1] == ["_"] or texts[::2] == ["^", "_"]
        if word not in ("log", "lg") or (has_base and word == "log"):
            return [function]
        if not base or (word == "lg" and base == "e"):
            bases = "2 or 10" if word == "lg" else "e, 2 or 10"
            mend = r"give --log-base (log_base), or write \ln or \log_2"
            raise Unreadable(rf"\{word} may be to base {bases}; {mend}", head.start)
        return [function._replace(text="log" if base == "e" else f"log{base}")]

    def _check_run(self, queue: Queue) -> None:
        """Adjacent letters are a product, unless they are a declared name or look like a word."""
        ahead = takewhile(lambda token: token.text.isalpha(), islice(queue, 40))
        word = re.match("[A-Za-z]*", written(ahead))
        run, head, declared = word[0] if word else "", queue[0], self.vocabulary.declared
        if len(run) > 1 and run in declared:
            letters = tuple(queue.popleft() for _ in run)
            queue.extendleft(
                [head._replace(text=GROUP, items=letters), head._replace(text=r"\mathit")]
            )
        elif not all(letter in declared for letter in run):
            is_long = len(run) > _LONGEST_PRODUCT and list(run) != sorted(run)
            if is_long or _WORD.search(run):
                mend = rf"write \{run} or \mathrm{{{run}}} for a word, or space the letters"
                raise two_readings(_at(head, "name"), "*".join(run), f"the word {run}", mend)

    def _name(self, head: TexToken, name: TexName) -> Lexeme:
        plain = self.vocabulary.spelling(name.plain)
        is_declared = plain in self.vocabulary.declared
        if plain in ("e", "pi") and not is_declared:
            return _at(head, "constant", "E" if plain == "e" else "pi")
        is_operator = name.font == r"\operatorname" and plain not in CALLABLE
        if not is_declared and (is_operator or (name.font == r"\mathrm" and plain in ("d", "i"))):
            reason = f"{plain} is set as an operator or a constant that claims do not have"
            raise Unreadable(f"{reason}; if it is a number, {how_to_declare(plain)}", head.start)
        if self.vocabulary.printed.setdefault(plain, name) != name and plain not in CALLABLE:
            raise Unreadable(f"two different symbols would both be {plain}; rename one", head.start)
        return _at(head, "name", plain)._replace(subscript=name.indices)


def _drop(queue: Queue, count: int) -> None:
    for _ in range(min(count, len(queue))):
        queue.popleft()


def _is_numeric(token: TexToken) -> bool:
    return token.text in "0123456789." or [item.text for item in token.items] == [","]


def _refusal(token: TexToken) -> Unreadable:
    text = token.text
    if text in _NOT_SCALAR:
        reason = f"{text} {_NOT_SCALAR[text]}"
    elif text == "'":
        reason = "a prime is read only after a name"
    elif text in FRACTION_BARS:
        reason = f"{text} needs braces around its two parts"
    elif text.startswith((r"\begin", r"\end")):
        reason = f"{text} is not a scalar formula"
    elif text.startswith((r"\text", r"\mbox", r"\math", r"\operatorname")):
        reason = f"{text} holds words, which are no part of a formula"
    elif text.startswith("\\") and text[1:].isalpha():
        reason = f"{text} is unknown; if it is a macro, give its definition with --macros (macros)"
    else:
        reason = f"{quoted(text)} is no part of a formula"
    return Unreadable(reason, token.start)
