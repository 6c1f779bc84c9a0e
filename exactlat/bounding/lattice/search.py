"""Bound a ball of any lattice, one layer at a time."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

from exactlat.bases.matrix import Matrix
from exactlat.bounding.lattice.formulas import theta_bounds, volume_bounds
from exactlat.bounding.methods import ExactCount
from exactlat.bounding.refinement import Offer, Refinement
from exactlat.bounding.result import OUT_OF_REACH, Cost, Enclosure, admit_ends, meets, narrowed
from exactlat.errors import InputError, LimitError
from exactlat.lattices.ellipsoid import Ellipsoid, Form
from exactlat.lattices.layers import Layer, layers_of
from exactlat.reals.functions import ZERO
from exactlat.reals.interrupts import paced
from exactlat.reals.precision import working_precision
from exactlat.runtime.budget import Budget

_METHODS = ("auto", "exact", "volume", "theta", "rounded")
_MOST_VALUES = 512  # The formulas are poor across so few layers, so a flat ball is cut into them.
_SPARE_BITS = 128  # of precision, beyond what `rel` asks for
# The width of a rounded ball is only predicted, so it aims at this share of a target.
_SAFETY = 0.8


def search_layers(ellipsoid: Ellipsoid, rel: Fraction, budget: Budget, method: str) -> Enclosure:
    """Return an enclosure within `rel`, or raise a LimitError that holds the best one."""
    if method not in _METHODS:
        raise InputError(f'method "{method}" needs a ball in Z^d; leave the method out')
    layers = layers_of(ellipsoid, _MOST_VALUES)
    found = [_by_formulas(layer, rel, budget, method) for layer in paced(layers)]
    # The widest go first. Thin layers at the rim may never meet `rel`, and seldom need to.
    failure: LimitError | None = None
    for place in sorted(range(len(found)), key=lambda k: found[k].lower - found[k].upper):
        if meets(_summed(found), rel):
            break
        offers = [
            offer for offer in _offers(layers[place], budget) if method in ("auto", offer.name)
        ]
        try:
            found[place] = Refinement(offers, found[place], rel, budget).finish(method)
        except LimitError as error:
            found[place], failure = error.best, failure or error
            if budget.seconds_left <= 0:
                break
    if failure is None or meets(_summed(found), rel):
        return _summed(found)
    raise LimitError(
        str(failure) if len(found) == 1 else f"in one layer, {failure}", _summed(found)
    )


def _summed(found: list[Enclosure]) -> Enclosure:
    widest = max(found, key=lambda part: part.upper - part.lower, default=Enclosure(0, 0, "exact"))
    return Enclosure(sum(p.lower for p in found), sum(p.upper for p in found), widest.method)


def _by_formulas(layer: Layer, rel: Fraction, budget: Budget, method: str) -> Enclosure:
    levels = layer.levels
    ratio = max(levels.sure_out // min(levels.basis.lengths), 1)
    admit_ends(ratio.bit_length() * layer.dim / 2, budget)
    # No formula is sharper than 1/ratio.
    with working_precision(_SPARE_BITS + min(rel.denominator // rel.numerator, ratio).bit_length()):
        best = Enclosure(*volume_bounds(levels), "volume")
        if method in ("auto", "theta") and not meets(best, rel) and (ends := theta_bounds(levels)):
            best = narrowed(best, *ends, "theta")
    return best


def _offers(layer: Layer, budget: Budget) -> list[Offer]:
    return [
        Offer("exact", 0, lambda: ExactCount(layer.ellipsoid, budget)),
        Offer("rounded", 0.05, lambda: _NearbyCenter(layer, budget)),
    ]


class _NearbyCenter:
    """Count two balls around a nearby centre of small denominators, which the trellis can do.

    One lies inside the true ball and the other holds it, by the triangle inequality.
    """

    def __init__(self, layer: Layer, budget: Budget) -> None:
        self._layer, self._budget = layer, budget
        self._counts: dict[float, list[ExactCount]] = {}

    def cost(self, target: float) -> Cost:
        if target not in self._counts:
            self._counts[target] = [ExactCount(ball, self._budget) for ball in self._balls(target)]
        costs = [count.cost(target) for count in self._counts[target]]
        return (
            Cost(sum(c.seconds for c in costs), max(c.memory for c in costs))
            if costs
            else OUT_OF_REACH
        )

    def run(self, target: float) -> tuple[int, int]:
        inner, outer = (count.run(target)[0] for count in self._counts[target])
        return inner, outer

    def _balls(self, target: float) -> list[Ellipsoid]:
        """Return the inner and the outer ball, in the units of the levels."""
        import flint

        levels, form = self._layer.levels, self._layer.ellipsoid.form
        basis = levels.basis
        if form.multiple is None or min(levels.sure_in, levels.sure_out) <= 0:
            return []
        # Rounding to multiples of 1/q moves the centre by about sqrt(sum(r)/12)/q, which changes
        # each of the two counts by a share d times that over the radius.
        allowed = Fraction(_SAFETY * target / (2 * levels.dim)) ** 2 * levels.sure_out
        q = math.isqrt(math.ceil(sum(basis.lengths) / 12 / allowed)) + 1
        point, moved = replace(levels, center=[t * q for t in levels.center]).recentered()
        moved_sq = moved.origin_cost / q**2
        center = Matrix.from_flint(flint.fmpq_mat(flint.fmpz_mat([point])) / q)
        linear = center @ Matrix.from_flint(basis.gram)
        around = Ellipsoid(
            Form(Matrix.from_flint(basis.gram)), linear, center.dot(linear), ZERO, False
        )
        # (a + b)**2 is at most a*a + b*b plus an upper bound on 2*a*b, and likewise below.
        cross = 2 * _root_above(max(levels.sure_in, levels.sure_out) * moved_sq)
        inner = levels.sure_in + moved_sq - cross if levels.sure_in > moved_sq else Fraction(-1)
        outer = levels.sure_out + moved_sq + cross
        return [replace(around, bound=inner, strict=True), replace(around, bound=outer)]


def _root_above(value: Fraction) -> Fraction:
    """Return a close upper bound on a square root."""
    scale = value.denominator << 32
    return Fraction(math.isqrt(value.numerator * scale << 32) + (value > 0), scale)
