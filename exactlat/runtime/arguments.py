"""Checks on callers' arguments. Each error names the argument, its value and what is wanted."""

from collections.abc import Collection, Iterable, Mapping, Set
from fractions import Fraction
from typing import SupportsFloat, TypeAlias

from exactlat.errors import InputError, quoted
from exactlat.reals.convert import to_real
from exactlat.reals.decide import floor, sign
from exactlat.reals.enclosure import enclose

# An int, Fraction, Decimal or float, a gmpy2, FLINT, NumPy or SymPy number, or text.
Number: TypeAlias = SupportsFloat | str


def to_int(value: object, name: str, least: int | None = None, most: int | None = None) -> int:
    """Return `value`, a number of any accepted type, as an int between `least` and `most`.

    >>> to_int("1e3", "dim")
    1000
    """
    if type(value) is int:
        whole = value
    else:
        real = to_real(value, name)
        whole = floor(real)
        if sign(real - whole):
            raise InputError(f"{name} must be an integer, got {quoted(value)}")
    if least is not None and whole < least:
        raise InputError(f"{name} must be at least {least:,}, got {quoted(value)}")
    if most is not None and whole > most:
        raise InputError(f"{name} must be at most {most:,}, the limit, got {quoted(value)}")
    return whole


def to_bool(value: object, name: str) -> bool:
    """Return `value` if it is a truth value."""
    if as_sequence(value) is not None or value not in (True, False):
        raise InputError(f"{name} must be True or False, got {quoted(value)}")
    return bool(value)


def to_tolerance(value: object, name: str, below: int | None = None) -> Fraction:
    """Return a positive tolerance. An irrational one is rounded down, which only tightens it."""
    real = to_real(value, name)
    if sign(real) <= 0 or (below is not None and sign(real - below) >= 0):
        wanted = "positive" if below is None else f"strictly between 0 and {below}"
        raise InputError(f"{name} must be {wanted}, got {quoted(value)}")
    if isinstance(real, Fraction):
        return real
    bits = 64
    while (low := enclose(real, bits)[0]).bit_length() < 32 or low < 0:
        bits *= 2
    return Fraction(low, 1 << bits)


def to_choice(value: object, name: str, choices: Collection[str]) -> str:
    """Return `value` if it is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; got {quoted(value)}")
    return value


def as_sequence(value: object) -> list[object] | None:
    """Return the items of an ordered collection, or None if `value` is a single value or text."""
    if (
        isinstance(value, str | bytes | bytearray | Set | Mapping)
        or getattr(value, "shape", None) == ()
    ):
        return None
    if hasattr(value, "denominator"):  # A gmpy2 integer looks like a sequence of bits.
        return None
    if hasattr(value, "columns") and hasattr(value, "to_numpy"):
        return list(value.to_numpy())  # Iterating a data frame would give its columns' titles.
    if isinstance(value, Iterable) or (hasattr(value, "__getitem__") and hasattr(value, "__len__")):
        return list(value)  # type: ignore[call-overload,no-any-return]
    return None
