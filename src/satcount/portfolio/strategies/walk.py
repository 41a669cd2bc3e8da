"""An exact count without search: trying every assignment to a small support, 512 at a time."""

from __future__ import annotations

from functools import partial

from satcount import _native
from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.engine.question import Question
from satcount.portfolio.strategy import Role, Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, Task, sliced


class Walk(Strategy[Answer]):
    """Its pilot is the whole walk. That gives up once the finished part shows that it is too
    long."""

    name, role = "walk", Role.EXACT

    @staticmethod
    def applies(question: Question) -> bool:
        return not question.instance.is_weighted

    def is_ready(self, prepared: Prepared) -> bool:
        return prepared.stage > 0 or prepared.problem.num_literals > tuning.small_formula

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[Answer | None]:
        affordable = tuning.walk_patience * prepared.time_slice
        batches = 1 << max(0, prepared.support_size - _native.LOG_LANES)
        if batches * (1 + prepared.problem.num_literals // tuning.walk_speed) > affordable:
            return None
        walk = _native.CellWalk(prepared.sieve, _native.HashRows(prepared.support_size), 0)
        task = Task(sliced(partial(walk.count, _native.UNLIMITED)), prepared.meter)
        # The first lanes are the dearest, since the sieve has learnt nothing yet.
        while task.ticks <= affordable * (walk.progress + 1 / 50):
            task.step()
            if task.answer is not None:
                return Answer.exact(prepared, task.answer)
            self.context.ledger.at_least(prepared, walk.found)
            yield
        return None
