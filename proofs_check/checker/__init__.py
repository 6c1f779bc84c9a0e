"""The checker of certificates. It imports nothing from the prover, and does not use Arb."""

import json
from typing import Any

from exactlat import child
from proofs_check.claims import Claim

__all__ = ["verify"]

# A certificate replays in less time than it took to find. This stops hostile ones.
_MAX_SECONDS = 60


def verify(certificate: Any, claim: Any = None) -> bool:
    """Say whether the checker accepts `certificate`, and as a proof of `claim` if one is given.

    `certificate` is a dict or its JSON text. `claim` is a table as in a claims file, a result's
    `.claim`, or a statement. A bare statement with variables is taken on the certificate's own
    domain. Spacing and the spelling of numbers do not matter. A `vacuous` certificate shows that
    a domain is empty, and is no proof of a claim; a `proved` one does not show that it has a point.

    Anything malformed gives False, as does a replay that takes over a minute.

    >>> claim = {"statement": "x**2 < 2", "vars": {"x": "[0, 1]"}}
    >>> verify({"format": 1, "verdict": "proved", "claim": claim, "proofs": [None]}, claim)
    True
    >>> verify("not a certificate")
    False
    """
    try:
        text = certificate if type(certificate) in (str, bytes) else json.dumps(certificate)
        about = claim if claim is None or type(claim) is str else Claim.coerce(claim)
        replies = child.stream(f"{__name__}.replay", "answer", (text, about), _MAX_SECONDS)
        return list(replies) == [True]
    except Exception:  # Whatever a damaged certificate trips over, it is no proof.
        return False
