"""An exact count without search: trying every assignment to a small support, 512 at a time."""

from __future__ import annotations

import math
from functools import partial

from satcount import _native
from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.engine.question import Question
from satcount.portfolio.strategy import Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, Task, sliced


class Enumeration(Strategy[Answer]):
    """Its pilot goes on for as long as the finished part shows that the end is near."""

    name = "enumeration"

    @staticmethod
    def applies(question: Question) -> bool:
        return not question.instance.is_weighted

    def is_ready(self, prepared: Prepared) -> bool:
        return prepared.stage > 0 or prepared.problem.num_literals > tuning.small_formula

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        affordable, self.cost = tuning.enumeration_cost_limit * prepared.time_slice, math.inf
        batches = 1 << max(0, prepared.support_size - _native.LOG_LANES)
        if batches * (1 + prepared.problem.num_literals // tuning.enumeration_speed) > affordable:
            return
        no_rows = _native.HashRows(prepared.support_size)
        self._kernel = _native.CellEnumeration(prepared.evaluator, no_rows, 0)
        self._task = Task(sliced(partial(self._kernel.count, _native.UNLIMITED)), prepared.meter)
        yield from self._go_on(prepared, affordable)

    def cost_limit(self, prepared: Prepared) -> float:
        return tuning.bit_search_cost_limit

    def run(self, prepared: Prepared) -> Steps[Answer | None]:
        yield from self._go_on(prepared, 2 * self.cost)
        return None if self._task.answer is None else Answer.exact(prepared, self._task.answer)

    def _go_on(self, prepared: Prepared, affordable: float) -> Steps[None]:
        kernel, task = self._kernel, self._task
        # The first assignments are the most expensive, since the evaluator has learnt nothing yet.
        while not task.is_done and task.ticks <= affordable * (kernel.progress + 1 / 50):
            task.step()
            if not task.is_done:
                self.context.bounds.at_least(prepared, kernel.found)
                yield
        self.cost = 0 if task.is_done else task.ticks / (kernel.progress or 1e-300)
