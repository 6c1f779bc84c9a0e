"""Two or three dimensions: walk the convex hull of each slice, in about r**(2/3) steps."""

import math
from collections.abc import Iterator
from functools import partial
from operator import mul
from typing import Any

from exactlat.axes.size import capped
from exactlat.counting.hull import walk
from exactlat.counting.hull.octants import Octant, octants
from exactlat.counting.hull.quadric import max_columns, quadric_of
from exactlat.counting.job import Job, Plan
from exactlat.kernels.quadric import Quadric

# Seconds for one point-in-ball test (a probe) in Python and compiled, and probes per hull edge.
_PYTHON_PROBE, _KERNEL_PROBE, _PROBES_PER_EDGE = 5e-7, 3e-9, 9
# The share of the work that remains when 1, 2 or 3 coordinates are interchangeable.
_SHARES = {1: 1, 2: 0.5, 3: 0.2}
_TASK_SECONDS = 0.05  # short enough for Ctrl-C and the progress bar
_MAX_TASKS, _BYTES_PER_TASK = 50_000, 500  # the list of tasks is held in memory
_SUMMARY = "a walk along the convex hull of each slice"


def plans(job: Job) -> Iterator[Plan]:
    if job.dim not in (2, 3):
        return
    parts = octants(job.reduced)
    probes = sum(min(_walk_probes(octant), _column_probes(octant)) for octant, _ in parts)
    seconds = _PYTHON_PROBE * probes * (1 + job.bits / 500) + 1e-4 * len(parts)
    yield Plan("hull", _SUMMARY, seconds, 1e7, lambda: _count_in_python(job, parts))
    if job.reduced.degree != 2 or seconds < 0.002:  # Too short to gain from compiled code.
        return
    quadrics = [quadric for octant, _ in parts if (quadric := quadric_of(octant))]
    if len(quadrics) == len(parts):
        work = sum(_kernel_seconds(octant) for octant, _ in parts)
        pieces = sum(
            o.x.length // max_columns(o, s) for (o, _), s in zip(parts, quadrics, strict=True)
        )
        threads = job.threads(work)
        seconds, memory = work / threads + 2e-5 * pieces + 1e-3, 1e7 + _BYTES_PER_TASK * pieces
        run = partial(_count_compiled, job, parts, quadrics, threads)
        yield Plan("hull", _SUMMARY, seconds, memory, run, is_compiled=True)


def _walk_probes(octant: Octant) -> float:
    """Estimate the probes of a walk. Where the curve is nearly flat, each point takes a step."""
    width, height = capped(octant.x.length), capped(octant.y.length)
    root = 1 / octant.reduced.degree
    flats = width / height**root + height / width**root if width > 1 else 0
    edges = _PROBES_PER_EDGE * (width * height) ** (1 / 3) if width > 1 else 0
    return capped(octant.z.length) * (edges + 2 * flats + 3 * math.log2(height + 1))


def _column_probes(octant: Octant) -> float:
    columns = capped(octant.z.length) * capped(octant.x.length + 2)
    return columns * octant.y.length.bit_length()


def _symmetry(octant: Octant) -> int:
    return 1 if octant.x != octant.y else 2 if octant.z != octant.x else 3


def _kernel_seconds(octant: Octant) -> float:
    return _KERNEL_PROBE * _walk_probes(octant) * _SHARES[_symmetry(octant)]


def _pieces(width: int, depth: int, tasks: float, widest: int) -> list[tuple[range, range]]:
    """Cut the columns and slices into about `tasks` pieces, of at most `widest` columns."""
    wanted = int(min(tasks, _MAX_TASKS)) + 1
    slices = -(-depth // wanted)
    columns = min(-(-width // -(-wanted // depth)), widest)
    return [
        (range(x, min(x + columns, width)), range(z, min(z + slices, depth)))
        for z in range(0, depth, slices)
        for x in range(0, width, columns)
    ]


def _count_in_python(job: Job, parts: list[tuple[Octant, int]]) -> int:
    tasks, weights = [], []
    for octant, times in parts:
        by_walk, by_columns = _walk_probes(octant), _column_probes(octant)
        wanted = _PYTHON_PROBE * min(by_walk, by_columns) / _TASK_SECONDS
        for piece in _pieces(octant.x.length, octant.z.length, wanted, octant.x.length):
            tasks.append((octant, *piece, by_columns < by_walk))
            weights.append(times)
    return sum(map(mul, weights, job.run(walk.count_piece, tasks)))


def _count_compiled(
    job: Job, parts: list[tuple[Octant, int]], quadrics: list[Quadric], threads: int
) -> int:
    from exactlat.kernels import hull, jit

    jit.load(hull.self_test, job.budget)
    tasks: list[tuple[Any, ...]] = []
    weights = []
    for (octant, times), quadric in zip(parts, quadrics, strict=True):
        seconds = _kernel_seconds(octant)
        wanted = max(seconds / _TASK_SECONDS, min(seconds / 5e-4, 6 * threads - 6))
        for piece in _pieces(
            octant.x.length, octant.z.length, wanted, max_columns(octant, quadric)
        ):
            tasks.append((quadric, octant.y.length, octant.holds, _symmetry(octant), *piece))
            weights.append(times)
    return sum(map(mul, weights, job.run(hull.count_piece, tasks, threads)))
