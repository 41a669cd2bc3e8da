"""A SAT call beside the weighted estimators. No number of misses would show them that there is no
model."""

from __future__ import annotations

import math

from satcount.engine.answer import Answer, zero_count
from satcount.engine.question import Question
from satcount.portfolio.strategy import Estimator
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps


class Refutation(Estimator[Answer]):
    name = "refutation"

    @staticmethod
    def applies(question: Question) -> bool:
        return question.instance.is_weighted

    def is_ready(self, prepared: Prepared) -> bool:
        return not prepared.is_halfway and not self.context.bounds.satisfiable

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        yield from ()
        ticks, self.cost = prepared.time_slice, math.inf
        if rival_cost > self.cost_limit(prepared) * ticks and not self.context.bounds.satisfiable:
            found = prepared.problem.copy().decide(ticks, prepared.meter)
            self.cost = 0 if found is False else math.inf
            if found:
                self.context.bounds.saw_models(prepared)

    def run(self, prepared: Prepared) -> Steps[Answer]:
        return zero_count(prepared)
