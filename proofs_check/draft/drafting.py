"""Cuts a paper's formulas into links, and drafts a claim from each link that is scalar."""

import os
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from exactlat.errors import InputError
from exactlat.runtime.budget import Budget
from proofs_check.claims import Declaration
from proofs_check.draft.finding import PrintedFormula, formulas_of
from proofs_check.draft.hypotheses import Hypotheses, hypotheses_of
from proofs_check.draft.theorems import Theorem
from proofs_check.notation.doubts import refuse_labels
from proofs_check.notation.formulas import read_statement
from proofs_check.notation.latex import latex_tokens
from proofs_check.notation.tokens import Lexeme, standing_alone
from proofs_check.notation.transcribing import Transcriber
from proofs_check.notation.vocabulary import Vocabulary
from proofs_check.tex.documents import Document
from proofs_check.tex.layout import lay_out
from proofs_check.tex.scanning import TexToken, TooLong, Unreadable, leaves, written
from proofs_check.tex.symbols import RELATIONS, SIDE_ENDS, depths, has_relation
from proofs_check.tex.tidying import tidy_formula

_TRIAL_BASES = ("2", "10")  # A formula with a bare \log reads differently in these.
_MOST_TOO_LONG = 10  # Each such formula takes a part of a second to refuse, so more end the draft.
_SHOWN_TOKENS = 200  # of a formula that is skipped; enough to find it by


class SourceLine(NamedTuple):
    file: str
    line: int
    theorem: str = ""

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.theorem, f"{self.file} line {self.line}")))


class DraftedClaim(NamedTuple):
    """A link in LaTeX, with its reading. A range is None if the theorem suggests none."""

    id: str
    place: SourceLine
    latex: str
    reading: str
    ranges: dict[str, str | None]
    assume: tuple[str, ...]
    asides: list[str]
    needs_log_base: bool


class Skipped(NamedTuple):
    place: SourceLine
    latex: str
    reason: str


@dataclass
class Draft:
    """What was found in a paper. An inline formula with no relation is in neither list."""

    paper: str
    log_base: str
    claims: list[DraftedClaim] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)


def draft_of(document: Document, log_base: str, budget: Budget) -> Draft:
    """Return the claims of a document, and all that is left out with the reason."""
    drafter = _Drafter(document, log_base)
    if not (drafter.formulas or document.troubles):
        raise InputError(f"{document.files[0].name} has no formula; give the paper's LaTeX source")
    return drafter.run(budget)


