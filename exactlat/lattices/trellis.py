"""The theta series of a rational ball, by merging the nodes of the search that have one future.

Once the coordinates from k up are fixed, what is left is a coset of the first k vectors' lattice.
That coset is the node's *state*. Each state keeps the series of the costs that lead to it, in
grains. docs/lattice-proofs.md has the details, under "The trellis".
"""

from __future__ import annotations

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from exactlat.errors import LimitError, UndecidedError
from exactlat.lattices.ellipsoid import Ellipsoid
from exactlat.lattices.flags import ADD_SECONDS, EDGE_BYTES, Flag
from exactlat.lattices.levels import Levels, levels_of
from exactlat.runtime.budget import Budget
from exactlat.runtime.workers import Workers

_TASK_SECONDS = 0.05  # short enough for Ctrl-C
_EDGES_PER_CALL = 1 << 19  # likewise
_MOST_EDGES = 1 << 31  # More limbs than this could overflow a sum.
_INSTEAD = "Use bounds(ball) for a proved enclosure"


class _TrellisLevel(NamedTuple):
    """One level. Exponent n of a state's series stands for the cost `least` + n, in grains."""

    keys: Any
    least: Any
    lengths: Any
    series: Any


def series_limbs(flag: Flag, workers: Workers) -> Any:
    """Return the numbers of points at the last costs of the ball, which go up by a grain.

    Row i of the array holds their limbs of weight 2**(32*i).
    """
    if workers.executor is None:
        return _descend(flag.layer.levels, flag.moduli, workers)
    # A level's tables are too large to send about, so one worker does it all.
    return workers.run(_on_worker, [(flag.layer.ellipsoid, flag.moduli, workers.budget.memory)])[0]


def count_points(flag: Flag, workers: Workers) -> int:
    sums = series_limbs(flag, workers).sum(axis=1, dtype=np.uint64).tolist()
    return sum(int(total) << 32 * i for i, total in enumerate(sums))


def coefficients(flag: Flag, workers: Workers) -> list[int]:
    limbs = series_limbs(flag, workers).astype(object)
    return list((limbs << 32 * np.arange(len(limbs), dtype=object)[:, None]).sum(axis=0))


def _on_worker(ellipsoid: Ellipsoid, moduli: list[int], memory: float) -> Any:
    with Budget("inf", memory) as budget:
        return _descend(levels_of(ellipsoid).recentered()[1], moduli, Workers(budget))


def _descend(levels: Levels, moduli: list[int], workers: Workers) -> Any:
    from exactlat.kernels import jit, trellis

    budget = workers.budget
    jit.load(trellis.self_test, budget)
    assert levels.grain
    # Midway between two costs, so that errors of under half a grain change nothing.
    limit = float(levels.sure_out / levels.grain) + 0.5
    one = np.ones((1, 1, 1), np.uint32)
    states = _TrellisLevel(
        np.zeros((1, levels.dim), np.int64), np.zeros(1), np.ones(1, np.int64), one
    )
    for k in reversed(range(levels.dim)):
        budget.report("counting", levels.dim - 1 - k, levels.dim)
        length, center = float(levels.basis.lengths[k] / levels.grain), float(levels.center[k])
        middles = center - states.keys[:, k] / moduli[k + 1]
        half = np.sqrt(np.maximum(limit - states.least, 0) / length)
        firsts = np.ceil(middles - half).astype(np.int64)
        sizes = np.floor(middles + half).astype(np.int64) - firsts + 1
        if not (edges := int(sizes.sum())):
            return one[:, 0, :0]
        if edges >= _MOST_EDGES:
            raise LimitError(f"a level of the trellis has too many edges. {_INSTEAD}.")
        held = states.series.nbytes + edges * EDGE_BYTES + min(edges, moduli[k]) * 8 * (k + 4)
        budget.admit("the next level of the trellis", memory=held, instead=_INSTEAD)
        keys, targets = _branch(levels, moduli, k, states.keys, firsts, sizes, budget)
        sources = np.repeat(np.arange(len(sizes)), sizes)
        values = np.arange(edges) + (firsts + sizes - sizes.cumsum())[sources]
        costs = states.least[sources] + length * (values - middles[sources]) ** 2
        order = np.argsort(targets)
        targets, sources, costs = targets[order], sources[order], costs[order]
        starts = targets.searchsorted(np.arange(len(keys) + 1))
        least = np.minimum.reduceat(costs, starts[:-1])
        shifts = _whole(costs - least[targets])
        lengths = np.maximum(np.floor(limit - least).astype(np.int64) + 1, 0)
        shape = (len(states.series) + 1, len(keys), int(lengths.max()))
        held += 4 * len(states.series) * shape[1] * shape[2]
        budget.admit("the next level of the trellis", memory=held, instead=_INSTEAD)
        below = _TrellisLevel(keys, least, lengths, np.zeros(shape, np.uint32))
        states = _add(states, np.column_stack([sources, shifts]), starts, below, workers)
    budget.report("counting", levels.dim, levels.dim)
    return states.series[:, 0]


