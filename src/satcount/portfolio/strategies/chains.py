"""Weights turned into numbers of models, where sampling by the weights is too expensive."""

from __future__ import annotations

import math

from satcount.core import tuning
from satcount.engine.answer import Answer, zero_count
from satcount.engine.question import Question
from satcount.methods.weighted.chain import estimate_by_chains
from satcount.portfolio.strategy import Estimator
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import TICKS_A_SECOND, Steps


class Chains(Estimator[Answer]):
    name = "chains"

    @staticmethod
    def applies(question: Question) -> bool:
        return question.instance.is_weighted

    def is_ready(self, prepared: Prepared) -> bool:
        return not prepared.is_halfway

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        """Its cost is unknown, so it claims the most that is affordable, and so comes last."""
        problem, ticks = prepared.problem, prepared.time_slice
        affordable = self.cost_limit(prepared) * ticks
        # Each weight adds several variables to the hash.
        is_few = len(problem.weights()) <= tuning.few_weights
        is_last_resort = rival_cost == math.inf and ticks > 2 * TICKS_A_SECOND
        is_due = prepared.level > tuning.relax_level or not problem.is_weighted
        self.cost = affordable if (is_few and is_due) or is_last_resort else math.inf
        # No number of misses in sampling would show that there is no model.
        is_in_doubt = (
            min(rival_cost, self.cost) > affordable and not self.context.bounds.satisfiable
        )
        yield from ()
        self._is_refuted = is_in_doubt and problem.copy().decide(ticks, prepared.meter) is False
        if self._is_refuted:
            self.cost = 0

    def run(self, prepared: Prepared) -> Steps[Answer]:
        if self._is_refuted:
            return zero_count(prepared)
        context = self.context
        return estimate_by_chains(
            context.question, context.resources, context.bounds, prepared, context.estimate_part
        )
