"""Prove or refute inequalities, replay certificates, and test reductions from formulas to balls.

The names in `__all__` are the public interface. Every submodule is private.
"""

from typing import TYPE_CHECKING

from exactlat._lazy import lazy_names

__all__ = ["check", "check_reduction", "claim_tests", "formulas", "verify"]

if TYPE_CHECKING:
    from proofs_check.checking import check
    from proofs_check.reductions import check_reduction
    from proofs_check.strategies import formulas
    from proofs_check.testing import claim_tests
    from proofs_check.verifying import verify
else:
    __getattr__, __dir__ = lazy_names(
        globals(),
        {
            "verifying": ("verify",),
            "checking": ("check",),
            "reductions": ("check_reduction",),
            "testing": ("claim_tests",),
            "strategies": ("formulas",),
        },
    )
