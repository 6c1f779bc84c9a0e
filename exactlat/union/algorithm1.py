"""Algorithm 1 of Fu, Gu and Zhao, stage by stage, in their notation.

An element's thickness is the number of sets that hold it. Stage i estimates it for each sample x
in R_i by S(x, H_i), the number of a random list H_i of sets that hold x. Samples that are thick
enough add 1/thickness, weighted by s'_i, to the sum; the others go on to the next stage.

We start from s'_1 = 1/h1 where the paper prints 1, round every count up, and take R and H to be
multisets, drawn with replacement.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from exactlat.errors import InputError, LimitError
from exactlat.reals.enclosure import to_float
from exactlat.runtime.budget import Budget
from exactlat.sampling.source import Source
from exactlat.union import parameters, results
from exactlat.union.multinomial import multinomial
from exactlat.union.network import Network, seeded
from exactlat.union.parameters import Setting, StagePlan
from exactlat.union.patterns import Patterns, patterns_of
from exactlat.union.results import Stage, Tally, UnionEstimate
from exactlat.union.sets.family import Family, read_family
from exactlat.union.sets.sizes import Sizes, sizes_from

# Line 13's terms are each at least 1/m and are rounded to this many bits: their exact sum would
# have a denominator for every value of S.
_TERM_BITS = 256


@dataclass(frozen=True)
class Run:
    """The algorithm's own output, sum * M, with its cost. M is the total of the sets' sizes."""

    value: Fraction
    samples: int
    queries: int
    trace: tuple[Stage, ...]


class Pool(ABC):
    """The multiset R_i, as entries with a multiplicity each."""

    tally: Tally

    @abstractmethod
    def draw(self, count: int) -> list[int]:
        """Make `count` random choices (Definition 9), and return the entries' multiplicities."""

    @abstractmethod
    def count_holders(self, entries: list[int], indices: Sequence[int], size: int) -> list[int]:
        """Return S(x, H) for some entries, which stand for `size` samples.

        `indices` says how often H holds each set.
        """


class PatternPool(Pool):
    """Simulated samples: we draw only how many have each pattern, or list of sets that hold it."""

    def __init__(self, patterns: Patterns, source: Source, budget: Budget) -> None:
        self.tally = Tally()
        self._patterns, self._source, self._budget = list(patterns), source, budget
        self._weights = [len(pattern) * elements for pattern, elements in patterns.items()]

    def draw(self, count: int) -> list[int]:
        self.tally.rounds += 1
        self.tally.samples += count
        return multinomial(count, self._weights, self._source, self._budget)

    def count_holders(self, entries: list[int], indices: Sequence[int], size: int) -> list[int]:
        self.tally.rounds += 1
        self.tally.queries += size * sum(indices)
        return [sum(map(indices.__getitem__, self._patterns[entry])) for entry in entries]


class OraclePool(Pool):
    """Samples that are really drawn. A repeated sample or index is asked about once."""

    def __init__(self, network: Network, sizes: Sizes, rng: np.random.Generator) -> None:
        self._network, self._sizes, self._rng = network, sizes, rng
        self.tally = network.tally

    def draw(self, count: int) -> list[int]:
        self._elements = self._network.exchange(self._sizes.choose(count, self._rng))[0]
        return [1] * count

    def count_holders(self, entries: list[int], indices: Sequence[int], size: int) -> list[int]:
        return self._network.count_holders(self._elements[np.array(entries)], indices)


def run_stages(
    pool: Pool,
    family: Family,
    stages: list[StagePlan],
    source: Source,
    budget: Budget,
    as_printed: bool = False,
) -> Run:
    """Run Algorithm 1. With `as_printed`, the value is h1 times too large, as in the paper."""
    m, h1 = len(family), stages[0].samples
    weight = Fraction(1, 1 if as_printed else h1)
    remaining = _occupied(enumerate(pool.draw(h1)))
    value, trace = Fraction(0), []
    for number, stage in enumerate(stages):
        budget.report("stages", number, len(stages))
        size = sum(remaining.values())
        if size >= stage.samples and number:  # Lines 17 to 28, which end the stage before.
            resampled = multinomial(stage.samples, list(remaining.values()), source, budget)
            remaining = _occupied(zip(remaining, resampled, strict=True))
            weight, size = weight * size / stage.samples, stage.samples
        settled = terms = 0
        if remaining:
            indices = multinomial(stage.indices, [1] * m, source, budget)
            entries = list(remaining)
            holder_counts = pool.count_holders(entries, indices, size)
            for entry, hits in zip(entries, holder_counts, strict=True):
                if hits >= stage.threshold:
                    times = remaining.pop(entry)
                    settled += times
                    terms += (times * stage.indices << _TERM_BITS) // (hits * m)
        value += weight * Fraction(terms, 1 << _TERM_BITS) * family.sizes.total
        trace.append(Stage(to_float(stage.thickness), size, stage.indices, settled, weight, value))
    return Run(value, h1, pool.tally.queries, tuple(trace))


