"""CryptoMiniSat as the oracle, through pycryptosat. It needs the extra `cms`."""

from __future__ import annotations

import signal
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from satcount.codes.families import Hash
from satcount.core.errors import UsageError
from satcount.core.literals import rows_of
from satcount.core.polling import polled
from satcount.prepare.prepared import Prepared
from satcount.runtime.budget import Budget
from satcount.runtime.steps import Steps

# By default it drops Gauss matrices of the size that hashing makes.
_OPTIONS = {
    "maxmatrixcols": "10000000",
    "maxmatrixrows": "10000",
    "maxnummatrices": "10",
    "autodisablegauss": "0",
    "sls": "0",
}
_SLICE_SECONDS = 0.4
_TICKS_PER_SECOND = 200_000_000


def new_cms_solver() -> Any:
    try:
        import pycryptosat
    except ImportError:
        raise UsageError("the oracle cms needs pycryptosat: pip install 'satcount[cms]'") from None
    try:
        return pycryptosat.Solver(options=_OPTIONS)
    except TypeError:
        raise UsageError("this pycryptosat takes no options: pip install -U pycryptosat") from None


class CmsOracle:
    """A row is switched on by assuming its slack variable false."""

    def __init__(self, prepared: Prepared, budget: Budget) -> None:
        self._prepared = prepared
        self._budget = budget
        self._support = prepared.problem.support()
        self._hashing: Hash | None = None
        self._models: list[int] = []  # a bit for each support variable, then a 1 for the parity

    def _start(self, hashing: Hash) -> None:
        problem = self._prepared.problem
        self._hashing = hashing
        self._rows: list[int] = []
        self._slacks: list[int] = []
        self._num_vars = problem.num_vars
        self._solver = new_cms_solver()
        self._solver.add_clauses(polled(rows_of(problem.clauses()), self._budget.check))
        for row in rows_of(problem.xors()):
            self._solver.add_xor_clause([abs(literal) for literal in row], row[0] > 0)
        for model in self._models:
            self._block(model)

    def _add_row(self, row: int) -> None:
        self._num_vars += 1
        self._slacks.append(self._num_vars)
        self._rows.append(row)
        chosen = [var for bit, var in enumerate(self._support) if row >> bit & 1]
        self._solver.add_xor_clause([*chosen, self._num_vars], bool(row >> len(self._support) & 1))

    def _block(self, model: int) -> None:
        """A known model is counted from the list, in every cell, so it can be blocked for good."""
        self._solver.add_clause(
            [-var if model >> bit & 1 else var for bit, var in enumerate(self._support)]
        )

    def _solve(self, assumptions: Sequence[int]) -> Steps[Sequence[bool] | None]:
        while True:
            self._budget.check()
            started = time.perf_counter()
            with _interrupts_held():
                found, values = self._solver.solve(assumptions, time_limit=_SLICE_SECONDS)
            self._prepared.meter.charge(int((time.perf_counter() - started) * _TICKS_PER_SECOND))
            yield
            if found is not None:
                return values if found else None

    def count(self, hashing: Hash, level: int, limit: int) -> Steps[int]:
        if self._prepared.problem.unsatisfiable:
            return 0
        if hashing is not self._hashing:
            self._start(hashing)
        while len(self._rows) < level:
            self._budget.check()
            self._add_row(int.from_bytes(hashing.row(len(self._rows)), "little"))

        rows = self._rows[:level]
        found = sum(
            not any((row & model).bit_count() & 1 for row in rows) for model in self._models
        )
        assumptions = [-slack for slack in self._slacks[:level]]
        while found < limit and (values := (yield from self._solve(assumptions))) is not None:
            model = sum(1 << bit for bit, var in enumerate(self._support) if values[var])
            self._models.append(model | 1 << len(self._support))
            self._block(model)
            found += 1
        return min(found, limit)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """While it solves, pycryptosat takes Ctrl-C for itself, prints, and never tells Python."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
