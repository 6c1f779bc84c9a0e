"""A batch of elements is a NumPy array whose first axis runs over the elements.

It keeps the array type in which the sets drew it, as long as they all agree on one. Otherwise it
holds Python values, and a row of coordinates becomes a tuple.
"""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Batch: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]


def boxed(elements: Iterable[Any]) -> Batch:
    """Return a batch of Python values, whatever their shapes."""
    return np.fromiter(elements, dtype=object)


def python_values(batch: Batch) -> list[Any]:
    """Return the elements as Python values, which can be hashed if they are numbers or rows."""
    values: list[Any] = batch.tolist()
    return values if batch.ndim == 1 else list(map(_frozen if batch.ndim > 2 else tuple, values))


def integer_array(batch: Batch) -> Batch | None:
    """Return a batch of Python values as an array of int64, if it is exactly one."""
    try:
        array = np.array(batch.tolist())
    except ValueError:  # ragged
        return None
    return array if array.dtype == np.int64 else None


def joined(batches: Sequence[Batch]) -> Batch:
    """Return the elements of at least one batch, in order."""
    filled = [batch for batch in batches if len(batch)] or [batches[0]]
    # Within one kind NumPy widens exactly. Across kinds it would round int64 and uint64 to floats.
    if len({(batch.dtype.kind, batch.shape[1:]) for batch in filled}) > 1:
        filled = [boxed(python_values(batch)) for batch in filled]
    return filled[0] if len(filled) == 1 else np.concatenate(filled)


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
