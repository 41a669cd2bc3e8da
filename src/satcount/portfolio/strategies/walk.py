"""An exact count without search: trying every assignment to a small support, 512 at a time."""

from __future__ import annotations

import math
from functools import partial

from satcount import _native
from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.engine.question import Question
from satcount.portfolio.strategy import Role, Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, Task, sliced


class Walk(Strategy[Answer]):
    """Its pilot goes on to the end, unless the finished part shows that this is far off."""

    name, role = "walk", Role.EXACT

    @staticmethod
    def applies(question: Question) -> bool:
        return not question.instance.is_weighted

    def is_ready(self, prepared: Prepared) -> bool:
        return prepared.stage > 0 or prepared.problem.num_literals > tuning.small_formula

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[Answer | None]:
        affordable, self.cost = tuning.walk_patience * prepared.time_slice, math.inf
        batches = 1 << max(0, prepared.support_size - _native.LOG_LANES)
        if batches * (1 + prepared.problem.num_literals // tuning.walk_speed) > affordable:
            return None
        self._walk = _native.CellWalk(prepared.sieve, _native.HashRows(prepared.support_size), 0)
        self._task = Task(sliced(partial(self._walk.count, _native.UNLIMITED)), prepared.meter)
        return (yield from self._go_on(prepared, affordable))

    def patience(self, prepared: Prepared) -> float:
        return tuning.lane_patience

    def run(self, prepared: Prepared) -> Steps[Answer | None]:
        return self._go_on(prepared, 2 * self.cost)

    def _go_on(self, prepared: Prepared, affordable: float) -> Steps[Answer | None]:
        walk, task = self._walk, self._task
        # The first lanes are the dearest, since the sieve has learnt nothing yet.
        while task.ticks <= affordable * (walk.progress + 1 / 50):
            task.step()
            if task.answer is not None:
                return Answer.exact(prepared, task.answer)
            self.context.ledger.at_least(prepared, walk.found)
            yield
        self.cost = task.ticks / walk.progress if walk.progress else math.inf
        return None
