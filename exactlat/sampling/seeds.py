"""Seeds, as callers give them and as commands report them."""

import secrets

from exactlat.runtime.arguments import to_int

# A reported seed must survive JSON readers that hold every number as a double.
JSON_SEED_BITS = 53


def read_seed(seed: object) -> int:
    """Return a caller's seed as a non-negative int, or a fresh one for None."""
    return secrets.randbits(JSON_SEED_BITS) if seed is None else to_int(seed, "seed", least=0)
