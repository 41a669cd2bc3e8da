"""A PAC estimate of a CNF formula without weights, by whichever sound route is fastest.

Pilots on their own random streams choose between sampling and hashing, and decide when more
preparation is due. The chosen route then runs to its end, so the choice does not bias it.
"""

from __future__ import annotations

from satcount.codes.families import DENSE
from satcount.codes.rounds import cheapest_plan
from satcount.codes.stopping import hits_needed
from satcount.methods.answer import Answer
from satcount.methods.hashing.approxmc import Hashing
from satcount.methods.job import Job
from satcount.methods.sampling.uniform import Sampling
from satcount.oracle.native import NativeOracle
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps

_PATIENCE = 16
"""A route is taken once it costs no more than about twice the next level of preparation."""


def estimate_unweighted(job: Job, prepared: Prepared) -> Steps[Answer]:
    hits = hits_needed(job.epsilon, job.delta)
    hashing = Hashing(job, cheapest_plan(job.epsilon, job.delta), DENSE, NativeOracle)
    best: Sampling | Hashing | None = None
    while True:
        allowance = prepared.allowance
        sampling = Sampling(job, prepared, hits)
        sampling.predict(allowance // 3)
        yield
        # Preparation can make sampling dearer, so an earlier problem stays a candidate.
        if best is None or sampling.cost < best.cost:
            best = sampling
        if best.cost > _PATIENCE * allowance and prepared.effort > 0:
            is_done = yield from hashing.pilot(prepared, 2 * allowance)
            if is_done and hashing.cost < best.cost:
                best = hashing
        if best.cost <= _PATIENCE * allowance:
            job.trace(f"{'hashing' if best is hashing else 'sampling'} is affordable, by its pilot")
            job.outlook.ends_by = prepared.meter.ticks + 4 * best.cost + allowance
            yield
            return (yield from best.answer())
        prepared = job.escalate(prepared)
        yield
