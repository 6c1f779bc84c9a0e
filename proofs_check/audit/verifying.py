"""`verify`: replay one certificate, in a process that can be stopped."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from exactlat.errors import InputError, warn
from exactlat.runtime import child
from proofs_check.claims import Claim
from proofs_check.notation.transcribing import read_claim

# Checking evidence is faster than finding it. This limit stops evidence forged to run for ever.
REPLAY_SECONDS = 60
EVIDENCE_MODULE = "proofs_check.audit.evidence"  # only a child process imports it


def verify(certificate: Any, claim: Any = None) -> bool:
    """Say whether the checker accepts `certificate`, and as a proof of `claim` if one is given.

    `certificate` is a dict or its JSON text. `claim` is a table as in a claims file, a result's
    `.claim`, or a statement. A bare statement with variables is taken on the certificate's own
    domain, and `pi` and `E` in it are always the constants. Spacing and the spelling of numbers
    do not matter. A `vacuous` certificate shows that a domain is empty, and is no proof of a
    claim. The `point` of a `proved` one must lie in the domain. Where it has none and a search
    finds none, a warning says that the domain may be empty.

    Anything malformed gives False, as does a replay that takes over a minute.

    >>> claim = {"statement": "x**2 < 2", "vars": {"x": "[0, 1]"}}
    >>> verify({"format": 1, "verdict": "proved", "claim": claim, "proofs": [None]}, claim)
    True
    >>> verify("not a certificate")
    False
    """
    answers = []
    with suppress(Exception):  # A certificate that causes any exception is no proof.
        text = certificate if type(certificate) in (str, bytes) else json.dumps(certificate)
        about = claim if claim is None or type(claim) is str else _claim_in(claim)
        for answer in child.stream(EVIDENCE_MODULE, "holds", (text, about), REPLAY_SECONDS):
            answers.append(answer)
    if answers[:1] == [True] and answers[1:] != [True]:
        warn(
            "the certificate shows no point of its domain, and none was found, "
            "so its claim may be vacuous; `check` tells"
        )
    return answers[:1] == [True]


def _claim_in(value: Any) -> Claim:
    with suppress(InputError):
        return Claim.coerce(value)
    if not isinstance(value, Mapping):
        return read_claim(value)
    keys = ("statement", "vars", "assume", "let", "macros", "log_base")
    return read_claim(*map(value.get, keys))
