"""Each fixed-width kernel at the edge of its proved range, against Python's integers."""

import math
from fractions import Fraction
from random import Random

import flint
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactlat import Ball, count
from exactlat.axes.reduced import reduce_ball
from exactlat.axes.series import Factor, Series, count_bits
from exactlat.ball import geometry_of
from exactlat.counting.hull import walk
from exactlat.counting.hull.octants import octants
from exactlat.counting.hull.quadric import MAX_LENGTH, max_columns, quadric_of
from exactlat.counting.methods import divisors
from exactlat.counting.moduli import combine, primes_for
from exactlat.kernels import convolution, doubles, hull, hyperbola, sparse
from exactlat.kernels.ntt import Transform
from tests.counting.plans import compiled_hull, count_by

SMALL_PRIME, WIDE_PRIME = primes_for(1, 30)[0], primes_for(1, 48, 1 << 20)[0]

factors = st.builds(
    Factor,
    st.integers(1, 2),
    st.integers(1, 2),
    st.lists(st.integers(1, 300) | st.integers(1, 5000), max_size=30, unique=True).map(sorted),
    st.integers(1, 9),
)


def schoolbook_sum(series):
    coefficients = np.array([1] + [0] * series.limit, object)
    for factor in (f for f in series.factors for _ in range(f.times)):
        before, coefficients = coefficients, coefficients * factor.constant
        for exponent in factor.exponents:
            coefficients[exponent:] += factor.weight * before[:-exponent]
    return sum(coefficients)


@settings(max_examples=30)
@given(st.lists(factors, max_size=3), st.sampled_from([5000, 6143, 6144, 8191]))
def test_series_kernels_match_the_schoolbook_product(parts, limit):
    series = Series(parts, limit)
    expected = schoolbook_sum(series)
    assert sparse.residue(sparse.pack(series, 3), SMALL_PRIME) == expected % SMALL_PRIME
    assert convolution.residue(series, 8192, WIDE_PRIME) == expected % WIDE_PRIME
    assert expected.bit_length() <= count_bits(series)


def test_far_terms_do_not_overflow_with_the_largest_exponents_and_residues():
    top, block = 1 << 29, sparse._BLOCK
    exponents = np.arange(top - 203, top, dtype=np.uint64)
    row = np.full(2 * block + 203, SMALL_PRIME - 1, np.uint32)
    plain, weighted = np.empty(block, np.uint64), np.empty(block, np.uint64)
    sparse._far_terms(row, exponents, np.uint64(top), plain, weighted, np.uint64(SMALL_PRIME))
    assert set(plain.tolist()) == {203 * (SMALL_PRIME - 1)}
    assert {w % SMALL_PRIME for w in weighted.tolist()} == {-int(exponents.sum()) % SMALL_PRIME}


def test_sparse_product_does_not_overflow_with_the_largest_residues():
    block, p = sparse._PRODUCT_BLOCK, SMALL_PRIME
    padded = np.full(3 * block, p - 1, np.uint32)
    exponents = np.arange(1, 2000, dtype=np.uint64)
    sparse._multiply(padded, exponents, 2, 2, block, 2 * block, p, pow(p, -1, 1 << 32))
    assert set(padded[2 * block :].tolist()) == {-2 * 2000 * pow(1 << 32, -1, p) % p}


@given(st.integers(-1000, 1000) | st.integers(0, WIDE_PRIME), st.integers(0, WIDE_PRIME))
def test_products_in_doubles_are_exact_up_to_four_times_the_prime_squared(near, other):
    p = WIDE_PRIME
    for a, b in ((4 * p - abs(near), p - other), (abs(near) - 2 * p, 2 * p - other)):
        product = doubles.times(float(a), float(b), float(p), 1 / p)
        assert product == int(product)
        assert abs(product) <= p
        assert (int(product) - a * b) % p == 0
    assert (
        int(doubles.reduced(float(2**53 - 1 - other), float(p), 1 / p)) + 1 + other - 2**53
    ) % p == 0


