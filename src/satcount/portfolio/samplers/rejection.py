"""Exact samples by rejection, 512 assignments at a time, where the models are dense. With skewed
weights, it is enough that they are dense in strata."""

from __future__ import annotations

from satcount import _native
from satcount.core import tuning
from satcount.methods.monte_carlo.stratified import strata_of
from satcount.methods.sampling.source import FromKernel, Source
from satcount.portfolio.samplers.sampler import Sampler
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps


class Rejection(Sampler):
    name = "rejection"
    _support_without_models: int | None = None

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        yield
        found_no_model = prepared.support_size == self._support_without_models
        if found_no_model and prepared.is_halfway:
            return
        self._try(prepared, None, prepared.time_slice // (8 if found_no_model else 3))
        is_slow = min(self.cost, rival_cost) > prepared.time_slice and not prepared.is_halfway
        if is_slow and prepared.problem.is_weighted and (strata := strata_of(prepared)):
            yield
            self._try(prepared, strata, prepared.time_slice // 3)

    def _try(self, prepared: Prepared, strata: _native.Strata | None, ticks: int) -> None:
        label = f"pilot {prepared.stage}" + " in strata" * (strata is not None)
        kernel, meter = self._kernel(prepared.widened, strata, label), prepared.meter
        before = meter.ticks
        kernel.fill(tuning.sampling_pilot_hits, ticks)
        if strata is None:
            self._support_without_models = None if kernel.size else prepared.support_size
        if kernel.size:
            self.context.bounds.has_model()
            cost = self.wanted * (meter.ticks - before) * kernel.used_share / kernel.size
            if cost < self.cost:
                self._best, self._strata, self.cost = prepared.widened, strata, cost

    def _kernel(
        self, widened: Prepared, strata: _native.Strata | None, label: str
    ) -> _native.Rejection:
        kernel = _native.Rejection(widened.problem, self.stream(label).seed(), widened.meter)
        if strata is not None:
            kernel.confine_to(strata)
        return kernel

    def source(self) -> Source:
        source = FromKernel(self._best, [self.name], self.cost / self.wanted)
        source.kernel = self._kernel(self._best, self._strata, "draws")
        return source
