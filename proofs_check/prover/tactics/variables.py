"""Tactics that remove variables, change them, or let one stand for a subterm."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations, product
from math import inf

from gmpy2 import mpq

from proofs_check.checker import terms as t
from proofs_check.checker.algebra import expand
from proofs_check.checker.calculus import derivative
from proofs_check.checker.goals import Domain
from proofs_check.checker.limits import Rejected
from proofs_check.checker.terms import Atom, Expr
from proofs_check.prover.equations import factorise, roots
from proofs_check.prover.moves import SURE, Move, View, script, size
from proofs_check.prover.tactics.calculus import ends

_TAYLOR_DEGREES = (1, 2, 3, 4, 5)
# The point about which each function is expanded.
_CENTRES = {"exp": 0, "log": 1, "sin": 0, "cos": 0, "atan": 0}
_SMALL = 600


def tidy(view: View) -> Iterator[Move]:
    """Forget what has no bearing on the goal, and use an equation to remove a variable."""
    facts, names = view.domain.facts, set(view.names)
    for _ in facts:
        names = names.union(*(f.expr.variables for f in facts if f.expr.variables & names))
    keep = [index for index, fact in enumerate(facts) if fact.expr.variables & names]
    if len(keep) < len(facts) or len(names) < len(view.domain.box):
        if view.points or not facts:
            yield Move("forget", (keep,), SURE)
            return
        yield Move("forget", (list(range(len(facts))),), 0.1)
    if not view.points:
        yield Move("empty", (), 0.5)
        return
    for axis in view.sampler.axes:
        x = t.variable(axis.name)
        for edge in axis.edges:
            if axis.name in view.names and not view.signs(x - edge):
                yield Move("substitute", (view.fresh_name(), t.ZERO, x, edge), 0.2)
    own = [index for index, fact in enumerate(facts) if fact.expr.variables <= set(view.names)]
    # A fact about one variable is as cheap as the box, and may say more.
    single = [index for index in own if len(facts[index].expr.variables) == 1]
    if len(single) < len(facts):
        yield Move("forget", (single,), 0.3)
    if len(single) < len(own) < len(facts):
        yield Move("forget", (own,), 0.4)


def _essential_size(e: Expr, domain: Domain) -> float:
    """Return the size of the hardest factor."""
    e = domain.settle(e)
    sizes = [size(e)]
    if size(e) < _SMALL:
        with suppress(Rejected):
            sizes.append(max(size(factor) for factor, _ in factorise(expand(e))))
    return min(sizes)


def change(view: View) -> Iterator[Move | float]:
    """Make a subterm, a ratio or a product the new variable, if the goal gets simpler."""
    name, moves = view.fresh_name(), []
    u, now = t.variable(name), _essential_size(view.expr, view.domain)
    terms = [atom.expr for atom in view.atoms if atom.op in ("log", "exp")]
    terms += [arg for atom in view.atoms if atom.op != "group" for arg in atom.args]
    terms += [t.from_terms([(mono, mpq(1))]) for atom in view.atoms for arg in atom.args
              for mono, _ in arg.terms if len(mono) > 1]  # fmt: skip
    terms += [t.power(a.expr, mpq(1, q.denominator)) for a, q in t.powers_in(view.expr)
              if q.denominator > 1 and a.op in ("var", "group") and a.variables]  # fmt: skip
    if 2 <= len(view.names) <= 3:
        terms += [t.variable(x) / t.variable(y) for x, y in permutations(view.names, 2) if x < y]
    for term in sorted(dict.fromkeys(terms), key=size)[:10]:
        if size(term) <= size(u):
            continue
        box = Domain.of({**view.domain.ranges, name: view.domain.bounds(term)}, (), ())
        for old in sorted(term.variables)[:3]:
            x = t.variable(old)
            for new in roots(term - u, old, box)[:2]:
                with suppress(Rejected):
                    if view.signs(t.at(new, name, term) - x):
                        continue
                    after = _essential_size(t.at(view.expr, old, new), box)
                    if after < 0.9 * now:
                        weight = 1.5 * after / now * (1.5 if old in view.domain.integers else 1)
                        moves.append(Move("substitute", (name, term, x, new), weight))
    yield from sorted(moves, key=lambda move: move.weight)[:3]
    yield 3.0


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


def replace_by_bound(view: View, atom: Atom, bound: Expr, note: Move) -> Iterator[Move]:
    """Replace an atom by a bound on it, which `note` adds to the facts.

    A variable stands for the atom, and then moves to the bound.
    """
    name = view.fresh_name()
    with suppress(Rejected):
        after = t.substitute(view.expr, {atom: bound})
        found = view.signs(atom.expr - bound)
        if atom not in view.atoms or len(found) != 1 or not view.is_plausible(after):
            return
        if not all(
            p(after).is_finite() for p in view.points if p.tame and p(view.expr).is_finite()
        ):
            return
        for steep in (False, True) if view.strict else (False,):
            yield script(
                note,
                Move("substitute", (name, atom.expr, atom.expr, t.variable(name))),
                Move("monotone", (name, bound, min(found), False, steep)),
            )


def _approximations(op: str) -> Iterator[Expr]:
    """Yield Taylor polynomials of a function of `t`, and those that its symmetry gives."""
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


def shift(view: View) -> Iterator[Move]:
    """Measure a variable from its bound. A polynomial may then have only positive terms."""
    if len(view.names) < 2 or any(atom.op not in ("var", "group") for atom in view.atoms):
        return
    name = view.fresh_name()
    for old, side in product(view.names, (1, -1)):
        x, end = t.variable(old), ends(view, old, side)[0]
        if end and end.terms and (side == 1 or end.variables):
            args = name, (x - end) * side, x, end + t.variable(name) * side
            yield script(Move("substitute", args, 1.2 if side == 1 else 3), Move("expanded"))
