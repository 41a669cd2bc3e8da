"""Exact samples by rejection against mini-buckets, where the models are not dense."""

from __future__ import annotations

import math
from functools import partial

from satcount import _native
from satcount.core import tuning
from satcount.core.numerals import log2_of
from satcount.engine.question import Accuracy
from satcount.methods.relaxation.bregman import matchings_of
from satcount.methods.relaxation.importance import Draws
from satcount.methods.relaxation.mini_buckets import Relaxation
from satcount.methods.sampling.source import FromKernel, Rows, Source, without_helpers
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


class _FromMatchings(Source):
    def __init__(self, own: Prepared, kernel: _native.MatchingSampler, cost: float) -> None:
        super().__init__(own, [MatchingRejection.name], cost)
        self._kernel = kernel

    def draw(self, how_many: int) -> Steps[list[Rows]]:
        yield from until_done(partial(self._kernel.fill, how_many))
        return [without_helpers(self._kernel.take(), self.prepared.instance.formula)]


class MatchingRejection(Sampler):
    """The same against Bregman's bound, for variables that must all differ."""

    name = "matchings"
    _pilot: Draws | None = None
    _has_tried = False

    def is_ready(self, prepared: Prepared) -> bool:
        return prepared.level > 0 and not prepared.is_halfway

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        bounds = self.context.bounds
        if not self._has_tried and (found := matchings_of(prepared, bounds)):
            self._found, self._pilot = found, Draws(bounds, *found, self.stream("pilot"))
        self._has_tried = True
        if (draws := self._pilot) is not None and draws.gap_is_within(tuning.hopeless_matchings):
            ticks = tuning.relax_slices * prepared.time_slice
            if (yield from draws.forecast(Accuracy(1, 0.5), ticks)) < math.inf:
                self.cost = self.wanted * draws.ticks_a_draw * 2**draws.gap

    def source(self) -> Source:
        own, matchings = self._found
        kernel = _native.MatchingSampler(matchings, self.stream("draws").seed(), own.meter)
        return _FromMatchings(own, kernel, self.cost / self.wanted)
