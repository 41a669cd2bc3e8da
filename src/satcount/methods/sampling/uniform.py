"""Uniform sampling over the independent support, until the k-th model.

Guarantee: within a factor 1 + epsilon with chance at least 1 - delta. `codes.stopping` has the
proof.
"""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from satcount import _native
from satcount.codes.stopping import failure_bound
from satcount.methods.answer import Answer
from satcount.methods.job import Job
from satcount.methods.sampling.piloted import Piloted
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps, sliced
from satcount.streams import Stream

_WORTH_INTERIM = 10_000_000


class Sampling(Piloted):
    def __init__(self, job: Job, prepared: Prepared) -> None:
        self._points = 1 << prepared.support_size
        super().__init__(job, prepared, most_trials=self._points)

    def _trials(self, stream: Stream) -> _native.UniformTrials:
        return _native.UniformTrials(self._prepared.sieve, stream.seed())

    def _saw_model(self) -> None:
        self._job.bounds.at_least(self._prepared.factor)

    def _count_all(self) -> Steps[Answer]:
        rows = _native.HashRows(self._prepared.support_size)
        walk = _native.CellWalk(self._prepared.sieve, rows, 0)
        found = yield from sliced(partial(walk.count, _native.UNLIMITED))
        return Answer.exact(found * self._prepared.factor)

    def answer(self) -> Steps[Answer]:
        """Exact if the support has fewer assignments than the trials would be."""
        pilot, sieve = self._pilot, self._prepared.sieve
        cheap = (
            sieve.is_complete and (self._points >> _native.LOG_LANES) * sieve.program_size < 100_000
        )
        if self._points * pilot.hits <= self._hits * pilot.trials or (
            cheap and self._points < 1 << 22
        ):
            return (yield from self._count_all())

        trials = self._trials(self._job.stream.child("trials"))
        most = min(self._points, _native.UNLIMITED)

        def attempt(hits: int, ticks: int) -> bool | None:
            trials.run(hits, most, ticks)
            return True if trials.hits == hits or trials.trials >= most else None

        # Where the trials pause never changes them.
        for number, hits in enumerate((4, 16, 64, 256) if self._job.spare_delta else (), 1):
            yield from sliced(partial(attempt, min(hits, self._hits)))
            if trials.hits == hits and self.cost > _WORTH_INTERIM:
                so_far = Fraction(hits * self._points, trials.trials) * self._prepared.factor
                self._job.interim(number, so_far, partial(failure_bound, hits))
        yield from sliced(partial(attempt, self._hits))
        if trials.trials >= most:
            # Giving up an estimate for the exact count cannot add to the chance of failure.
            return (yield from self._count_all())
        count = (self._hits * self._points + trials.trials // 2) // trials.trials
        return self._job.estimate(count * self._prepared.factor)
