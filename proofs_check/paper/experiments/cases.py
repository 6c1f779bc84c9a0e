"""A `Case` is one instance of a claim. `judge` turns many of them into a verdict."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from exactlat.errors import UndecidedError
from exactlat.reals.decide import sign
from exactlat.reals.enclosure import to_float
from exactlat.reals.irrational import Irrational, Real
from exactlat.reals.render import to_text
from exactlat.runtime.budget import Budget

Value: TypeAlias = Real | int
Instance: TypeAlias = Mapping[str, object]  # the values of a claim's parameters, by name

_SIGNS = {"<": (-1,), "<=": (-1, 0), "==": (0,), ">=": (0, 1), ">": (1,)}
_WORDS = {"<": "below", "<=": "at most", "==": "to be", ">=": "at least", ">": "above"}
# For readable messages only: p/q is shown as a decimal once |p| q reaches this.
_MAX_EXACT = 10**6
_MAX_LISTED = 4  # More values of one parameter are summarised, not listed.


@dataclass(frozen=True)
class Case:
    """The claim `left relation right`, on one instance. `subject` says what `left` is."""

    instance: Instance
    subject: str
    left: Value
    relation: str
    right: Value

    @property
    def holds(self) -> bool:
        return sign(self.left - self.right) in _SIGNS[self.relation]


Cases: TypeAlias = Iterator[Case]


@dataclass(frozen=True)
class ExperimentResult:
    """`checked` or `refuted`, the instance that fails, and what was seen."""

    verdict: str
    witness: dict[str, str] | None
    detail: str


def judge(cases: Iterable[Case], budget: Budget) -> ExperimentResult:
    """Return the first failure, or say what was tried.

    >>> judge([Case({"n": 2}, "n squared", 4, "<", 3)], Budget()).detail
    'n squared is 4; the claim needs it below 3.'
    """
    tried: dict[str, dict[object, None]] = {}
    comparisons = 0
    for case in cases:
        budget.check()
        if not case.holds:
            witness = {name: _spell(value) for name, value in case.instance.items()}
            return ExperimentResult("refuted", witness, _describe_failure(case))
        comparisons += 1
        for name, value in case.instance.items():
            tried.setdefault(name, {})[value] = None
    if not comparisons:
        raise UndecidedError("the experiment found no instance to try")
    ranges = "; ".join(_describe_values(name, list(values)) for name, values in tried.items())
    detail = f"All {comparisons:,} exact comparisons held. Tried: {ranges}."
    return ExperimentResult("checked", None, detail)


def between(instance: Instance, subject: str, low: Value, x: Value, high: Value) -> Cases:
    """Yield the two halves of `low <= x <= high`."""
    yield Case(instance, subject, x, ">=", low)
    yield Case(instance, subject, x, "<=", high)


def _describe_failure(case: Case) -> str:
    left, right = _abbreviate(case.left), _abbreviate(case.right)
    return f"{case.subject} is {left}; the claim needs it {_WORDS[case.relation]} {right}."


def _describe_values(name: str, values: list[Any]) -> str:
    if len(values) <= _MAX_LISTED:
        return f"{name} = {', '.join(map(_spell, values))}"
    if all(isinstance(value, int | Fraction) for value in values):
        return f"{len(values):,} values of {name} from {min(values)} to {max(values)}"
    return f"{len(values):,} values of {name}"


def _spell(value: object) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_spell, value))})"
    return to_text(value) if isinstance(value, Irrational) else str(value)


def _abbreviate(value: Value) -> str:
    if not isinstance(value, Irrational) and abs(value.numerator) * value.denominator < _MAX_EXACT:
        return str(value)
    return f"about {to_float(value):.8g}"
