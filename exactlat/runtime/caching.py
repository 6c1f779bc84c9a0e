"""A `cached_property` that takes no lock.

Before Python 3.12, the standard one holds a lock for its whole class while it computes. A thread
could then wait for it while holding FLINT's precision, or a forked process inherit it held.
"""

from typing import TYPE_CHECKING

__all__ = ["cached_property"]

if TYPE_CHECKING:
    from functools import cached_property  # noqa: TID251
else:

    class cached_property:
        """Two threads may both compute the value, so computing it must have no other effect."""

        def __init__(self, compute):
            self._compute, self.__doc__ = compute, compute.__doc__

        def __get__(self, instance, owner=None):
            if instance is None:
                return self
            return instance.__dict__.setdefault(self._compute.__name__, self._compute(instance))
