"""Each inequality in the proof of the Fourier method, against Arb or a direct sum."""

import math
import random
from fractions import Fraction

import flint
import numpy as np
import pytest
from flint import acb, arb

from exactlat import Ball
from exactlat.bounding.fourier import arcs
from exactlat.bounding.fourier.blocks import BlockTables, Layout
from exactlat.bounding.fourier.decay import Decay
from exactlat.bounding.fourier.floats import ROUNDOFF, half_to_the, turn
from exactlat.bounding.fourier.product import Characteristic
from exactlat.bounding.fourier.saddle import Saddle
from exactlat.bounding.fourier.transform import Weighted
from exactlat.bounding.fourier.window import COEFFICIENT_ERROR, Window
from exactlat.runtime.budget import Budget
from tests.bounding.support import naive_count, problem_of

# Each has one kind of axis, taken three times.
BALLS = [
    Ball("1/pi", dim=3, radius=5),
    Ball("1/pi", dim=3, radius=300),
    Ball("1/2", dim=3, radius=300, degree=3),
    Ball("sqrt(2)", dim=3, radius=400, degree=1),
    Ball(dim=3, radius=300, degree=41),
    Ball("1/3", dim=3, radius=400, box=(-30, 350)),
    Ball(dim=3, bound="3e60 + 1e33*sqrt(2)", box=("1e30", None)),
    Ball("1/pi", dim=300, radius=400),
]


@pytest.fixture(autouse=True)
def _precision():
    with flint.ctx.workprec(256):
        yield


def true_costs(problem):
    (group,) = problem.groups
    values = range(group.axis.low, group.axis.high + 1)
    powers = [abs(u - group.offset) ** problem.degree for u in values]
    return [(power - group.least) / problem.slack for power in powers]


def true_sum(costs, tilt, angle):
    return sum((-acb(tilt, angle) * cost).exp() for cost in costs)


def test_powers_of_a_half_are_accurate():
    draw = random.Random(1)
    exponents = [0.0, 1e-300, 899.9, *(10 ** draw.uniform(-5, 2.9) for _ in range(2000))]
    for exponent, value in zip(exponents, half_to_the(np.array(exponents)).tolist(), strict=True):
        assert abs(value * arb(2) ** exponent - 1) < 16 * ROUNDOFF
    assert half_to_the(np.array([1e30]))[0] == 2.0**-900


def test_turns_are_accurate():
    draw = random.Random(2)
    turns = [
        0.0,
        0.5,
        -0.5,
        2.0**60,
        *(draw.uniform(-1, 1) * 10 ** draw.randint(-9, 9) for _ in range(2000)),
    ]
    for angle, value in zip(turns, turn(np.array(turns)).tolist(), strict=True):
        assert abs(acb(value) - acb(2 * arb(angle)).exp_pi_i()) < 16 * ROUNDOFF


@pytest.mark.parametrize(("tilt", "points"), [(0.01, 7), (3, 3), (5, 40), (40, 41), (200, 500)])
def test_the_windows_lie_on_either_side_of_the_function(tilt, points):
    window = Window(arb(tilt), Fraction(1), points, is_exact=False)
    nodes, places = np.arange(points), np.linspace(0, 1, 8 * points + 1)[1:-1]
    waves = np.exp(2j * np.pi * np.outer(places, nodes)) * float(window.unit)
    lower, upper, _ = window.coefficients(nodes)
    function = np.exp(-tilt * places) / -math.expm1(-tilt)
    below, above = function - (waves @ lower).real, (waves @ upper).real - function
    # Both touch the function at every eighth place, so neither bound has anything to spare.
    assert abs(below.min()) < 1e-10 and abs(above.min()) < 1e-10
    assert float(window.unit) * (upper - lower).real.sum() == pytest.approx(1)
    assert max(np.abs(lower).sum(), np.abs(upper).sum()) < window.weight


