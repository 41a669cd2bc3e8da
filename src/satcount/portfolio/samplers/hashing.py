"""Almost uniform samples by hashing, where no exact sampler is affordable."""

from __future__ import annotations

import math

from satcount.core import tuning
from satcount.methods.sampling.source import Source
from satcount.methods.sampling.unigen import UniGen
from satcount.portfolio.samplers.sampler import METHOD, Sampler
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, Task


class Hashing(Sampler):
    name = "unigen"
    _source: UniGen | None = None

    def is_ready(self, prepared: Prepared) -> bool:
        is_due = prepared.level >= tuning.unigen_level and not prepared.is_halfway
        is_alone = self.context.question.options[METHOD] == "unigen"
        return is_due and (is_alone or prepared.support_size <= tuning.widest_hash)

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        if rival_cost <= self.cost_limit(prepared) * prepared.time_slice:
            return
        context = self.context
        if self._source is None or prepared.is_much_smaller_than(self._source.prepared):
            epsilon, stream = context.question.accuracy.epsilon, self.stream(str(prepared.stage))
            self._source = UniGen(prepared, epsilon, stream, context.resources)
            self._survey = Task(self._source.survey(), prepared.meter)
        cost = yield from self._survey.until(self._survey.ticks + 2 * prepared.time_slice)
        self.cost = math.inf if cost is None else self.wanted * cost

    def source(self) -> Source:
        assert self._source is not None
        return self._source
