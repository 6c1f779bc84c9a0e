"""A ball of any lattice as a set: exact draws and membership."""

from collections.abc import Iterator

import numpy as np

from exactlat.lattice_geometry import LatticeGeometry
from exactlat.lattices.distances import Distances
from exactlat.lattices.ellipsoid import ellipsoid_of
from exactlat.lattices.layers import layers_of
from exactlat.lattices.listing import Listing
from exactlat.runtime.budget import Budget
from exactlat.runtime.caching import cached_property
from exactlat.sampling.lattice.sampler import LatticeSampler
from exactlat.union.sets.balls import PointSet
from exactlat.union.sets.batches import Batch, Flags, python_values


class LatticeSet(PointSet):
    def __init__(self, geometry: LatticeGeometry) -> None:
        super().__init__(geometry.dim)
        self.geometry = geometry

    def __reduce__(self) -> tuple[type["LatticeSet"], tuple[LatticeGeometry]]:
        return LatticeSet, (self.geometry,)

    def draw(self, n: int, rng: np.random.Generator) -> Batch:
        with Budget() as budget:
            return self._sampler.draw(n, rng, budget)

    def listing(self) -> Iterator[tuple[int, ...]]:
        yield from python_values(Listing(layers_of(ellipsoid_of(self.geometry)), Budget()).sorted())

    def _holds_rows(self, points: Batch) -> Flags:
        flags: Flags = self._distances.holds(points)
        return flags

    @cached_property
    def _sampler(self) -> LatticeSampler:
        return LatticeSampler(self.geometry, Budget())

    @cached_property
    def _distances(self) -> Distances:
        return Distances(ellipsoid_of(self.geometry))
