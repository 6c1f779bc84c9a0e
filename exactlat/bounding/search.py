"""Bound a ball in Z^d: by the closed forms, and then by the methods that can be refined."""

import math
from fractions import Fraction
from functools import partial

import flint
from flint import arb

from exactlat.axes.reduced import Reduced, reduce_ball
from exactlat.bounding.arbs import integers_between
from exactlat.bounding.methods import offers
from exactlat.bounding.problem import Problem
from exactlat.bounding.refinement import Offer, Refinement
from exactlat.bounding.result import (
    Enclosure,
    admit_ends,
    meets,
    narrowed,
)
from exactlat.bounding.split import Split
from exactlat.bounding.theta import theta_bounds
from exactlat.bounding.volume import volume_bounds
from exactlat.geometry import Geometry
from exactlat.reals.decide import sign
from exactlat.reals.precision import working_precision
from exactlat.runtime.budget import Budget

_CLOSED_FORMS = {"volume": volume_bounds, "theta": theta_bounds}


def search(
    geometry: Geometry,
    reduced: Reduced,
    rel: Fraction,
    budget: Budget,
    method: str,
    may_split: bool = True,
) -> Enclosure:
    """Return an enclosure within `rel` of the count of a ball that is not empty."""
    widths = [(axis.width, times) for axis, times in reduced.free_groups.items()]
    bits = sum(times * math.log2(width) for width, times in widths)
    admit_ends(bits, budget)
    if sum(times for _, times in widths) <= 1 or sign(reduced.slack) == 0:
        return _whole_box(widths)
    widest = max(width for width, _ in widths)
    # The closed forms are as sharp as 1/widest**2, if the precision lets them be.
    problem = Problem(reduced, min(rel.denominator // rel.numerator, widest**2).bit_length())
    with working_precision(problem.precision):
        if sum(group.times * problem.max_cost(group) for group in problem.groups) < 1:
            return _whole_box(widths)
        best = Enclosure(*integers_between(arb(widest), problem.box), "volume")
        for name, closed_form in _CLOSED_FORMS.items():
            if method in ("auto", name) and not meets(best, rel) and (ends := closed_form(problem)):
                best = narrowed(best, *ends, name)
        offered = offers(geometry, reduced, problem, budget)
        chosen = [offer for offer in offered if method in ("auto", offer.name)]
        if method == "auto" and may_split:
            make = partial(Split, reduced, problem, partial(_enclose_part, budget))
            chosen.append(Offer("split", 0, make, is_fallback=True))
        return Refinement(chosen, best, rel, budget).finish(method)


def _enclose_part(budget: Budget, geometry: Geometry, rel: Fraction) -> Enclosure:
    """Enclose one part of a split ball. It is not split again, which bounds the work."""
    budget.check()
    if (reduced := reduce_ball(geometry)) is None:
        return Enclosure(0, 0, "exact")
    return search(geometry, reduced, rel, budget, "auto", may_split=False)


def _whole_box(widths: list[tuple[int, int]]) -> Enclosure:
    """Return the count of a ball that holds every combination of the values of its axes."""
    count = int(math.prod(flint.fmpz(width) ** times for width, times in widths))
    return Enclosure(count, count, "exact")
