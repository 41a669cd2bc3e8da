"""Independent assignments, until the k-th model.

Guarantee: within a factor 1 + epsilon with chance at least 1 - delta; `codes.stopping` has the
proof.
"""

from __future__ import annotations

from satcount.methods.answer import Answer
from satcount.methods.dnf.karp_luby import sample_dnf
from satcount.methods.job import Job
from satcount.methods.method import EVERYTHING, Method
from satcount.methods.sampling.uniform import Sampling
from satcount.methods.weighted.routes import estimate_weighted
from satcount.steps import finish


def _run(job: Job) -> Answer:
    job.require_no_negative_weight()
    if job.is_dnf:
        return sample_dnf(job)
    if job.is_weighted:
        return finish(estimate_weighted(job, job.prepare(), only_sampling=True))
    prepared = job.prepare()
    while True:
        sampling = Sampling(job, prepared)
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
    accepts=EVERYTHING,
    summary="tests random assignments, 512 at a time; for formulas dense on their support",
    source="Chakraborty, Meel and Vardi 2021, section 26.4.1",
)
