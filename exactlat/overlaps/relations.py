"""Cheap proofs that one piece (a ball cut by a box) holds another, or that two share no point."""

from collections.abc import Iterator, Sequence

from exactlat.axes.reduced import integer_root
from exactlat.overlaps.curves import GUARD_BITS
from exactlat.overlaps.pieces import Piece, meet
from exactlat.reals.decide import is_within
from exactlat.reals.enclosure import enclose
from exactlat.runtime.budget import Budget

# At a higher degree the fixed-point powers cost more than the proof is likely to save.
_MAX_DEGREE = 100


def holds(outer: Piece, inner: Piece) -> bool:
    """Say whether `outer` is proved to hold every point of `inner`."""
    part = outer.within(inner.box)
    if part is None or part.box != inner.box:
        return False
    big, small = outer.geometry, inner.geometry
    if part.is_solid or not _are_comparable(outer, inner):
        return part.is_solid  # It fills its box.
    if big.center == small.center:
        return is_within(big.bound - small.bound, big.strict and not small.strict)
    return _distance(outer, inner)[1] + _radius(inner)[1] < _radius(outer)[0]


def are_apart(one: Piece, other: Piece) -> bool:
    """Say whether the pieces are proved to share no point."""
    common = meet([one.box, other.box])
    if one.within(common) is None or other.within(common) is None:
        return True
    return _are_comparable(one, other) and (
        _distance(one, other)[0] > _radius(one)[1] + _radius(other)[1]
    )


def clusters(pieces: Sequence[Piece], budget: Budget) -> Iterator[list[Piece]]:
    """Split pieces into groups that a gap along some coordinate keeps apart."""
    dim = len(pieces[0].box)
    pending = [(list(pieces), 0)]
    while pending:
        group, start = pending.pop()
        for step in range(dim if len(group) > 1 else 0):
            budget.check()
            k = (start + step) % dim
            if len(runs := _runs(group, k)) > 1:
                pending += [(run, k + 1) for run in runs]
                break
        else:
            yield group


def _runs(pieces: list[Piece], k: int) -> list[list[Piece]]:
    runs: list[list[Piece]] = []
    covered = 0
    for piece in sorted(pieces, key=lambda piece: piece.box[k]):
        low, high = piece.box[k]
        if not runs or low > covered:
            runs.append([])
            covered = high
        runs[-1].append(piece)
        covered = max(covered, high)
    return runs


def _are_comparable(one: Piece, other: Piece) -> bool:
    """Say whether both are balls of one norm, in which the triangle inequality can be used."""
    return one.geometry.degree == other.geometry.degree <= _MAX_DEGREE


def _radius(piece: Piece) -> tuple[int, int]:
    """Return bounds on the radius in units of 2**-GUARD_BITS, as `_distance` does for centres."""
    degree = piece.geometry.degree
    low, high = enclose(piece.geometry.bound, GUARD_BITS * degree)
    return integer_root(max(low, 0), degree), integer_root(high, degree) + 1


def _distance(one: Piece, other: Piece) -> tuple[int, int]:
    degree = one.geometry.degree
    gaps = [
        abs((a.center << GUARD_BITS) // a.unit - (b.center << GUARD_BITS) // b.unit)
        for a, b in zip(one.curves, other.curves, strict=True)
    ]
    # Each centre is rounded down by at most 2.
    low = sum(max(gap - 2, 0) ** degree for gap in gaps)
    high = sum((gap + 2) ** degree for gap in gaps)
    return integer_root(low, degree), integer_root(high, degree) + 1
