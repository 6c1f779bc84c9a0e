"""A caller's `sets`, checked, sized and put behind one interface.

A place is a set's position among those that are not empty.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from exactlat.ball import AnyGeometry, Ball, any_geometry_of, require_same_points
from exactlat.counting.points import plain_if_possible
from exactlat.errors import InputError, quoted
from exactlat.formula import Formula
from exactlat.geometry import Geometry
from exactlat.reals.convert import to_real
from exactlat.runtime.arguments import as_sequence
from exactlat.runtime.budget import Budget
from exactlat.runtime.caching import cached_property
from exactlat.union.sets.batches import Indices
from exactlat.union.sets.oracles import ListedSet, Member, RangeSet, SetOracle, UserSet, range_size
from exactlat.union.sets.shards import RANGE_LIMIT, MemberShard, RangeShard, Shard
from exactlat.union.sets.sizes import Sizes, powers_of_two, sizes_from
from exactlat.union.sets.terms import read_terms

Sets: TypeAlias = Formula | Iterable[Ball | Set[Any] | range | SetOracle]
Pair: TypeAlias = tuple[Fraction, Fraction]

_ZERO = Fraction(0)
_UNBIASED = (_ZERO, _ZERO)
# A size given as a float was computed with rounding, so it may be just outside its beta.
# This allows for 32 roundings of 2**-53 each.
_FLOAT_SLACK = Fraction(1, 1 << 48)
# A guess at the memory of one Python value, and of one more coordinate of a point.
_VALUE_BYTES, _COORDINATE_BYTES = 32, 8


class FactorRange(NamedTuple):
    """The least and the greatest value of a factor."""

    low: Fraction
    high: Fraction


@dataclass(frozen=True)
class Family:
    """The sets that are not empty."""

    sets: Shard
    sizes: Sizes
    indices: Indices  # each set's index in the caller's list
    alpha: Pair = _UNBIASED  # the most that an oracle's draws fall below and above uniform
    beta: Pair = _UNBIASED  # the most that an oracle's size falls below and above the truth
    slack: Fraction = _ZERO  # the relative error of our own sizes, which epsilon must absorb

    def __len__(self) -> int:
        return len(self.indices)

    @cached_property
    def bias(self) -> FactorRange:
        """The factors by which the oracles' declared errors widen the guarantee."""
        (alpha_left, alpha_right), (beta_left, beta_right) = self.alpha, self.beta
        return FactorRange((1 - alpha_left) * (1 - beta_left), (1 + alpha_right) * (1 + beta_right))

    @property
    def distortion(self) -> FactorRange:
        """The range of a set's size times its chance of drawing a given element of its own."""
        return FactorRange(self.bias.low * (1 - self.slack), self.bias.high * (1 + self.slack))

    @property
    def size_error(self) -> FactorRange:
        """The range of a stated size over the true one."""
        left, right = self.beta
        return FactorRange((1 - left) * (1 - self.slack), (1 + right) * (1 + self.slack))

    def take(self, places: Indices) -> Family:
        """Return the sets at distinct places, in that order."""
        sets, sizes = self.sets.take(places), self.sizes.take(places)
        return replace(self, sets=sets, sizes=sizes, indices=self.indices[places])

    def certain_bounds(self, z_min: int, z_max: int) -> tuple[int, int]:
        """Bound the union from the sizes alone, if each element is in z_min to z_max sets."""
        error, total = self.size_error, self.sizes.total
        lower = math.ceil(max(self.sizes.largest, total / z_max) / error.high)
        upper = math.floor(total / z_min / error.low)
        if lower > upper:
            raise InputError(
                f"sets of these sizes cannot hold every element between z_min = {z_min} and "
                f"z_max = {z_max} times; leave out z_min and z_max unless they are certain"
            )
        return lower, upper


def list_sets(sets: object) -> Formula | list[Any]:
    """Return a DNF formula, or the members of a collection."""
    if isinstance(sets, Formula):
        if sets.kind != "dnf":
            raise InputError(
                "sets is a CNF formula, whose models are an intersection and not a union; "
                "use count_intersection(to_balls(formula))"
            )
        return sets
    if not isinstance(sets, Iterable) or isinstance(sets, str | bytes | Mapping | range):
        raise InputError(f"sets must be a list of sets or a DNF Formula, got {quoted(sets)}")
    return list(sets)


def count_sets(sets: Formula | list[Any]) -> int:
    """Return the number of sets, m, with the empty ones."""
    return len(sets.clauses if isinstance(sets, Formula) else sets)


def read_family(
    sets: Formula | list[Any], slack: Fraction, budget: Budget, executor: Any = None
) -> Family:
    """Check and size the sets. A ball's size may be off by a factor of 1 +- slack."""
    if isinstance(sets, Formula):
        terms, places = read_terms(sets)
        return Family(terms, powers_of_two(-terms.widths, sets.variables), places)
    if all(type(member) is range and _fits_words(member) for member in sets):
        return _read_ranges(sets)
    balls = _read_balls(sets, slack, budget, executor)
    entries = [balls.get(index) or _read_member(item, index) for index, item in enumerate(sets)]
    indices = [index for index, entry in enumerate(entries) if entry.size]
    entries = [entries[index] for index in indices]
    sizes, rounding = sizes_from([entry.size for entry in entries])
    members = [entry.member for entry in entries]
    dim = sets[next(iter(balls))].dim if balls else 0
    is_mixed = len(set(map(type, members))) > 1
    return Family(
        MemberShard(members, _VALUE_BYTES + _COORDINATE_BYTES * dim, is_mixed),
        sizes,
        np.array(indices, np.int64),
        _widest([entry.alpha for entry in entries]),
        _widest([entry.beta for entry in entries]),
        max((entry.slack for entry in entries if entry.slack), default=_ZERO) + 2 * rounding,
    )


