"""The source and the coins, on scripted words."""

import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactlat.sampling.rejection.coins import coins_for
from exactlat.sampling.source import Source
from tests.sampling.fit import is_uniform


class Scripted(Source):
    def __init__(self, words):
        super().__init__(None)
        self.left = list(words)

    def words(self, count):
        taken, self.left = self.left[:count], self.left[count:]
        return np.array(taken, np.uint64)


class Expansion(Source):
    """Spells out one real number in [0, 1)."""

    def __init__(self, value):
        self.value = value

    def bits(self, count):
        leading, self.value = divmod(self.value * 2**count, 1)
        return leading

    def words(self, count):
        return np.array([self.bits(53) << 11], np.uint64)


def test_words_past_the_last_whole_multiple_are_drawn_again():
    # 2**64 = 1 mod 3, so only the last word is unfair.
    source = Scripted([2**64 - 1, 2**64 - 2, 2**64 - 1, 4])
    assert source.each_below(np.array([3, 3, 4])).tolist() == [1, 2, 3]
    assert source.left == []


@pytest.mark.parametrize("seed", [0, random.Random(0), np.random.Generator(np.random.MT19937(0))])
def test_every_kind_of_draw_is_uniform(seed):
    source = Source.from_seed(seed)
    assert is_uniform([source.below(3 << 100) >> 100 for _ in range(3000)], range(3))
    assert is_uniform([source.below(6) for _ in range(3000)], range(6))
    assert is_uniform((source.small(3000, 19) >> 16).tolist(), range(8))
    for bits in (3, 63, 64, 200):
        values = source.large(3000, bits).tolist()
        assert is_uniform([value >> (bits - 3) for value in values], range(8))
        assert is_uniform([value % 8 for value in values], range(8))


@given(st.integers(1, 8), st.integers(0, 3000), st.integers(1, 300))
def test_enclosures_hold_the_power(bits, exponent, precision):
    low, high = coins_for(bits).enclose(exponent, precision)
    assert low <= (1 - Fraction(1, 2**bits)) ** exponent * 2**precision <= high
    assert high - low <= 4 * exponent


@given(st.sampled_from([1, 2, 11, 17, 26]), st.fractions(0, 300))
def test_estimates_are_within_their_bound(bits, nats):
    coins, exponent = coins_for(bits), int(nats * 2**bits)
    low, high = (Fraction(end, 2**900) for end in coins.enclose(exponent, 900))
    estimate = Fraction(coins.estimate(np.array([exponent]))[0])
    assert estimate >= high * (1 - Fraction(1, 2**49))
    assert estimate <= max(low * (1 + Fraction(1, 2**49)), Fraction(1, 2**368))


@given(st.integers(1, 6000), st.sampled_from([2, 30, 45, 60, 200]), st.sampled_from([-1, 1]))
def test_a_coin_turns_exactly_at_the_power(exponent, closeness, side):
    power = Fraction(15, 16) ** exponent
    drawn = power * (1 + Fraction(side, 2**closeness))
    if drawn < 1:
        assert coins_for(4).toss(np.array([exponent]), Expansion(drawn))[0] == (side < 0)


@pytest.mark.parametrize("side", [-1, 1])
def test_a_layer_turns_exactly_at_its_share(side):
    layer, share = divmod(Fraction(2.7) * 1000 * Fraction(15, 16) ** 9, 1)
    arguments = (np.array([value]) for value in (9, 2.7, 1000, layer))
    source = Expansion(share + Fraction(side, 2**150))
    assert coins_for(4).toss_layers(*arguments, source)[0] == (side < 0)
