"""Optional dependencies, with the command that installs a missing one."""

from importlib import import_module
from typing import Any

from exactlat.errors import InputError


def import_extra(module: str, extra: str) -> Any:
    """Return `module`, which the package's `extra` provides."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"this needs the {extra} extra ({module.partition('.')[0]}); "
            f'in a clone of exactlat, run: pip install ".[{extra}]"'
        ) from None
