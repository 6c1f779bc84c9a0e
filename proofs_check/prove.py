"""`check`: prove or refute one claim, within a time limit."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from exactlat.formats.text import PathLike
from exactlat.runtime import child
from exactlat.runtime.arguments import Number
from exactlat.runtime.budget import read_limit
from proofs_check.claims import Claim
from proofs_check.notation.transcribing import read_claim
from proofs_check.prover.result import Result

Statement: TypeAlias = Any  # text, or one of SymPy's relations

# The prover stops itself at the limit. It is killed if it has not answered this much later.
_GRACE_SECONDS = 0.4
_PROVER_MODULE = "proofs_check.prover.deciding"  # only a child process imports it


def check(
    statement: Statement,
    vars: Mapping[Any, Any] | Sequence[str] | str | None = None,
    *,
    assume: Sequence[Statement] | Statement = (),
    let: Mapping[Any, Number] | None = None,
    timeout: Number = 10,
    macros: str | PathLike = "",
    log_base: int | str | None = None,
) -> Result:
    """Prove or refute `statement` for all values of `vars` that meet the assumptions.

    The statement is typed text, LaTeX (with `macros` and `log_base` as for `read_latex`) or a SymPy
    relation. `vars` maps names to ranges, such as "(0, 1]" or "positive integer", or lists them, as
    "0 < x < 1". A letter that it leaves out is a real variable. `let` names expressions. That every
    subterm has a real value is part of the claim. The result's `claim` is how it was read.

    The verdict is `proved` only once the checker has accepted the certificate, and `refuted` or
    `undefined` only at a witness confirmed in exact or ball arithmetic. It is `vacuous` if the
    domain is empty, and `undecided` if none of these is reached in `timeout` seconds. Raises
    InputError if the claim cannot be read, or has two readings.

    >>> check("log(1+x) <= x", {"x": "(-1, oo)"}).verdict
    'proved'
    >>> check("(1-1/n)**n >= 1/3", {"n": "integer [2, oo)"}).witness
    {'n': Fraction(2, 1)}
    """
    return check_claim(read_claim(statement, vars, assume, let, macros, log_base), timeout)


def check_claim(claim: Claim, timeout: Number = 10) -> Result:
    """Run `check` on a Claim that is already built. Calls from several threads run in parallel."""
    seconds = read_limit(timeout, "timeout")
    result = Result(claim, "undecided", region=dict(claim.vars))
    started = time.monotonic()
    answers = child.stream(_PROVER_MODULE, "decide", (claim, seconds), seconds + _GRACE_SECONDS)
    try:
        for answer in answers:
            result = answer
    except child.Stopped as cause:
        result = replace(result, seconds=time.monotonic() - started)
        if result.verdict == "undecided":
            return replace(result, reason=str(cause))
    return result
