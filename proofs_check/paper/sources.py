"""Where the catalogue's text comes from: its files, and the library's own equations."""

import re
from pathlib import Path

_STAGES = "floor(log(z_max/z_min)/log(f1)) + 1"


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
    names = re.compile(rf"\b(?:{'|'.join(natural)})\b")
    renamed = {f"{name}_ln": names.sub(r"\g<0>_ln", text) for name, text in natural.items()}
    return {**parameters.equations(2), "stages": _STAGES, **renamed}
