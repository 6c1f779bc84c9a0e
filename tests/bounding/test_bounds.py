"""`bounds` and its command, as a user calls them."""

import json
import math
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import pytest

from exactlat import Ball, InputError, LimitError, bounds, count
from exactlat.bounding import METHODS
from exactlat.cli import main
from exactlat.syntax.digits import parse_int
from tests.bounding.support import encloses, naive_count, prime_roots

LAMBDA_100 = Ball.from_lambda("1/pi", [k % 7 - 3 for k in range(100)], radius_sq=400)
FALCON = Ball(dim=1024, radius_sq=34034726)
UNRELATED = Ball(prime_roots(30), radius_sq=100)


def is_narrow(found, rel):
    return 1 <= found.lower <= found.upper <= (1 + Fraction(rel)) * found.lower


@pytest.mark.parametrize("rel", ["1e-2", "1e-3", "1e-9"])
def test_a_centre_with_one_irrational(rel):
    # From the exact count, which the slow test below repeats.
    known = int(
        "299997372255928512037946625330268723635892942519115147665101323331347851617427477008388"
        "9934"
    )
    assert encloses(bounds(LAMBDA_100, rel=rel), known, rel)


@pytest.mark.slow
def test_the_exact_count_of_that_ball_is_enclosed():
    assert encloses(bounds(LAMBDA_100, rel="1e-9", method="fourier"), count(LAMBDA_100), "1e-9")


def test_falcon_by_two_methods_that_share_no_analysis():
    first, second = (bounds(FALCON, rel="1e-3", method=name) for name in ("theta", "fourier"))
    assert is_narrow(first, "1e-3") and is_narrow(second, "1e-3")
    assert max(first.lower, second.lower) <= min(first.upper, second.upper)
    with pytest.raises(LimitError) as refusal:
        bounds(FALCON, method="volume")
    assert refusal.value.best.upper > 200 * refusal.value.best.lower


def test_unrelated_irrationals_by_two_methods():
    fine, rough = bounds(UNRELATED, rel="1e-3"), bounds(UNRELATED, rel="0.1", method="rounded")
    assert is_narrow(fine, "1e-3") and fine.method == "fourier"
    assert rough.lower <= fine.lower <= fine.upper <= rough.upper


def test_thousands_of_dimensions_and_a_count_past_the_floats():
    known = sum(math.comb(5000, k) * 2**k for k in range(1201))
    assert known > 10**308
    found = bounds(Ball(dim=5000, radius_sq=1200, box=(-1, 1)), rel="1e-7", method="fourier")
    assert encloses(found, known, "1e-7")


@pytest.mark.parametrize("bound", [4000, 4990, 4999])
def test_a_box_that_is_nearly_inside_the_ball(bound):
    known = 2**5000 - sum(math.comb(5000, k) for k in range(bound + 1, 5001))
    assert encloses(bounds(Ball(dim=5000, bound=bound, box=(0, 1))), known, "1e-3")


def test_an_orthant_of_a_huge_ball_needs_only_volumes():
    found = bounds(Ball(dim=5, radius="1e30", degree=1, box=(0, None)), rel="1e-25")
    assert found.method == "volume"
    assert encloses(found, math.comb(10**30 + 5, 5), "1e-25")


def test_a_thin_box_through_a_huge_ball():
    radius, box = 10**30, [(0, 2), (None, None), (None, None), (10**29, 10**29)]
    found = bounds(Ball(dim=4, radius=radius, degree=1, box=box), rel="1e-20")
    known = sum(2 * r * r + 2 * r + 1 for r in (radius - 10**29 - y for y in range(3)))
    assert encloses(found, known, "1e-20")


def test_a_box_far_from_the_centre():
    far = 10**40
    ball = Ball(dim=12, bound=12 * far**2 + 201 * far, box=(far, None))
    # Each step costs 2*far and a little, so 100 steps can be afforded in all.
    assert encloses(bounds(ball, method="fourier"), math.comb(112, 12), "1e-3")


