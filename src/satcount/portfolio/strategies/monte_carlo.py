"""Random assignments to the support, where enough of them are models."""

from __future__ import annotations

from collections.abc import Callable

from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.question import Question
from satcount.methods.monte_carlo.piloted import Piloted
from satcount.methods.monte_carlo.uniform import Sampling
from satcount.methods.monte_carlo.weighted import WeightedSampling
from satcount.portfolio.strategy import Estimator
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps


class _Sampler(Estimator[Answer]):
    _best: Piloted | None = None

    _support_without_models: int | None = None
    """The size of the support on which the last pilot found no model."""
    kind: Callable[[Question, Bounds, Prepared], Piloted]

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        yield from ()
        found_no_model = prepared.support_size == self._support_without_models
        if found_no_model and prepared.is_halfway:
            return
        sampling = self.kind(self.context.question, self.context.bounds, prepared)
        share = 12 if found_no_model else 6 if prepared.is_halfway else 3
        # Preprocessing can make sampling more expensive, so an earlier level stays a candidate.
        if sampling.predict(prepared.time_slice // share) < self.cost:
            self._best, self.cost = sampling, sampling.cost
        self._support_without_models = prepared.support_size if sampling.found_no_model else None

    def estimate(self, prepared: Prepared) -> Steps[Answer]:
        assert self._best is not None
        return self._best.answer()


class UniformSampler(_Sampler):
    name, kind = "sampling", Sampling

    @staticmethod
    def applies(question: Question) -> bool:
        return not question.instance.is_weighted


class WeightedSampler(_Sampler):
    name, kind = "weighted sampling", WeightedSampling

    @staticmethod
    def applies(question: Question) -> bool:
        return question.instance.is_weighted

    def is_ready(self, prepared: Prepared) -> bool:
        return prepared.problem.is_weighted and not prepared.is_halfway
