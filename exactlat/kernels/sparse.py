"""Products and powers of sparse series modulo one prime p, where length <= 2**29 < p < 2**30.

The product F of the powers f**m follows from a recurrence, together with each H = F/f.
Residues are stored in 32 bits, under p. Sums are 64-bit, and each states why it cannot overflow.
Indices are unsigned, which spares Numba's test for negative ones and lets the loops vectorise.
"""

from __future__ import annotations

from operator import mul
from typing import Any, NamedTuple

import numpy as np
from numba import uint32, uint64

from exactlat.axes.series import Factor, Series, Thresholds
from exactlat.kernels import known
from exactlat.kernels.jit import kernel, require
from exactlat.reals.interrupts import check_interrupt

# Coefficients are computed in blocks of this many. Terms from earlier blocks are vectorised.
_BLOCK = 128
_PRODUCT_BLOCK = 2048  # the same for a plain product, whose sums then take 16 KiB
# Indices are inverted modulo p in runs of _RUN, as _LANES vectorised batches. A run may go past
# the series' end but never reaches p: the 16 million largest 30-bit primes exceed 2**29 + _RUN.
_RUN, _LANES = 4096, 64
# While the exponents summed stay under this, sum(exponent * residue) is under 2**63.
_MAX_EXPONENT_SUM = 1 << 33
# One call does about this many terms, a tenth of a second, so that Ctrl-C is noticed.
_TERMS_PER_CALL = 1 << 29
_RADIX = 1 << 32  # of Montgomery's reduction


class Packed(NamedTuple):
    """A series with NumPy exponents. `repeated` use the recurrence; `single` are multiplied in."""

    repeated: list[Factor]
    single: list[Factor]
    length: int
    thresholds: Thresholds | None


def pack(series: Series, least_repeats: int) -> Packed:
    """Return the series in the form that `residue` takes."""
    factors = [f._replace(exponents=np.array(f.exponents, np.uint64)) for f in series.factors]  # type: ignore[arg-type]
    repeated = [f for f in factors if f.times >= least_repeats]
    single = [f for f in factors if f.times < least_repeats for _ in range(f.times)]
    return Packed(repeated, single, series.limit + 1, series.thresholds)


def self_test() -> bool:
    """Say whether the kernels get a known count right, using both recurrence and plain product."""
    prime = (1 << 30) - 35  # the largest prime under 2**30
    return _residue(pack(known.SERIES, 2), prime) == known.COUNT % prime


def residue(series: Packed, p: int) -> int:
    """Return the sum of the coefficients of the series, modulo p."""
    require(self_test)
    return _residue(series, p)


def _residue(series: Packed, p: int) -> int:
    length, inverse = series.length, pow(p, -1, _RADIX)
    # Zeros in front stand for negative indices, and those behind complete the last block.
    padded = np.zeros(length + 2 * _PRODUCT_BLOCK, np.uint32)
    padded[_PRODUCT_BLOCK], scale = 1, 1
    if series.repeated:
        scale = _expand_powers(series.repeated, padded[_PRODUCT_BLOCK:], length, p, inverse)
    for factor in series.single:
        stride = _stride(len(factor.exponents), _PRODUCT_BLOCK)
        for begin in reversed(range(0, length, stride)):
            check_interrupt()
            end = min(begin + stride, length)
            _multiply(
                padded, factor.exponents, factor.constant, factor.weight, begin, end, p, inverse
            )
        scale = scale * _RADIX % p
    coefficients = padded[_PRODUCT_BLOCK : _PRODUCT_BLOCK + length]
    if series.thresholds is None:
        return int(coefficients.sum(dtype=np.uint64)) * scale % p
    prefixes = np.cumsum(coefficients, dtype=np.uint64)[list(series.thresholds)].tolist()
    return int(sum(map(mul, prefixes, series.thresholds.values()))) * scale % p


