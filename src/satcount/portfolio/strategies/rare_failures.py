"""Estimators whose cost does not grow as failures get rarer."""

from __future__ import annotations

import math

from satcount import _native
from satcount.codes.bounded_mean import sum_needed
from satcount.core import tuning
from satcount.core.numerals import two_to
from satcount.engine.answer import Answer
from satcount.engine.question import Question
from satcount.methods.exact.network import has_float_weights
from satcount.methods.monte_carlo.stratified import StratifiedSampling, strata_of
from satcount.methods.relaxation.importance import Draws
from satcount.methods.relaxation.outages import is_whole_graph, link_weights, sweep_of
from satcount.portfolio.strategy import Estimator
from satcount.prepare.prepared import Prepared, Unencoded
from satcount.runtime.steps import Steps

_WIDEST_BEAM = 1 << 21
_USUAL_ERROR = 0.05


class OutageEstimator(Estimator[Answer]):
    """For a graph. It pilots plain sampling, and then a beam that is wider at each level."""

    name = "outages"
    _sweep: _native.Sweep | None = None

    @staticmethod
    def applies(question: Question) -> bool:
        return is_whole_graph(question.instance) and has_float_weights(question.instance)

    def is_ready(self, prepared: Prepared) -> bool:
        return not prepared.is_halfway

    def cost_limit(self, prepared: Prepared) -> float:
        return 16 * tuning.estimate_cost_limit  # More preprocessing would not make it cheaper.

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        instance, meter, bounds = prepared.instance, prepared.meter, self.context.bounds
        if self._sweep is None:
            self._sweep, self._weights = sweep_of(instance, meter), link_weights(instance)
        ticks = tuning.beam_slices * prepared.time_slice
        width = int(min(ticks / len(self._weights) / (10 + 2 * self._sweep.words), _WIDEST_BEAM))
        accuracy = self.context.question.accuracy
        for own_width in {0, width * self._sweep.fits}:
            yield
            before, own = meter.ticks, Unencoded.of(instance, meter)
            outages = _native.Outages(self._sweep, self._weights, own_width, meter)
            if outages.log_bound == -math.inf:
                return
            bounds.log2_at_most(own, outages.log_bound)
            bounds.log2_at_least(own, outages.log_lower)
            if self._is_settled(outages):
                self._best, self.cost = outages, 0
                return
            stream = self.context.question.stream.child(f"outages {prepared.stage} {own_width}")
            # Draws come in large batches, so a few of them would seem far too expensive.
            cost = yield from Draws(bounds, own, outages, stream).forecast(
                accuracy, ticks / 2 + 2 * (meter.ticks - before), sum_needed(*accuracy[:2]) + 50
            )
            if cost < self.cost:
                self._best, self.cost = outages, cost

    def _is_settled(self, outages: _native.Outages) -> bool:
        """Its certain bounds are so close that their middle is as accurate as any estimate."""
        tolerance = min(self.context.question.accuracy.epsilon, _USUAL_ERROR)
        return outages.log_bound - outages.log_lower < math.log2(1 + tolerance)

    def estimate(self, prepared: Prepared) -> Steps[Answer]:
        question, own = self.context.question, Unencoded.of(prepared.instance, prepared.meter)
        if self._is_settled(best := self._best):
            middle = two_to((best.log_bound + best.log_lower) / 2)
            return self.context.bounds.estimate(own, middle, question.accuracy)
        draws = Draws(self.context.bounds, own, best, question.stream.child("outages"))
        return (yield from draws.answer(question.accuracy))


class StratifiedSampler(Estimator[Answer]):
    """For any formula with skewed weights."""

    name = "stratified sampling"

    @staticmethod
    def applies(question: Question) -> bool:
        return question.instance.is_weighted

    def is_ready(self, prepared: Prepared) -> bool:
        return prepared.problem.is_weighted and not prepared.is_halfway

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        yield from ()
        if rival_cost > prepared.time_slice and (strata := strata_of(prepared)):
            yield
            context = self.context
            sampling = StratifiedSampling(context.question, context.bounds, prepared, strata)
            if sampling.predict(prepared.time_slice // 3) < self.cost:
                self._best, self.cost = sampling, sampling.cost

    def estimate(self, prepared: Prepared) -> Steps[Answer]:
        return self._best.answer()
