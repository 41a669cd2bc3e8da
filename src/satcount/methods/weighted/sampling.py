"""Sampling the support in proportion to its weights, until the k-th model.

Guarantee: that of `monte-carlo`. A trial succeeds with chance count / (the weight of all
assignments). Weighted variables that the support determines are drawn too, which keeps a trial at 0
or 1.
"""

from __future__ import annotations

from fractions import Fraction

from satcount import _native
from satcount.methods.answer import Answer
from satcount.methods.job import Job
from satcount.methods.sampling.piloted import Piloted
from satcount.numerals import exact_binary
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps, sliced
from satcount.streams import Stream


class WeightedSampling(Piloted):
    def __init__(self, job: Job, prepared: Prepared) -> None:
        self._problem = prepared.problem.copy()
        self._problem.put_weighted_in_support()
        self._sieve = _native.Sieve(self._problem, prepared.meter)
        super().__init__(job, prepared)

    def _trials(self, stream: Stream) -> _native.UniformTrials:
        trials = _native.UniformTrials(self._sieve, stream.seed())
        trials.follow_weights(self._problem)
        return trials

    def _saw_model(self) -> None:
        self._job.saw_model(self._prepared)

    def answer(self) -> Steps[Answer]:
        trials = self._trials(self._job.stream.child("trials"))

        def attempt(ticks: int) -> bool | None:
            trials.run(self._hits, _native.UNLIMITED, ticks)
            return trials.hits == self._hits or None

        yield from sliced(attempt)
        return self._job.estimate(
            exact_binary(*self._problem.most_weight()) * Fraction(self._hits, trials.trials)
        )
