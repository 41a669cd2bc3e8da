"""A PAC estimate by whichever sound route is fastest for the formula."""

from __future__ import annotations

from satcount.methods.auto import race_with_exact
from satcount.methods.dnf.karp_luby import estimate_dnf
from satcount.methods.job import Answer, Job
from satcount.methods.method import EVERYTHING, Method
from satcount.methods.unweighted import estimate_unweighted
from satcount.methods.weighted.routes import estimate_weighted
from satcount.steps import finish


def _run(job: Job) -> Answer:
    job.require_no_negative_weight()
    if job.is_dnf:
        return estimate_dnf(job)
    prepared = job.prepare()
    if job.is_weighted:
        # Where the models weigh too little to be sampled, counting is often the fastest route.
        return race_with_exact(job, prepared, estimate_weighted(job, prepared), head_start=0)
    return finish(estimate_unweighted(job, prepared))


APPROX = Method(
    name="approx",
    run=_run,
    guarantee="pac",
    accepts=EVERYTHING,
    summary="the fastest sound estimator for the formula",
    source="docs/methods.md",
)
