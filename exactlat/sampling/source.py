"""The one source of randomness. Every draw is made from `Source.words`, without rounding."""

from __future__ import annotations

import random
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactlat.sampling.seeds import read_seed

Array: TypeAlias = NDArray[Any]
Generator: TypeAlias = np.random.Generator | random.Random

# One call to NumPy costs as much as this many words, so single draws share a call.
_RESERVE_WORDS = 256


class Source:
    """Uniform integers from a NumPy Generator or a `random.Random`."""

    def __init__(self, generator: Generator) -> None:
        self._generator = generator
        self._reserve = b""

    @classmethod
    def from_seed(cls, seed: object) -> Source:
        """Return the source for an integer seed, a generator, or None for the system's entropy."""
        if isinstance(seed, np.random.Generator | random.Random):
            return cls(seed)
        # PCG64 by name: NumPy promises its stream, but may change what `default_rng` uses.
        return cls(np.random.Generator(np.random.PCG64(None if seed is None else read_seed(seed))))

    def words(self, count: int) -> Array:
        """Return independent uniform 64-bit words."""
        if isinstance(self._generator, random.Random):
            return np.frombuffer(self._generator.randbytes(8 * count), "<u8")
        words = self._generator.integers(0, 1 << 64, count, dtype=np.uint64)
        return words.astype("<u8", copy=False)

    def small(self, count: int, bits: int) -> Array:
        """Return uniform integers of `bits` <= 32 bits, several from each word."""
        size = 2 if bits <= 16 else 4
        parts = self.words(-(-count * size // 8)).view(f"<u{size}")[:count]
        return parts if bits == 8 * size else parts & ((1 << bits) - 1)

    def large(self, count: int, bits: int) -> Array:
        """Return uniform integers of any number of bits: int64 if they fit, else Python ints."""
        if bits < 64:
            return (self.words(count) >> (64 - bits)).view(np.int64)
        size = 8 * -(-bits // 64)
        data, spare = self.words(count * size // 8).tobytes(), 8 * size - bits
        starts = range(0, len(data), size)
        return np.array([int.from_bytes(data[k : k + size]) >> spare for k in starts], object)

    def each_below(self, limits: Array) -> Array:
        """Return a uniform integer in range(limit) for each positive int64 limit."""
        sizes = limits.astype(np.uint64)
        words = self.words(sizes.size).reshape(sizes.shape)
        values = words % sizes
        # The words after the last whole multiple of a size would favour its small values.
        unfair = words - values > -sizes
        if unfair.any():
            values[unfair] = self.each_below(limits[unfair])
        return values.astype(np.int64)

    def bits(self, count: int) -> int:
        """Return one uniform integer of `count` bits."""
        size = -(-count // 8)
        if len(self._reserve) < size:
            self._reserve = self.words(size // 8 + _RESERVE_WORDS).tobytes()
        taken, self._reserve = self._reserve[:size], self._reserve[size:]
        return int.from_bytes(taken) >> (8 * size - count)

    def below(self, limit: int) -> int:
        """Return one uniform integer in range(limit), for a positive limit of any size."""
        while (value := self.bits((limit - 1).bit_length())) >= limit:
            pass
        return value
