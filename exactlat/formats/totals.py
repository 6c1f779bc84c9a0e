"""Rows of a spreadsheet that sum up the others. They read as balls, and only earn a warning."""

import math
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_LABEL = re.compile(
    r"\W*(?:"
    r"(?P<sums>(?:grand |sub-?|zwischen|gesamt)?(?:total[es]?|sum|summe|somme|suma)|all|gesamt)"
    r"|(?P<means>means?|average|avg|mittelwert|moyenne))\b",
    re.IGNORECASE,
)
# A spreadsheet may save a summary as it shows it, to a few digits.
_LABELLED_TOLERANCE, _UNLABELLED_TOLERANCE = 5e-3, 1e-9
# Fewer rows than this add up to the next too often by chance, as 1 + 2 = 3 does.
_LEAST_UNLABELLED = 3


class NumberRow(NamedTuple):
    line: int
    label: str | None  # what `summary_label` makes of its words
    is_last: bool
    numbers: list[float]  # the centre, and then the size


class _Sums:
    def __init__(self) -> None:
        self.rows, self.columns = 0, list[float]()

    def add(self, numbers: list[float]) -> None:
        before = self.columns or [0.0] * len(numbers)
        self.rows, self.columns = self.rows + 1, [*map(sum, zip(before, numbers, strict=True))]

    def give(self, numbers: list[float], divisor: int, tolerance: float) -> bool:
        return self.rows > 0 and all(
            math.isclose(total / divisor, number, rel_tol=tolerance, abs_tol=tolerance)
            for total, number in zip(self.columns, numbers, strict=True)
        )


def summary_label(words: Iterable[str]) -> str | None:
    """Return `sums` or `means` if one of a row's cells of text calls it that, as "Total" does."""
    return next((match.lastgroup for word in words if (match := _LABEL.match(word))), None)


def summary_rows(rows: Iterable[NumberRow]) -> Iterator[tuple[int, str]]:
    """Yield the line of each row that holds the `sums` or the `means` of other rows."""
    whole, section, labelled = _Sums(), _Sums(), []
    for row in rows:
        if row.label:
            labelled.append((row, section))
            section = _Sums()
            continue
        is_telling = whole.rows >= _LEAST_UNLABELLED and any(row.numbers[:-1])
        if row.is_last and is_telling and whole.give(row.numbers, 1, _UNLABELLED_TOLERANCE):
            yield row.line, "sums"
        whole.add(row.numbers)
        section.add(row.numbers)
    for row, above in labelled:
        for sums in (whole, above):
            if sums.give(
                row.numbers, sums.rows if row.label == "means" else 1, _LABELLED_TOLERANCE
            ):
                yield row.line, str(row.label)
                break
