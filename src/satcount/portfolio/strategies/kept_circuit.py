"""Repeated counts of one formula, from a compilation that goes on between them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from satcount import _native
from satcount.circuit.queries import Queries
from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.formats.nnf import Stored
from satcount.portfolio.query import alone
from satcount.portfolio.strategies.compilation import Compiler
from satcount.portfolio.strategy import Strategy
from satcount.prepare.prepared import Goal, Instance, Prepared, Unencoded
from satcount.runtime.budget import Budget
from satcount.runtime.steps import Steps, Task, finish


def stored(gates: _native.Circuit, instance: Instance, budget: Budget) -> Stored:
    """Like any answer, its counts lack the formula's own multiplier."""
    outline = instance.clausal(budget.check).outline()
    legend = outline.legend and outline.legend._replace(outputs=())
    factor = instance.encoding_factor(budget.check)
    return Stored(gates, outline._replace(multiplier=factor, legend=legend))


def counted_on(queries: Queries, assume: Sequence[int], precision: str) -> Answer:
    count, error = queries.count(assume, None, precision)
    return Answer.counted(count, error, count != 0 or queries.is_satisfiable(assume))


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
        self.budget, self.counts = _CurrentBudget(), 0
        self.task: Task[_native.Circuit] | None = None
        self.gates: _native.Circuit | None = None
        self.queries: tuple[str | None, Queries] | None = None
        """With the weights that they have."""


class KeptCircuit(Strategy[Answer]):
    """The question's state is a `Compilation`. From the second count on, each adds a slice to
    it."""

    name, needs_clauses = "kept circuit", False

    @staticmethod
    def applies(question: Question) -> bool:
        return isinstance(question.state, Compilation)

    def is_ready(self, prepared: Prepared) -> bool:
        return isinstance(prepared, Unencoded)

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        yield from ()
        kept, structure = self.context.question.state, prepared.instance.structure
        kept.counts += 1
        self._slice = tuning.compile_slices * prepared.time_slice
        self.cost = self._slice + (structure.encoding_ticks if structure else 0)
        if kept.gates is not None or not 1 < kept.counts <= tuning.compile_counts:
            self.cost = math.inf if kept.gates is None else 0

    def run(self, prepared: Prepared) -> Steps[Answer | None]:
        yield from ()
        question, instance = self.context.question, prepared.instance
        kept: Compilation = question.state
        kept.budget.current = self.context.resources.budget
        if (gates := kept.gates or self._compiled_further(kept, question)) is None:
            return None
        if kept.queries is None or kept.queries[0] is not instance.formula.weights:
            queries = Queries(stored(gates, instance, kept.budget), kept.budget)
            kept.queries = instance.formula.weights, queries
        return counted_on(kept.queries[1], instance.assume, question.options["precision"])

    def _compiled_further(self, kept: Compilation, question: Question) -> _native.Circuit | None:
        # A kernel that was stopped cannot be resumed, so the task is put back only at the end.
        task, kept.task = kept.task, None
        if task is None:
            whole, meter = replace(question.instance, assume=()).unweighted, kept.budget.meter()
            own, resources = question._replace(instance=whole, state=None), Resources(kept.budget)
            task = Task(
                alone([Compiler], Goal.COMPILE, own, resources, Bounds(whole), meter), meter
            )
        kept.gates = finish(task.until(task.ticks + self._slice))
        kept.task = task if kept.gates is None and kept.counts < tuning.compile_counts else None
        return kept.gates
