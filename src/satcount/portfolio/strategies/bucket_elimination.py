"""Bucket elimination on dense tables, along a tree decomposition."""

from __future__ import annotations

import math

from satcount import _native
from satcount.core import tuning
from satcount.engine.answer import Answer, zero_count
from satcount.engine.question import Question
from satcount.methods.exact.counting import allows_floats, rounded_answer
from satcount.portfolio.strategy import Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps


class BucketElimination(Strategy[Answer]):
    name = "bucket elimination"

    @staticmethod
    def applies(question: Question) -> bool:
        return question.instance.is_weighted

    def is_ready(self, prepared: Prepared) -> bool:
        return not prepared.is_halfway

    def cost_limit(self, prepared: Prepared) -> float:
        return tuning.elimination_cost_limit

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        yield from ()
        context, self.cost = self.context, math.inf
        # A short search may be cheaper, and keeps fractions exact.
        if prepared.level == 0:
            return
        self._prepared, decomposer = context.recent_decomposition(prepared)
        problem = self._prepared.clausal
        if (
            allows_floats(context.question, self._prepared)
            and not problem.num_hidden
            and decomposer.width <= tuning.widest_elimination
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
