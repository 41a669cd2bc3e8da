"""Exact samples by rejection, 512 assignments at a time, where the models are dense."""

from __future__ import annotations

from satcount import _native
from satcount.core import tuning
from satcount.methods.sampling.source import FromKernel, Source
from satcount.portfolio.samplers.sampler import Sampler
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps


class Rejection(Sampler):
    name = "rejection"
    _support_without_models: int | None = None

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        yield
        found_no_model, meter = (
            prepared.support_size == self._support_without_models,
            prepared.meter,
        )
        if found_no_model and prepared.is_halfway:
            return
        seed = self.stream(f"pilot {prepared.stage}").seed()
        kernel = _native.Rejection(prepared.widened.problem, seed, meter)
        before = meter.ticks
        kernel.fill(tuning.sampling_pilot_hits, prepared.time_slice // (8 if found_no_model else 3))
        self._support_without_models = None if kernel.size else prepared.support_size
        if kernel.size:
            self.context.bounds.has_model()
            cost = self.wanted * (meter.ticks - before) * kernel.used_share / kernel.size
            if cost < self.cost:
                self._best, self.cost = prepared.widened, cost

    def source(self) -> Source:
        best = self._best
        source = FromKernel(best, [self.name], self.cost / self.wanted)
        source.kernel = _native.Rejection(best.problem, self.stream("draws").seed(), best.meter)
        return source
