"""The `proofs-check` command: parse options, call the library, print."""

from collections.abc import Sequence

from exactlat.cli.runner import run

_COMMANDS = {
    "claim": ("prove or refute one inequality", "audits:claim_command"),
    "run": ("check every claim of a claims file", "audits:run_command"),
    "draft": ("draft a claims file from a paper's LaTeX", "draft:draft_command"),
    "paper": ("audit the paper by Fu, Gu and Zhao", "audits:paper_command"),
    "verify": ("replay the certificates and witnesses of a report", "verify:verify_command"),
    "reduction": ("test a formula against its balls", "reduction:reduction_command"),
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `proofs-check`, and return its exit status."""
    return run(
        "proofs-check",
        "Prove or refute a paper's inequalities, with certificates and exact counterexamples.",
        'proofs-check claim "log(1+x) <= x" --var "x=(-1, oo)"',
        {name: (text, f"proofs_check.cli.{home}") for name, (text, home) in _COMMANDS.items()},
        arguments,
    )
