"""Sampling the support in proportion to its weights, until the k-th model.

Guarantee: that of `monte-carlo`. A trial succeeds with chance count / (the weight of all
assignments). Weighted variables that the support determines are drawn too, which keeps a trial at 0
or 1.
"""

from __future__ import annotations

import math
from fractions import Fraction

from satcount import _native
from satcount.methods.answer import Answer
from satcount.methods.job import Job
from satcount.numerals import exact_binary
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps, sliced
from satcount.streams import Stream

_PILOT_HITS = 8


class WeightedSampling:
    """A pilot that predicts the cost, then the real trials."""

    def __init__(self, job: Job, prepared: Prepared, hits: int) -> None:
        self._job, self._prepared, self._hits = job, prepared, hits
        self._problem = prepared.problem.copy()
        self._problem.put_weighted_in_support()
        self._sieve = _native.Sieve(self._problem, prepared.meter)
        self.cost = math.inf
        """The ticks that `answer` is likely to take."""

    def _trials(self, stream: Stream) -> _native.UniformTrials:
        trials = _native.UniformTrials(self._sieve, stream.seed())
        trials.follow_weights(self._problem)
        return trials

    def predict(self, ticks: int) -> float:
        meter = self._prepared.meter
        before, pilot = (
            meter.ticks,
            self._trials(self._job.stream.child(f"pilot {self._prepared.effort}")),
        )
        pilot.run(_PILOT_HITS, _native.UNLIMITED, ticks)
        if pilot.hits:
            self._job.saw_model(self._prepared)
            paid_for = (
                pilot.trials if pilot.hits < _PILOT_HITS else max(pilot.trials, pilot.settled)
            )
            self.cost = (meter.ticks - before) * max(
                1, self._hits * pilot.trials / pilot.hits / paid_for
            )
        return self.cost

    def answer(self) -> Steps[Answer]:
        trials = self._trials(self._job.stream.child("trials"))

        def attempt(ticks: int) -> bool | None:
            trials.run(self._hits, _native.UNLIMITED, ticks)
            return trials.hits == self._hits or None

        yield from sliced(attempt)
        return self._job.estimate(
            exact_binary(*self._problem.most_weight()) * Fraction(self._hits, trials.trials)
        )
