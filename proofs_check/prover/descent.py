"""Local minima of an expression on a domain, by line searches at high precision.

A position gives each variable as a number in [0, 1], which a Prober maps to a point of the domain.
"""

from collections.abc import Callable, Sequence
from itertools import product

from flint import arb
from gmpy2 import mpq

from proofs_check.checker.terms import Rational
from proofs_check.prover.arb_values import Arb, Probe
from proofs_check.prover.probes import Position, Prober

Objective = Callable[[Probe], Arb]
_WORST = arb("inf")
# Near the golden section 0.382, with a small denominator, so that positions need few bits.
_SECTION = mpq(3, 8)


def height(prober: Prober, objective: Objective, position: Position) -> Arb:
    """Return the objective's upper bound, so that rounding noise never looks like a dip."""
    point = prober.at(position)
    return _WORST if point is None else _upper(objective(point))


def _upper(value: Arb) -> Arb:
    return value.upper() if value.is_finite() else _WORST


def refine(f: Callable[[Rational], Arb], a: Rational, b: Rational, c: Rational,
           steps: int) -> Rational:  # fmt: skip
    """Shrink a bracket a <= b <= c around a minimum, and return the x with the least f(x) seen."""
    least = f(b)
    for _ in range(steps):
        x = b + ((c if c - b > b - a else a) - b) * _SECTION
        if (value := f(x)) < least:
            a, c = (b, c) if x > b else (a, b)
            b, least = x, value
        else:
            a, c = (a, x) if x > b else (x, c)
    return b


def local_minima(prober: Prober, objective: Objective, grid: Sequence[Rational], count: int,
         steps: int) -> list[Position]:  # fmt: skip
    """Return the lowest few local minima on a domain with one variable."""

    def f(u: Rational) -> Arb:
        return height(prober, objective, (u,))

    padded = [grid[0], *grid, grid[-1]]
    values = [_WORST, *map(f, grid), _WORST]
    lows = [i for i in range(1, len(grid) + 1) if values[i - 1] > values[i] <= values[i + 1]]
    lows.sort(key=lambda i: (i in (1, len(grid)), values[i]))
    return [(refine(f, padded[i - 1], padded[i], padded[i + 1], steps),) for i in lows[:count]]


def descend(prober: Prober, objective: Objective, start: Position, grid: Sequence[Rational],
            steps: int) -> Position:  # fmt: skip
    """Minimise along each coordinate in turn, and then along the direction of the whole move."""
    position = start
    for index in range(len(start)):

        def f(u: Rational, at: Position = position, index: int = index) -> Arb:
            return height(prober, objective, (*at[:index], u, *at[index + 1 :]))

        line = sorted({*grid, position[index]})
        best = min(range(len(line)), key=lambda i: (f(line[i]), line[i] != position[index]))
        u = refine(f, line[max(best - 1, 0)], line[best], line[min(best + 1, len(line) - 1)], steps)
        position = (*position[:index], u, *position[index + 1 :])

    def onward(s: Rational) -> Position:
        return tuple(
            min(max(b + (b - a) * s, mpq(0)), mpq(1)) for a, b in zip(start, position, strict=True)
        )

    return onward(
        refine(lambda s: height(prober, objective, onward(s)), mpq(0), mpq(0), mpq(8), steps // 2)
    )


def lowest_corner(prober: Prober, objective: Objective) -> Probe:
    """From the lowest non-extreme sample, move each coordinate to an end if the objective falls."""
    position, point = min(
        prober.samples.items(), key=lambda item: (not item[1].moderate, _upper(objective(item[1])))
    )
    for index, end in product(range(len(position)), (mpq(0), mpq(1))):
        moved = (*position[:index], end, *position[index + 1 :])
        other = prober.samples.get(moved) or prober.at(moved)
        if other and _upper(objective(other)) < _upper(objective(point)):
            position, point = moved, other
    return point
