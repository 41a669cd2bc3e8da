"""A likely lower bound from decimation trials. It is valid after any number of them."""

from __future__ import annotations

import math

from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.engine.unbiased import Unbiased
from satcount.methods.sampling.bpcount import DAMPING, Belief
from satcount.methods.sampling.decimation import Coin, Trial, trial_steps
from satcount.portfolio.strategy import Context, Role, Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps


class Decimation(Strategy[Answer]):
    name, role = "decimation", Role.BOUND

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._estimates = Unbiased(context.ledger, self.name, context.question.accuracy.delta)
        self._residual = math.inf

    def run(self, prepared: Prepared) -> Steps[None]:
        context, ticks = self.context, 10 * tuning.epoch_ticks + prepared.meter.ticks // 100
        stream, guide = (
            context.question.stream.child(f"decimation {self._estimates.trials}"),
            Belief(float(DAMPING.default)),
        )
        outcome = yield from trial_steps(
            prepared, Trial(guide, Coin.BIASED, ticks, self._residual, stream, context.count_part)
        )
        if outcome.seen:
            self._residual = 1.1 * outcome.left + 1
        context.ledger.log2_at_least(prepared, outcome.log2_seen)
        self._estimates.add(prepared, outcome.log2)

    def achieved(self) -> Facts:
        return {"trials": self._estimates.trials}