@pytest.mark.parametrize("tilt", [0.5, 20, 900])
def test_an_exact_window_meets_the_function_at_its_points(tilt):
    window = Window(arb(tilt), Fraction(1), 21, is_exact=True)
    nodes, places = np.arange(window.nodes), np.arange(21) / 21
    lower, upper, _ = window.coefficients(nodes)
    values = (np.exp(2j * np.pi * np.outer(places, nodes)) @ upper).real * float(window.unit)
    assert values == pytest.approx(np.exp(-tilt * places) / -math.expm1(-tilt), abs=1e-12)
    assert (lower == upper).all() and np.abs(upper).sum() < window.weight


@pytest.mark.parametrize("points", [1000, 10**9 + 1, 2**51])
def test_coefficients_are_accurate_at_any_size(points):
    nodes = [0, 1, 5, points // 255, points // 3, points // 2 + 1, points - 1]
    _, upper, sizes = Window(arb(30), Fraction(1), points, False).coefficients(np.array(nodes))
    decay = arb(30) / points
    for node, value, size in zip(nodes, upper.tolist(), sizes.tolist(), strict=True):
        u = arb(node) / points
        series = (1 - (-decay).exp()) / (1 - acb(-decay, -2 * arb.pi() * u).exp())
        true = (1 - u) * series + acb(0, decay / (2 * arb.pi())) * (series - 1)
        assert abs(acb(value) - true * (2 if node else 1)) < COEFFICIENT_ERROR * size


@pytest.mark.parametrize("ball", BALLS, ids=repr)
@pytest.mark.parametrize("fineness", [2, 30, math.inf])
def test_the_sum_over_an_axis_is_within_its_error(ball, fineness):
    with problem_of(ball) as problem:
        tilt = 1 + ball.dim / ball.degree
        (table,) = BlockTables(Layout(problem, tilt, Budget()), fineness)
        weighted, costs = Weighted(table, tilt / math.log(2)), true_costs(problem)
        exact_tilt, unit = tilt / math.log(2) * arb.const_log2(), 2 ** len(costs).bit_length()
        assert (table.kept + table.dropped).sum() * unit == len(costs)
        assert weighted.upper_sums()[0] * unit > true_sum(costs, exact_tilt, 0).real
        places, frequency = np.array([0, 1, 2, 37, 65535]), 0.3 * tilt
        sums = weighted.sums(slice(1), frequency, range(65536), places, lambda: None)[0]
        for node, value in zip(places.tolist(), sums.tolist(), strict=True):
            angle = 2 * arb.pi() * frequency * node
            error = weighted.error(slice(1), np.array([float(abs(acb(exact_tilt, angle)))]))[0, 0]
            assert abs(true_sum(costs, exact_tilt, angle) / unit - acb(value)) < error
            assert fineness < math.inf or node > 2 or error < 1e-11


@pytest.mark.parametrize("ball", BALLS, ids=repr)
def test_the_product_is_within_its_error_and_leaves_out_only_small_nodes(ball):
    with problem_of(ball) as problem:
        saddle, costs = Saddle(problem, Budget()), true_costs(problem)
        frequency, level = 0.2 / saddle.deviation, 0.02
        product = Characteristic(saddle, Budget()).at(frequency, range(16), 12, level)
        found = dict(zip(product.nodes.tolist(), zip(*product[1:], strict=True), strict=True))
        norm = saddle.norms[0] * 2 ** len(costs).bit_length()
        assert 0 in found
        for node in range(16):
            angle = 2 * arb.pi() * frequency * node
            true = (true_sum(costs, saddle.exact_tilt, angle) / norm) ** ball.dim
            value, ceiling, error = found.get(node, (0, level, level))
            assert abs(true) < ceiling and abs(true - acb(complex(value))) < error


@pytest.mark.parametrize("ball", BALLS[1:], ids=repr)
def test_van_der_corput_never_claims_too_much(ball):
    with problem_of(ball) as problem:
        saddle = Saddle(problem, Budget())
        decay, costs = Decay(problem, saddle), np.array([float(c) for c in true_costs(problem)])
        weights = np.exp(-saddle.tilt * costs)
        proved = 0
        for octave in range(16):
            low = saddle.tilt * 2**octave
            angles = np.linspace(low, 1.2 * low, 60)
            ratio = np.abs(np.exp(-1j * np.outer(angles, costs)) @ weights).max() / weights.sum()
            ends = arb(low), arb(1.2 * low)
            assert (
                not decay.is_below(*ends, max((0.99 * ratio) ** ball.dim, 1e-300))
                or ratio**ball.dim < 1e-300
            )
            proved += decay.is_below(*ends, 0.9)
        assert proved or ball.degree > 8


@pytest.mark.parametrize(
    "ball",
    [
        Ball(dim=40, radius=100),
        Ball("1/2", dim=200, radius=300),
        Ball("1/pi", dim=100, radius=300, box=(-80, 90)),
    ],
    ids=repr,
)
def test_the_product_is_small_off_the_arcs(ball, monkeypatch):
    monkeypatch.setattr(arcs, "_NODES_PER_ARC", 0)
    with problem_of(ball) as problem:
        saddle, level = Saddle(problem, Budget()), 1e-4
        # The nodes reach past the angle 2*pi, in steps of about a third of the narrowest arc.
        period = Fraction(20 / saddle.tilt)
        window = Window(saddle.exact_tilt, period, int(1.1 * period * float(problem.slack)), False)
        found = arcs.Arcs(problem, saddle).above(level, window)
        product = Characteristic(saddle, Budget())
        large = product.at(window.frequency, range(window.nodes), math.inf, level).nodes.tolist()
    covered = {node for arc in found for node in arc}
    assert len(covered) == sum(map(len, found)) < window.nodes / 10
    assert covered >= set(large)
    assert ball.dim == 100 or max(large) > window.nodes / 2


@pytest.mark.parametrize("factor", [0.3, 0.8, 1.5])
def test_chernoff_bounds_every_larger_and_smaller_ball(factor):
    with problem_of(Ball(dim=8, bound=30, box=(-4, 4))) as problem:
        saddle = Saddle(problem, Budget())
        tilt, scale = saddle.chernoff(factor * saddle.tilt)
        for bound in (0, 10, 30, 60, 128):
            count = naive_count([0] * 8, bound, box=[(-4, 4)] * 8)
            assert count < scale * (tilt * (bound - 30) / 30).exp()


@pytest.mark.parametrize("tilt", [0.05, 0.002])
def test_weyl_bounds_a_theta_function_by_the_shortest_vector(tilt):
    """The inequality behind the method "theta", and its constant 1.54."""
    draw, reach = random.Random(3), int(7 / math.sqrt(tilt))
    values, steps = np.arange(-reach, reach), np.arange(1, reach)
    tightest = 0
    for _ in range(400):
        t = math.pi * draw.randint(0, 6) / draw.randint(1, 4) + draw.gauss(
            0, 10 ** draw.uniform(-4, 0)
        )
        center = draw.choice([0, 0.5, draw.random()])
        size = abs(np.exp(-complex(tilt, t) * (values - center) ** 2).sum()) ** 2 * tilt / math.pi
        gaps = t * steps - math.pi * np.rint(t * steps / math.pi)
        short = (tilt * steps**2 + gaps**2 / tilt).min()
        kappa = math.prod(
            np.exp(-x / short * values**2).sum() for x in (math.pi**2 / 2, 2 * math.pi**2)
        )
        assert kappa < 1.54
        tightest = max(tightest, size / (kappa * math.sqrt(tilt / short)))
    assert 0.99 < tightest < 1 + 1e-9


def test_dropped_values_count_as_error():
    with problem_of(Ball("1/pi", dim=3, radius=100)) as problem:
        (table,) = BlockTables(Layout(problem, 400, Budget()), math.inf)
        costs = true_costs(problem)
        true = true_sum(costs, arb.const_log2(), 0).real / 2 ** len(costs).bit_length()
        assert table.kept.sum() < true < Weighted(table, 1).upper_sums()[0]
