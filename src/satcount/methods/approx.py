"""A PAC estimate by whichever sound route is fastest for the formula.

Pilots on their own random streams choose between sampling and hashing, and decide when more
preparation is due. The chosen route then runs to its end, so the choice does not bias it.
"""

from __future__ import annotations

from satcount.codes.rounds import cheapest_plan
from satcount.methods.hashing.approxmc import Hashing
from satcount.methods.job import Answer, Job
from satcount.methods.method import UNWEIGHTED_CNF, Method
from satcount.methods.sampling.monte_carlo import Sampling, hits_needed
from satcount.oracle.native import NativeOracle
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps, finish


def estimate(job: Job, prepared: Prepared) -> Steps[Answer]:
    hits = hits_needed(job.epsilon, job.delta)
    while True:
        allowance = prepared.allowance
        sampling = Sampling(job, prepared, hits)
        sampling_cost = sampling.predict(allowance // 2)
        if sampling_cost <= 8 * allowance:
            return (yield from sampling.answer())
        yield

        if prepared.effort > 0:
            hashing = Hashing(
                job, prepared, NativeOracle(prepared), cheapest_plan(job.epsilon, job.delta)
            )
            if (yield from hashing.pilot.until(4 * allowance)) is not None:
                return (yield from hashing.answer())
        prepared = job.escalate(prepared)
        yield


APPROX = Method(
    name="approx",
    run=lambda job: finish(estimate(job, job.prepare())),
    guarantee="pac",
    accepts=UNWEIGHTED_CNF,
    summary="the fastest sound estimator for the formula",
    source="docs/methods.md",
)
