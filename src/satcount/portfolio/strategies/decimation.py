"""A probabilistic lower bound from decimation trials. It is valid after any number of them."""

from __future__ import annotations

import math
from dataclasses import replace

from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.engine.unbiased import Unbiased
from satcount.methods.decimation.samplecount import Samples
from satcount.methods.decimation.trials import Coin, Trial, trial_steps
from satcount.portfolio.strategy import GroupContext, Role, Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps, with_short_steps


class Decimation(Strategy[Answer]):
    """Guided by sampled models."""

    name, role = "decimation", Role.BOUND

    def __init__(self, context: GroupContext) -> None:
        super().__init__(context)
        self._estimates = Unbiased(context.bounds, self.name, context.question.accuracy.delta)
        self._residual = math.inf

    def run(self, prepared: Prepared) -> Steps[None]:
        context, spent = self.context, prepared.meter.ticks
        stream = context.question.stream.child(f"{self.name} {self._estimates.trials}")
        trial = Trial(
            Samples(16, pairs=False),
            Coin.BIASED,
            10 * tuning.epoch_ticks + spent // 100,
            self._residual,
            stream,
            context.count_part,
        )
        # A guide cannot be paused, and on a hard formula it would hold up every other group.
        outcome = yield from with_short_steps(
            lambda meter: trial_steps(replace(prepared, meter=meter), trial),
            prepared.meter,
            tuning.longest_step + spent // 2,
        )
        if outcome is None:
            self._estimates.add(prepared, -math.inf, for_guess=False)
            return
        if outcome.seen:
            self._residual = 1.1 * outcome.left + 1
        context.bounds.log2_at_least(prepared, outcome.log2_seen)
        self._estimates.add(prepared, outcome.log2)

    def achieved(self) -> Facts:
        return {"trials": self._estimates.trials}
