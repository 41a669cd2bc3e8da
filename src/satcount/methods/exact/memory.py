"""What repeated counts of one formula share: a compilation that goes on between them."""

from __future__ import annotations

from dataclasses import replace

from satcount import _native
from satcount.budget import Budget
from satcount.circuit.queries import Queries
from satcount.formats.nnf import Stored
from satcount.methods.answer import Answer
from satcount.methods.bounds import Bounds
from satcount.methods.exact.compiling import Compiling
from satcount.methods.exact.escalation import escalating
from satcount.methods.job import Job
from satcount.option import PRECISION
from satcount.prepare.schedule import Goal
from satcount.steps import Task, finish

_ALLOWANCES_A_COUNT = 30
_MOST_SLICES = 40
"""A formula that is not compiled by then is counted afresh each time."""


class _CurrentBudget(Budget):
    """A paused search holds on to its budget, but has to obey that of the call that resumes it."""

    current = Budget()

    def check(self) -> None:
        self.current.check()

    def spare_memory(self, share: float = 1) -> int:
        return min(self.current.spare_memory(share), super().spare_memory(share))


class Memory:
    """For one set of constraints and one projection, under any weights and assumptions."""

    def __init__(self) -> None:
        self._budget = _CurrentBudget()
        self._counts = self._slice = 0
        self._compiling: Task[_native.Circuit] | None = None
        self._gates: _native.Circuit | None = None
        self._queries: Queries | None = None
        self._weights: str | None = None

    def recall(self, job: Job) -> Answer | None:
        """The exact answer, if the circuit is there by now."""
        self._budget.current = job.budget
        self._counts += 1
        if self._gates is None and 1 < self._counts <= _MOST_SLICES:
            self._gates = self._compile_further(job)
        if self._gates is None:
            return None
        if self._queries is None or self._weights is not job.formula._packed.weights:
            self._queries = Queries(
                Stored(self._gates, job.formula._outline()._with(multiplier=1)), self._budget
            )
            self._weights = job.formula._packed.weights
        job.trace("counting on the compiled circuit")
        count, error = self._queries.count(job.assume, None, job.options[PRECISION.name])
        return Answer.counted(count, error, count != 0 or self._queries.is_satisfiable(job.assume))

    def _compile_further(self, job: Job) -> _native.Circuit | None:
        # A kernel that was stopped cannot be resumed, so the task is put back only at the end.
        task, self._compiling = self._compiling, None
        if task is None:
            own = replace(job, assume=(), budget=self._budget, bounds=Bounds(), workers=None)
            prepared = own.prepare(Goal.COMPILE)
            task = Task(escalating(own, prepared, Compiling), prepared.meter)
            self._slice = _ALLOWANCES_A_COUNT * prepared.allowance
        gates = finish(task.until(task.ticks + self._slice))
        self._compiling = task if gates is None and self._counts < _MOST_SLICES else None
        return gates
