"""Sort exact reals, and gather those that are equal though their forms differ."""

from collections.abc import Callable, Iterable
from functools import cmp_to_key
from typing import TypeVar

from exactlat.reals.decide import sign
from exactlat.reals.enclosure import enclose
from exactlat.reals.interrupts import paced
from exactlat.reals.irrational import Real

Item = TypeVar("Item")

_SORTING_BITS = 128  # Only values that agree this far are compared by algebra.


def in_order(values: Iterable[Real]) -> list[list[Real]]:
    """Return reals in increasing order, with those that are equal in one list."""
    rounded = sorted(((enclose(v, _SORTING_BITS)[0], v) for v in paced(values)), key=lambda p: p[0])
    return equal_groups(rounded, 2, lambda value: value)


def equal_groups(
    rounded: Iterable[tuple[int, Item]], gap: int, value_of: Callable[[Item], Real]
) -> list[list[Item]]:
    """Do the same for items that come sorted by a rounded value.

    Rounded values that differ by more than `gap` must be in the true order, and unequal.
    """

    def compare(one: Item, other: Item) -> int:
        return sign(value_of(one) - value_of(other))

    # A run is a group of items whose rounded values are too close to order.
    runs: list[list[Item]] = []
    previous = None
    for key, item in rounded:
        if previous is None or key - previous > gap:
            runs.append([])
        runs[-1].append(item)
        previous = key
    groups: list[list[Item]] = []
    for run in paced(runs):
        run.sort(key=cmp_to_key(compare))
        for place, item in enumerate(run):
            if place == 0 or compare(item, run[place - 1]):
                groups.append([])
            groups[-1].append(item)
    return groups