def _branch(
    levels: Levels, moduli: list[int], k: int, above: Any, firsts: Any, sizes: Any, budget: Budget
) -> tuple[Any, Any]:
    """Return the states of level k, and the one that each edge leads to."""
    from exactlat.kernels.trellis import branch

    upper, modulus, minor = moduli[k + 1], moduli[k], levels.basis.minors[k]
    projection = [-n * modulus // minor for n in levels.basis.expansions[k][:k]]
    steps = np.array([[m // upper % modulus, m % upper, m % modulus] for m in projection], np.int64)
    fixed: Any = (upper, modulus, steps.reshape(k, 3).T.copy(), levels.is_symmetric)
    ends = np.concatenate([[0], sizes.cumsum()])
    most = min(int(ends[-1]), modulus)
    keys, table = np.empty((most, k), np.int64), np.full(2 << most.bit_length(), -1)
    targets, found = np.empty(ends[-1], np.int64), 0
    cuts = ends.searchsorted(np.arange(_EDGES_PER_CALL, ends[-1], _EDGES_PER_CALL)).tolist()
    for a, b in pairwise([0, *cuts, len(sizes)]):
        budget.check()
        given: Any = (
            above[a:b],
            firsts[a:b],
            sizes[a:b],
            *fixed,
            keys,
            found,
            table,
            targets[ends[a] :],
        )
        if (found := branch(*given)) < 0:
            raise _inconsistent()
    return keys[:found], targets


def _add(
    above: _TrellisLevel, edges: Any, starts: Any, below: _TrellisLevel, workers: Workers
) -> _TrellisLevel:
    """Fill in the series of `below`, and drop its top limb if no number needs it."""
    from exactlat.kernels.trellis import WINDOW, add
    from exactlat.runtime.parallel import run_tasks

    _, height, width = below.series.shape
    windows = height * -(-width // WINDOW)
    seconds = ADD_SECONDS * len(edges) * len(above.series) * min(width, above.series.shape[2])
    threads = workers.threads(seconds, windows)
    pieces = min(max(int(seconds / _TASK_SECONDS) + 1, 8 * (threads - 1)), max(windows, 1))
    fixed = (above.series, above.lengths, edges, starts, below.lengths, below.series)
    tasks = [(*fixed, windows * i // pieces, windows * (i + 1) // pieces) for i in range(pieces)]
    # A budget with no listener, as progress is reported by levels.
    with Budget() as quiet:
        has_carried = any(run_tasks(add, tasks, quiet, "counting", threads))
    return below if has_carried else below._replace(series=below.series[:-1])


def _whole(differences: Any) -> Any:
    """Round differences of costs that are proved to be integers, and within 1/64 of the floats."""
    shifts = np.rint(differences)
    if abs(shifts - differences).max() > 1 / 16:
        raise _inconsistent()
    return shifts.astype(np.int64)


def _inconsistent() -> UndecidedError:
    return UndecidedError(
        'the trellis failed its own check, so there is no answer; use method="fincke-pohst", '
        "and please report this ball"
    )
