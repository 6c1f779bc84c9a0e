"""What a release wrote still opens, and what it offered is still there.

Each folder of fixtures was written by the release that names it, and is never written again.
0.1.0 is commit 6aae2bf: its audit of the paper, its run of benchmarks/claims.toml, its
`interface()`, and a pickle of each of its `public_values()`.
"""

import gzip
import json
import pickle
from fractions import Fraction
from pathlib import Path

import pytest
import sympy

import exactlat
from exactlat import Ball, count
from proofs_check import verify
from proofs_check.cli import main
from tests.release.interface import interface, required
from tests.release.values import public_values

RELEASES = sorted((Path(__file__).parent / "fixtures").iterdir())
FIRST = RELEASES[0]


def stored(name):
    return pickle.loads((FIRST / "pickles" / f"{name}.pickle").read_bytes())


@pytest.fixture(scope="module")
def today():
    return set(interface())


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_no_public_name_parameter_or_flag_has_gone(release, today):
    released = set((release / "interface.txt").read_text(encoding="utf-8").splitlines())
    assert sorted(released - required(released) - today) == []
    owners = {line.partition(":")[0] for line in released if ":" in line}
    owners |= {" ".join(line.split()[:2]) for line in released if " takes " in line}
    demanded = required(today) - released
    assert [line for line in demanded if line.startswith(tuple(owners))] == []


@pytest.mark.parametrize(
    ("name", "certificates", "witnesses"), [("paper", 239, 63), ("benchmark", 313, 38)]
)
def test_every_stored_verdict_replays(name, certificates, witnesses, capsys):
    assert main(["verify", str(FIRST / f"{name}-report.json.gz")]) == 0
    first_line = capsys.readouterr().out.splitlines()[0]
    assert first_line == (
        f"{certificates} certificates and {witnesses} witnesses accepted, 0 rejected."
    )


def test_stored_certificates_replay_alone_and_against_their_claims():
    report = json.loads(gzip.decompress((FIRST / "benchmark-report.json.gz").read_bytes()))
    for record in [record for record in report["claims"] if record["certificate"]][::25]:
        assert verify(record["certificate"], record)
        assert verify(json.dumps(record["certificate"]), record["statement"])


def test_every_stored_pickle_has_its_type_and_all_its_members():
    members = (FIRST / "interface.txt").read_text(encoding="utf-8").splitlines()
    for name, value in public_values().items():
        if (FIRST / "pickles" / f"{name}.pickle").exists():
            old = stored(name)
            assert type(old) is type(value)
            for line in members:
                if line.startswith(f"{name}.") and ":" not in line:
                    getattr(old, line.partition(".")[2])
            assert repr(pickle.loads(pickle.dumps(old))) == repr(old)


def test_stored_balls_and_formulas_work():
    centre = ["1/pi", "sqrt(2 + sqrt(3))", "exp(1/3) - log(5)", "cos(1)", "-7/2"]
    ball = Ball(centre, radius="E", degree=3, strict=True, box=(-4, None))
    old = stored("Ball")
    assert (old, hash(old), old.name) == (ball, hash(ball), "β")
    assert count(old) == count(ball, method="enumerate")
    assert (0, 2, 0, 0, -3) in old and (0, 2, 0, 0, -5) not in old
    index = stored("PointIndex")
    assert [index.unrank(k) for k in range(26)] == list(
        exactlat.points(Ball(["1/pi", 0], radius=3))
    )
    assert stored("Formula") == exactlat.Formula("dnf", 3, [[1, -2], [3], []])


def test_stored_results_keep_their_values():
    enclosure = stored("Enclosure")
    ends = (919072129984430990163968, 920427965673848642207744)
    assert (enclosure.lower, enclosure.upper, enclosure.method) == (*ends, "fourier")
    assert (stored("LimitError").best, str(stored("LimitError"))) == (enclosure, "a message")
    estimate = stored("UnionEstimate")
    assert (estimate.value, estimate.lower, estimate.upper) == (137, 40, 400)
    assert estimate.trace[0] == stored("Stage") and stored("Stage").settled == 48
    assert (stored("Coverage").chosen, stored("Coverage").value) == ((0, 4), 80)
    assert stored("PaperParameters").epsilon0 == sympy.Rational(1, 90)
    assert (stored("ReductionResult").ok, stored("ReductionResult").witness) == (False, (2, 0))
    refuted, proved = stored("Result"), stored("ProvedResult")
    assert (refuted.witness, refuted.link_text) == ({"x": Fraction(1, 2)}, "x <= y")
    assert refuted.claim == stored("Claim")
    assert verify(proved.certificate, proved.claim)
