"""A PAC estimate by whichever sound route is fastest for the formula."""

from __future__ import annotations

from dataclasses import replace

from satcount.methods.answer import Answer
from satcount.methods.auto.auto import race
from satcount.methods.dnf.karp_luby import estimate_dnf
from satcount.methods.job import Job
from satcount.methods.ladder import Ladder
from satcount.methods.method import EVERYTHING, Method
from satcount.methods.unweighted import estimate_unweighted
from satcount.steps import finish


def _run(job: Job) -> Answer:
    job.require_no_negative_weight()
    if job.is_dnf:
        return estimate_dnf(job)
    if job.is_weighted:
        # Where the models weigh too little to be sampled, counting is often the fastest route.
        return race(job, head_start=0)
    prepared = job.prepare()
    ladder = Ladder(prepared, job.trace, is_weighted=False)
    return finish(estimate_unweighted(replace(job, climb=ladder.climb), prepared))


APPROX = Method(
    name="approx",
    run=_run,
    guarantee="pac",
    accepts=EVERYTHING,
    summary="the fastest sound estimator for the formula",
    source="docs/methods.md",
)
