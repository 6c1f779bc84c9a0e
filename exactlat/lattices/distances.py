"""The exact squared distances of many points at once.

A distance is the ball's constant plus a few fixed reals, each times an integer. Those integers are
the point's *key*. Arrays find the keys, and algebra is asked once for each distinct near tie.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from exactlat.bases.matrix import int_rows
from exactlat.lattices.arrays import WORD_LIMIT, IntArray, int_array, largest, product, row_products
from exactlat.lattices.ellipsoid import Ellipsoid
from exactlat.reals.decide import floor_below, is_within
from exactlat.reals.enclosure import enclose
from exactlat.reals.interrupts import check_interrupt, paced
from exactlat.reals.irrational import Real, from_terms, total

_GUARD_BITS = 200  # Fixed point leaves to algebra only the points within about 1e-60 of the sphere.


class Distances:
    """Finds keys, and tests points, of one ball."""

    def __init__(self, ellipsoid: Ellipsoid) -> None:
        self._ellipsoid = ellipsoid
        self._allowance = ellipsoid.bound - ellipsoid.constant
        gram, linear = ellipsoid.form.gram.terms, ellipsoid.linear.terms
        self.units: list[Real] = []
        # An entry of the key is factor * x.square.x - line.x; either term may be missing.
        self._terms: list[tuple[int, IntArray | None, IntArray | None]] = []
        for monomial in paced({**gram, **linear}):
            square, below = _whole(gram.get(monomial))
            line, under = _whole(linear.get(monomial))
            common = math.lcm(below, under)
            if line is not None:
                line = int_array(line[0].astype(object) * (2 * common // under))
            self._terms.append((common // below, square, line))
            self.units.append(from_terms({monomial: Fraction(1, common)}))
        self._decided: dict[tuple[int, ...], bool] = {}

    def keys(self, points: IntArray) -> list[IntArray]:
        """Return each entry of the keys, for all the rows of `points`."""
        entries = []
        for factor, square, line in paced(self._terms):
            entry: Any = 0
            if square is not None:
                entry = row_products(product(points, square), points)
                is_small = (largest(entry) + 1) * factor < WORD_LIMIT
                entry = (entry if is_small else entry.astype(object)) * factor
            entries.append(entry if line is None else entry - product(points, line))
        return entries

    def distinct(self, points: IntArray) -> tuple[list[tuple[int, ...]], IntArray]:
        """Return the keys that occur, and for each row the place of its key among them."""
        keys = self.keys(points)
        if len(keys) == 1:
            values, places = np.unique(keys[0], return_inverse=True)
            return [(value,) for value in values.tolist()], places
        seen: dict[tuple[int, ...], int] = {}
        rows = zip(*(entry.tolist() for entry in keys), strict=True)
        places = np.array([seen.setdefault(key, len(seen)) for key in rows], np.int64)
        return list(seen), places

    def value(self, key: Sequence[int]) -> Real:
        """Return the squared distance that has this key."""
        terms = (unit * n for unit, n in zip(self.units, key, strict=True))
        return total((self._ellipsoid.constant, *terms))

    def holds(self, points: IntArray) -> Any:
        """Say exactly whether each row is in the ball."""
        keys, strict = self.keys(points), self._ellipsoid.strict
        if len(keys) == 1 and isinstance(unit := self.units[0], Fraction):
            return np.asarray(keys[0] <= floor_below(self._allowance * (1 / unit), strict), bool)
        size = sum(map(largest, keys)) + 1
        bits = size.bit_length() + _GUARD_BITS
        # Each rounded number is within 2, so `left` is within 2*size of the truth times 2**bits.
        left: Any = enclose(self._allowance, bits)[0]
        for entry, unit in zip(keys, self.units, strict=True):
            left = left - entry.astype(object) * enclose(unit, bits)[0]
        inside = np.asarray(left > 0, bool)
        close = np.flatnonzero(abs(left) <= 2 * size)
        close_keys = zip(*(entry[close].tolist() for entry in keys), strict=True)
        inside[close] = [self._decide(key) for key in close_keys]
        return inside

    def _decide(self, key: tuple[int, ...]) -> bool:
        if key not in self._decided:
            check_interrupt()
            slack = self._ellipsoid.bound - self.value(key)
            self._decided[key] = is_within(slack, self._ellipsoid.strict)
        return self._decided[key]


def _whole(matrix: Any) -> tuple[IntArray | None, int]:
    """Return the numerators of an `fmpq_mat`, and their denominator."""
    if matrix is None:
        return None, 1
    numerators, denominator = matrix.numer_denom()
    return int_array(int_rows(numerators)), int(denominator)
