"""Compiled code gives the right count or an error, whatever has become of Numba and its cache."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactlat
from exactlat import Ball, LimitError, UndecidedError, count
from exactlat.ball import geometry_of
from exactlat.counting.safeguards import fits_volume
from exactlat.kernels import convolution, hull, hyperbola, jit, known, sparse
from tests.counting.plans import count_by

SPHERE_24 = 7927280272890890426094049834057051921
COMPILED = {
    "recurrence": (Ball("1/3", dim=9, radius=12, box=(-9, 8)), sparse, "_residue"),
    "ntt": (Ball("1/3", dim=9, radius=12, box=(-9, 8)), convolution, "_residue"),
    "divisors": (Ball(dim=4, radius=300), hyperbola, "_residues"),
    "hull": (Ball(dim=3, radius=300), hull, "_run"),
}
# Prints a count by the quickest kernel to compile, and whether it came from the cache.
BY_KERNEL = """
from exactlat import Ball, ExactlatError, count
from exactlat.kernels import hyperbola
try:
    print(count(Ball(dim=4, radius_sq=10**12), method="divisors"), end=" ")
except ExactlatError as error:
    print(type(error).__name__, end=" ")
print("cached" if hyperbola._sum.stats.cache_hits else "compiled")
"""
COUNT_4 = 4934802200546833521392241  # OEIS A373882


def python(code, cwd=None, **variables):
    environment = {**os.environ, **{key: str(value) for key, value in variables.items()}}
    words = [sys.executable, "-c", code]
    done = subprocess.run(words, capture_output=True, text=True, env=environment, cwd=cwd)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def spoil(monkeypatch, module, name):
    right = getattr(module, name)

    def wrong(*args):
        found = right(*args)
        if isinstance(found, tuple):
            return found[0] * 2, found[1]
        return (
            [x + k for k, x in enumerate(found, 1)]
            if isinstance(found, list)
            else found + 1 + args[-1] // 2
        )

    monkeypatch.setattr(module, name, wrong)


def test_the_known_count_is_right():
    series = [1] + [0] * known.SERIES.limit
    for costs in [[u * u for u in range(-67, 68)]] * 8 + [[u * (u - 1) for u in range(-66, 68)]]:
        product = [0] * len(series)
        for cost in costs:
            product[cost:] = map(int.__add__, product[cost:], series)
        series = product
    assert sum(series) == known.COUNT == count(Ball([0] * 8 + ["1/2"], radius_sq="4500.25"))


@pytest.mark.parametrize("method", COMPILED)
def test_a_kernel_that_is_wrong_from_the_start_is_never_used(method, monkeypatch):
    ball, module, name = COMPILED[method]
    monkeypatch.setattr(jit, "_passed", set())
    spoil(monkeypatch, module, name)
    with pytest.raises(UndecidedError, match="known answer wrong"):
        count_by(ball, method, compiled=True)


@pytest.mark.parametrize("method", COMPILED)
def test_a_kernel_that_goes_wrong_later_gives_an_error(method, monkeypatch):
    ball, module, name = COMPILED[method]
    ball = {"hull": Ball(dim=3, radius=3000), "divisors": Ball(dim=4, radius=10**6)}.get(
        method, ball
    )
    jit.require(module.self_test)
    spoil(monkeypatch, module, name)
    with pytest.raises(UndecidedError, match="the compiled code gave"):
        count(ball, method=method)


def test_a_disabled_compiler_gives_the_right_count(tmp_path):
    code = "import exactlat as e; print(e.count(e.Ball(dim=24, radius_sq=2000), method=%r))"
    for prelude, method in (("import numba; ", "auto"), ("", "recurrence"), ("", "ntt")):
        assert python(prelude + code % method, NUMBA_DISABLE_JIT=1) == str(SPHERE_24)


def test_a_compiler_disabled_while_running_is_noticed(monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", True)
    with pytest.warns(UserWarning, match="compiler, which is off"):
        assert count(Ball(dim=24, radius_sq=2000), method="recurrence") == SPHERE_24
    monkeypatch.setattr(jit, "_passed", set())
    with pytest.raises(LimitError, match="switched off"):  # As on a worker that has it off.
        sparse.residue(sparse.pack(known.SERIES, 2), (1 << 30) - 35)


@pytest.mark.slow
def test_a_damaged_or_unwritable_cache_costs_only_time(tmp_path):
    def run(prelude=""):
        return python(prelude + BY_KERNEL, NUMBA_CACHE_DIR=tmp_path)

    assert [run(), run()] == [f"{COUNT_4} compiled", f"{COUNT_4} cached"]
    for pattern, damage in (
        ("*.nbi", lambda data: b""),
        ("*.nbc", lambda data: data[: len(data) // 2]),
        ("*.nbc", lambda data: data[:900] + bytes(b ^ 1 for b in data[900:999]) + data[999:]),
    ):
        for path in tmp_path.rglob(pattern):
            path.write_bytes(damage(path.read_bytes()))
        assert [run(), run()] == [f"{COUNT_4} compiled", f"{COUNT_4} cached"]
    shutil.rmtree(tmp_path)
    full_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))\n"
    assert run(full_disk) == f"{COUNT_4} compiled"


@pytest.mark.slow
def test_a_change_to_a_called_kernel_takes_effect(tmp_path):
    source = Path(exactlat.__file__).parent
    shutil.copytree(source, tmp_path / "exactlat", ignore=shutil.ignore_patterns("__pycache__"))
    doubles = next(tmp_path.rglob("doubles.py"))
    right = doubles.read_text()
    for text, expected in (
        (right.replace("+ _fma(a, b, -rounded)", ""), "UndecidedError"),
        (right, COUNT_4),
    ):
        doubles.write_text(text)
        assert (
            python(BY_KERNEL, tmp_path, NUMBA_CACHE_DIR=tmp_path / "cache")
            == f"{expected} compiled"
        )


@given(
    st.lists(st.sampled_from(["0", "1/2", "1/3", "1/pi"]), min_size=1, max_size=4),
    st.fractions(0, 30, max_denominator=50),
    st.integers(1, 4),
)
@settings(max_examples=200)
def test_the_volume_never_rules_out_a_true_count(center, radius, degree):
    ball = Ball(center, radius=radius, degree=degree)
    if found := count(ball):
        assert fits_volume(found, geometry_of(ball))


def test_the_volume_is_sharp_on_a_large_ball():
    geometry = geometry_of(Ball(dim=4, radius_sq=10**12))
    assert [fits_volume(COUNT_4 * k // 10**4, geometry) for k in (9999, 10_000, 10_001)] == [
        False,
        True,
        False,
    ]
