"""Finds the catalogue (the paper's claims, in TOML) and the definitions that its claims share."""

from pathlib import Path

from exactlat.syntax.grammar import with_names_replaced

_STAGES = "floor(log(z_max/z_min)/log(f1)) + 1"  # how many stages Algorithm 1 runs


def catalogue_files() -> list[Path]:
    """Return the claims files, in the paper's order."""
    return sorted(Path(__file__).with_name("catalogue").glob("*.toml"))


def shared_definitions() -> dict[str, str]:
    """Return equations (3) to (12) as `paper_parameters` has them, and the number of stages.

    Each parameter comes twice: with binary logarithms, and as NAME_ln with natural ones.

    >>> shared_definitions()["epsilon2_ln"]
    'epsilon1_ln/4'
    """
    from exactlat.union import parameters

    natural = parameters.equations("e")
    new = {name: f"{name}_ln" for name in natural}
    names = (*parameters.INPUTS, *natural)
    renamed = {new[name]: with_names_replaced(text, new, names) for name, text in natural.items()}
    return {**parameters.equations(2), "stages": _STAGES, **renamed}
