"""Each claim of lemma.toml as a pytest case."""

from pathlib import Path

from proofs_check import claim_tests

test_lemma = claim_tests(Path(__file__).with_name("lemma.toml"))
