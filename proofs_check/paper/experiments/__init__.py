"""Experiments on the library, in exact arithmetic, for claims that are not inequalities.

An experiment is a generator of `Case`s. The first case that fails refutes the claim, so the
order of the instances picks the witness. Unless a comment says more, the dimensions, radii and
other values tried are rough choices: varied, and small enough to run quickly.
"""

from collections.abc import Mapping
from importlib import import_module
from inspect import signature
from typing import Any

from exactlat.errors import InputError, quoted
from exactlat.runtime.budget import Budget
from proofs_check.paper.experiments.cases import ExperimentResult, judge

# Each module loads a different part of the library, so it is imported only when it runs.
MODULES = ("counts", "hardness", "partitions", "radii", "samplers", "tails", "unions", "volumes")


def run_experiment(name: str, args: Mapping[str, Any], budget: Budget) -> ExperimentResult:
    """Run the experiment `module.function` with the catalogue's arguments."""
    module_name, _, function = name.partition(".")
    module = import_module(f"{__name__}.{module_name}") if module_name in MODULES else None
    if module is None or function not in module.__all__:
        raise InputError(f"there is no experiment named {quoted(name)}")
    experiment = getattr(module, function)
    # The budget is checked between cases. An experiment with a slow case also takes it itself.
    extra = {"budget": budget} if "budget" in signature(experiment).parameters else {}
    return judge(experiment(**args, **extra), budget)
