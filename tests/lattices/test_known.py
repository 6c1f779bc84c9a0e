"""Published figures, and large counts that two routes must agree on."""

import random
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
import sympy

from exactlat import (
    Ball,
    InputError,
    Lattice,
    LimitError,
    UndecidedError,
    closest,
    count,
    points,
    shells,
)
from exactlat.counting.lattice.methods import LayerMethods
from exactlat.lattices import flags, modular
from exactlat.runtime.budget import Budget
from exactlat.runtime.workers import Workers
from tests.lattices.naive import scramble
from tests.lattices.plans import counts_by_method, only_layer

# The first shells of the classical theta series.
THETA = {
    "Z3": {1: 6, 2: 12, 3: 8},
    "hexagonal": {1: 6, 3: 6, 4: 6, 7: 12},
    "fcc": {2: 12, 4: 6, 6: 24},
    "bcc": {3: 8, 4: 6, 8: 12},
    "A4": {2: 20, 4: 30, 6: 60},
    "D4": {2: 24, 4: 24, 6: 96},
    "D5": {2: 40, 4: 90, 6: 240},
    "E6": {2: 72, 4: 270, 6: 720},
    "E6*": {"4/3": 54, 2: 72, "10/3": 432},
    "E7": {2: 126, 4: 756, 6: 2072},
    "E7*": {"3/2": 56, 2: 126, "7/2": 576},
    "E8": {2: 240, 4: 2160, 6: 6720},
    "K12": {4: 756, 6: 4032, 8: 20412},
    "BW16": {4: 4320, 6: 61440, 8: 522720},
    "Leech": {4: 196560, 6: 16773120, 8: 398034000},
}
DEEP_HOLE = ["sqrt(2)"] + [0] * 23


def scrambled(lattice, bits=12):
    """The lattice as a bare Gram matrix, in another basis."""
    transform = sympy.Matrix(scramble(lattice.rank, random.Random(7), bits))
    return Lattice(gram=transform * lattice.gram * transform.T)


def random_qary(q, rank, checks):
    rng = random.Random(q)
    rows = [[rng.randrange(q) for _ in range(rank)] for _ in range(checks)]
    return rows, Lattice.qary(q, parity_check=rows)


@pytest.mark.parametrize("name", THETA)
def test_theta_series_in_any_basis(name):
    expected = [(0, 1), *((sympy.Rational(norm), n) for norm, n in THETA[name].items())]
    for lattice in (Lattice.named(name), scrambled(Lattice.named(name))):
        ball = Ball(radius_sq=expected[-1][0], lattice=lattice)
        assert shells(ball) == expected
        found = counts_by_method(ball, seconds=0.3)
        assert set(found.values()) == {sum(n for _, n in expected)}
    nearest = closest(name)
    assert (nearest.distance_sq, len(nearest.points)) == expected[1]


@pytest.mark.parametrize(
    "name",
    ["A1", "A2", "D4", "D6", "D8", "E6", "E6*", "E7", "E7*", "E8", "K12", "BW16", "Leech", "D20"],
)
def test_modular_forms_agree_with_the_trellis(name):
    ball = Ball(radius_sq=150, lattice=scrambled(Lattice.named(name)))
    methods = LayerMethods(only_layer(ball), Workers(Budget()))
    by_modular, by_trellis = methods.series_plans()[0], methods.series_plans(with_modular=False)[0]
    assert by_modular.run.args == (modular.coefficients,)
    assert by_modular.run() == by_trellis.run()
    assert count(ball, method="modular") == count(ball, method="trellis") == sum(by_trellis.run())


def test_the_leech_lattice_from_ramanujans_tau():
    # A shell has 65520/691 * (sigma_11(n) - tau(n)) points, and tau(100) is 37534859200.
    size = 65520 * (sympy.divisor_sigma(100, 11) - 37534859200) // 691
    assert shells(Ball(radius_sq=200, lattice="Leech"))[-1] == (200, size)


