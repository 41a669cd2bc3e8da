"""The exact counter.

Guarantee: exact. With hashed cache keys, two components could be mistaken for each other; the
chance is about lookups * entries / 2^128, which is below 1e-18 for a search of 10^10 of each.
"""

from __future__ import annotations

from satcount.methods.exact.counting import Counting
from satcount.methods.exact.escalation import escalating
from satcount.methods.exact.run import CACHE_KEYS
from satcount.methods.job import Answer, Job
from satcount.methods.method import ANY_CNF, Method
from satcount.option import PRECISION
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps, finish


def count_exactly(job: Job, prepared: Prepared) -> Steps[Answer]:
    return escalating(job, prepared, Counting)


EXACT = Method(
    name="exact",
    run=lambda job: finish(count_exactly(job, job.prepare())),
    guarantee="exact",
    accepts=ANY_CNF,
    summary="search with components, caching and learning, along a tree decomposition",
    source="Gomes, Sabharwal and Selman 2009, section 20.2.1",
    options=(PRECISION, CACHE_KEYS),
)
