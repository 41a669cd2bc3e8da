"""Uniform sampling over the independent support, until the k-th model.

Guarantee: within a factor 1 + epsilon with chance at least 1 - delta. If a share p of the support's
assignments extend to models and the k-th model comes at trial N, the estimate of p is k/N. It is
too high only if k models came in under k / ((1 + eps) p) trials, and too low only if fewer than k
came in k (1 + eps) / p trials. These are binomial tails more than 1 away from their means, where
the Poisson tails are larger (Anderson and Samuels 1967), and those do not depend on p.
"""

from __future__ import annotations

import math
from functools import partial

from satcount import _native
from satcount.codes.tails import least_passing, poisson_tail
from satcount.methods.job import Answer, Job
from satcount.methods.method import UNWEIGHTED_CNF, Method
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps, finish, sliced
from satcount.streams import Stream

# The guarantee alone would allow a handful of hits at the defaults. With this many, the mean error
# is 0.05 bits.
_HITS_FOR_ACCURACY = 500
_PILOT_HITS = 8
_LOG_LANES = 9


def failure_bound(hits: int, epsilon: float) -> float:
    # The estimate is at least k, so rounding it to a whole number costs at most this factor.
    tolerance = (1 + epsilon) / (1 + 1 / hits)
    low_mean, high_mean = hits / tolerance, hits * tolerance - 1
    if low_mean > hits - 1 or high_mean < hits:
        return 1
    return poisson_tail(low_mean, hits) + poisson_tail(high_mean, hits - 1)


def hits_needed(epsilon: float, delta: float) -> int:
    slack = min(1, math.log(1.8) / math.log1p(epsilon))
    fewest = max(2, math.ceil(_HITS_FOR_ACCURACY * slack**2))
    return least_passing(lambda hits: failure_bound(hits, epsilon) <= delta, fewest)


class Sampling:
    """Sampling on one prepared problem: a pilot that predicts the cost, then the real trials."""

    def __init__(self, job: Job, prepared: Prepared, hits: int) -> None:
        self._job, self._prepared, self._hits = job, prepared, hits
        self._points = 1 << prepared.support_size
        # The pilot has a random stream of its own, so acting on what it sees biases nothing.
        self._pilot = self._trials(job.stream.child(f"pilot trials {prepared.effort}"))
        self._pilot_ticks = 0
        self.cost = math.inf
        """The ticks that `answer` is likely to take."""

    def _trials(self, stream: Stream) -> _native.UniformTrials:
        return _native.UniformTrials(self._prepared.sieve, stream.seed())

    def predict(self, ticks: int) -> float:
        """Improves `cost` with so many more ticks of piloting, and returns it."""
        meter, pilot = self._prepared.meter, self._pilot
        before = meter.ticks
        pilot.run(_PILOT_HITS, min(self._points, _native.UNLIMITED), ticks)
        self._pilot_ticks += meter.ticks - before
        if pilot.hits:
            self._job.bounds.at_least(self._prepared.factor)
        if not pilot.trials:
            return math.inf
        trials = min(self._points, self._hits * pilot.trials / pilot.hits if pilot.hits else 1e300)
        # A batch is paid for in full even if the pilot needed only its first lanes.
        paid_for = pilot.trials if pilot.hits < _PILOT_HITS else max(pilot.trials, pilot.settled)
        self.cost = self._pilot_ticks * max(1, trials / paid_for)
        return self.cost

    def _count_all(self) -> Steps[Answer]:
        rows = _native.HashRows(self._prepared.support_size)
        walk = _native.CellWalk(self._prepared.sieve, rows, 0)
        found = yield from sliced(partial(walk.count, _native.UNLIMITED))
        return Answer.exact(found * self._prepared.factor)

    def answer(self) -> Steps[Answer]:
        """Exact if the support has fewer assignments than the trials would be."""
        pilot, sieve = self._pilot, self._prepared.sieve
        cheap = sieve.is_complete and (self._points >> _LOG_LANES) * sieve.program_size < 100_000
        if self._points * pilot.hits <= self._hits * pilot.trials or (
            cheap and self._points < 1 << 22
        ):
            return (yield from self._count_all())

        trials = self._trials(self._job.stream.child("trials"))
        most = min(self._points, _native.UNLIMITED)

        def attempt(ticks: int) -> bool | None:
            trials.run(self._hits, most, ticks)
            return True if trials.hits == self._hits or trials.trials >= most else None

        yield from sliced(attempt)
        if trials.trials >= most:
            # Giving up an estimate for the exact count cannot add to the chance of failure.
            return (yield from self._count_all())
        count = (self._hits * self._points + trials.trials // 2) // trials.trials
        return self._job.estimate(count * self._prepared.factor)


def _run(job: Job) -> Answer:
    hits = hits_needed(job.epsilon, job.delta)
    prepared = job.prepare()
    while True:
        sampling = Sampling(job, prepared, hits)
        if sampling.predict(prepared.allowance) <= 8 * prepared.allowance:
            return finish(sampling.answer())
        # No number of misses would show that there is no model.
        if (
            not job.bounds.satisfiable
            and prepared.problem.copy().decide(prepared.allowance, prepared.meter) is False
        ):
            return Answer.exact(0)
        prepared = job.escalate(prepared)


MONTE_CARLO = Method(
    name="monte-carlo",
    run=_run,
    guarantee="pac",
    accepts=UNWEIGHTED_CNF,
    summary="tests uniform assignments, 512 at a time; for formulas dense on their support",
    source="Chakraborty, Meel and Vardi 2021, section 26.4.1",
)
