"""Writes numbers as text for a file of balls, making sure that they can be read back."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from exactlat.reals.convert import to_real
from exactlat.reals.irrational import Real
from exactlat.reals.render import to_text

_SURELY_READABLE = 1000  # characters; a fraction this short is within every limit of the grammar


def readable_text(value: Real | int, name: str) -> str:
    """Return the text of `value`, or raise InputError if the grammar's limits would refuse it."""
    text = to_text(value)
    is_safe = isinstance(value, Fraction | int) and len(text) <= _SURELY_READABLE
    return text if is_safe else readable(text, name)


def readable(text: str, name: str) -> str:
    """Return `text`, or raise an error that names `name` if it does not parse as a number."""
    to_real(text, f"{name} could not be read back from a file")
    return text


def spell_each(values: Sequence[Real], spell: Callable[[Real], str]) -> list[str]:
    """Return `spell` of each value, calling it once for coordinates that share one object."""
    spelled = {key: spell(value) for key, value in {id(v): v for v in values}.items()}
    return [spelled[id(value)] for value in values]
