"""Naive counts that share no code with the bounds, and the balls that the tests draw."""

import math
from collections import Counter
from contextlib import contextmanager
from fractions import Fraction

import gmpy2
from hypothesis import assume
from hypothesis import strategies as st

from exactlat import Ball
from exactlat.axes.reduced import reduce_ball
from exactlat.ball import geometry_of
from exactlat.bounding.problem import Problem
from exactlat.reals.precision import working_precision

# Irrational centres are stood in for by fractions this close: no drawn ball has so near a miss.
BITS = 200


def root_fraction(number):
    return Fraction(math.isqrt(number << 2 * BITS), 1 << BITS)


def naive_count(center, bound, degree=2, strict=False, box=None):
    """Count the points of a ball with a rational centre, by a dictionary of exact sums."""
    unit = math.lcm(*(Fraction(c).denominator for c in center))
    scaled = Fraction(bound) * unit**degree
    limit = math.ceil(scaled) - 1 if strict else math.floor(scaled)
    reach = int(gmpy2.iroot(max(math.ceil(bound), 0), degree)[0]) + 2
    sums = Counter({0: 1})
    for c, (low, high) in zip(center, box or [(None, None)] * len(center), strict=True):
        values = range(math.floor(c) - reach, math.floor(c) + reach + 1)
        values = [y for y in values if (low is None or y >= low) and (high is None or y <= high)]
        costs = sorted(int(abs(y - c) * unit) ** degree for y in values)
        following = Counter()
        for spent, ways in sums.items():
            for cost in costs:
                if spent + cost > limit:
                    break
                following[spent + cost] += ways
        sums = following
    return sum(ways for spent, ways in sums.items() if spent <= limit)


@st.composite
def sides(draw, reach):
    ends = sorted(draw(st.lists(st.integers(-reach, reach), min_size=2, max_size=2)))
    return tuple(draw(st.sampled_from([end, None])) for end in ends)


@st.composite
def counted_balls(draw):
    """Draw a ball and its count. The fewer the dimensions, the wider the axes."""
    dim = draw(st.integers(2, 6))
    degree = draw(st.sampled_from([1, 2, 2, 2, 3, 4, 9]))
    reach = draw(st.integers(1, {2: 90, 3: 16, 4: 7, 5: 4, 6: 3}[dim]))
    fractions = st.fractions(-2, 2, max_denominator=draw(st.sampled_from([1, 2, 7])))
    center = exact = draw(st.lists(fractions, min_size=dim, max_size=dim))
    bound = Fraction(draw(st.integers(2 * reach**degree, 4 * reach**degree)), 4)
    if draw(st.booleans()):
        primes = [2, 3, 5, 7, 11, 13][:dim]
        center, exact = [f"sqrt({p})" for p in primes], [root_fraction(p) for p in primes]
        bound += Fraction(1, 9)
    box = draw(st.none() | st.lists(sides(reach), min_size=dim, max_size=dim))
    strict = draw(st.booleans())
    ball = Ball(center, bound=bound, degree=degree, strict=strict, box=box)
    return ball, naive_count(exact, bound, degree, strict, box)


def reduced_of(ball):
    return reduce_ball(geometry_of(ball))


@contextmanager
def problem_of(ball):
    """Yield a ball as the methods see it, at their precision."""
    reduced = reduced_of(ball)
    if reduced is None or not reduced.free_groups or reduced.slack == 0:
        assume(False)
    problem = Problem(reduced)
    with working_precision(problem.precision):
        yield problem


def prime_roots(count):
    primes = [2]
    while len(primes) < count:
        primes.append(int(gmpy2.next_prime(primes[-1])))
    return [f"sqrt({p})" for p in primes]


def encloses(found, count, rel):
    """Say whether a result holds the count and is as narrow as promised."""
    return found.lower <= count <= found.upper <= (1 + Fraction(rel)) * found.lower
