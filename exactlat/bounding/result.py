"""The answer of `bounds`, and what a method of finding one offers."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Protocol

from exactlat.runtime.budget import Budget
from exactlat.syntax.digits import abbreviate

# The two ends, and the copies that are made of them while they are rounded and compared.
_BYTES_PER_BIT = 1


@dataclass(frozen=True)
class Enclosure:
    """Integers with `lower <= count <= upper`, and the method that last narrowed them."""

    lower: int
    upper: int
    method: str

    @property
    def exact(self) -> bool:
        """Whether the two ends agree, so that they are the count."""
        return self.lower == self.upper

    def __repr__(self) -> str:
        lower, upper = abbreviate(self.lower, upward=False), abbreviate(self.upper, upward=True)
        return f"Enclosure(lower={lower}, upper={upper}, method={self.method!r})"


class Cost(NamedTuple):
    """The estimated time and bytes of a run. It guides choices, and no proof rests on it."""

    seconds: float
    memory: float = 0


OUT_OF_REACH = Cost(math.inf)


class Method(Protocol):
    """A way to enclose one count. It aims at a relative width `target`, and may miss."""

    def cost(self, target: float) -> Cost: ...

    def run(self, target: float) -> tuple[int, int] | None:
        """Return proved ends, or None if the run proved nothing."""


def admit_ends(bits: float, budget: Budget) -> None:
    """Raise LimitError if two ends of this many bits are past the limit on memory."""
    budget.admit("the size of the bounds", memory=bits * _BYTES_PER_BIT)


def meets(enclosure: Enclosure, rel: Fraction) -> bool:
    """Say exactly whether `upper <= (1 + rel) * lower`."""
    return (enclosure.upper - enclosure.lower) * rel.denominator <= enclosure.lower * rel.numerator


def relative_width(lower: int, upper: int) -> float:
    """Return about `upper/lower - 1`."""
    if lower <= 0 or upper.bit_length() > lower.bit_length() + 1000:  # floats end at 2**1024
        return math.inf
    return (upper - lower) / lower


def narrowed(known: Enclosure, lower: int, upper: int, method: str) -> Enclosure:
    """Return the intersection of two enclosures of one count."""
    lower, upper = max(lower, known.lower), min(upper, known.upper)
    if lower > upper:
        raise AssertionError(f"the methods {known.method} and {method} contradict each other")
    is_new = (lower, upper) != (known.lower, known.upper)
    return Enclosure(lower, upper, method) if is_new else known
