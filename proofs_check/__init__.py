"""Prove or refute inequalities, replay certificates, and test reductions from formulas to balls.

The names in `__all__` are the public interface. Every submodule is private.
"""

from typing import TYPE_CHECKING

from exactlat.runtime.lazy import lazy_names

__all__ = ["check", "check_reduction", "claim_tests", "formulas", "verify"]

if TYPE_CHECKING:
    from proofs_check.audit.verifying import verify
    from proofs_check.prove import check
    from proofs_check.reductions import check_reduction
    from proofs_check.strategies import formulas
    from proofs_check.testing import claim_tests
else:
    __getattr__, __dir__ = lazy_names(
        globals(),
        {
            "audit.verifying": ("verify",),
            "prove": ("check",),
            "reductions": ("check_reduction",),
            "testing": ("claim_tests",),
            "strategies": ("formulas",),
        },
    )
