"""Follows a paper's theorems and proofs, and numbers them as LaTeX would."""

import re
from collections import Counter
from dataclasses import dataclass, field

from proofs_check.tex.documents import Document
from proofs_check.tex.scanning import TexToken

# Classes such as llncs define these themselves, with a numbering that the source does not show.
_USUAL = re.compile(
    "theorem|thm|lemma|lem|proposition|prop|corollary|cor|claim|fact|observation|conjecture"
    "|definition|remark|example"
)
_DIVISIONS = ("chapter", "section", "subsection")


@dataclass(eq=False)
class Theorem:
    """A theorem, a lemma or the like. `prose` is its text, with `⟦k⟧` for the paper's formula k."""

    name: str
    prose: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Whereabouts:
    """The theorem whose statement or proof holds a formula, if there is one."""

    theorem: Theorem | None = None
    is_proof: bool = False

    def __str__(self) -> str:
        return f"{self.theorem.name}{', proof' * self.is_proof}" if self.theorem else ""


class Outline:
    """Is shown each command of a document in turn, and knows where the latest one stands."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self._kinds: dict[str, tuple[str, str]] = {}  # an environment's title and its counter
        self._parents = {"subsection": "section"}
        self._counts: Counter[str] = Counter()
        self._lettered = ""  # the division that the appendix numbers by letters
        self._open: list[tuple[str, Whereabouts]] = []
        self._labels: dict[str, Theorem] = {}
        self._latest: Theorem | None = None

    @property
    def here(self) -> Whereabouts:
        return self._open[-1][1] if self._open else Whereabouts()

    def see(self, token: TexToken) -> None:
        command, _, name = token.text[1:].removesuffix("}").partition("{")
        stream = self.document
        if command == "begin":
            self._begin(name, token)
        elif command == "end" and name in (names := [name for name, _ in self._open]):
            del self._open[len(names) - 1 - names[::-1].index(name) :]
        elif command == "newtheorem":
            self._new_kind(token)
        elif command in ("numberwithin", "counterwithin"):
            counter = stream.word(token)
            self._parents[counter] = stream.word(token)
        elif command == "setcounter":
            counter, value = stream.word(token), stream.word(token)
            self._counts[counter] = int(value) if re.fullmatch("[0-9]{1,4}", value) else 0
        elif command in _DIVISIONS and not stream.accept("*"):
            self._parents.update({"section": "chapter"} if command == "chapter" else {})
            self._step(command)
        elif command == "appendix":
            self._lettered = self._parents.get("section", "section")
            self._counts[self._lettered] = 0
        elif command == "label" and self.here.theorem and not self.here.is_proof:
            self._labels[stream.word(token)] = self.here.theorem

    def _new_kind(self, token: TexToken) -> None:
        stream = self.document
        is_numbered, name = not stream.accept("*"), stream.word(token)
        shared = "".join(item.text for item in stream.optional(token) or ())
        title = " ".join(re.sub(r"\\[a-zA-Z]+|[{}]", "", stream.word(token)).split())
        if parent := stream.optional(token):
            self._parents[name] = "".join(item.text for item in parent)
        counter = self._kinds.get(shared, ("", shared))[1] if shared else name
        # A counter that is neither a theorem's nor a section's is not followed here.
        is_followed = is_numbered and (not shared or shared in (*self._kinds, *_DIVISIONS))
        self._kinds[name] = title or name.capitalize(), counter * is_followed

    def _begin(self, name: str, token: TexToken) -> None:
        if name.rstrip("*") == "proof":
            note = "".join(item.text for item in self.document.optional(token) or ())
            cited = (self._labels.get(label) for label in re.findall(r"ref\{(.*?)\}", note))
            # "Proof of Theorem 3" names a theorem that need not be the latest.
            theorem = next(cited, None if re.match("(?i)proof ?of", note) else self._latest)
            self._open.append((name, Whereabouts(theorem, True)))
        elif name in self._kinds or _USUAL.fullmatch(name.rstrip("*")):
            title, counter = self._kinds.get(name, (name.rstrip("*").capitalize(), ""))
            if counter:
                self._step(counter)
            theorem = Theorem(f"{title} {self._number(counter)}".strip())
            self._latest = self._latest if self.here.is_proof and self._open[1:] else theorem
            self._open.append((name, Whereabouts(theorem)))

    def _ancestors(self, counter: str) -> list[str]:
        """Return the counters within which this one is numbered, outermost first, and itself."""
        line = [counter]
        while (parent := self._parents.get(line[0])) and parent not in line:
            line.insert(0, parent)
        return line

    def _step(self, counter: str) -> None:
        self._counts[counter] += 1
        for other in self._counts:
            if counter in self._ancestors(other)[:-1]:
                self._counts[other] = 0

    def _number(self, counter: str) -> str:
        return ".".join(
            chr(ord("@") + self._counts[name] % 27)
            if name == self._lettered
            else str(self._counts[name])
            for name in (self._ancestors(counter) if counter else ())
        )
