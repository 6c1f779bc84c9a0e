"""What is known of the names in a claim, which settles many a question about its reading."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from exactlat.errors import quoted
from proofs_check.claims import Declaration
from proofs_check.tex.definitions import Macros
from proofs_check.tex.symbols import GREEK, GREEK_NAMES

LETTER = f"[A-Za-z{''.join(GREEK_NAMES)}]"
LOWERED_DIGITS = "₀₁₂₃₄₅₆₇₈₉"
TO_DIGITS = str.maketrans(LOWERED_DIGITS, "0123456789")
_TO_LOWERED = str.maketrans("0123456789", LOWERED_DIGITS)
_STEM = re.compile(rf"({LETTER}+)(?:_?([0-9{LOWERED_DIGITS}]+))?(_\w+)?")
_SHORT_NAMES = {"eps": "epsilon", "varepsilon": "epsilon", "lam": "lambda", "varphi": "phi"}


@dataclass
class Vocabulary:
    r"""`seen` holds undeclared names that stand alone somewhere in the claim.

    `log_base` is the base of a bare `\log`, as text, or "" if none was given. `printed` holds
    how LaTeX has shown each name so far.
    """

    declared: Mapping[str, Declaration] = field(default_factory=dict)
    macros: Macros = field(default_factory=dict)
    log_base: str = ""
    seen: set[str] = field(default_factory=set)
    printed: dict[str, object] = field(default_factory=dict)

    def knows(self, name: str) -> bool:
        return name in self.declared or name in self.seen

    def spelling(self, name: str) -> str:
        """Return the name as the claim has it: `epsilon_1` may be `ε₁` or `eps1` there."""
        if name in self.declared:
            return name
        spellings = [name, *_other_spellings(name)]
        known = (s for names in (self.declared, self.seen) for s in spellings if s in names)
        return next(known, name)


def _other_spellings(name: str) -> Iterator[str]:
    if parts := _STEM.fullmatch(name):
        stem, digits, rest = parts.groups("")
        stems = [stem]
        if (full := (GREEK_NAMES | _SHORT_NAMES).get(stem, stem)) in GREEK:
            stems = [full, *(s for s, of in (GREEK_NAMES | _SHORT_NAMES).items() if of == full)]
        plain = digits.translate(TO_DIGITS)
        endings = (f"_{plain}", plain, plain.translate(_TO_LOWERED)) if digits else ("",)
        yield from (stem + ending + rest for stem in stems for ending in endings)


def how_to_declare(name: str) -> str:
    """Return the mend for a name that is not known."""
    return f'declare {quoted(name)[1:-1]}, with --var "{name[:60]}=(0, 1)" or in vars'
