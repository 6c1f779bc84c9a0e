"""The ranges and assumptions that a theorem's wording seems to state. They are suggestions only."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from exactlat.errors import InputError
from proofs_check.claims import Declaration
from proofs_check.notation.declaring import names_in, ranges_by_name
from proofs_check.notation.formulas import read_formula
from proofs_check.notation.transcribing import Transcriber
from proofs_check.notation.vocabulary import Vocabulary

_SUPPOSING = "let|fix|suppose|assume|assuming|if|given|where|with|when|whenever|provided|for"
_CONCLUDING = "then|have|has|holds?|there|satisfies|implies|follows|we"
_KEYWORD = re.compile(rf"\b(?:(?P<supposing>{_SUPPOSING})|{_CONCLUDING})\b")
_KIND = r"(?:(?:positive|non-?negative|negative|non-?zero) )?(?:integer|real|natural)"
_KIND = rf"({_KIND}|positive|non-?negative)s?(?: (?:number|constant|parameter)s?)?"
_FORMULAS = r"(⟦\d+⟧(?:(?:,| and|, and) ⟦\d+⟧)*)"
_KIND_BEFORE = re.compile(rf"\b{_KIND} {_FORMULAS}")
_KIND_AFTER = re.compile(rf"{_FORMULAS} (?:be|is|are) (?:an?y? )?(?:fixed )?{_KIND}\b(?! -|-)")


@dataclass
class Hypotheses:
    """`formulas` are the numbers of those that gave the `ranges` and the `assumptions`."""

    ranges: dict[str, list[str]] = field(default_factory=dict)
    assumptions: dict[str, set[str]] = field(default_factory=dict)  # each with its variables
    formulas: set[int] = field(default_factory=set)

    def add_range(self, name: str, text: str) -> None:
        """Narrow a variable's range, or raise InputError and leave it."""
        texts = [*self.ranges.get(name, ()), text]
        declared = {
            key: Declaration(True, value) for key, value in (self.ranges | {name: texts}).items()
        }
        claim = Transcriber(declared, {}, "", declares_letters=True).claim("0 < 1", (), [name], {})
        span = claim.parse().ranges[name]
        # "If r < a, ... If r >= a, ..." are two cases, and neither holds throughout.
        if span.lower and span.lower == span.upper:
            self.ranges.pop(name, None)
        else:
            self.ranges[name] = texts


def hypotheses_of(prose: str, inline: Callable[[int], str]) -> Hypotheses:
    """Read a theorem's text. `inline` gives a formula by its number, or "" if it is displayed."""
    found, names = Hypotheses(), dict[int, list[str]]()
    prose = " ".join(prose.lower().replace("~", " ").split())
    for sentence in re.split(r"[.;:] ", prose):
        for mark in re.finditer(r"⟦(\d+)⟧", sentence):
            number = int(mark[1])
            if _is_supposed(sentence, mark) and (text := inline(number)):
                names[number] = _suppose(found, number, text)
    kinds = _KIND_BEFORE.findall(prose)
    for kind, marks in kinds + [(kind, marks) for marks, kind in _KIND_AFTER.findall(prose)]:
        for number in map(int, re.findall(r"\d+", marks)):
            for name in names.get(number, ()):
                with suppress(InputError):
                    found.add_range(name, kind.replace("natural", "positive integer"))
    return found


def _is_supposed(sentence: str, mark: re.Match[str]) -> bool:
    keywords = list(_KEYWORD.finditer(sentence, 0, mark.start()))
    is_one_case = sentence.endswith(" or ", 0, mark.start()) or sentence.startswith(
        " or ", mark.end()
    )
    if not keywords or not keywords[-1]["supposing"] or is_one_case:
        return False
    # In "For x > 0, f < g." the last formula is what is claimed.
    is_last = not re.search(r"[⟦a-z]", sentence[mark.end() :])
    is_after_comma = sentence[: mark.start()].rstrip().endswith(",")
    return not (is_last and is_after_comma and keywords[-1][0] in ("for", "if", "when", "given"))


def _suppose(found: Hypotheses, number: int, text: str) -> list[str]:
    """Note a formula as ranges, or else as an assumption. Return the variables that it brings."""
    with suppress(InputError):
        return names_in(text, {})
    with suppress(InputError):
        ranges = ranges_by_name(text, {})
        for name, spans in ranges.items():
            for span in spans:
                # Books differ on whether 0 is in N, and the narrower range accuses nobody.
                found.add_range(name, span.replace("$N$", "positive integer"))
        found.formulas.add(number)
        return list(ranges)
    with suppress(InputError):
        reading = read_formula(text, Vocabulary())
        if reading.relations:
            found.assumptions[text] = set(reading.names())
            found.formulas.add(number)
    return []
