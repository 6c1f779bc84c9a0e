"""Takes from a formula what only shapes its look: sizes, spaces, colours, labels, environments."""

import re
from collections import deque
from collections.abc import Iterable
from itertools import islice

from exactlat.syntax.grammar import MAX_CHARACTERS
from proofs_check.tex.definitions import Macros
from proofs_check.tex.expanding import Expander
from proofs_check.tex.scanning import GROUP, TexToken, TooLong, grouped, leaves
from proofs_check.tex.symbols import (
    BRACKETS,
    GAP,
    OPERATORS,
    ROW,
    SIDE_ENDS,
    SYNONYMS,
    commands,
)

DISPLAYS = (
    "equation|align|alignat|flalign|gather|multline|eqnarray|IEEEeqnarray|displaymath|math|dmath"
)
_ENVIRONMENT = re.compile(
    rf"\\(begin|end)\{{({DISPLAYS}|aligned|alignedat|gathered|multlined|split|subequations|array)"
    r"\*?\}"
)
_WITH_COLUMNS = ("alignat", "alignedat", "array", "IEEEeqnarray")
_SPACES = ("~", "\\ ", *commands(", ; : > space enspace thinspace medspace thickspace"))
_IGNORED = commands(
    "! / - par displaystyle textstyle scriptstyle scriptscriptstyle tiny scriptsize footnotesize "
    "small normalsize large limits nolimits nonumber notag qedhere qed xspace relax protect strut "
    "mathstrut allowbreak nobreak negthinspace displaybreak"
)
# Each goes with its argument, and so does any command whose name ends in "label".
_IGNORED_WITH_ARGUMENT = commands("tag color phantom hphantom vphantom vspace index footnote")
# Each leaves its last argument, and has this many before it.
_WRAPPERS = dict.fromkeys(
    commands(
        "ensuremath boxed smash lefteqn shoveleft shoveright mathop mathrel mathbin mathord "
        "mathopen mathclose underbrace overbrace"
    ),
    0,
) | {r"\textcolor": 1}
_ANNOTATIONS = commands("stackrel overset underset")
# Over a relation, a label or a citation changes nothing. Any other mark may: (d), for one.
_NOTE = re.compile(
    r"\((?!d\)).*\)|.*\\\w*ref.*|[0-9.?!]+|[Dd]ef\w*\.?|\\(Delta|triangle)|[A-Z][a-zA-Z].*|by.*"
)
_FONT = re.compile(r"\\(math|text|rm\b|cal\b)")
# A reading of more symbols than this would be past the limit of plain syntax.
MAX_SYMBOLS = 2 * MAX_CHARACTERS
_SIZE = re.compile(r"\\(?:m?(left|right)|[bB]igg?([lr]?))")
_SWITCHES = {f"\\{font}": f"\\math{font}" for font in ("rm", "it", "sf", "tt", "bf", "cal")}
_DIGRAPHS = {"<=": r"\le", ">=": r"\ge", "==": "=", ":=": "=", "=:": "=", r"\not=": r"\ne"}
FRACTION_BARS = (r"\over", r"\choose")


def tidy_formula(tokens: Iterable[TexToken], macros: Macros) -> list[TexToken]:
    """Return a formula with its macros expanded, its braces grouped, and its look taken away."""
    expanded = list(islice(Expander(tokens, macros).expanded(), MAX_SYMBOLS + 1))
    if len(expanded) > MAX_SYMBOLS:
        raise TooLong(f"it has over {MAX_SYMBOLS:,} symbols, the limit", expanded[-1].start)
    return _Tidier(grouped(expanded)).run()


