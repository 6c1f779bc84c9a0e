"""Prove or refute inequalities, replay certificates, and test reductions from formulas to balls.

The names in `__all__` are the public interface. Every submodule is private.
"""

from typing import TYPE_CHECKING

from exactlat.runtime.lazy import lazy_names

if TYPE_CHECKING:
    from proofs_check.audit.verifying import verify as verify
    from proofs_check.notation.formulas import read_latex as read_latex
    from proofs_check.prove import check as check
    from proofs_check.reductions import check_reduction as check_reduction
    from proofs_check.strategies import formulas as formulas
    from proofs_check.testing import claim_tests as claim_tests
else:
    __all__, __getattr__, __dir__ = lazy_names(
        globals(),
        {
            "audit.verifying": "verify",
            "notation.formulas": "read_latex",
            "prove": "check",
            "reductions": "check_reduction",
            "strategies": "formulas",
            "testing": "claim_tests",
        },
    )