def estimate_as_in_paper(
    family: Family,
    setting: Setting,
    constants: tuple[int, int] | None,
    seed: int,
    budget: Budget,
    executor: Any,
) -> UnionEstimate:
    """Return Algorithm 1's estimate for two or more sets.

    `constants` replaces h1, the size of R_1, and f6, to which each H_i's size is proportional.
    """
    stages, source = _stages(setting, constants), Source(seeded(seed))
    patterns = patterns_of(family, budget)
    pool: Pool
    if patterns is not None:
        family = _with_exact_sizes(family, patterns, setting)
        pool = PatternPool(patterns, source, budget)
    elif constants is None:
        needed = results.format_scientific(parameters.planned_queries(stages), 2)
        raise LimitError(
            f"with its printed constants Algorithm 1 needs {needed} membership queries, "
            "which can be simulated only for sets that are small enough to list. "
            "Use the default method, which has the same guarantee, or give your own h1 and f6"
        )
    else:
        rng = seeded(source.bits(64))
        network = Network(family.sets, rng, budget, executor)
        queries = sum(stage.samples * min(stage.indices, setting.m) for stage in stages)
        network.admit(stages[0].samples, queries, "Lower h1")
        pool = OraclePool(network, family.sizes, rng)
    certain = family.certain_bounds(setting.z_min, setting.z_max)
    run = run_stages(pool, family, stages, source, budget)
    if constants is None:
        allowed = 1 - setting.epsilon, 1 + setting.epsilon
        likely = run.value / allowed[1], run.value / allowed[0]
        found = results.proved_estimate(
            run.value, likely, certain, setting.gamma, pool.tally, seed, allowed
        )
    else:
        found = results.unproved_estimate(run.value, certain, pool.tally, seed)
    return replace(found, trace=run.trace)


def run_on_sets(
    sets: Sequence[Any], epsilon: object, gamma: object, *, seed: int, as_printed: bool = False
) -> Run:
    """Return Algorithm 1's raw output on two or more small sets, for proofs_check."""
    budget, source = Budget(), Source(seeded(seed))
    family = read_family(list(sets), Fraction(0), budget)
    setting = parameters.read_setting(len(family), epsilon, gamma, z_min=1, z_max=None, c1=0)
    stages = _stages(setting, None)
    patterns = patterns_of(family, budget)
    if patterns is None:
        raise InputError("sets must be small enough to list")
    pool = PatternPool(patterns, source, budget)
    return run_stages(pool, family, stages, source, budget, as_printed)


def _stages(setting: Setting, constants: tuple[int, int] | None) -> list[StagePlan]:
    values = parameters.parameter_values(vars(setting), log_base=2)
    if constants is not None:
        values.update(f5=Fraction(constants[0]), f6=Fraction(constants[1]))
    return parameters.plan_stages(values)


def _with_exact_sizes(family: Family, patterns: Patterns, setting: Setting) -> Family:
    """Return the family with the sizes that listing gave, once z_min and z_max are seen to hold."""
    least, most = min(map(len, patterns)), max(map(len, patterns))
    if least < setting.z_min or most > setting.z_max:
        raise InputError(
            f"the elements lie in {least} to {most} sets each, "
            f"outside z_min = {setting.z_min} and z_max = {setting.z_max}"
        )
    sizes = [0] * len(family)
    for pattern, elements in patterns.items():
        for place in pattern:
            sizes[place] += elements
    return replace(family, sizes=sizes_from(sizes)[0], slack=Fraction(0))


def _occupied(multiplicities: Iterable[tuple[int, int]]) -> dict[int, int]:
    return {entry: times for entry, times in multiplicities if times}
