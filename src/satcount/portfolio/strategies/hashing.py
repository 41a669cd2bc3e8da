"""The hash counter, for formulas whose models are too rare to sample."""

from __future__ import annotations

from satcount.codes.families import DENSE
from satcount.codes.rounds import cheapest_plan
from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.engine.question import Question
from satcount.methods.hashing.approxmc import Hashing
from satcount.oracle.native import NativeOracle
from satcount.portfolio.strategy import Estimator, GroupContext
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps


class HashCounter(Estimator[Answer]):
    name = "hashing"

    def __init__(self, context: GroupContext) -> None:
        super().__init__(context)
        question = context.question
        plan = cheapest_plan(question.accuracy.epsilon, question.accuracy.delta)

        def announce(ticks: float) -> None:
            context.forecast.next_step = ticks

        self._hashing = Hashing(
            question, context.resources, context.bounds, plan, DENSE, NativeOracle, announce
        )

    @staticmethod
    def applies(question: Question) -> bool:
        return not question.instance.is_weighted

    def is_ready(self, prepared: Prepared) -> bool:
        return prepared.level > 0 and prepared.support_size <= tuning.widest_hash

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        if rival_cost > tuning.hashing_pilot_after and not prepared.is_halfway:
            yield from self._hashing.pilot(
                prepared, int(min(2 * prepared.time_slice, rival_cost / 8))
            )
            self.cost = self._hashing.cost

    def cost_limit(self, prepared: Prepared) -> float:
        return (
            tuning.settled_cost_limit
            if prepared.support_is_settled
            else super().cost_limit(prepared)
        )

    def estimate(self, prepared: Prepared) -> Steps[Answer]:
        return self._hashing.answer()
