"""Integers at which a sinusoid or a fractional part is nearly at a zero, a peak or a jump.

Samples miss such integers, but continued fractions find them. A phase is argument / period.
"""

from collections.abc import Iterator
from contextlib import suppress
from math import inf

from flint import arb
from gmpy2 import mpq

from proofs_check.checker import terms as t
from proofs_check.checker.calculus import derivative
from proofs_check.checker.limits import Rejected, tick
from proofs_check.checker.terms import Expr, Rational
from proofs_check.prover.arb_values import Probe, to_rational
from proofs_check.prover.probes import Prober

_PERIODS = {"sin": t.PI * 2, "cos": t.PI * 2, "floor": t.ONE}
# For a larger step in n, the working precision no longer gives the phase to within 1/step.
_MAX_STEP = 10**50
_MAX_PHASES = 3  # each costs four continued fractions


def _approach(rate: Rational, gap: Rational) -> Iterator[int]:
    """Yield increasing n for which n*rate is ever nearer to `gap` modulo 1, from both sides.

    >>> list(_approach(mpq(314159265, 10**8), mpq(1, 2)))[:4]
    [4, 60, 166, 16438]
    """
    n, gap = 0, gap % 1
    # `step` is the denominator of a convergent of `rate`. Adding it to n adds `drift` to the phase.
    (before, back), (step, drift) = (0, mpq(-1)), (1, rate % 1)
    while drift and step < _MAX_STEP:
        # Overshooting leaves a gap of the next drift's sign.
        times = int(gap // drift) + 1
        n, gap = n + times * step, gap - times * drift
        yield n
        whole = int(-back // drift)
        (before, back), (step, drift) = (step, drift), (before + whole * step, back + whole * drift)


def special_phases(prober: Prober, e: Expr) -> Iterator[Probe]:
    """Yield points where a phase of `e`, affine in an integer variable, nears a multiple of 1/4."""
    phases = dict.fromkeys(
        atom.args[0] / _PERIODS[atom.op]
        for atom, _ in t.powers_in(e)
        if atom.op in _PERIODS and atom.variables & prober.domain.integers
    )
    for phase in list(phases)[:_MAX_PHASES] if prober.points else ():
        for name in sorted(phase.variables & prober.domain.integers):
            start = min(prober.points, key=lambda p: (not p.moderate, abs(p.values[name]).mid()))
            lo, hi = prober.domain.ranges[name][:2]
            way = -1 if hi != inf and -lo > hi else 1
            with suppress(Rejected):
                yield from _along(start, phase, name, way)


def _along(start: Probe, phase: Expr, name: str, way: int) -> Iterator[Probe]:
    slope = derivative(phase, name)
    if name in slope.variables or not (start(slope) + start(phase)).is_finite():
        return
    rate, now = to_rational(start(slope)) * way, to_rational(start(phase))
    for quarter in range(4):
        tick()
        for n in _approach(rate, mpq(quarter, 4) - now):
            yield start.moved(name, start.values[name] + arb(n * way))
