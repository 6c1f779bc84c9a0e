"""Both sides of a failing link along one variable, through the witness.

These floats only draw a picture; no verdict rests on them.
"""

from __future__ import annotations

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

from exactlat.errors import ExactlatError
from exactlat.reals.enclosure import enclose
from exactlat.reals.evaluate import evaluate
from exactlat.reals.grammar import parse
from exactlat.reals.tree import Node
from proofs_check.claims import Claim, Parsed
from proofs_check.prover.values import Evaluator, NoValue, Unsure, decided

_SAMPLES = 96
# Integers are drawn one by one in a window of at most this many.
_MOST_DOTS = 40
# The distances, as multiples of the witness's size, at which we look for the claim to hold again.
_PROBES = tuple(map(Fraction, ("1/4", "3/4", "15/16", "4095/4096", "2", "8", "64", "4096")))
# Each step narrows the window fourfold, so this reaches a failure 1e-36 wide.
_MOST_ZOOMS = 60
# A claim that is very slow to evaluate goes without a picture. CPU time, so load does not matter.
_MAX_SECONDS = 3.0
# A value is drawn once this many of its bits are right, or once it is too small for a float.
_DRAWN_BITS = 40
_NEGLIGIBLE = 1e-307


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
    parsed, deadline = claim.parse(), time.process_time() + _MAX_SECONDS
    names = parsed.mentioned(parsed.chain.terms[link : link + 2])
    try:
        point = {name: parse(text) for name, text in witness.items()}
        lines = [_Line(parsed, link, point, name, deadline) for name in point if name in names]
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

    claim: Parsed
    link: int
    witness: Mapping[str, Node]
    variable: str
    deadline: float

    def __post_init__(self) -> None:
        value = evaluate(self.witness[self.variable], {})
        self.is_integer = self.claim.ranges[self.variable].integer
        self.middle = (
            value if isinstance(value, Fraction) else Fraction(enclose(value, 200)[0], 2**200)
        )
        self.scale = max(abs(self.middle), Fraction(10 * self.is_integer)) or Fraction(1)

    def sample(self, at: Fraction) -> Sample | None:
        if time.process_time() > self.deadline:
            raise TimeoutError
        at = Fraction(round(at)) if self.is_integer else at
        point = dict(self.witness)
        if at != self.middle:
            point[self.variable] = Node("num", value=at)
        try:
            values = decided(self._values, self.claim, point)
        except (NoValue, Unsure):
            return None
        return Sample(at, *values) if values and all(map(math.isfinite, values)) else None

    def _values(self, at: Evaluator) -> list[float] | None:
        if not at.in_domain():
            return None
        chain = self.claim.chain
        left, right = map(at.value, chain.terms[self.link : self.link + 2])
        # The margin is taken before rounding, and so survives a close call.
        margin = left - right if chain.relations[self.link][0] == ">" else right - left
        return [_to_float(arb(value)) for value in (left, right, margin)]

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


def _to_float(ball: Any) -> float:
    """Return a ball's value, or raise Unsure so that it is computed to more digits."""
    if abs(ball) < _NEGLIGIBLE:
        return 0.0
    if ball.rel_accuracy_bits() < _DRAWN_BITS:
        raise Unsure
    return float(ball)
