"""What repeated counts of one formula share: a compilation that goes on between them."""

from __future__ import annotations

from satcount import _native
from satcount.circuit.queries import Queries
from satcount.core import tuning
from satcount.core.option import PRECISION
from satcount.engine.answer import Answer
from satcount.engine.ledger import Ledger
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.formats.nnf import Stored
from satcount.portfolio.compiling import compiling
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget
from satcount.runtime.steps import Task, finish


class _CurrentBudget(Budget):
    """A paused search holds on to its budget, but has to obey that of the call that resumes it."""

    current = Budget()

    def check(self) -> None:
        self.current.check()

    def spare_memory(self, share: float = 1) -> int:
        return min(self.current.spare_memory(share), super().spare_memory(share))


class Compilation:
    """For one set of constraints and one projection, under any weights and assumptions."""

    def __init__(self) -> None:
        self._budget = _CurrentBudget()
        self._counts = self._slice = 0
        self._compiling: Task[_native.Circuit] | None = None
        self._gates: _native.Circuit | None = None
        self._queries: Queries | None = None
        self._weights: str | None = None

    def count(self, question: Question, budget: Budget) -> Answer | None:
        """The exact answer, if the circuit is there by now."""
        self._budget.current, formula, assume = (
            budget,
            question.instance.formula,
            question.instance.assume,
        )
        self._counts += 1
        if self._gates is None and 1 < self._counts <= tuning.compile_counts:
            self._gates = self._compile_further(question)
        if self._gates is None:
            return None
        if self._queries is None or self._weights is not formula.weights:
            outline = formula.outline()._replace(multiplier=1)
            self._queries, self._weights = (
                Queries(Stored(self._gates, outline), self._budget),
                formula.weights,
            )
        count, error = self._queries.count(assume, None, question.options[PRECISION.name])
        return Answer.counted(count, error, count != 0 or self._queries.is_satisfiable(assume))

    def _compile_further(self, question: Question) -> _native.Circuit | None:
        # A kernel that was stopped cannot be resumed, so the task is put back only at the end.
        task, self._compiling = self._compiling, None
        if task is None:
            formula, meter = question.instance.formula, self._budget.meter()
            ledger, resources = Ledger(Instance(formula).unweighted()), Resources(self._budget)
            task = Task(
                compiling("exact", ledger, question.stream, question.options, resources, meter),
                meter,
            )
            size = len(formula.clauses) + len(formula.xors)
            self._slice = tuning.compile_slices * (
                tuning.slice_base + tuning.slice_per_literal * size
            )
        gates = finish(task.until(task.ticks + self._slice))
        self._compiling = task if gates is None and self._counts < tuning.compile_counts else None
        return gates
