"""The protocol for a user's set, and single sets behind one checked interface."""

from __future__ import annotations

import pickle
from abc import ABC, abstractmethod
from collections.abc import Iterable, Set
from contextlib import suppress
from copy import deepcopy
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

import numpy as np

from exactlat.errors import InputError, quoted
from exactlat.runtime.caching import cached_property
from exactlat.sampling.source import Source
from exactlat.union.sets.batches import Batch, Flags, boxed, integer_array, python_values


@runtime_checkable
class SetOracle(Protocol):
    """A finite set A, known by its approximate `size`, a sampler and a membership test.

    Two attributes are optional, each a pair (left, right) of numbers in [0, 1), by default (0, 0):

    - `beta`: `size` is within [(1 - left) |A|, (1 + right) |A|];
    - `alpha`: a draw gives each element a probability within [(1 - left)/|A|, (1 + right)/|A|].
    """

    if TYPE_CHECKING:  # Read-only, so that a plain int matches; at run time a subclass may set it.

        @property
        def size(self) -> int | Fraction:
            """About how many elements the set has; 0 only if it is empty."""

    def sample(self, n: int, rng: np.random.Generator) -> Any:
        """Return a list or an array of `n` independent draws, using only `rng` for randomness."""

    def contains(self, elements: Any) -> Any:
        """Return one bool for each element, which may have been drawn from any of the sets."""


class Member(ABC):
    """One set that is not empty."""

    @abstractmethod
    def draw(self, n: int, rng: np.random.Generator) -> Batch:
        """Return `n` independent draws."""

    @abstractmethod
    def holds(self, batch: Batch) -> Flags:
        """Say of each element whether it is in the set."""

    def listing(self) -> Iterable[Any] | None:
        """Return the elements, made only as they are read, or None if they cannot be listed."""
        return None


class UserSet(Member):
    """A user's oracle, whose answers are checked."""

    def __init__(self, oracle: SetOracle, label: str) -> None:
        self._oracle, self._label = oracle, label

    def draw(self, n: int, rng: np.random.Generator) -> Batch:
        drawn = self._oracle.sample(n, rng)
        if isinstance(drawn, np.ndarray) and drawn.ndim:
            batch = drawn.copy()  # The oracle may reuse its buffer.
        else:
            batch = boxed(self._listed(drawn, "sample"))
        if len(batch) != n:
            raise InputError(f"{self._label}.sample({n}, rng) returned {len(batch)} elements")
        held = self.holds(batch)
        if not held.all():
            raise InputError(
                f"{self._label} does not contain its own sample "
                f"{quoted(python_values(batch[~held])[0])}; its sample and contains must agree"
            )
        return batch

    def holds(self, batch: Batch) -> Flags:
        try:
            # The oracle may change what it is given, so it gets a copy.
            answers = self._ask(python_values(batch) if batch.dtype == object else batch.copy())
        except (TypeError, AttributeError) as error:
            # Other sets decide the batch's form, and this oracle may know only lists or arrays.
            other = integer_array(batch) if batch.dtype == object else python_values(batch)
            if other is None:
                raise
            try:
                answers = self._ask(other)
            except (TypeError, AttributeError):
                raise error from None
        try:
            flags = np.asarray(answers)
            is_valid = flags.shape == (len(batch),) and (
                flags.dtype == bool or bool(((flags == 0) | (flags == 1)).all())
            )
        except ValueError:  # ragged
            is_valid = False
        if not is_valid:
            raise InputError(
                f"{self._label}.contains must return one bool for each of its "
                f"{len(batch)} elements, got {quoted(answers)}"
            )
        return flags.astype(bool, copy=False)

    def _ask(self, elements: Any) -> Any:
        answers = self._oracle.contains(elements)
        return answers if isinstance(answers, np.ndarray) else self._listed(answers, "contains")

    def _listed(self, answer: Any, method: str) -> list[Any]:
        try:
            items = iter(answer)
        except TypeError:
            raise InputError(
                f"{self._label}.{method} must return a list or an array, got {quoted(answer)}"
            ) from None
        return list(items)


class ListedSet(Member):
    """A Python set."""

    def __init__(self, elements: Set[Any]) -> None:
        self.elements = elements

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the set so that a worker draws and finds the same elements, or refuse."""
        if self._is_ints_or_strings:
            return {"elements": self.elements}
        if self._unequal_copies:
            raise InputError(
                f"{quoted(self._unequal_copies[0])} is not equal to a copy of itself, so another "
                "process could not find it in a set"
            )
        # The order may rest on addresses, which a copy does not keep.
        return {"elements": self.elements, "_ordered": self._ordered}

    def draw(self, n: int, rng: np.random.Generator) -> Batch:
        return self._ordered[rng.integers(len(self.elements), size=n)]

    def holds(self, batch: Batch) -> Flags:
        values = python_values(batch)
        try:
            return np.fromiter(map(self.elements.__contains__, values), bool, len(values))
        except TypeError:  # A user's oracle drew points as lists.
            return np.fromiter(map(self._holds_value, values), bool, len(values))

    def listing(self) -> Set[Any]:
        return self.elements

    def _holds_value(self, value: Any) -> bool:
        with suppress(TypeError):
            return _with_tuples(value) in self.elements
        return False

    @cached_property
    def _is_ints_or_strings(self) -> bool:
        return set(map(type, self.elements)) in ({int}, {str})

    @cached_property
    def _unequal_copies(self) -> list[Any]:
        elements = list(self.elements)
        try:
            copies = pickle.loads(pickle.dumps(elements))
        except (pickle.PicklingError, AttributeError):  # Dask can send more than pickle can.
            copies = deepcopy(elements)
        return [copy for copy in copies if copy not in self.elements][:1]

    @cached_property
    def _ordered(self) -> Batch:
        # A set's own order changes between processes, and a seed's answer must not.
        return boxed(sorted(self.elements, key=None if self._is_ints_or_strings else _order_key))


class RangeSet(Member):
    """A range of any length."""

    def __init__(self, elements: range) -> None:
        self.elements = elements

    def draw(self, n: int, rng: np.random.Generator) -> Batch:
        source, size = Source(rng), range_size(self.elements)
        return boxed(self.elements[source.below(size)] for _ in range(n))

    def holds(self, batch: Batch) -> Flags:
        # `in` would walk the whole range for anything but an int.
        wholes = map(as_whole, python_values(batch))
        return np.fromiter((x is not None and x in self.elements for x in wholes), bool, len(batch))

    def listing(self) -> range:
        return self.elements


def range_size(elements: range) -> int:
    """Return the length, which `len` refuses past 2**63."""
    return max(0, -((elements.start - elements.stop) // elements.step))


def as_whole(value: Any) -> int | None:
    """Return the int that equals `value`, if there is one."""
    if type(value) is int:
        return value
    try:
        return int(value) if int(value) == value else None
    except (TypeError, ValueError, OverflowError):
        return None


def _with_tuples(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    return tuple(map(_with_tuples, value)) if isinstance(value, list | tuple) else value


def _order_key(value: Any) -> str:
    if isinstance(value, frozenset):
        return "{" + ",".join(sorted(map(_order_key, value))) + "}"
    if isinstance(value, tuple):
        return "(" + ",".join(map(_order_key, value)) + ")"
    return hex(value) if type(value) is int else repr(value)
