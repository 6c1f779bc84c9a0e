"""Both sides of a failing link along one variable, through the witness.

These floats only draw a picture; no verdict rests on them.
"""

from __future__ import annotations

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from exactlat.errors import ExactlatError
from exactlat.reals.convert import to_real
from exactlat.reals.enclosure import enclose
from proofs_check.claims import Claim
from proofs_check.prover.values import in_domain, term_values

_SAMPLES = 96
# Integers are drawn one by one in a window of at most this many.
_MOST_DOTS = 40
# The distances, as multiples of the witness's size, at which we look for the claim to hold again.
_PROBES = tuple(map(Fraction, ("1/4", "3/4", "15/16", "4095/4096", "2", "8", "64", "4096")))
# Each step narrows the window fourfold, so this reaches a failure 1e-36 wide.
_MOST_ZOOMS = 60
# A claim that is very slow to evaluate goes without a picture.
_MAX_SECONDS = 3.0


class Sample(NamedTuple):
    """`margin` is positive where the link holds with room to spare, and negative where it fails."""

    at: Fraction
    left: float
    right: float
    margin: float


class Section(NamedTuple):
    """Samples in increasing order of `variable`; `None` marks a gap in the domain."""

    variable: str
    samples: list[Sample | None]
    witness: Sample
    is_discrete: bool


def section_through(claim: Claim, witness: Mapping[str, str], link: int) -> Section | None:
    """Return the most telling section, or None if no variable gives one that can be drawn."""
    chain = claim.parse().chain
    left, right = (f"({text})" for text in chain.texts[link : link + 2])
    margin = f"{left} - {right}" if chain.relations[link][0] == ">" else f"{right} - {left}"
    # As a third term, the margin is computed before rounding, and so survives a close call.
    sides = replace(claim, statement=f"{left} < {right} < {margin}")
    deadline = time.monotonic() + _MAX_SECONDS
    try:
        names = sides.parse().mentioned(sides.parse().chain.terms)
        lines = [_Line(sides, witness, n, deadline) for n in witness if n in names]
        return _best_section(lines)
    except (ExactlatError, RecursionError, TimeoutError):
        return None


def _best_section(lines: list[_Line]) -> Section | None:
    """Prefer a real variable along which the claim comes true again, then one that matters."""
    lines.sort(key=lambda line: line.is_integer)
    for line in lines:
        if (reach := line.distance_to_truth()) and (found := line.section(reach * 5 / 2)):
            return found
    flat = None
    for found in filter(None, (line.section(line.scale) for line in lines)):
        if len({sample.margin for sample in found.samples if sample}) > 1:
            return found
        flat = flat or found
    return flat


@dataclass
class _Line:
    """The points that differ from the witness in one variable only."""

    sides: Claim
    witness: Mapping[str, str]
    variable: str
    deadline: float

    def __post_init__(self) -> None:
        value = to_real(self.witness[self.variable], self.variable)
        self.is_integer = self.sides.parse().ranges[self.variable].integer
        self.middle = (
            value if isinstance(value, Fraction) else Fraction(enclose(value, 200)[0], 2**200)
        )
        self.scale = max(abs(self.middle), Fraction(10 * self.is_integer)) or Fraction(1)

    def sample(self, at: Fraction) -> Sample | None:
        if time.monotonic() > self.deadline:
            raise TimeoutError
        at = Fraction(round(at)) if self.is_integer else at
        point: dict[str, Fraction | str] = dict(self.witness)
        if at != self.middle:
            point[self.variable] = at
        if not in_domain(self.sides, point):
            return None
        values = [value for value in term_values(self.sides, point) if value is not None]
        return Sample(at, *values) if len(values) == 3 else None

    def holds_at(self, offset: Fraction) -> bool:
        sample = self.sample(self.middle + offset)
        return sample is not None and sample.margin > 0

    def distance_to_truth(self) -> Fraction | None:
        distances = [Fraction(1)] * self.is_integer + [self.scale * probe for probe in _PROBES]
        offsets = (distance * side for distance in distances for side in (1, -1))
        offset = next(filter(self.holds_at, offsets), None)
        if offset is None:
            return None
        for _ in range(_MOST_ZOOMS):
            if not self.holds_at(offset / 4):
                return abs(offset)
            offset /= 4
        return self.scale  # It fails at the witness alone, so there is nothing to zoom in on.

    def section(self, reach: Fraction) -> Section | None:
        witness = self.sample(self.middle)
        if witness is None:
            return None
        reach = max(reach, Fraction(6 * self.is_integer))
        low, high = self._end(-reach), self._end(reach)
        is_discrete = self.is_integer and high - low <= _MOST_DOTS
        steps = int(high - low) if is_discrete else _SAMPLES
        if high == low:
            return None
        places = {self.middle, *(low + (high - low) * k / steps for k in range(steps + 1))}
        samples = [self.sample(at) for at in sorted(places)]
        if sum(sample is not None for sample in samples) < 2:
            return None
        return Section(self.variable, samples, witness, is_discrete)

    def _end(self, offset: Fraction) -> Fraction:
        """Return the point at `offset`, or by bisection one near where the domain ends."""
        inside, outside = self.middle, self.middle + offset
        if sample := self.sample(outside):
            return sample.at
        for _ in range(10):
            halfway = (inside + outside) / 2
            if sample := self.sample(halfway):
                inside = sample.at
            else:
                outside = halfway
        return inside
