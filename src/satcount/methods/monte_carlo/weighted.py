"""Sampling the support in proportion to its weights, until the k-th model.

Guarantee: that of `monte-carlo`. A trial succeeds with chance count / (the weight of all
assignments). Weighted variables that the support determines are drawn too, which keeps a trial at 0
or 1.
"""

from __future__ import annotations

from fractions import Fraction

from satcount import _native
from satcount.core.numerals import exact_binary
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.question import Question
from satcount.methods.monte_carlo.piloted import Piloted
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, sliced
from satcount.runtime.streams import Stream


class WeightedSampling(Piloted):
    def __init__(self, question: Question, bounds: Bounds, prepared: Prepared) -> None:
        self._problem = prepared.widened.problem
        self._evaluator = _native.BitEvaluator(self._problem, prepared.meter)
        super().__init__(question, bounds, prepared)

    def _trials(self, stream: Stream) -> _native.UniformTrials:
        trials = _native.UniformTrials(self._evaluator, stream.seed())
        trials.follow_weights(self._problem)
        return trials

    def _drawn_weight(self) -> Fraction:
        """The sum of weights if every trial succeeded."""
        return exact_binary(*self._problem.most_weight())

    def answer(self) -> Steps[Answer]:
        trials = self._trials(self._question.stream.child("trials"))

        def attempt(ticks: int) -> bool | None:
            trials.run(self._hits, _native.UNLIMITED, ticks)
            return trials.hits == self._hits or None

        yield from sliced(attempt)
        count = self._drawn_weight() * Fraction(self._hits, trials.trials)
        return self._bounds.estimate(self._prepared, count, self._question.accuracy)
