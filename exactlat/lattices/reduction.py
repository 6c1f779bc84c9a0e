"""Changes of basis that make vectors short. Any unimodular one keeps every answer right."""

from typing import Any

from exactlat.bases.definite import has_positive_minors
from exactlat.bases.matrix import IntRows, Matrix, identity, int_rows
from exactlat.runtime.budget import Budget
from exactlat.runtime.isolation import run_stoppably

# FLINT's LLL took about this long, times rank**3 and the bits of the entries, on scrambled bases.
_LLL_SECONDS = 2e-8


def reducing_transform(gram: Matrix) -> Any:
    """Return an `fmpz_mat` whose rows are the coefficients of an LLL-reduced basis."""
    import flint

    if multiple := gram.as_multiple():
        return lll_transform(multiple[1])
    # Once rounding is this far below the least eigenvalue, twice the bits round every length well.
    bits, shift = 32, flint.fmpz_mat(identity(gram.height)) * (4 * gram.height)
    while not has_positive_minors(gram.rounded(bits) - shift):
        bits *= 2
    return lll_transform(gram.rounded(2 * bits))


def lll_transform(gram: Any) -> Any:
    """Do the same for a positive definite `fmpz_mat`."""
    import flint

    rank = gram.nrows()
    bits = max(gram[k, k] for k in range(rank)).bit_length()
    seconds = _LLL_SECONDS * rank**3 * bits * (1 + bits / 1000)
    with Budget() as budget:  # The enclosing job's limit on time still stops it.
        transform = flint.fmpz_mat(run_stoppably(_lll, int_rows(gram), budget, seconds))
    return unimodular(transform)


def unimodular(transform: Any) -> Any:
    """Return a proposed change of basis if it is one, and else the identity."""
    import flint

    return transform if abs(transform.det()) == 1 else flint.fmpz_mat(identity(transform.nrows()))


def _lll(gram: IntRows, _: Budget) -> IntRows:
    import flint

    # A loose pass first was measured to save a third on a scrambled basis.
    loose, first = flint.fmpz_mat(gram).lll(transform=True, rep="gram", delta=0.5)
    return int_rows(loose.lll(transform=True, rep="gram")[1] * first)
