"""The built-in oracle: enumeration in the CDCL core, or an enumeration over a cell of few
dimensions."""

from __future__ import annotations

from functools import cached_property, partial
from typing import NamedTuple

from satcount import _native
from satcount.codes.families import Hash
from satcount.core import tuning
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import TICKS_A_SECOND, Steps, Task, sliced

_WINDOW = 2
"""The solver can reuse what it learns if it sees this many rows beyond the level."""
_BITS_A_TICK = 2


class Cell(NamedTuple):
    found: int
    is_settled: bool
    """If not, the cell was given up, and may have more."""


class NativeOracle:
    def __init__(self, prepared: Prepared, *, enumerates: bool = True) -> None:
        self._prepared = prepared
        self._enumerates = enumerates
        self._hashing: Hash | None = None
        self._rows = _native.HashRows(prepared.support_size)
        self._enumeration_share = 1.0

    @cached_property
    def _solver(self) -> _native.CellSolver:
        return _native.CellSolver(self._prepared.problem, self._prepared.meter)

    def count(self, hashing: Hash, level: int, limit: int) -> Steps[int]:
        if hashing is not self._hashing:
            self._hashing, self._rows = hashing, _native.HashRows(hashing.width)
            self._solver.new_hash()
        while len(self._rows) < level + _WINDOW:
            self._rows.append(hashing.row(len(self._rows)))
            self._prepared.meter.charge(500 + hashing.width // 8)
        search = sliced(partial(self._solver.count, self._rows, level, limit))
        dimensions = hashing.width - level
        if not self._enumerates or dimensions > 40:
            return (yield from search)
        return (yield from self._race(search, level, limit, dimensions))

    def models(self, level: int) -> memoryview:
        """Those that the search has found in a cell of the last hash, one after another."""
        return self._solver.models(self._rows, level)

    def count_within(self, hashing: Hash, level: int, limit: int, ticks: float) -> Steps[Cell]:
        # The rows and their tableau are quadratic in size, and making them cannot be paused.
        if level * hashing.width // _BITS_A_TICK > max(ticks, TICKS_A_SECOND):
            return Cell(0, False)
        found = yield from Task(self.count(hashing, level, limit), self._prepared.meter).until(
            ticks
        )
        if found is None:
            return Cell(min(limit, self._solver.known(self._rows, level)), False)
        return Cell(found, True)

    def _enumeration(self, level: int, limit: int) -> Steps[int]:
        enumeration = _native.CellEnumeration(self._prepared.evaluator, self._rows, level)
        return (yield from sliced(partial(enumeration.count, limit)))

    def _race(self, search: Steps[int], level: int, limit: int, dimensions: int) -> Steps[int]:
        meter = self._prepared.meter
        searching, enumerating = Task(search, meter), Task(self._enumeration(level, limit), meter)
        searching.step()
        if searching.answer is not None:
            return searching.answer
        # An enumeration cannot cost less than this, so it does not start before the search has.
        batches = 1 << max(0, dimensions - _native.LOG_LANES)
        least_enumeration = batches * (
            self._prepared.evaluator.program_size // 4 + self._prepared.support_size
        )
        while searching.answer is None:
            if (
                max(enumerating.ticks, least_enumeration)
                <= (searching.ticks + 10_000) * self._enumeration_share
            ):
                enumerating.step()
            else:
                searching.step()
            if enumerating.answer is not None:
                self._enumeration_share = tuning.cell_winner_share
                return enumerating.answer
            yield
        if enumerating.ticks:
            self._enumeration_share = 1 / tuning.cell_winner_share
        return searching.answer
