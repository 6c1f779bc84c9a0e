"""The audit of Fu, Gu and Zhao's paper: its claims as data, and experiments on the library."""

from proofs_check.paper.conventions import READINGS, SEVERITIES, TITLE
from proofs_check.paper.experiments import run_experiment
from proofs_check.paper.sources import catalogue_files, shared_definitions

__all__ = [
    "READINGS",
    "SEVERITIES",
    "TITLE",
    "catalogue_files",
    "run_experiment",
    "shared_definitions",
]
