"""`estimate_union`: check the arguments, and run the chosen method."""

from dataclasses import replace
from typing import Any

from exactlat.errors import InputError
from exactlat.runtime.arguments import Number, to_choice, to_int
from exactlat.runtime.budget import Budget, Progress
from exactlat.runtime.parallel import as_executor
from exactlat.sampling.seeds import read_seed
from exactlat.union.default import SIZE_SHARE, estimate_by_gaps
from exactlat.union.parameters import read_setting
from exactlat.union.results import METHODS, UnionEstimate, certain_estimate
from exactlat.union.sets.family import Sets, count_sets, list_sets, read_family


def estimate_union(
    sets: Sets,
    *,
    epsilon: Number = 0.05,
    gamma: Number = 0.01,
    seed: Number | None = None,
    method: str = "auto",
    z_min: Number = 1,
    z_max: Number | None = None,
    c1: Number = 0,
    executor: Any = None,
    h1: Number | None = None,
    f6: Number | None = None,
    max_seconds: Number | None = None,
    max_memory: Number | None = None,
    progress: Progress = None,
) -> UnionEstimate:
    """Estimate how many elements the union of `sets` has.

    `sets` is a DNF Formula, or a list of Balls, Python sets, ranges and SetOracles. With
    probability at least 1 - gamma, `lower <= union <= upper`, and `value` is between
    (1 - epsilon)(1 - alpha_L)(1 - beta_L) and (1 + epsilon)(1 + alpha_R)(1 + beta_R) times the
    union, where alpha and beta are the largest biases that the oracles declare.

    `z_min` and `z_max` are a promise that every element lies in that many of the sets, at least
    and at most. A larger `c1` trades queries for fewer rounds. `executor` is an Executor or a
    Dask Client, and does not change a seed's answer.

    `method="paper"` is Algorithm 1 of Fu, Gu and Zhao. Its printed constants are within reach
    only on sets that can be listed. A caller's own `h1` and `f6`, which set how many elements and
    how many sets it samples, run it on any sets, with no guarantee.

    Cost: O(log m) rounds and O(m log m log(1/gamma) / (z_min epsilon**2)) queries for m sets, up
    to logarithms of epsilon and gamma.

    >>> found = estimate_union([range(0, 600), range(400, 1000)], seed=1)
    >>> found.lower <= 1000 <= found.upper, found.exact
    (True, False)
    """
    listed = list_sets(sets)
    setting = read_setting(count_sets(listed), epsilon, gamma, z_min, z_max, c1)
    choice, number = to_choice(method, "method", METHODS), read_seed(seed)
    constants = _read_constants(h1, f6, choice)
    as_executor(executor)
    with Budget(max_seconds, max_memory, progress) as budget:
        family = read_family(listed, setting.epsilon * SIZE_SHARE, budget, executor)
        if not len(family):
            return replace(certain_estimate(0, number), method=choice)
        if setting.z_min > len(family):
            raise InputError(f"z_min is {setting.z_min}, but only {len(family)} sets hold anything")
        setting = replace(setting, m=len(family), z_max=min(setting.z_max, len(family)))
        # The paper assumes two sets or more.
        if choice == "auto" or len(family) == 1:
            found = estimate_by_gaps(family, setting, number, budget, executor)
        else:
            from exactlat.union.algorithm1 import estimate_as_in_paper

            found = estimate_as_in_paper(family, setting, constants, number, budget, executor)
        return replace(found, method=choice)


def _read_constants(h1: object, f6: object, method: str) -> tuple[int, int] | None:
    if h1 is None and f6 is None:
        return None
    if h1 is None or f6 is None or method != "paper":
        raise InputError('h1 and f6 are constants of Algorithm 1: give both, with method="paper"')
    return to_int(h1, "h1", least=1), to_int(f6, "f6", least=1)
