"""The default method: the exact counter and the estimator take turns, and the first answer stands.

Guarantee: exact, or that of `approx`. The estimator's answer is fixed by the seed before the race
begins, and the race can only replace it by the truth, so it cannot add to the chance of failure.
"""

from __future__ import annotations

from dataclasses import replace

from satcount import _native
from satcount.methods.dnf.karp_luby import estimate_dnf
from satcount.methods.dnf.negation import count_by_negation
from satcount.methods.exact.engine import count_exactly
from satcount.methods.exact.run import CACHE_KEYS
from satcount.methods.job import Answer, Bounds, Job
from satcount.methods.method import EVERYTHING, Method
from satcount.methods.unweighted import estimate_unweighted
from satcount.methods.weighted.routes import estimate_weighted
from satcount.option import PRECISION
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps, Task, finish

_HEAD_START = 600_000
"""Ticks, about 5 ms: nobody would trade an exact count for less."""


_SMALL_DNF = 5000
"""With more literals than this, estimating takes less time than a glance at the exact count."""


def race_with_exact(
    job: Job, prepared: Prepared, estimate: Steps[Answer], head_start: int
) -> Answer:
    exact, approximate = (
        Task(count_exactly(job, prepared), prepared.meter),
        Task(estimate, prepared.meter),
    )
    while (answer := exact.answer or approximate.answer) is None:
        (exact if exact.ticks <= approximate.ticks + head_start else approximate).step()
    return answer


def _count_dnf(job: Job) -> Answer:
    meter = _native.Meter(job.budget.check)
    exact = Task(count_by_negation(replace(job, bounds=Bounds()), meter), meter)
    if job.formula._has_negative_weight:
        return finish(count_by_negation(job, meter))
    is_small = len(job.formula._packed.clauses) <= _SMALL_DNF
    return (is_small and finish(exact.until(_HEAD_START))) or estimate_dnf(job)


def _run(job: Job) -> Answer:
    if job.is_dnf:
        return _count_dnf(job)
    prepared = job.prepare()
    if job.formula._has_negative_weight or job.options["precision"] != "auto":
        return finish(count_exactly(job, prepared))
    estimate = estimate_weighted if job.is_weighted else estimate_unweighted
    return race_with_exact(job, prepared, estimate(job, prepared), _HEAD_START)


AUTO = Method(
    name="auto",
    run=_run,
    guarantee="pac",
    accepts=EVERYTHING,
    summary="the best answer that the time allows",
    source="docs/methods.md",
    options=(PRECISION, CACHE_KEYS),
)
