"""The interface of pyapproxmc: `from satcount.compat import pyapproxmc`."""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from typing import Any

import satcount
from satcount.core.literals import rows_of

__all__ = ["VERSION", "Counter"]

VERSION = __version__ = satcount.__version__


class Counter:
    """Unlike the original, it may count more than once. `verbosity` is ignored."""

    def __init__(
        self, verbosity: int = 0, seed: int = 1, epsilon: float = 0.8, delta: float = 0.2
    ) -> None:
        self._counter = satcount.Counter()
        self._settings: dict[str, Any] = {"seed": seed, "epsilon": epsilon, "delta": delta}
        satcount.count([], **self._settings)  # checks them

    def add_clause(self, clause: Iterable[int]) -> None:
        self._counter.add_clause(clause)

    def add_clauses(self, clauses: Any) -> None:
        """Lists of literals, or one flat buffer in which each clause ends in 0. As in the
        original, a 0 that ends no literal in a buffer is passed over."""
        try:
            is_flat = memoryview(clauses).ndim == 1
        except TypeError:
            is_flat = False
        if is_flat:
            flat = array("i", memoryview(clauses).tolist())
            if flat and flat[-1] != 0:
                raise satcount.InputError("the last clause does not end in 0")
            clauses = filter(None, rows_of(memoryview(flat)))
        self._counter.add_clauses(clauses)

    def count(self, projection: Iterable[int] | None = None) -> tuple[int, int]:
        """The count is the first number times 2 to the power of the second."""
        shown = None if projection is None else list(projection)
        if (missing := max(shown or [0]) - self._counter.num_vars) > 0:
            self._counter.new_vars(missing)
        count = self._counter.count(project=shown, **self._settings).count
        assert isinstance(count, int)
        doublings = max(0, (count & -count).bit_length() - 1)
        return count >> doublings, doublings
