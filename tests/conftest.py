from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from proofs_check.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def among_files(request, tmp_path, monkeypatch):
    """Work in a new folder that holds the test module's FILES."""
    monkeypatch.chdir(tmp_path)
    for name, text in request.module.FILES.items():
        (tmp_path / name).write_text(text)


class Done(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def command(capsys):
    """Run `proofs-check` in this process."""

    def run(*words):
        return Done(main([str(word) for word in words]), *capsys.readouterr())

    return run