def test_a_very_high_degree_is_nearly_a_cube():
    ball = Ball("1/3", dim=10, radius=20, degree=2000)
    assert encloses(bounds(ball), 40**10, "1e-3")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("ball", "known"),
    [
        (Ball(["1/2", "1/2"], radius_sq="1/4"), 0),
        (Ball(dim=3, bound=-1), 0),
        (Ball(dim=3, radius=0, strict=True), 0),
        (Ball(dim=3, radius=0), 1),
        (Ball(dim=0, radius=0), 1),
        (Ball("1/2", dim=12, radius_sq=3), 4096),
        (Ball(["2**160 + 1/2", "1/2"], radius_sq=1), 4),
        (Ball(["1/pi"], radius="1/pi"), 1),
    ],
    ids=repr,
)
def test_degenerate_balls_are_exact_by_every_method(ball, known, method):
    found = bounds(ball, method=method)
    assert (found.lower, found.upper, found.exact) == (known, known, True)
    assert type(found.lower) is type(found.upper) is int


def test_the_paper_counts_up_to_its_threshold_and_takes_the_volume_past_it():
    # With rel = 1, beta is 1/3, and the threshold in the plane has radius_sq 288.
    at, past = (bounds(Ball(dim=2, radius_sq=n), rel=1, method="paper") for n in (288, 289))
    assert at.lower == at.upper == naive_count([0, 0], 288)
    volume = math.pi * 289
    assert (past.lower, past.upper) == (math.ceil(volume * 3 / 4), math.floor(volume * 3 / 2))


@pytest.mark.parametrize("rel", ["1e-40", "1e-3", "1e9"])
def test_the_paper_takes_any_centre_at_a_huge_radius(rel):
    ball = Ball(prime_roots(6), radius="1e50")
    found, sharp = bounds(ball, rel=rel, method="paper"), bounds(ball, rel="1e-60")
    assert encloses(found, sharp.lower, rel) and encloses(found, sharp.upper, rel)


@pytest.mark.parametrize(
    "ball",
    [UNRELATED, Ball(dim=2, radius="1e9", degree=4), Ball(dim=2, radius="1e9", box=(0, None))],
    ids=["centre", "degree", "box"],
)
def test_the_paper_refuses_what_theorem_33_leaves_out(ball):
    with pytest.raises(InputError, match="method"):
        bounds(ball, method="paper")


def test_a_rel_out_of_reach_is_refused_with_a_useful_best():
    with pytest.raises(LimitError, match=r"larger rel.*best enclosure found has rel=") as refusal:
        bounds(UNRELATED, rel="1e-25")
    best, other = refusal.value.best, bounds(UNRELATED, rel="1e-2")
    assert is_narrow(best, "1e-3")
    assert other.lower <= best.upper and best.lower <= other.upper


@pytest.mark.parametrize("limit", [{"max_seconds": "1e-9"}, {"max_memory": 1000}], ids=str)
@pytest.mark.parametrize("method", ["auto", "exact", "rounded", "fourier", "paper"])
def test_a_limit_leaves_a_true_best(limit, method):
    with pytest.raises(LimitError, match=next(iter(limit))) as refusal:
        bounds(Ball("1/3", dim=20, radius_sq=60), rel="1e-6", method=method, **limit)
    best = refusal.value.best
    assert best.lower <= naive_count([Fraction(1, 3)] * 20, 60) <= best.upper


def test_progress_is_reported_and_an_interrupt_restores_the_precision():
    def interrupt(stage, done, total):
        assert stage == "bounds" and 0 <= done < total
        raise KeyboardInterrupt

    before = flint.ctx.prec
    with pytest.raises(KeyboardInterrupt):
        bounds(UNRELATED, progress=interrupt)
    assert flint.ctx.prec == before


