from typing import NamedTuple

import pytest

from proofs_check.cli import main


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
