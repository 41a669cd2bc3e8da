"""The exact counter.

Guarantee: exact. With hashed cache keys, two components could be mistaken for each other; the
chance is about lookups * entries / 2^128, which is below 1e-18 for a search of 10^10 of each.
"""

from __future__ import annotations

from satcount import _native
from satcount.methods.answer import Answer
from satcount.methods.dnf.negation import count_by_negation
from satcount.methods.exact.divide import count_divided
from satcount.methods.exact.engine import count_exactly
from satcount.methods.exact.run import CACHE_KEYS
from satcount.methods.job import Job
from satcount.methods.method import EVERYTHING, Method
from satcount.option import PRECISION
from satcount.steps import finish


def _run(job: Job) -> Answer:
    if job.is_dnf:
        return finish(count_by_negation(job, _native.Meter(job.budget.check)))
    # A sum of floats depends on how it is divided, and threads must not change an answer.
    if job.workers is not None and (job.workers.is_remote or not job.is_weighted):
        return count_divided(job, job.workers, job.prepare())
    return finish(count_exactly(job, job.prepare()))


EXACT = Method(
    name="exact",
    run=_run,
    guarantee="exact",
    accepts=EVERYTHING,
    summary="search with components, caching and learning, along a tree decomposition",
    source="Gomes, Sabharwal and Selman 2009, section 20.2.1",
    options=(PRECISION, CACHE_KEYS),
)
