"""A PAC estimate of a CNF formula without weights, by whichever sound route is fastest.

Pilots on their own random streams choose between sampling and hashing, and decide when more
preparation is due. The chosen route then runs to its end, so the choice does not bias it.
"""

from __future__ import annotations

from satcount.codes.families import DENSE
from satcount.codes.rounds import cheapest_plan
from satcount.methods.answer import Answer
from satcount.methods.hashing.approxmc import Hashing
from satcount.methods.job import Job
from satcount.methods.sampling.uniform import Sampling
from satcount.oracle.native import NativeOracle
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps

_PATIENCE, _HALFWAY_PATIENCE = 16, 6
"""A route is taken once it costs no more than about twice the next rungs of preparation."""
_LAST_PATIENCE = 256
"""Once the search for a smaller support has ended early and in vain."""
_WORTH_A_PILOT = 2_000_000
_WIDEST_HASH = 16_000
"""Dense rows take memory in the square of the support, and time in its cube."""


def choose_estimator(job: Job, prepared: Prepared) -> Steps[Sampling | Hashing]:
    hashing = Hashing(job, cheapest_plan(job.epsilon, job.delta), DENSE, NativeOracle)
    best: Sampling | Hashing | None = None
    barren_support, is_exhausted = None, False
    while True:
        allowance, is_halfway = prepared.allowance, prepared.is_halfway
        # A support on which a pilot found no model gets only a glance.
        is_barren = prepared.support_size == barren_support
        if not (is_barren and is_halfway):
            sampling = Sampling(job, prepared)
            sampling.predict(allowance // (12 if is_barren else 6 if is_halfway else 3))
            barren_support = prepared.support_size if sampling.is_barren else None
            # Preparation can make sampling dearer, so an earlier problem stays a candidate.
            if best is None or sampling.cost < best.cost:
                best = sampling
        assert best is not None
        is_hashable = prepared.effort > 0 and prepared.support_size <= _WIDEST_HASH
        if best.cost > _WORTH_A_PILOT and is_hashable and not is_halfway:
            is_done = yield from hashing.pilot(prepared, int(min(2 * allowance, best.cost / 8)))
            if is_done and hashing.cost < best.cost:
                best = hashing
        patience = _HALFWAY_PATIENCE if is_halfway else _PATIENCE
        if is_exhausted and best is hashing:
            patience = _LAST_PATIENCE
        if best.cost <= patience * allowance:
            job.trace(f"{'hashing' if best is hashing else 'sampling'} is affordable, by its pilot")
            job.outlook.expect_end(prepared.meter, best.cost + allowance)
            return best
        yield
        before, below = prepared.meter.ticks, prepared
        prepared = job.next_rung(prepared)
        if prepared.is_halfway:
            is_exhausted = (
                prepared.meter.ticks - before < allowance
                and prepared.support_size == below.support_size
            )
        yield


def estimate_unweighted(job: Job, prepared: Prepared) -> Steps[Answer]:
    estimator = yield from choose_estimator(job, prepared)
    yield
    return (yield from estimator.answer())
