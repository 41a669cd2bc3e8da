"""The default method: the exact counter and the estimator take turns, and the first answer stands.

Guarantee: exact, or that of `approx`. The estimator's answer is fixed by the seed before the race
begins, and the race can only replace it by the truth, so it cannot add to the chance of failure.
"""

from __future__ import annotations

from satcount.methods.approx import estimate
from satcount.methods.exact.exact import count_exactly
from satcount.methods.exact.run import CACHE_KEYS
from satcount.methods.job import Answer, Job
from satcount.methods.method import ANY_CNF, Method
from satcount.option import PRECISION
from satcount.steps import Task, finish

_HEAD_START = 600_000
"""Ticks, about 5 ms: nobody would trade an exact count for less."""


def _run(job: Job) -> Answer:
    prepared = job.prepare()
    if job.is_weighted:
        return finish(count_exactly(job, prepared))
    exact = Task(count_exactly(job, prepared), prepared.meter)
    approximate = Task(estimate(job, prepared), prepared.meter)
    while (answer := exact.answer or approximate.answer) is None:
        (exact if exact.ticks <= approximate.ticks + _HEAD_START else approximate).step()
    return answer


AUTO = Method(
    name="auto",
    run=_run,
    guarantee="pac",
    accepts=ANY_CNF,
    summary="the best answer that the time allows",
    source="docs/methods.md",
    options=(PRECISION, CACHE_KEYS),
)