class _Drafter:
    def __init__(self, document: Document, log_base: str) -> None:
        self.document, self.draft = document, Draft(document.files[0].name, log_base)
        self.formulas = formulas_of(document)
        self.ids: Counter[str] = Counter()
        self.too_long = 0
        self.hypotheses: dict[Theorem, Hypotheses] = {}

    def run(self, budget: Budget) -> Draft:
        for trouble in self.document.troubles:
            self.draft.skipped.append(Skipped(self._place(trouble.start), "", str(trouble)))
        for number, formula in enumerate(self.formulas):
            budget.check()
            try:
                self._add(number, formula)
            except Unreadable as fault:
                self._skip(formula, formula.tokens, str(fault))
            except RecursionError:
                self._skip(formula, formula.tokens, "it is nested too deeply")
        return self.draft

    def _place(self, start: int, theorem: object = "") -> SourceLine:
        file, line = self.document.place(start)
        return SourceLine(file.name, line, str(theorem))

    def _skip(self, formula: PrintedFormula, tokens: list[TexToken], reason: str) -> None:
        place = self._place(tokens[0].start, formula.where)
        self.draft.skipped.append(Skipped(place, _shown(tokens), reason))

    def _hypotheses(self, formula: PrintedFormula) -> Hypotheses:
        theorem = formula.where.theorem
        if theorem is None:
            return Hypotheses()
        if theorem not in self.hypotheses:
            self.hypotheses[theorem] = hypotheses_of("".join(theorem.prose), self._inline)
        return self.hypotheses[theorem]

    def _tidied(self, formula: PrintedFormula) -> list[TexToken]:
        try:
            return tidy_formula(formula.tokens, formula.macros)
        except TooLong as fault:
            self.too_long += 1
            if self.too_long > _MOST_TOO_LONG:
                raise self.document.error_at(fault) from None
            raise

    def _inline(self, number: int) -> str:
        """Return an inline formula without its macros and its punctuation, or "" for any other."""
        with suppress(Unreadable, RecursionError, IndexError):
            if not self.formulas[number].is_display:
                return f"${written(self._tidied(self.formulas[number])[1:]).rstrip('.,;')}$"
        return ""

    def _add(self, number: int, formula: PrintedFormula) -> None:
        tokens = self._tidied(formula)
        if not (formula.is_display or has_relation(leaves(tokens))):
            return
        hypotheses = self._hypotheses(formula)
        if number in hypotheses.formulas:
            self._skip(formula, tokens[1:], "it is a hypothesis, and is suggested with the claims")
            return
        statements, asides = lay_out(tokens)
        for statement in statements:
            outer = (place for place, depth in enumerate(depths(statement)) if depth <= 0)
            signs = [place for place in outer if statement[place].text in SIDE_ENDS]
            if not signs:
                self._skip(formula, statement, "it has no relation outside brackets")
            sides = [statement[a + 1 : b] for a, b in pairwise([-1, *signs, len(statement)])]
            alone = _standing_alone(sides)
            _refuse_context(statement, [statement[sign].text for sign in signs])
            for sign, (left, right) in zip(signs, pairwise(sides), strict=True):
                link = [*left, statement[sign], *right]
                place = self._place(statement[sign].start, formula.where)
                try:
                    self.draft.claims.append(self._claim(link, place, alone, hypotheses, asides))
                except InputError as fault:
                    self.draft.skipped.append(Skipped(place, _shown(link), str(fault)))

    def _claim(
        self,
        link: list[TexToken],
        place: SourceLine,
        alone: set[str],
        hypotheses: Hypotheses,
        asides: list[str],
    ) -> DraftedClaim:
        stated = {name: Declaration(True, texts) for name, texts in hypotheses.ranges.items()}
        base, latex = self.draft.log_base or _TRIAL_BASES[0], f"${written(link)}$"
        names = read_statement(link, Vocabulary({}, {}, base, {*alone, *stated})).names()
        assumed = {text: own for text, own in hypotheses.assumptions.items() if own & {*names}}
        # Read it again as the claims file will, with every name declared.
        names += sorted(set().union(*assumed.values()))
        declared = dict.fromkeys(names, Declaration(True, ["real"])) | stated
        order = {name: number for number, name in enumerate(declared)}
        claim, *others = (
            Transcriber(declared, {}, base, declares_letters=True).claim(
                latex, [*assumed], (), order
            )
            for base in ([base] if self.draft.log_base else _TRIAL_BASES)
        )
        ranges = {name: text if name in stated else None for name, text in claim.vars}
        needs_log_base = any(other != claim for other in others)
        return DraftedClaim(
            self._new_id(place),
            place,
            latex,
            claim.statement,
            ranges,
            claim.assume,
            asides,
            needs_log_base,
        )

    def _new_id(self, place: SourceLine) -> str:
        stem = "" if place.file == self.draft.paper else os.path.splitext(place.file)[0] + "-"
        self.ids[name := f"{stem}L{place.line}"] += 1
        return name if self.ids[name] == 1 else f"{name}.{self.ids[name]}"


def _shown(tokens: list[TexToken]) -> str:
    return written(tokens[:_SHOWN_TOKENS])


def _refuse_context(statement: list[TexToken], relations: list[str]) -> None:
    """Refuse a chain whose links do not stand on their own."""
    if any(token.text in (r"\mod", r"\pmod") for token in statement):
        raise Unreadable("it is a chain of congruences")
    arrows = [place for place, sign in enumerate(relations) if sign == r"\to" or "arrow" in sign]
    if arrows and any(sign in RELATIONS for sign in relations[arrows[0] :]):
        raise Unreadable("its arrow may be an implication")


def _standing_alone(sides: list[list[TexToken]]) -> set[str]:
    """Return the names that the whole chain shows to be numbers. Refuse it if some may be none."""
    tokens = []
    for side in sides:
        with suppress(Unreadable):
            tokens += [*latex_tokens(side, Vocabulary(log_base=_TRIAL_BASES[0])), Lexeme("==")]
    refuse_labels(tokens, Vocabulary())
    return standing_alone(tokens)