def _stride(terms: int, block: int) -> int:
    return block * (_TERMS_PER_CALL // (block * (terms + 200)) + 1)


def _expand_powers(factors: list[Factor], output: Any, length: int, p: int, inverse: int) -> int:
    """Write the product of the powers, scaled to constant term 1, and return the scale."""
    scale, rows = 1, []
    for factor in factors:
        ratio = factor.weight * pow(factor.constant, -1, p)
        scale = scale * pow(factor.constant, factor.times, p) % p
        # Each `_shrink` in the kernel divides by the radix, which these make up for.
        rows.append((factor.times * ratio * _RADIX**4 % p, -ratio * _RADIX**2 % p))
    exponents = np.concatenate([factor.exponents for factor in factors])
    starts = np.cumsum([0] + [len(factor.exponents) for factor in factors])
    quotients = np.zeros((len(factors), length + 2 * _BLOCK), np.uint32)
    quotients[:, _BLOCK] = 1
    weights, stride = np.array(rows, np.uint64), _stride(len(exponents) + 200 * len(rows), _BLOCK)
    for begin in range(0, length, stride):
        check_interrupt()
        end = min(begin + stride, length)
        _advance(output, quotients, exponents, starts, weights, begin, end, p, inverse)
    return scale


@kernel
def _shrink(x: Any, p: Any, inverse: Any) -> Any:
    """Return x / 2**32 modulo p, in 1 .. x/2**32 + p. This is Montgomery's reduction."""
    multiple = uint64(uint32(uint32(x) * uint32(inverse))) * uint64(uint32(p))
    return (x >> uint64(32)) + p - (multiple >> uint64(32))


@kernel
def _times(a: Any, b: Any, p: Any, inverse: Any) -> Any:
    """Return a*b / 2**32 modulo p. It is under 2p if both are."""
    return uint32(_shrink(uint64(uint32(a)) * uint64(uint32(b)), p, inverse))


@kernel
def _below(x: Any, p: Any) -> Any:
    return x - p if x >= p else x


@kernel
def _invert_run(inverses: Any, first: int, p: Any, inverse: Any) -> None:
    """Set inverses[t] to 1/(first + t), under 2p, by batch inversion: one power for each lane."""
    products, rests = np.ones(_LANES, np.uint32), np.ones(_LANES, np.uint32)
    for row in range(0, _RUN, _LANES):
        for k in range(_LANES):
            inverses[uint64(row + k)] = products[k]
            products[k] = _times(products[k], max(first + row + k, 1), p, inverse)
    # With R = 2**32, this loop gives (product/R)**(p - 2), which is R/product.
    power = p - uint64(2)
    while power:
        if power & uint64(1):
            for k in range(_LANES):
                rests[k] = _times(rests[k], products[k], p, inverse)
        for k in range(_LANES):
            products[k] = _times(products[k], products[k], p, inverse)
        power >>= uint64(1)
    for k in range(_LANES):
        rests[k] = _times(rests[k], 1, p, inverse)
    for row in range(_RUN - _LANES, -1, -_LANES):
        for k in range(_LANES):
            inverses[uint64(row + k)] = _times(rests[k], inverses[uint64(row + k)], p, inverse)
            rests[k] = _times(rests[k], max(first + row + k, 1), p, inverse)


@kernel
def _far_terms(row: Any, exponents: Any, here: Any, plain: Any, weighted: Any, p: Any) -> None:
    """Set the sums of H[n - e] and of e*H[n - e], for a block of n and exponents e >= _BLOCK."""
    plain[:] = 0
    weighted[:] = 0
    whole, used = len(exponents) // 4 * 4, uint64(0)
    for k in range(0, whole, 4):
        e0, e1, e2, e3 = exponents[k], exponents[k + 1], exponents[k + 2], exponents[k + 3]
        used += e0 + e1 + e2 + e3
        if used >= uint64(_MAX_EXPONENT_SUM):
            used = e0 + e1 + e2 + e3
            for t in range(_BLOCK):
                weighted[t] %= p
        for t in range(_BLOCK):
            n = here + uint64(t)
            h0, h1, h2, h3 = row[n - e0], row[n - e1], row[n - e2], row[n - e3]
            plain[t] += uint32(h0 + h1 + h2 + h3)
            weighted[t] += uint32(e0) * h0 + uint32(e1) * h1 + uint32(e2) * h2 + uint32(e3) * h3
    # Three more exponents add under 2**61, and those within the block under 2**45.
    for k in range(whole, len(exponents)):
        for t in range(_BLOCK):
            h0 = row[here + uint64(t) - exponents[k]]
            plain[t] += h0
            weighted[t] += uint32(exponents[k]) * h0


@kernel
def _advance(
    output: Any,
    quotients: Any,
    exponents: Any,
    starts: Any,
    weights: Any,
    begin: int,
    end: int,
    prime: int,
    prime_inverse: int,
) -> None:
    """Compute F[n] and each H[n] from `begin` to `end`, by n*F[n] = sum m*e*f[e]*H[n - e]."""
    p, inverse, factors = uint64(prime), uint64(prime_inverse), len(weights)
    radix = uint64(_RADIX) % p
    plain, weighted = np.empty((factors, _BLOCK), np.uint64), np.empty((factors, _BLOCK), np.uint64)
    inverses = np.empty(_RUN, np.uint32)
    near = starts[:-1].copy()
    for g in range(factors):
        while near[g] < starts[g + 1] and exponents[near[g]] < _BLOCK:
            near[g] += 1
    far = near.copy()
    for first in range(begin, end, _BLOCK):
        here, size = uint64(first + _BLOCK), min(_BLOCK, end - first)
        place = (first - begin) % _RUN
        if place == 0:
            _invert_run(inverses, first, p, inverse)
        for g in range(factors):
            while far[g] < starts[g + 1] and exponents[far[g]] < here:
                far[g] += 1
            _far_terms(quotients[g], exponents[near[g] : far[g]], here, plain[g], weighted[g], p)
        for t in range(1 if first == 0 else 0, size):
            n, total = here + uint64(t), uint64(0)
            for g in range(factors):
                plain_sum, weighted_sum = plain[g, t], weighted[g, t]
                for k in range(near[g] - 1, starts[g] - 1, -1):
                    exponent = exponents[uint64(k)]
                    plain_sum += quotients[g, n - exponent]
                    weighted_sum += exponent * quotients[g, n - exponent]
                plain[g, t] = _shrink(plain_sum, p, inverse) * weights[g, 1]
                # Under 2**33 * p, and then under 2**32: a million factors add to under 2**52.
                total += _shrink(_shrink(weighted_sum, p, inverse) * weights[g, 0], p, inverse)
            value = _below(
                _shrink(_shrink(total, p, inverse) * inverses[uint64(place + t)], p, inverse), p
            )
            output[first + t] = value
            for g in range(factors):
                quotients[g, n] = _below(_shrink(value * radix + plain[g, t], p, inverse), p)


@kernel
def _multiply(
    padded: Any,
    exponents: Any,
    constant: int,
    weight: int,
    begin: int,
    end: int,
    prime: int,
    prime_inverse: int,
) -> None:
    """Multiply in place by factor / 2**32, highest index first. Sums stay under 2**61."""
    p, inverse = uint64(prime), uint64(prime_inverse)
    sums = np.empty(_PRODUCT_BLOCK, np.uint64)
    for block in range((end - 1) // _PRODUCT_BLOCK, begin // _PRODUCT_BLOCK - 1, -1):
        here = uint64((block + 1) * _PRODUCT_BLOCK)
        used = 0
        while used < len(exponents) and exponents[used] < here:
            used += 1
        sums[:] = 0
        for k in range(0, used // 8 * 8, 8):
            a, b = here - exponents[k], here - exponents[k + 1]
            c, d = here - exponents[k + 2], here - exponents[k + 3]
            e, f = here - exponents[k + 4], here - exponents[k + 5]
            g, h = here - exponents[k + 6], here - exponents[k + 7]
            for t in range(_PRODUCT_BLOCK):
                n = uint64(t)
                # Four residues fit in 32 bits, where a vector holds twice as many.
                sums[t] += uint64(
                    uint32(padded[a + n] + padded[b + n] + padded[c + n] + padded[d + n])
                ) + uint64(uint32(padded[e + n] + padded[f + n] + padded[g + n] + padded[h + n]))
        for k in range(used // 8 * 8, used):
            a = here - exponents[k]
            for t in range(_PRODUCT_BLOCK):
                sums[t] += padded[a + uint64(t)]
        for t in range(_PRODUCT_BLOCK):
            n = here + uint64(t)
            total = uint64(uint32(constant) * padded[n]) + (sums[t] << uint64(weight - 1))
            padded[n] = _below(_shrink(total, p, inverse), p)
