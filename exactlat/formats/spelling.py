"""Numbers as the ball files spell them."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from exactlat.reals.convert import to_real
from exactlat.reals.irrational import Real
from exactlat.reals.render import to_text

# A fraction this short is within every limit of the grammar.
_SURELY_READABLE = 1000


def readable_text(value: Real | int, name: str) -> str:
    """Return the text of `value`, or raise InputError if the grammar's limits would refuse it."""
    text = to_text(value)
    is_safe = isinstance(value, Fraction | int) and len(text) <= _SURELY_READABLE
    return text if is_safe else readable(text, name)


def readable(text: str, name: str) -> str:
    """Return `text`, once the grammar has read it."""
    to_real(text, f"{name} could not be read back from a file")
    return text


def spell_each(values: Sequence[Real], spell: Callable[[Real], str]) -> list[str]:
    """Return `spell` of each value, calling it once for coordinates that share one object."""
    spelled = {key: spell(value) for key, value in {id(v): v for v in values}.items()}
    return [spelled[id(value)] for value in values]
