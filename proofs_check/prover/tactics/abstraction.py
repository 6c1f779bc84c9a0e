"""Tactics that replace a subterm by a variable, or by a bound on it.

Move(..., w) has search weight w (lower is tried sooner); `yield n` pauses after n units of work.
"""

import random
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from math import inf

from gmpy2 import mpq

from proofs_check.checker import terms as t
from proofs_check.checker.calculus import derivative
from proofs_check.checker.intervals import Interval
from proofs_check.checker.limits import Rejected
from proofs_check.checker.terms import Expr, ExprAtom
from proofs_check.prover.arb_values import Probe, arb_of, sign
from proofs_check.prover.descent import lowest_corner
from proofs_check.prover.moves import Move, View, atoms_in, script, size
from proofs_check.prover.probes import value_within

_TAYLOR_DEGREES = (1, 2, 3, 4, 5)  # a higher one makes the goal too long to help
# The point about which each function is expanded.
_CENTRES = {"exp": 0, "log": 1, "sin": 0, "cos": 0, "atan": 0}
# Bounds that are worth proving for a subterm when interval arithmetic does not give them.
_ROUND_BOUNDS = [mpq(k, 2) for k in (-4, -2, -1, 0, 1, 2, 4)]
# Where in its range a new variable is tried. The ends come twice, since most failures are there.
_TRIAL_POSITIONS = [mpq(0), mpq(1), mpq(0), mpq(1), mpq(1, 2), mpq(1, 100), mpq(99, 100)]
_MAX_STAND_INS = 12  # subterms that are tried; each costs a pass over the probes


def likely_range(view: View, term: Expr) -> tuple[Interval, list[Move]]:
    """Return bounds on a term, and the moves that prove those which only the samples suggest."""
    span, moves = view.domain.bounds(term), []
    values = [(x, p.moderate) for p in view.points if (x := p(term)).is_finite()]
    for way in (1, -1) if values else ():
        if len(view.prober.axes) > 2:
            values.append(
                (lowest_corner(view.prober, partial(Probe.__call__, e=term * way))(term), False)
            )
        near = span if way == 1 else span.negated()
        for bound in reversed([bound for bound in _ROUND_BOUNDS if bound > near.lo]):
            gaps = [(sign(x * way - arb_of(bound)), moderate) for x, moderate in values]
            if all(gap != -1 for gap, _ in gaps):
                strict = bound == 0 and (0, True) not in gaps
                moves.append(Move("have", (term * way - bound, strict)))
                near = near.meet(Interval(bound, inf, strict))
                span = near if way == 1 else near.negated()
                break
    return span, moves


def generalise(view: View) -> Iterator[Move | float]:
    """Let variables stand for as many subterms as possible, largest first, while the goal holds."""
    if len(view.names) < 2:
        return
    e, points, rng = view.expr, [p for p in view.points for _ in range(2)], random.Random(0)
    steps: list[Move] = []
    atoms = [atom for atom in view.atoms if atom.op != "var" and size(atom.expr) > 12]
    for index, atom in enumerate(sorted(atoms, key=lambda a: -size(a.expr))[:_MAX_STAND_INS]):
        if atom not in atoms_in(e):
            continue
        name = view.fresh_name(index)
        after = t.substitute(e, {atom: t.variable(name)})
        for is_guessed in (False, True):
            span, proofs = (
                likely_range(view, atom.expr) if is_guessed else (view.domain.bounds(atom.expr), [])
            )
            if is_guessed and not proofs:
                break
            trials = [
                p.moved(name, value_within(span, rng.choice(_TRIAL_POSITIONS))) for p in points
            ]
            if _holds(after, trials, points, e) and _holds_at_ends(after, name, span, points[::6]):
                steps += [
                    *proofs,
                    Move("substitute", (name, atom.expr, atom.expr, t.variable(name))),
                ]
                e, points = after, trials
                break
    if steps:
        gain = size(e) / (1 + len(e.variables)) / (size(view.expr) / (1 + len(view.names)))
        yield script(*steps, weight=max(0.2, gain))
    yield 3.0


