"""All the Numba code. This module itself does not import Numba."""

import os
import sys


def can_compile() -> bool:
    """Say whether Numba will compile. Run as plain Python, the kernels' integers would wrap."""
    if "numba" not in sys.modules and not os.path.exists(".numba_config.yaml"):
        return os.environ.get("NUMBA_DISABLE_JIT", "0").strip() in ("0", "")
    try:
        import numba
    except ImportError:
        return False
    return not numba.config.DISABLE_JIT
