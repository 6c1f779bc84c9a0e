"""The Venn diagram of sets that can be listed: how many elements each of its regions has."""

from collections import Counter, defaultdict
from collections.abc import Sequence, Set
from itertools import pairwise
from typing import Any, TypeAlias

from exactlat.runtime.budget import Budget
from exactlat.union.sets.family import Family

# An element's pattern is the positions of the sets that hold it. This counts elements by pattern.
Patterns: TypeAlias = dict[tuple[int, ...], int]

# Beyond Python sets, which are listed already, this many elements take a few seconds to list.
_MOST_LISTED = 1_000_000
# An element's entry in a dictionary, with the list of the sets that hold it; a rough figure.
_ENTRY_BYTES = 200


def patterns_of(family: Family, budget: Budget) -> Patterns | None:
    """Return the patterns, or None if a set is an oracle or there is too much to list."""
    offered = map(family.sets.listing, range(len(family)))
    listings = [listing for listing in offered if listing is not None]
    if len(listings) < len(family):
        return None
    if all(isinstance(listing, range) and abs(listing.step) == 1 for listing in listings):
        return _sweep(listings, budget)
    in_memory = sum(len(listing) for listing in listings if isinstance(listing, Set))
    if family.sizes.total - in_memory > _MOST_LISTED:
        return None
    budget.admit("listing the sets", memory=float(family.sizes.total) * _ENTRY_BYTES)
    holders = defaultdict(list)
    for place, listing in enumerate(listings):
        budget.report("listing", place, len(listings))
        for element in listing:
            holders[element].append(place)
    # A set's order changes between processes, and a seed's answer must not.
    return dict(sorted(Counter(map(tuple, holders.values())).items()))


def _sweep(intervals: Sequence[Any], budget: Budget) -> Patterns:
    """Return the patterns of intervals of any length, from their ends."""
    changes = defaultdict(list)
    for place, interval in enumerate(intervals):
        low, high = sorted((interval[0], interval[-1]))
        changes[low].append(place)
        changes[high + 1].append(place)
    patterns: Counter[tuple[int, ...]] = Counter()
    holders: set[int] = set()
    stored = 0
    for start, stop in pairwise(sorted(changes)):
        holders.symmetric_difference_update(changes[start])
        stored += len(holders)
        budget.check()
        budget.admit("listing the sets", memory=8 * stored)  # a pointer for each entry
        if holders:
            patterns[tuple(sorted(holders))] += stop - start
    return dict(sorted(patterns.items()))