def _holds_at_ends(e: Expr, name: str, span: Interval, points: list[Probe]) -> bool:
    ends = [value_within(span, mpq(u)) for u in (0, 1)]
    return not any(point.moved(name, end)(e) < 0 for point in points for end in ends)


def _holds(e: Expr, points: list[Probe], before: list[Probe], original: Expr) -> bool:
    return not any(
        p(e) < 0 or (not p(e).is_finite() and q.moderate and q(original).is_finite())
        for p, q in zip(points, before, strict=True)
    )


def abstract(view: View) -> Iterator[Move]:
    """Let a variable stand for a subterm, and keep only that subterm's bounds."""
    name = view.fresh_name()
    atoms = [atom for atom in view.atoms if atom.op not in ("var", "max", "abs")]
    for atom in sorted(atoms, key=lambda atom: -size(atom.expr))[:6]:
        after = t.substitute(view.expr, {atom: t.variable(name)})
        if size(after) < size(view.expr) or atom.op != "group":
            is_alone = not after.variables & atom.variables
            args = name, atom.expr, atom.expr, t.variable(name)
            yield Move("substitute", args, 0.6 if is_alone else 1.5)


def replace_by_bound(view: View, atom: ExprAtom, bound: Expr, note: Move) -> Iterator[Move]:
    """Replace a subterm by a bound that the move `note` proves, if the goal is monotone in it."""
    name = view.fresh_name()
    with suppress(Rejected):
        after = t.substitute(view.expr, {atom: bound})
        found = view.signs(atom.expr - bound)
        if atom not in view.atoms or len(found) != 1 or not view.is_plausible(after):
            return
        if not all(
            p(after).is_finite() for p in view.points if p.moderate and p(view.expr).is_finite()
        ):
            return
        for steep in (False, True) if view.strict else (False,):
            yield script(
                note,
                Move("substitute", (name, atom.expr, atom.expr, t.variable(name))),
                Move("monotone", (name, bound, min(found), False, steep)),
            )


def _approximations(op: str) -> Iterator[Expr]:
    """Yield Taylor polynomials p(t) of `op`; also -p(1/t) for log, and 1/p(-t) for exp."""
    x = t.variable("t")
    slope, centre = t.FUNCTIONS[op](x), t.number(_CENTRES[op])
    polynomial, factorial = t.at(slope, "t", centre), 1
    for degree in _TAYLOR_DEGREES:
        slope, factorial = derivative(slope, "t"), factorial * degree
        polynomial += t.at(slope, "t", centre) * t.power(x - centre, degree) / factorial
        yield polynomial
        if op == "log":
            yield -t.at(polynomial, "t", t.ONE / x)
        if op == "exp":
            yield t.ONE / t.at(polynomial, "t", -x)


def taylor_bounds(view: View) -> Iterator[Move]:
    """Replace a function by the shortest Taylor polynomial that keeps the goal true.

    That the polynomial bounds the function is proved as a lemma in one variable.
    """
    if len(view.names) < 2 and size(view.expr) < 40:
        return
    x = t.variable("t")
    for atom in [atom for atom in view.atoms if atom.op in _CENTRES][::-1][:5]:
        inside, f = atom.args[0], t.FUNCTIONS[atom.op](x)
        span = view.domain.bounds(inside).rounded(8)
        given = [x - span.lo] * (span.lo != -inf) if span.lo != -inf else []
        given += [-x + span.hi] if span.hi != inf else []
        for rank, polynomial in enumerate(dict.fromkeys(_approximations(atom.op))):
            with suppress(Rejected):
                bound = t.at(polynomial, "t", inside)
                way = min(view.signs(atom.expr - bound), default=1)
                args = "t", (f - polynomial) * way, False, given, inside
                moves = list(
                    replace_by_bound(view, atom, bound, Move("lemma", args, 0.9 + rank / 5))
                )
                yield from moves
                if moves:
                    break
