"""The package works when it is installed from a wheel, an sdist or a git URL, away from here."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow
ROOT = Path(__file__).parent.parent


def run(*words, **settings):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **settings)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """Build from a copy, so that the checkout stays clean."""
    folder = tmp_path_factory.mktemp("sources")
    copy = folder / "project"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info"))
    author = ("-c", "user.name=exactlat", "-c", "user.email=", "-c", "commit.gpgsign=false")
    for command in (("init", "-q"), ("add", "."), (*author, "commit", "-qm", "Copy")):
        run("git", *command, cwd=copy)
    run(sys.executable, "-m", "build", "--outdir", folder, copy)
    return {
        "wheel": next(folder.glob("*.whl")),
        "sdist": next(folder.glob("*.tar.gz")),
        "git": f"git+{copy.as_uri()}",
    }


@pytest.fixture(scope="module")
def environment(tmp_path_factory, sources):
    """An environment with the declared dependencies and no extra."""
    folder = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", folder)
    run(folder / "bin/pip", "install", "-q", sources["wheel"])
    return folder


def check_main_jobs(environment, place, **variables):
    clean = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "NUMBA"))}
    settings = {"cwd": place, "env": {**clean, **variables}}
    exactlat, proofs_check = environment / "bin/exactlat", environment / "bin/proofs-check"
    ball = ("--dim", "10", "--radius", "18")
    assert run(exactlat, "count", *ball, "--method", "recurrence", **settings) == "9170828884817\n"
    assert len(run(exactlat, "sample", *ball, "-n", "3", "--seed", "1", **settings).split()) >= 3
    (place / "two.csv").write_text("x,y,radius\n2,2,2\n3,4,1\n")
    assert run(exactlat, "union", "two.csv", "--exact", **settings) == "16\n"
    assert "proved" in run(
        proofs_check, "claim", "log(1+x) <= x", "--var", "x=(-1, oo)", **settings
    )
    audit = ("paper", "--only", "Lemma 10*", "--json", "--html", "audit.html")
    claims = json.loads(run(proofs_check, *audit, **settings))["claims"]
    assert {"proved", "refuted"} <= {claim["verdict"] for claim in claims}
    assert "<math" in (place / "audit.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_both_commands_work_from_each_kind_of_source(kind, sources, environment, tmp_path):
    run(environment / "bin/pip", "uninstall", "-q", "-y", "exactlat")
    run(environment / "bin/pip", "install", "-q", "--no-deps", sources[kind])
    check_main_jobs(environment, tmp_path)


def test_a_missing_extra_names_the_command_that_installs_it(environment, tmp_path):
    words = ["plot", "--dim", "2", "--radius", "3", "-o", "disc.png"]
    done = subprocess.run([environment / "bin/exactlat", *words], capture_output=True, cwd=tmp_path)
    assert (done.returncode, b'pip install ".[plot]"' in done.stderr) == (2, True)


def test_it_works_where_no_kernel_can_be_cached(environment, tmp_path):
    # A file in the place of each cache folder stops even root from writing there.
    for package in environment.glob("lib/*/site-packages/exactlat/**/__init__.py"):
        shutil.rmtree(package.with_name("__pycache__"), ignore_errors=True)
        package.with_name("__pycache__").touch()
    (tmp_path / "home").touch()
    check_main_jobs(environment, tmp_path, HOME=tmp_path / "home", XDG_CACHE_HOME=tmp_path / "home")
    assert list(environment.glob("**/*.nbi")) == []
