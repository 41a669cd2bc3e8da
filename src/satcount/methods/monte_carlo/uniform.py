"""Uniform sampling over the independent support, until the k-th model.

Guarantee: within a factor 1 + epsilon with chance at least 1 - delta. `codes.stopping` has the
proof.
"""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from satcount import _native
from satcount.codes.stopping import failure_bound
from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.question import Question
from satcount.methods.monte_carlo.piloted import Piloted
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, sliced
from satcount.runtime.streams import Stream


class Sampling(Piloted):
    def __init__(self, question: Question, bounds: Bounds, prepared: Prepared) -> None:
        self._points = 1 << prepared.support_size
        super().__init__(question, bounds, prepared, most_trials=self._points)

    def _trials(self, stream: Stream) -> _native.UniformTrials:
        return _native.UniformTrials(self._prepared.evaluator, stream.seed())

    def _count_all(self) -> Steps[Answer]:
        rows = _native.HashRows(self._prepared.support_size)
        enumeration = _native.CellEnumeration(self._prepared.evaluator, rows, 0)
        found = yield from sliced(partial(enumeration.count, _native.UNLIMITED))
        return Answer.exact(self._prepared, found)

    def answer(self) -> Steps[Answer]:
        """Exact if the support has fewer assignments than the trials would be."""
        pilot, evaluator = self._pilot, self._prepared.evaluator
        cheap = (
            evaluator.is_complete
            and (self._points >> _native.LOG_LANES) * evaluator.program_size
            < tuning.enumerate_instead
        )
        if self._points * pilot.hits <= self._hits * pilot.trials or (
            cheap and self._points < 1 << 22
        ):
            return (yield from self._count_all())

        trials = self._trials(self._question.stream.child("trials"))
        accuracy = self._question.accuracy
        most = min(self._points, _native.UNLIMITED)

        def attempt(hits: int, ticks: int) -> bool | None:
            trials.run(hits, most, ticks)
            return True if trials.hits == hits or trials.trials >= most else None

        # Where the trials pause never changes them.
        for number, hits in enumerate((4, 16, 64, 256) if accuracy.interim_delta else (), 1):
            yield from sliced(partial(attempt, min(hits, self._hits)))
            if trials.hits == hits and self.cost > tuning.interim_after:
                so_far = Fraction(hits * self._points, trials.trials)
                self._bounds.interim(
                    self._prepared,
                    so_far,
                    accuracy.for_interim(number),
                    partial(failure_bound, hits),
                )
        yield from sliced(partial(attempt, self._hits))
        if trials.trials >= most:
            # Giving up an estimate for the exact count cannot add to the chance of failure.
            return (yield from self._count_all())
        count = (self._hits * self._points + trials.trials // 2) // trials.trials
        return self._bounds.estimate(self._prepared, count, accuracy)
