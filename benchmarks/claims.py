"""Claims decided in 3 s each: proofs_check beside z3, cvc5 and SymPy.

The peers are spared the proof that each subterm has a value, and give no certificate. Start-up
and imports are not timed for any tool.
"""

import statistics
import time
import tomllib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from benchmarks import claims_peers, harness
from exactlat.runtime import child
from proofs_check.claims import Claim
from proofs_check.prove import check_claim

SECONDS = 3
# The peers mostly run out of time, so they get every seventh claim unless --only selects some.
PEER_STRIDE = 7
TOOLS = ("proofs_check", "z3", "cvc5", "sympy")


def read_claims() -> list[tuple[str, Claim, str]]:
    """Return each claim with its id and its true verdict."""
    tables = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))["claim"]
    return [(table["id"], Claim.coerce(table), table.get("expect", "proved")) for table in tables]


def ask_peer(tool: str, claim: Claim) -> Iterator[tuple[str, float]]:
    """Run in a child, which is killed if the peer overruns."""
    __import__(tool)
    started = time.perf_counter()
    verdict = getattr(claims_peers, f"by_{tool}")(claim.parse(), SECONDS)
    yield verdict, time.perf_counter() - started


def ask(tool: str, claim: Claim) -> tuple[str, float]:
    if tool == "proofs_check":
        result = check_claim(claim, SECONDS)
        return result.verdict, result.seconds
    try:
        # The extra second is for the import.
        ((verdict, seconds),) = child.stream(
            "benchmarks.claims", "ask_peer", (tool, claim), SECONDS + 1
        )
    except child.Stopped:
        return "undecided", SECONDS
    return (verdict, seconds) if seconds <= SECONDS else ("undecided", SECONDS)


def print_scores(claims: list[tuple[str, Claim, str]], tools: tuple[str, ...]) -> None:
    kinds = [name.rpartition("-")[0] for name, _, _ in claims]
    harness.print_header("tool", *dict.fromkeys(kinds), "all", "wrong", "median time", "total time")
    for tool in tools:
        answers = [ask(tool, claim) for _, claim, _ in claims]
        right = [answer[0] == entry[2] for answer, entry in zip(answers, claims, strict=True)]
        wrong = sum(verdict != "undecided" for verdict, _ in answers) - sum(right)
        if tool == "proofs_check":
            harness.agree("wrong verdicts", wrong, 0)
        decided = Counter(kind for kind, ok in zip(kinds, right, strict=True) if ok)
        scores = [f"{decided[kind]}/{total}" for kind, total in Counter(kinds).items()]
        times = [seconds for (_, seconds), ok in zip(answers, right, strict=True) if ok]
        harness.print_row(
            tool,
            *scores,
            f"{sum(right)}/{len(claims)}",
            wrong,
            harness.seconds(statistics.median(times)) if times else "-",
            harness.seconds(sum(seconds for _, seconds in answers)),
        )


def main() -> None:
    options = harness.options(__doc__)
    claims = [entry for entry in read_claims() if options.only in entry[0]]
    claims = claims[::60] if options.quick else claims
    print_scores(claims if options.only else claims[::PEER_STRIDE], TOOLS)
    if not options.only:
        print_scores(claims, TOOLS[:1])
    print("\nThe median is over the claims that the tool decided.")


if __name__ == "__main__":
    main()
