"""Finds the rows of a spreadsheet that hold sums or means of others, and may not be balls."""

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
# A row labelled as a total may be rounded to three digits. Any other must match to float accuracy.
_LABELLED_TOLERANCE, _UNLABELLED_TOLERANCE = 5e-3, 1e-9
# Fewer rows than this add up to the next too often by chance, as 1 + 2 = 3 does.
_LEAST_UNLABELLED = 3


class NumberRow(NamedTuple):
    line: int
    label: str | None  # "sums" or "means", from `summary_label`
    is_last: bool
    numbers: list[float]  # the centre, and then the radius or bound


class _Sums:
    def __init__(self) -> None:
        self.rows, self.columns = 0, list[float]()

    def add(self, numbers: list[float]) -> None:
        before = self.columns or [0.0] * len(numbers)
        self.rows, self.columns = self.rows + 1, [*map(sum, zip(before, numbers, strict=True))]

    def match(self, numbers: list[float], divisor: int, tolerance: float) -> bool:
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
        is_testable = whole.rows >= _LEAST_UNLABELLED and any(row.numbers[:-1])
        if row.is_last and is_testable and whole.match(row.numbers, 1, _UNLABELLED_TOLERANCE):
            yield row.line, "sums"
        whole.add(row.numbers)
        section.add(row.numbers)
    for row, above in labelled:
        for sums in (whole, above):
            divisor = sums.rows if row.label == "means" else 1
            if sums.match(row.numbers, divisor, _LABELLED_TOLERANCE):
                yield row.line, str(row.label)
                break
