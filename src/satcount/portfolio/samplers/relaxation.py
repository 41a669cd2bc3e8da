"""Exact samples by rejection against mini-buckets, where the models are not dense."""

from __future__ import annotations

from functools import partial

from satcount import _native
from satcount.core import tuning
from satcount.core.numerals import log2_of
from satcount.methods.relaxation.mini_buckets import Relaxation
from satcount.methods.sampling.source import FromKernel, Source
from satcount.portfolio.samplers.sampler import Sampler
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, Task, until_done


class RelaxedRejection(Sampler):
    name = "relaxation"
    _gap = 0.0
    """In bits, from what the last pilot drew up to one sample."""

    def is_ready(self, prepared: Prepared) -> bool:
        return prepared.level >= tuning.relax_level and not prepared.is_halfway

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        if rival_cost <= self.cost_limit(prepared) * prepared.time_slice:
            return
        context, meter = self.context, prepared.meter
        ticks = tuning.relax_slices * prepared.time_slice / (5 if self._gap > 20 else 1)
        relaxation = Relaxation(
            context.question, context.resources.budget, context.bounds, prepared
        )
        buckets = yield from relaxation.within(ticks)
        kernel = _native.RelaxedRejection(
            buckets, self.stream(f"pilot {prepared.stage}").seed(), meter
        )
        task = Task(until_done(partial(kernel.fill, tuning.sampling_pilot_hits)), meter)
        yield from task.until(tuning.relax_draws * ticks)
        self._gap = -log2_of(kernel.expected)
        if self._gap < 20 and (cost := self.wanted * task.ticks * 2**self._gap) < self.cost:
            self._best, self.cost = (prepared, buckets), cost

    def source(self) -> Source:
        prepared, buckets = self._best
        source = FromKernel(prepared, [self.name], self.cost / self.wanted)
        source.kernel = _native.RelaxedRejection(
            buckets, self.stream("draws").seed(), prepared.meter
        )
        return source
