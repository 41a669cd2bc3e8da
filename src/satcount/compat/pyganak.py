"""The interface of pyganak: `from satcount.compat import pyganak`."""

from __future__ import annotations

from collections.abc import Iterable

import satcount
from satcount.core.numerals import Number, to_decimal
from satcount.core.weights import exactly

__all__ = ["VERSION", "Counter", "WeightedCounter"]

VERSION = __version__ = satcount.__version__


class _Clauses:
    def __init__(self, verbose: int = 0, seed: int = 0) -> None:
        self._counter, self._seed = satcount.Counter(), seed
        self._shown: list[int] | None = None
        self._num_clauses = 0

    def add_clause(self, clause: Iterable[int]) -> None:
        self.add_clauses([clause])

    def add_clauses(self, clauses: Iterable[Iterable[int]]) -> None:
        listed = list(clauses)
        self._counter.add_clauses(listed)
        self._num_clauses += len(listed)

    def new_vars(self, n: int) -> None:
        self._counter.new_vars(n)

    def nof_vars(self) -> int:
        return self._counter.num_vars

    def nof_clauses(self) -> int:
        return self._num_clauses

    def set_sampling_set(self, vars: Iterable[int]) -> None:
        projected = satcount.Formula(project=vars)
        self._shown = projected.project
        self._counter.new_vars(max(0, projected.num_vars - self.nof_vars()))

    def _count(self) -> Number:
        count = self._counter.count("exact", project=self._shown, seed=self._seed).count
        assert count is not None and not isinstance(count, satcount.Complex)
        return count


class Counter(_Clauses):
    """Unlike the original, it may count more than once. `verbose` is ignored."""

    def count(self) -> int:
        return int(self._count())


class WeightedCounter(_Clauses):
    """`prec` is ignored: the count is within a few roundings of the nearest float."""

    def __init__(self, verbose: int = 0, seed: int = 0, prec: int = 128) -> None:
        super().__init__(verbose, seed)
        self._weighted = set[int]()

    def set_lit_weight(self, lit: int, weight: float) -> None:
        """As in the original, a variable's first weight W gives its other literal 1 - W."""
        self._counter.set_weight(lit, exactly(weight))
        if abs(lit) not in self._weighted:
            self._weighted.add(abs(lit))
            self._counter.set_weight(-lit, 1 - exactly(weight))

    def count(self) -> float:
        return float(to_decimal(self._count(), 20))