@pytest.mark.parametrize(
    "arguments", [{"rel": 0}, {"rel": "-1e-3"}, {"rel": "tight"}, {"rel": None}, {"method": "fast"}]
)
def test_bad_arguments_are_named(arguments):
    with pytest.raises(InputError, match=next(iter(arguments))):
        bounds(FALCON, **arguments)


def test_threads_get_the_same_ends_and_leave_the_precision_alone():
    balls, before = [Ball(prime_roots(dim), radius=9) for dim in range(20, 26)], flint.ctx.prec
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(bounds, balls)) == list(map(bounds, balls))
    assert flint.ctx.prec == before


def test_a_disc_that_is_quick_to_count_is_counted():
    assert bounds(Ball(dim=2, radius=1000), rel="1e-4").exact


def test_the_result_is_a_short_frozen_value():
    found = bounds(Ball(dim=3000, radius="1e6"))
    assert len(repr(found)) < 100 and "e+" in repr(found)
    assert pickle.loads(pickle.dumps(found)) == found
    with pytest.raises(AttributeError):
        found.lower = 0


def test_the_command_prints_both_ends_in_full(capsys):
    words = ["bounds", "--dim", "3000", "--radius", "1e6", "--rel", "1e-4"]
    found = bounds(Ball(dim=3000, radius="1e6"), rel="1e-4")
    assert main(words) == 0
    assert list(map(parse_int, capsys.readouterr().out.split())) == [found.lower, found.upper]
    assert main([*words, "--json"]) == 0
    fields = json.loads(capsys.readouterr().out)
    assert [parse_int(fields.pop(end)) for end in ("lower", "upper")] == [found.lower, found.upper]
    assert fields == {"format": 1, "exact": False, "method": "theta", "warnings": []}


def test_the_command_sends_its_best_to_standard_error(capsys):
    assert main(["bounds", "--dim", "2", "--radius", "10", "--method", "volume"]) == 3
    printed = capsys.readouterr()
    assert printed.out == ""
    assert printed.err.endswith("272 <= count <= 360\n")
    assert main(["bounds", "--dim", "2", "--radius", "10", "--rel", "0"]) == 2


def test_small_and_huge_balls_load_no_numpy():
    script = (
        "import sys; from exactlat import Ball, bounds\n"
        "bounds(Ball(dim=3, radius=5)); bounds(Ball('1/pi', dim=1024, radius='1e5'))\n"
        "sys.exit('numpy' in sys.modules or 'sympy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], timeout=120).returncode == 0


@pytest.mark.parametrize(
    ("ball", "known"),
    [
        (Ball(dim=30, radius=10, degree=100), 19**30 + 60),
        (Ball(dim=1000, radius=3, degree=50), 5**1000 + 2000),
        (
            Ball(dim=100, bound=2 * 3**50, degree=50),
            5**100 + 200 * 5**99 + 4 * math.comb(100, 2),
        ),
        (Ball(dim=100, bound=2 * 3**50, degree=50, strict=True), 5**100 + 200 * 5**99),
    ],
    ids=["cube", "wide", "two", "strict"],
)
def test_many_points_just_outside_the_sphere_at_a_high_degree(ball, known):
    assert encloses(bounds(ball), known, "1e-3")


def test_one_huge_axis_beside_many_thin_ones():
    radius, thin = 10**6, 1000
    ball = Ball(dim=thin + 1, radius=radius, box=[(None, None)] + [(0, 1)] * thin, degree=1)
    known = 2**thin * (2 * radius + 1 - thin)
    assert encloses(bounds(ball, rel="1e-5", method="volume"), known, "1e-5")
    ball = Ball(dim=thin + 1, radius=radius, box=[(None, None)] + [(-3000, 3000)] * thin)
    assert bounds(ball, rel="1e-5").method == "volume"


def test_the_paper_refuses_ends_that_would_not_fit_in_memory():
    with pytest.raises(LimitError, match="max_memory"):
        bounds(Ball(dim=10**4, radius="1e999"), method="paper", max_memory="1MB")
