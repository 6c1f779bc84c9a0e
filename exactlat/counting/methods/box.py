"""A ball that holds its whole bounding box, as every ball in one dimension does."""

import math
from collections.abc import Iterator

from exactlat.axes.scaled import scaled_problem
from exactlat.counting.job import Job, Plan


def plans(job: Job) -> Iterator[Plan]:
    groups = job.reduced.free_groups
    if job.dim > 1:
        scaled = scaled_problem(job.reduced)
        farthest = sum(
            times * max(scaled.cost(scaled.centers[axis], u) for u in (axis.low, axis.high))
            for axis, times in groups.items()
        )
        if farthest > scaled.limit - scaled.margin:
            return
    bits = sum(times * axis.width.bit_length() for axis, times in groups.items())

    def run() -> int:
        return math.prod(axis.width**times for axis, times in groups.items())

    yield Plan("box", "the product of the coordinates' ranges", 2e-11 * bits**1.6, bits, run)
