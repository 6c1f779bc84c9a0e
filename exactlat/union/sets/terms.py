"""The terms of a DNF formula as sets of assignments.

Tests are bit-sliced: a word holds one literal's value in 64 assignments, and a term is an AND.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product, starmap
from struct import Struct
from typing import Any

import numpy as np

from exactlat.formula import Clause, Formula, distinct_literals
from exactlat.reals.interrupts import check_interrupt
from exactlat.union.sets.batches import Batch, Flags, Indices, joined
from exactlat.union.sets.shards import TableShard

# Ten literals leave about one assignment in a thousand, so few terms need a second pass.
_FIRST_PASS_LITERALS = 10
# The bytes that one step may hold unpacked, at one for each bit. It trades memory for fewer calls.
_UNPACKED_BYTES = 1 << 22


@dataclass
class TermShard(TableShard):
    """Satisfiable terms. An assignment is a row of bytes, with variable v at bit v.

    Term i has `widths[i]` literals of distinct variables, from `literals[starts[i]]` on. A literal
    is 2*v, or 2*v + 1 for its negation.
    """

    variables: int
    unmentioned: int  # further variables, which are in no term and in no row
    literals: Indices
    starts: Indices
    widths: Indices

    overhead_cells = 1 << 20
    has_cheap_queries = True

    def __post_init__(self) -> None:
        self.element_bytes = self.variables // 8 + 1

    def __len__(self) -> int:
        return len(self.widths)

    def __reduce__(self) -> tuple[type[TermShard], tuple[Any, ...]]:
        # Shards share the formula's literals. Only a shard's own should travel.
        literals, starts = self._literals_of(np.arange(len(self))), _starts_of(self.widths)
        return TermShard, (self.variables, self.unmentioned, literals, starts, self.widths)

    def take(self, places: Indices) -> TermShard:
        return replace(self, starts=self.starts[places], widths=self.widths[places])

    def draw(self, owners: Indices, rng: np.random.Generator) -> Batch:
        batch = rng.integers(256, size=(len(owners), self.element_bytes), dtype=np.uint8)
        step = _UNPACKED_BYTES // (8 * self.element_bytes) + 1
        for first in range(0, len(owners), step):
            check_interrupt()
            rows, terms = batch[first : first + step], owners[first : first + step]
            bits = np.unpackbits(rows, axis=1, bitorder="little")
            literals = self._literals_of(terms)
            bits[np.arange(len(terms)).repeat(self.widths[terms]), literals >> 1] = ~literals & 1
            bits[:, self.variables :] = 0
            rows[:] = np.packbits(bits, axis=1, bitorder="little")
        return batch

    def listing(self, place: int) -> Iterator[tuple[int, ...]]:
        fixed = {n >> 1: (~n & 1,) for n in self._literals_of(np.array([place])).tolist()}
        choices = (fixed.get(v, (0, 1)) for v in range(self.variables + self.unmentioned))
        yield from product(*choices)

    def table(self, batch: Batch, low: int, high: int) -> tuple[Indices, Flags]:
        places = np.arange(low, high)
        starts, widths = self.starts[low:high], self.widths[low:high]
        # With few literals, slicing each as it comes is cheaper than slicing every variable.
        sliced = _sliced(batch) if widths.sum() > self.variables else None
        all_true = _packed(np.ones((1, len(batch)), bool))
        satisfied = all_true.repeat(len(places), axis=0)
        done, step = 0, _FIRST_PASS_LITERALS
        while done < widths.max(initial=0):
            # A term that has run out of literals repeats its last, which changes nothing.
            offsets = np.minimum(np.arange(done, done + step)[:, None], widths - 1)
            literals = self.literals.take(starts + offsets, mode="clip")
            words = _slices_of(batch, literals) if sliced is None else sliced.take(literals, axis=0)
            met = np.bitwise_and.reduce(words, axis=0)
            met[widths == 0] = all_true
            satisfied &= met
            alive = np.flatnonzero(np.bitwise_or.reduce(satisfied.T.copy(), axis=0))
            places, starts, widths = places[alive], starts[alive], widths[alive]
            satisfied, done = satisfied[alive], done + step
            most_literals = _UNPACKED_BYTES // (satisfied.nbytes + 1) + 1
            step = min(2 * step, most_literals, int(widths.max(initial=0)) - done)
        table = np.unpackbits(satisfied.view(np.uint8), axis=1, count=len(batch))
        return places, table.view(bool)

    def _literals_of(self, terms: Indices) -> Indices:
        widths = self.widths[terms]
        shifts = (self.starts[terms] - _starts_of(widths)).repeat(widths)
        return self.literals[shifts + np.arange(len(shifts))]


def read_terms(formula: Formula) -> tuple[TermShard, Indices]:
    """Return the satisfiable terms, and their places in the formula."""
    blocks = list(_clean_blocks(formula.clauses, np.arange(len(formula.clauses))))
    blocks = blocks or [(np.zeros(0, np.int64), np.zeros((0, 0), np.int32))]
    places = np.concatenate([places for places, _ in blocks])
    widths = np.concatenate([np.full(len(rows), rows.shape[1]) for _, rows in blocks])
    literals = joined([rows.ravel() for _, rows in blocks])
    variables = formula.variables
    if variables > len(literals):
        mentioned, numbers = np.unique(literals >> 1, return_inverse=True)
        literals, variables = 2 * numbers + (literals & 1), len(mentioned)
    unmentioned = formula.variables - variables
    return TermShard(variables, unmentioned, literals, _starts_of(widths), widths), places


def _clean_blocks(terms: Sequence[Clause], places: Indices) -> Iterator[tuple[Indices, Batch]]:
    """Yield the places and the literals of satisfiable terms, in blocks of one width."""
    widths = np.fromiter(map(len, terms), np.int64, len(terms))
    for width in np.flatnonzero(np.bincount(widths)).tolist():
        group = np.flatnonzero(widths == width)
        members = terms if len(group) == len(terms) else [terms[i] for i in group.tolist()]
        # This is the slowest step of an estimate, and `struct` does it faster than NumPy.
        packed = b"".join(starmap(Struct(f"={width}i").pack, members))
        signed = np.frombuffer(packed, np.int32).reshape(len(group), width)
        rows = 2 * np.abs(signed) - 1 - (signed > 0)
        rows.sort(axis=1)
        clashes = (rows[:, 1:] ^ rows[:, :-1]) < 2  # neighbours with the same variable
        if not clashes.any():
            yield places[group], rows
            continue
        is_clean = ~clashes.any(axis=1)
        yield places[group[is_clean]], rows[is_clean]
        cleaned = ((i, distinct_literals(terms[i])) for i in group[~is_clean].tolist())
        kept = {i: term for i, term in cleaned if term is not None}
        yield from _clean_blocks(list(kept.values()), places[list(kept)])


def _starts_of(widths: Indices) -> Indices:
    starts: Indices = widths.cumsum() - widths
    return starts


def _packed(bits: Batch) -> Batch:
    """Pack each row of bits into 64-bit words."""
    packed = np.zeros((len(bits), -(-bits.shape[1] // 64) * 8), np.uint8)
    packed[:, : -(-bits.shape[1] // 8)] = np.packbits(bits, axis=1)
    return packed.view(np.uint64)


def _sliced(batch: Batch) -> Batch:
    """Return for every literal the words that say which assignments satisfy it."""
    columns = np.ascontiguousarray(batch.T)
    words = np.empty((len(columns), 8, 2, -(-len(batch) // 64)), np.uint64)
    masks = (1 << np.arange(8, dtype=np.uint8))[:, None]
    step = _UNPACKED_BYTES // (8 * len(batch)) + 1
    for first in range(0, len(columns), step):
        bits = (columns[first : first + step, None, :] & masks).reshape(-1, len(batch))
        words[first : first + step, :, 0] = _packed(bits).reshape(-1, 8, words.shape[-1])
    words[:, :, 1] = ~words[:, :, 0]
    return words.reshape(-1, words.shape[-1])


def _slices_of(batch: Batch, literals: Indices) -> Batch:
    """Return `_sliced(batch)[literals]` without slicing the other variables."""
    flat = literals.ravel()[:, None]
    masks = (1 << (flat >> 1 & 7)).astype(np.uint8)
    bits = (batch.T[flat[:, 0] >> 4] & masks == 0) == (flat & 1 == 1)
    return _packed(bits).reshape(*literals.shape, -1)