@pytest.mark.parametrize("size", [1 << k for k in range(12, 18)])
@pytest.mark.parametrize("block", [0, 1])
def test_transforms_are_exact_on_the_largest_residues(size, block):
    p, random = WIDE_PRIME, Random(size)
    a, b = ([random.choice((-1, 1)) * (p - random.randrange(9)) for _ in range(size)] for _ in "ab")
    full = [int(c) for c in (flint.nmod_poly(a, p) * flint.nmod_poly(b, p)).coeffs()]
    full += [0] * (2 * size - len(full))
    result = np.array(a, float)
    Transform(size, p).multiply(result, np.array(b, float), block)
    expected = [(full[k] + (-1) ** block * full[size + k]) % p for k in range(size)]
    assert [2 * int(c) % p for c in result.tolist()] == expected


@pytest.mark.parametrize("dim", [2, 4, 6, 8])
@pytest.mark.parametrize("n", [2**53 - 1, 2**53 + 2, 2**62 - 1])
def test_divisor_kernel_at_its_largest_inputs(dim, n):
    root, primes = math.isqrt(n), primes_for(60, 48)
    for part in (range(1, 1200), range(root - 1200, root + 9)):
        expected = divisors._hyperbola(n, range(3), part, dim)
        found = hyperbola.residues(n, range(3), part, divisors._table(dim), primes)
        assert [(r - expected) % p for r, p in zip(found, primes, strict=True)] == [0, 0]


@pytest.mark.parametrize(
    "ball",
    [
        Ball(dim=2, radius=MAX_LENGTH - 1),
        Ball(["1/7", "3/7"], radius=2**49 + Fraction(1, 3)),
        Ball(["1/pi", "sqrt(2)", "E"], radius=MAX_LENGTH - 2),
        Ball(["123456789/1000000007", 0, "1/2"], radius=2**31),
    ],
)
def test_hull_kernel_at_its_largest_inputs(ball):
    octant, _ = max(octants(reduce_ball(geometry_of(ball))), key=lambda part: part[0].z.length)
    sphere, end = quadric_of(octant), octant.x.length
    for columns in (range(300), range(end // 2, end // 2 + 300), range(end - 9000, end - 8997)):
        slices = range(min(octant.z.length, 2))
        expected = walk.count_piece(octant, columns, slices, by_columns=True)
        assert (
            hull.count_piece(sphere, octant.y.length, octant.holds, 1, columns, slices) == expected
        )


@pytest.mark.slow
def test_hull_kernel_holds_the_area_of_its_widest_and_steepest_piece():
    octant, _ = max(
        octants(reduce_ball(geometry_of(Ball(dim=2, radius=MAX_LENGTH - 1)))),
        key=lambda p: p[0].x.length,
    )
    sphere, end = quadric_of(octant), octant.x.length
    start = end - max_columns(octant, sphere)
    expected = sum(math.isqrt(end**2 - (x + 1) ** 2) for x in range(start, end))
    assert (
        hull.count_piece(sphere, octant.y.length, octant.holds, 1, range(start, end), range(1))
        == expected
    )


def test_hull_kernel_declines_past_its_range():
    assert compiled_hull(Ball(dim=2, radius=MAX_LENGTH + 1)) is None


def test_hull_kernel_leaves_near_ties_to_algebra():
    # 5525 = 5**2 * 13 * 17 puts 180 points on the circle. The shift keeps those with x > 0.
    shifted = Ball(["pi * 1e-40", 0], radius=5525)
    assert compiled_hull(shifted) == count(Ball(dim=2, radius=5525, strict=True)) + 89


def test_a_long_series_agrees_between_both_kernels():
    ball = Ball(dim=8, radius_sq=1_100_000)
    expected = count_by(ball, "divisors", compiled=False)
    assert count(ball, method="ntt") == count(ball, method="recurrence") == expected


@given(st.integers(0, 2**300))
def test_residues_rebuild_the_number(number):
    primes = primes_for(number.bit_length(), 30)
    assert combine([number % p for p in primes], primes, number.bit_length()) == number