def test_sums_of_cubes_of_divisors_past_64_bits():
    n = 700_000
    expected = 1 + 240 * sum(a**3 * (n // a) for a in range(1, n + 1))
    assert count(Ball(radius_sq=2 * n, lattice="E8"), method="modular") == expected


def test_shells_that_fit_no_modular_form_give_no_answer():
    with pytest.raises(UndecidedError, match="not those of a modular form"):
        modular.count_points(modular.ModularTheta(1, 8, 50, [1, 241]), Budget())


def test_a_deep_hole_of_the_leech_lattice():
    assert shells(Ball(DEEP_HOLE, radius_sq=4, lattice="Leech")) == [(2, 48), (3, 4096), (4, 97152)]
    assert len(closest("Leech", DEEP_HOLE).points) == 48


@pytest.mark.parametrize(("q", "rank", "checks"), [(7, 8, 1), (6, 9, 2), (101, 20, 1), (5, 30, 2)])
def test_a_qary_lattice_in_any_basis_against_its_syndromes(q, rank, checks):
    rows, lattice = random_qary(q, rank, checks)
    bound, ways = 60, np.zeros((61, *[q] * checks), object)
    ways[(0,) * (checks + 1)] = 1
    for column in zip(*rows, strict=True):
        before, ways = ways, ways * 0
        for x in range(-7, 8):
            moved = np.roll(before, [x * h for h in column], range(1, checks + 1))
            ways[x * x :] += moved[: bound + 1 - x * x]
    for same in (lattice, scrambled(lattice)):
        assert count(Ball(radius_sq=bound, lattice=same)) == ways.reshape(61, -1)[:, 0].sum()


def test_the_narrow_trellis_of_a_qary_lattice_is_found_from_its_gram_matrix():
    layer = only_layer(Ball(radius_sq=30, lattice=scrambled(random_qary(101, 20, 1)[1])))
    framed = layer.in_basis(flags._hermite_in_frame(layer.levels.basis.gram))
    assert max(flags.flag_of(framed).moduli) == 101 < max(flags.flag_of(layer).moduli)


def test_z_d_in_any_basis_or_scale_goes_to_its_own_methods():
    lattice = scrambled(Lattice(gram=sympy.eye(12) * sympy.pi))
    ball = Ball(radius_sq="1000*pi", lattice=lattice)
    assert (
        count(ball, method="ntt")
        == count(ball, method="trellis")
        == count(Ball(dim=12, radius_sq=1000))
    )
    assert shells(ball)[1] == (sympy.pi, 24)
    assert count(Ball("1/pi", radius=9, lattice="Z30")) == count(Ball("1/pi", dim=30, radius=9))
    assert closest("Z200", "1/pi").points == [(0,) * 200]


def generic(rank):
    rng = random.Random(rank)
    return Lattice(basis=[[rng.randint(-50, 50) for _ in range(rank)] for _ in range(rank)])


LONGER = [
    ("fincke-pohst", lambda: Ball("1/pi", radius=1200, lattice=generic(6))),
    ("fincke-pohst", lambda: Ball(radius=230, lattice=generic(20))),
    ("trellis", lambda: Ball("1/3", radius_sq=30_000, lattice="D5")),
    ("hull", lambda: Ball("1/pi", radius="1e10", lattice=generic(2))),
    ("enumerate", lambda: Ball("1/pi", radius=4000, lattice=generic(3))),
]


@pytest.mark.parametrize(("method", "make"), LONGER)
def test_threads_and_executors_give_one_count(method, make):
    ball, seen = make(), []
    alone = count(ball, method=method, workers=1, progress=lambda *step: seen.append(step))
    assert count(ball, method=method, workers=5) == alone > 0
    assert seen[-1][1] == seen[-1][2]
    with ThreadPoolExecutor(2) as pool:
        assert count(ball, method=method, executor=pool) == alone


@pytest.mark.slow
def test_tasks_run_in_other_processes():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for method, make in LONGER:
            assert count(make(), method=method, executor=pool) == count(make())


def test_hopeless_jobs_are_refused_up_front():
    ball = Ball("1/pi", radius=10**4, lattice=generic(14))
    with pytest.raises(LimitError, match=r"estimated at .* years.*bounds"):
        count(ball)
    with pytest.raises(LimitError, match="list of shells"):
        shells(ball)
    with pytest.raises(LimitError, match="max_memory"):
        count(Ball(DEEP_HOLE, radius_sq=10**4, lattice="Leech"), method="trellis", max_memory="1MB")
    with pytest.raises(LimitError, match="nearest points"):
        closest("Z80", "1/2")
    with pytest.raises(LimitError, match="reduced basis"):
        next(points(Ball(radius=1000, lattice=scrambled(Lattice.named("D5"), 200))))


@pytest.mark.parametrize(("method", "make"), LONGER)
def test_an_error_in_the_progress_function_stops_the_count(method, make):
    def stop(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        count(make(), method=method, progress=stop)


def test_the_first_points_of_a_huge_ball_come_at_once():
    ball = Ball("1/pi", radius="1e12", lattice="E8")
    walk = points(ball, max_seconds=60)
    first = [next(walk) for _ in range(50)]
    assert first == sorted(set(first))
    assert all(point in ball for point in first)


def test_a_method_of_the_other_kind_is_refused_by_name():
    with pytest.raises(InputError, match='"ntt" needs a ball in Z'):
        count(Ball(radius=2, lattice="E8"), method="ntt")
    with pytest.raises(InputError, match='"trellis" needs a ball that has a lattice'):
        count(Ball(radius=2, dim=8), method="trellis")
    with pytest.raises(InputError, match='"modular" needs a lattice of level'):
        count(Ball(radius=2, lattice="D5"), method="modular")
