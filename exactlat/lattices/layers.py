"""The normal form of a ball of any lattice: a reduced basis, and a centre near the origin.

A very flat ball is first cut into its few layers. Each is then round enough for floats and for
estimates by volume, which would both fail on the whole.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from exactlat.lattices.ellipsoid import Ellipsoid, all_but
from exactlat.lattices.levels import Levels, levels_of
from exactlat.reals.interrupts import check_interrupt
from exactlat.reals.irrational import Real

# A ball is flat if the top level's r[k] is this many times the least. Below that, cutting gains
# less than it costs.
_FLAT_RATIO = 1024
_MOST_LAYERS = 512  # Each takes up to a millisecond to prepare.
_WIDE_ROWS = 10**7  # With this many rows each, more layers of rank 2 pay: the hull can count them.
_FEW_LAYERS = 8  # With more, the middle layers hold most points, as the volume predicts.


@dataclass(frozen=True, eq=False)
class Layer:
    """Some of a ball's points: `origin + x @ vectors` for each x in `ellipsoid`."""

    ellipsoid: Ellipsoid
    levels: Levels
    origin: Any  # an `fmpz_mat` of one row, in the caller's coefficients
    vectors: Any  # an `fmpz_mat`

    @property
    def dim(self) -> int:
        return self.levels.dim

    def in_basis(self, transform: Any) -> Layer:
        """Return the same points, after a unimodular change of basis."""
        return _centered(self.ellipsoid.in_basis(transform), self.origin, transform * self.vectors)

    def within(self, bound: Real) -> Layer:
        """Return the closed ball that has this bound instead."""
        ellipsoid = replace(self.ellipsoid, bound=bound, strict=False)
        return _centered(ellipsoid, self.origin, self.vectors)

    def section(self, value: int) -> Layer:
        """Return the points whose top coordinate has this value."""
        import flint

        top = self.dim - 1
        origin = self.origin + flint.fmpz_mat([[0] * top + [value]]) * self.vectors
        vectors = all_but(top, self.dim) * self.vectors
        return _centered(self.ellipsoid.section(top, value), origin, vectors)


def uncut(ellipsoid: Ellipsoid) -> Layer:
    """Return the whole ball as one layer."""
    import flint

    return _centered(ellipsoid.reduced, flint.fmpz_mat(1, ellipsoid.dim), ellipsoid.form.reduced[0])


def layers_of(ellipsoid: Ellipsoid, most_values: int = _FEW_LAYERS) -> list[Layer]:
    """Return layers that share no point and together hold the ball's. Mostly there is one.

    A flat ball is cut if its top coordinate takes at most `most_values` values.
    """
    done: list[Layer] = []
    pending = [uncut(ellipsoid)]
    while pending:
        check_interrupt()
        layer = pending.pop()
        values, lengths = layer.levels.top_values(), layer.levels.basis.lengths
        size = values.stop - values.start
        is_wide = layer.dim == 3 and layer.levels.sure_out > _WIDE_ROWS**2 * lengths[1]
        room = _MOST_LAYERS - len(done) - len(pending)
        is_few = size <= (room if is_wide else min(most_values, room))
        if is_few and lengths[-1] >= _FLAT_RATIO * min(lengths):
            pending += map(layer.section, values)
        elif size > 0:
            done.append(layer)
    return done


def _centered(ellipsoid: Ellipsoid, origin: Any, vectors: Any) -> Layer:
    import flint

    point, levels = levels_of(ellipsoid).recentered()
    return Layer(
        ellipsoid.seen_from(point), levels, origin + flint.fmpz_mat([point]) * vectors, vectors
    )
