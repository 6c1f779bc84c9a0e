"""The plan that counts by Algorithm 2 of Fu, Gu and Zhao, from `counting/algorithm2.py`."""

from collections.abc import Iterator

from exactlat.axes.lambdas import irrational_form
from exactlat.axes.size import capped
from exactlat.counting.algorithm2 import BYTES_PER_ENTRY, LookupTable
from exactlat.counting.job import Job, Plan
from exactlat.counting.states import expected_states
from exactlat.geometry import Geometry

_SECONDS_PER_STEP = 2.5e-6  # rough: one sum of keys and one look-up


def plans(job: Job, geometry: Geometry) -> Iterator[Plan]:
    if irrational_form(list(set(geometry.center))) is None:
        return

    def run() -> int:
        tables = LookupTable(geometry, job.budget)
        return tables.size(0, tables.start)

    groups = job.reduced.groups
    states = expected_states(job.reduced, job.reduced.free_groups)
    steps = states * sum(capped(axis.width) * times for axis, times in groups.items())
    memory = BYTES_PER_ENTRY * states * geometry.dim / 2
    yield Plan("paper", "Algorithm 2, on keys in Z[lambda]", _SECONDS_PER_STEP * steps, memory, run)
