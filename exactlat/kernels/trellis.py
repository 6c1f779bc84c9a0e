"""The two steps of a trellis: find the states below a level, and add up their series.

A state is a vector of integers modulo the number of states of its level. A series is held in
limbs of 32 bits, in an array indexed by limb, state and exponent.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from exactlat.kernels.jit import kernel

WINDOW = 2048  # exponents that are summed together, so that their sums stay in the fastest cache
_MIX = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio, which spreads keys evenly


def self_test() -> bool:
    """Say whether the kernels merge the cosets of a small level, and carry between limbs."""
    states, table, targets = np.zeros((4, 2), np.int64), np.full(8, -1), np.empty(5, np.int64)
    steps = np.array([[1, 2], [0, 0], [1, 2]])
    start, size = np.array([-2]), np.array([5])
    found = branch(
        np.zeros((1, 3), np.int64), start, size, 1, 4, steps, True, states, 0, table, targets
    )
    length = WINDOW + 3
    source, target = (
        np.full((1, 1, length), 2**32 - 1, np.uint32),
        np.zeros((2, 1, length), np.uint32),
    )
    edges, lengths = np.array([[0, 0], [0, 2]]), np.array([length])
    add(source, lengths, edges, np.array([0, 2]), lengths, target, 0, 2)
    sums = target[0, 0] + (target[1, 0].astype(np.int64) << 32)
    is_summed = sums.tolist() == [2**32 - 1] * 2 + [2**33 - 2] * (length - 2)
    return is_summed and (found, targets.tolist()) == (3, [0, 1, 2, 1, 0])


@kernel
def branch(
    above: Any,
    firsts: Any,
    sizes: Any,
    modulus_above: int,
    modulus: int,
    steps: Any,
    folds: bool,
    states: Any,
    found: int,
    table: Any,
    targets: Any,
) -> int:
    """Write to `targets` the state that each value leads to. Return the number of states so far.

    State i of `above` takes `sizes[i]` values from `firsts[i]` on. With M the projection of the
    level's vector times `modulus`, `steps` holds M // modulus_above, M % modulus_above and M, the
    first and last reduced by `modulus`. Both moduli are at most 2**30, so nothing overflows.
    If it `folds`, a state and its negative are one. `table` is a hash table of indices of `states`.
    """
    k, edge, mask = states.shape[1], 0, np.uint64(len(table) - 1)
    state, key = np.empty(k, np.int64), np.empty(k, np.int64)
    for i in range(len(above)):
        fraction, first = above[i, k], firsts[i] % modulus
        for j in range(k if sizes[i] else 0):
            whole = (above[i, j] * modulus + fraction * steps[1, j]) // modulus_above
            state[j] = (whole + fraction * steps[0, j] + first * steps[2, j]) % modulus
        for _ in range(sizes[i]):
            is_negated = False
            for j in range(k if folds else 0):
                if state[j] != 0 and 2 * state[j] != modulus:
                    is_negated = 2 * state[j] > modulus
                    break
            code = np.uint64(0)
            for j in range(k):
                key[j] = modulus - state[j] if is_negated and state[j] != 0 else state[j]
                code = (code + np.uint64(key[j])) * _MIX
                state[j] += steps[2, j] - (modulus if state[j] + steps[2, j] >= modulus else 0)
            slot = (code >> np.uint64(32)) & mask
            while table[slot] >= 0:
                differences = 0
                for j in range(k):
                    differences |= states[table[slot], j] ^ key[j]
                if differences == 0:
                    break
                slot = (slot + np.uint64(1)) & mask
            if table[slot] < 0:
                if found == len(states):
                    return -1
                table[slot] = found
                for j in range(k):
                    states[found, j] = key[j]
                found += 1
            targets[edge] = table[slot]
            edge += 1
    return found


@kernel
def add(
    source: Any,
    source_lengths: Any,
    edges: Any,
    edge_starts: Any,
    lengths: Any,
    target: Any,
    first: int,
    stop: int,
) -> bool:
    """Fill windows `first` to `stop` of `target`, and say whether its extra, top limb was needed.

    State s is the sum of shifted series, one for each (source state, shift) in its run of `edges`.
    A run has under 2**31 edges, so the sums fit 64 bits.
    """
    limbs, height, width = source.shape
    flat, sums = source.reshape(-1), np.empty(WINDOW, np.uint64)
    has_carried = False
    for window in range(first, stop):
        # The windows of one exponent are adjacent, as they read the same parts of the sources.
        state, low = window % len(lengths), window // len(lengths) * WINDOW
        size = min(WINDOW, lengths[state] - low)
        for n in range(size):
            sums[n] = 0
        for limb in range(limbs if size > 0 else 0):
            for edge in range(edge_starts[state], edge_starts[state + 1]):
                origin, shift = edges[edge, 0], edges[edge, 1] - low
                begin, end = max(shift, 0), min(size, source_lengths[origin] + shift)
                to, at = (
                    np.uint64(begin),
                    np.uint64((limb * height + origin) * width + begin - shift),
                )
                for step in range(np.uint64(max(end - begin, 0))):
                    sums[to + step] += flat[at + step]
            for n in range(size):
                target[limb, state, np.uint64(low + n)] = np.uint32(sums[n] & np.uint64(0xFFFFFFFF))
                sums[n] >>= np.uint64(32)
        for n in range(size):
            if sums[n]:
                target[limbs, state, low + n], has_carried = np.uint32(sums[n]), True
    return has_carried