class _Tidier:
    def __init__(self, items: Iterable[TexToken]) -> None:
        self.queue = deque(t._replace(text=SYNONYMS.get(t.text, t.text)) for t in items)
        self.kept: list[TexToken] = []
        self.spaces = 0  # since the last token that was kept
        self.lefts: list[int] = []  # where the text after each open \left begins

    def run(self) -> list[TexToken]:
        while self.queue:
            self._step(self.queue.popleft())
        return self.kept

    def _step(self, token: TexToken) -> None:
        text = token.text
        if text in _SPACES:
            self.spaces += 1
        elif text in _IGNORED:
            self._pass_space(token)
        elif text in _IGNORED_WITH_ARGUMENT or re.fullmatch(r"\\[a-zA-Z]*label", text):
            self._drop("*")
            self._drop_argument()
        elif text == r"\begin{array}" and self.kept and self.kept[-1].text in BRACKETS:
            self._keep(token)  # a matrix, or cases
        elif environment := _ENVIRONMENT.fullmatch(text):
            if environment[1] == "begin" and environment[2] in _WITH_COLUMNS:
                self._drop_option()
                self._drop_argument()
            elif environment[1] == "begin" and environment[2].endswith("ed"):
                self._drop_option()
            self._keep(token._replace(text=GAP))
        elif text in (ROW, r"\hspace"):
            self._drop("*")
            self._drop_option() if text == ROW else self._drop_argument()
            self._keep(token._replace(text=ROW if text == ROW else GAP))
        elif size := _SIZE.fullmatch(text):
            self._delimiter(token, (size[1] or size[2])[:1], bool(size[1]))
        elif text in _SWITCHES:
            rest, self.queue = tuple(self.queue), deque()
            self._keep(token._replace(text=_SWITCHES[text]))
            self._group(token._replace(text=GROUP, items=rest))
        elif text in _WRAPPERS and len(self.queue) > _WRAPPERS[text]:
            self._unwrap(token)
        elif text in _ANNOTATIONS and self._is_only_a_note():
            self._drop_argument()
        elif text == GROUP:
            self._group(token)
        else:
            self._keep(token)

    def _keep(self, token: TexToken) -> None:
        last = self.kept[-1].text if self.kept else ""
        if last + token.text in _DIGRAPHS and not (token.spaced and last != r"\not"):
            self.kept[-1] = self.kept[-1]._replace(text=_DIGRAPHS[last + token.text])
            return
        if self.spaces > 1:  # One space parts factors, and several part formulas.
            self.kept.append(token._replace(text=GAP, items=()))
        self.kept.append(token._replace(spaced=token.spaced or self.spaces > 0))
        self.spaces = 0

    def _pass_space(self, token: TexToken) -> None:
        if token.spaced and self.queue:
            self.queue[0] = self.queue[0]._replace(spaced=True)

    def _drop(self, text: str) -> bool:
        is_next = bool(self.queue) and self.queue[0].text == text
        if is_next:
            self.queue.popleft()
        return is_next

    def _drop_argument(self) -> None:
        if self.queue:
            self.queue.popleft()

    def _drop_option(self) -> None:
        """Drop a length or a placement in square brackets, but no bracket of the formula."""
        ahead = "".join(token.text for token in islice(self.queue, 20))
        if re.match(r"\[([tbc]|-?[0-9.]*(pt|mm|cm|e[mx]|in|\\jot|\\baselineskip))\]", ahead):
            while self.queue.popleft().text != "]":
                pass

    def _delimiter(self, size: TexToken, side: str, is_paired: bool) -> None:
        if not self.queue:
            self._keep(size)
            return
        token = self.queue.popleft()
        if len(token.items) == 1:
            token = token.items[0]._replace(
                text=SYNONYMS.get(token.items[0].text, token.items[0].text)
            )
        sided = {"|": "vert", r"\|": "Vert", "<": "angle", ">": "angle"}.get(token.text)
        if is_paired and side == "r" and self.lefts:
            self._close_pair(self.lefts.pop())
        if token.text != ".":
            text = f"\\{side}{sided}" if side and sided else token.text
            self._keep(token._replace(text=text, spaced=size.spaced))
        if is_paired and side == "l":
            self.lefts.append(len(self.kept))

    def _close_pair(self, start: int) -> None:
        r"""An \over reaches only to the \left and \right around it."""
        inside = tuple(self.kept[start:])
        if any(token.text in FRACTION_BARS for token in inside):
            self.kept[start:] = [inside[0]._replace(text=GROUP, items=inside)]

    def _unwrap(self, token: TexToken) -> None:
        for _ in range(_WRAPPERS[token.text]):
            self._drop_argument()
        inside = self.queue.popleft()
        if token.text.endswith("brace") and self._drop("_" if "under" in token.text else "^"):
            self._drop_argument()
        self.queue.appendleft(inside._replace(spaced=token.spaced))

    def _is_only_a_note(self) -> bool:
        if len(self.queue) < 2:
            return False
        note, base = (
            "".join(SYNONYMS.get(t.text, t.text) for t in leaves([part]) if not _FONT.match(t.text))
            for part in islice(self.queue, 2)
        )
        return base in SIDE_ENDS and bool(_NOTE.fullmatch(note))

    def _group(self, group: TexToken) -> None:
        """Keep a group, or only its items where it is no argument and cannot be a factor."""
        items = _Tidier(group.items).run()
        texts = [token.text for token in items]
        last = self.kept[-1].text if self.kept else GAP
        is_free = last in (*SIDE_ENDS, *OPERATORS, GAP, ROW) or (
            len(last) == 1 and last not in "^_"
        )
        holds_sides = not SIDE_ENDS.isdisjoint(texts) and set(texts).isdisjoint(FRACTION_BARS)
        is_operator = len(texts) == 1 and texts[0] in (*SIDE_ENDS, *OPERATORS)
        is_blank = not texts and not (self.queue and self.queue[0].text in "^_")
        if (is_free and (holds_sides or is_blank)) or (is_operator and last not in "^_"):
            for token in items:
                self._keep(token)
        else:
            self._keep(group._replace(items=tuple(items)))