class _CheckedSet(NamedTuple):
    member: Member
    size: int | Fraction
    alpha: Pair = _UNBIASED
    beta: Pair = _UNBIASED
    slack: Fraction = _ZERO


def _fits_words(elements: range) -> bool:
    return max(abs(elements.start), abs(elements.stop), abs(elements.step)) < RANGE_LIMIT


def _read_ranges(ranges: list[range]) -> Family:
    indices = [index for index, elements in enumerate(ranges) if elements]
    ends = [(elements[0], elements[-1], elements.step) for elements in ranges if elements]
    first, last, step = np.array(ends, np.int64).reshape(-1, 3).T
    shard = RangeShard(np.minimum(first, last), np.maximum(first, last), np.abs(step))
    sizes, _ = sizes_from(((last - first) // step + 1).tolist())
    return Family(shard, sizes, np.array(indices, np.int64))


def _read_balls(
    sets: list[Any], slack: Fraction, budget: Budget, executor: Any
) -> dict[int, _CheckedSet]:
    given = {index: item for index, item in enumerate(sets) if isinstance(item, Ball)}
    if not given:
        return {}
    require_same_points(given, "sets")
    from exactlat.union.sets.balls import place_balls, size_balls

    found = [plain_if_possible(any_geometry_of(ball)) for ball in given.values()]
    placed = iter(place_balls([g for g in found if isinstance(g, Geometry)], budget))
    balls: list[Member] = []
    shapes: list[AnyGeometry] = []
    for geometry in found:
        if isinstance(geometry, Geometry):
            balls.append(ball := next(placed))
            shapes.append(ball.shape.geometry)
        else:
            from exactlat.union.sets.lattice_balls import LatticeSet

            balls.append(LatticeSet(geometry))
            shapes.append(geometry)
    bounds = size_balls(shapes, slack, budget, executor)
    return {
        index: _CheckedSet(
            member, Fraction(low + high, 2), slack=Fraction(high - low, 2 * low or 1)
        )
        for index, member, (low, high) in zip(given, balls, bounds, strict=True)
    }


def _read_member(item: Any, index: int) -> _CheckedSet:
    label = f"sets[{index}]"
    missing = [name for name in ("size", "sample", "contains") if not hasattr(item, name)]
    if missing and isinstance(item, Set):
        return _CheckedSet(ListedSet(item), len(item))
    if isinstance(item, range):
        return _CheckedSet(RangeSet(item), range_size(item))
    if missing:
        raise InputError(
            f"{label} must be a Ball, a set, a range or a SetOracle; got {quoted(item)}, "
            f"which has no {' or '.join(missing)}"
        )
    alpha, beta = (_read_bias(item, name, label) for name in ("alpha", "beta"))
    size, slack = _read_size(item.size, beta, f"{label}.size")
    return _CheckedSet(UserSet(item, label), size, alpha, beta, slack)


def _read_size(value: Any, beta: Pair, name: str) -> tuple[int | Fraction, Fraction]:
    """Return a stated size, and our allowance for its having been rounded."""
    if type(value) is int and value >= 0:
        return value, _ZERO
    is_float = isinstance(value, float) and math.isfinite(value)
    size = Fraction(value) if is_float else to_real(value, name)
    if not isinstance(size, Fraction) or size < 0:
        raise InputError(f"{name} must be an int or a Fraction of at least 0, got {quoted(value)}")
    slack = _FLOAT_SLACK if is_float else _ZERO
    if math.ceil(size * (1 - slack) / (1 + beta[1])) > size * (1 + slack) / (1 - beta[0]):
        raise InputError(
            f"{name} is {quoted(value)}, which is not within its beta of a whole number; "
            "declare its error as beta = (left, right)"
        )
    return size, slack


def _read_bias(oracle: object, attribute: str, label: str) -> Pair:
    value = getattr(oracle, attribute, None)
    if value is None or (type(value) is tuple and value == (0, 0)):
        return _UNBIASED
    name = f"{label}.{attribute}"
    items = as_sequence(value)
    sides = [to_real(side, name) for side in ([value, value] if items is None else items)]
    pair = [side for side in sides if isinstance(side, Fraction) and 0 <= side < 1]
    if not len(pair) == len(sides) == 2:
        raise InputError(
            f"{name} must be a pair (left, right) of fractions in [0, 1), got {quoted(value)}"
        )
    return pair[0], pair[1]


def _widest(pairs: list[Pair]) -> Pair:
    left, right = zip(_UNBIASED, *(pair for pair in pairs if pair is not _UNBIASED), strict=True)
    return max(left), max(right)
