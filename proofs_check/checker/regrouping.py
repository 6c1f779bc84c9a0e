"""Sharper interval bounds: group a sum or product in several ways, and intersect the bounds."""

from collections.abc import Iterator, Mapping
from math import inf

from gmpy2 import mpq

from proofs_check.checker import terms as t
from proofs_check.checker.enclosure import BoxBounds
from proofs_check.checker.intervals import Interval, point
from proofs_check.checker.terms import Expr, ExprAtom, Monomial, Rational

# A ratio is a product such as a/b that is known to be positive. Subsets are tried, hence the cap.
_MAX_RATIOS = 5
# In more variables than this, a term is factored out of a sum only if no other can share its sign.
_FEW_VARIABLES = 2
_ZERO, _ONE = mpq(0), mpq(1)


class Regrouping(BoxBounds):
    """Bounds from the same box and facts as `plain`: slower, but more often finite."""

    def __init__(self, plain: BoxBounds) -> None:
        super().__init__(plain.box, plain.arithmetic)
        self.plain, self.known = plain, plain.known
        self._ratios = [
            (shape[0][0], known)
            for shape, known in self.known.items()
            if len(shape) == 1 and len(shape[0][0]) > 1 and known.above_zero(strict=True)
        ][:_MAX_RATIOS]

    def _sum(self, e: Expr) -> Interval:
        bounds = super()._sum(e)
        if len(e.terms) > 1 and bounds.lo <= 0 <= bounds.hi:
            for other in (*self._around_known_sums(e), *self._around_one_term(e)):
                bounds = bounds.narrowed(other)
        return bounds

    def _around_known_sums(self, e: Expr) -> Iterator[Interval]:
        """Bound a - b + c as (a - b) + c, where bounds on a - b are known."""
        coefficients = dict(e.terms)
        for shape, known in self.known.items():
            if len(shape) > 1 and all(mono in coefficients for mono, _ in shape):
                for c in {coefficients[mono] / d for mono, d in shape}:
                    yield known.times(point(c)).plus(self(e - t.from_terms(shape) * c))

    def _around_one_term(self, e: Expr) -> Iterator[Interval]:
        """Bound a + b as a * (1 + b/a), where a is not 0."""
        parts = [self.monomial(mono).times(point(c)) for mono, c in e.terms]
        for signed in (parts, [part.negated() for part in parts]):
            positive = [index for index, part in enumerate(signed) if part.hi > 0]
            for index in (
                positive if len(positive) == 1 or len(e.variables) <= _FEW_VARIABLES else ()
            ):
                taken, scale = e.terms[index]
                if taken and signed[index].above_zero(strict=True):
                    bracket, inverse = point(_ZERO), tuple((atom, -q) for atom, q in taken)
                    for mono, c in e.terms:
                        ratio, c = t.multiply(mono + inverse, c / scale)
                        bracket = bracket.plus(self.monomial(ratio).times(point(c)))
                    yield parts[index].times(bracket)

    def _product(self, mono: Monomial) -> Interval:
        bounds = self._around_ratios(mono, dict(mono), self._ratios)
        exponents = [atom.args[0] * q for atom, q in mono if atom.op == "exp"]
        if len(exponents) > 1:
            rest = self.monomial(tuple(factor for factor in mono if factor[0].op != "exp"))
            bounds = bounds.narrowed(rest.times(self.arithmetic.exp(self(t.total(exponents)))))
        for pair, other in self._exponential_pairs(mono):
            rest = self.monomial(tuple(factor for factor in mono if factor[0] not in pair))
            bounds = bounds.narrowed(rest.times(other))
        return bounds

    def _around_ratios(
        self,
        mono: Monomial,
        own: Mapping[ExprAtom, Rational],
        ratios: list[tuple[Monomial, Interval]],
    ) -> Interval:
        """Bound a*c/b as (a/b) * c. Atoms not in `own` get plain bounds, to end the recursion."""
        bounds, powers = point(_ONE), dict(mono)
        for factor in mono:
            part = (self if factor[0] in own else self.plain).monomial((factor,))
            bounds = bounds.times(part).rounded(self.arithmetic.precision)
        for index, (ratio, known) in enumerate(ratios):
            shared = [powers[atom] / q for atom, q in ratio if atom in powers]
            for k in {k for k in shared if len(shared) > 1 and k.denominator == 1}:
                rest, c = t.multiply([*mono, *((atom, -k * q) for atom, q in ratio)], _ONE)
                other = self._around_ratios(rest, own, ratios[index + 1 :]).times(point(c))
                bounds = bounds.narrowed(other.times(self.arithmetic.power(known, k)))
        return bounds

    def _exponential_pairs(
        self, mono: Monomial
    ) -> Iterator[tuple[tuple[ExprAtom, ExprAtom], Interval]]:
        """Bound pairs of factors like x**2 * exp(-x) or log(x) * x, where decay beats growth."""
        powers = dict(mono)
        for atom, a in mono:
            # Write atom**a as exp(a * exponent).
            exponent = atom.args[0] if atom.op == "exp" else t.make_atom("log", atom.expr).expr
            for v, m in exponent.terms[0][0]:
                if v in powers and v.variables:
                    k = powers[v] / m
                    others = tuple(f for f in exponent.terms[0][0] if f[0] is not v)
                    rate = self.monomial(others).times(point(a)).absolute().lo
                    way = self(exponent).times(point(-a if k > 0 else a))
                    if rate > 0 and way.above_zero():
                        size = self._peak(abs(k), rate, self.monomial(((v, m),)).absolute().lo)
                        size = size if k > 0 else size.reciprocal()
                        plain = self.monomial(((atom, a),)).times(self.monomial(((v, powers[v]),)))
                        for signed in (size, size.negated()):
                            if plain.times(signed).above_zero():
                                yield (atom, v), plain.narrowed(signed)

    def _peak(self, k: Rational, rate: Rational, least: Rational) -> Interval:
        """Enclose w**k * exp(-r*w) for w >= least and r >= rate. It decreases for w > k/rate."""
        w = max(least, k / rate)
        top = self.arithmetic.power(point(w), k).times(self.arithmetic.exp(point(-rate * w))).hi
        return Interval(_ZERO, top, False, top == inf)
