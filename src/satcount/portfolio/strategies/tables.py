"""Bucket elimination on dense tables, along the search's decomposition."""

from __future__ import annotations

import math

from satcount import _native
from satcount.core import tuning
from satcount.engine.answer import Answer, zero_count
from satcount.engine.question import Question
from satcount.methods.exact.counting import allows_floats, rounded_answer
from satcount.portfolio.strategy import Role, Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps


class Tables(Strategy[Answer]):
    name, role = "tables", Role.EXACT

    @staticmethod
    def applies(question: Question) -> bool:
        return question.instance.is_weighted

    def is_ready(self, prepared: Prepared) -> bool:
        return not prepared.is_halfway

    def patience(self, prepared: Prepared) -> float:
        return tuning.table_patience

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        yield from ()
        context, self.cost = self.context, math.inf
        if context.decomposition is None:
            return
        self._prepared, decomposer = context.decomposition
        problem = self._prepared.clausal
        if (
            allows_floats(context.question, self._prepared)
            and not problem.num_hidden
            and decomposer.width <= tuning.widest_table
        ):
            self._buckets = _native.Buckets(problem, decomposer, prepared.meter)
            if self._buckets.peak_bytes <= context.resources.budget.spare_memory(0.5):
                self.cost = self._buckets.ticks

    def run(self, prepared: Prepared) -> Steps[Answer | None]:
        self.context.forecast.next_step = self.cost
        yield
        if (total := self._buckets.sum()) is None:
            return None
        return (
            rounded_answer(self._prepared, total)
            if total[0]
            else (yield from zero_count(self._prepared))
        )
