"""The best answer that the time allows.

Guarantee: exact, or that of `approx`, or bounds if the run is stopped. Which of them a user gets
may depend on their random choices, so they share delta.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from satcount import _native
from satcount.errands import Errands
from satcount.methods.answer import Answer
from satcount.methods.auto.anytime import narrow
from satcount.methods.auto.race import Race, Route
from satcount.methods.bounds import Bounds
from satcount.methods.dnf.karp_luby import estimate_dnf
from satcount.methods.dnf.negation import count_by_negation
from satcount.methods.exact.engine import count_exactly
from satcount.methods.exact.exact import EXACT
from satcount.methods.exact.run import CACHE_KEYS
from satcount.methods.job import Job
from satcount.methods.ladder import Ladder
from satcount.methods.method import EVERYTHING, Method
from satcount.methods.unweighted import estimate_unweighted
from satcount.methods.weighted.routes import estimate_weighted
from satcount.option import PRECISION
from satcount.prepare.schedule import Prepared
from satcount.steps import Outlook, Steps, Task, finish

_HEAD_START = 300_000
"""Ticks, about 3 ms: nobody would trade an exact count for less."""
_BOUNDS_DELAY = 10_000_000
_SMALL_DNF = 5000
"""With more literals than this, estimating takes less time than a glance at the exact count."""


def race(job: Job, head_start: int) -> Answer:
    """If the exact counter runs out of memory, the others may have held it, so each goes alone."""
    with suppress(MemoryError):
        return _race(job, head_start)
    with suppress(MemoryError):
        job.trace("out of memory: counting exactly, with no other route")
        return finish(count_exactly(job, job.prepare()))
    job.trace("out of memory: estimating, with no other route")
    estimate = estimate_weighted if job.is_weighted else estimate_unweighted
    return finish(estimate(replace(job, delta=0.88 * job.delta), job.prepare()))


def _race(job: Job, head_start: int) -> Answer:
    prepared = job.prepare()
    ladder = Ladder(prepared, job.trace, is_weighted=job.is_weighted)

    def side(share: float, spare: float = 0) -> Job:
        # A route's own bounds enter its estimate, so they must not depend on the other routes.
        bounds = replace(job.bounds, parent=job.bounds)
        return replace(
            job,
            delta=share * job.delta,
            bounds=bounds,
            climb=ladder.climb,
            workers=None,
            spare_delta=spare * job.delta,
        )

    def starting(
        count: Callable[[Job, Prepared], Steps[Answer]], own: Job
    ) -> Callable[[_native.Meter, Outlook], Steps[Answer]]:
        return lambda meter, outlook: count(
            replace(own, outlook=outlook), replace(prepared, meter=meter)
        )

    estimate = estimate_weighted if job.is_weighted else estimate_unweighted
    errands = Errands(job.budget)
    job.trace("counting exactly and estimating, in turns")
    return Race(
        Route(starting(count_exactly, side(1)), job.budget, delay=-head_start),
        Route(starting(estimate, replace(side(0.88, 0.02), errands=errands)), job.budget),
        Route(
            lambda meter, _: narrow(side(0.1), ladder, meter),
            job.budget,
            pace=lambda: 2 if job.budget.is_watched else 12,
            delay=_BOUNDS_DELAY,
        ),
        errands=errands,
    ).run(job.threads, job.budget)


def _count_dnf(job: Job) -> Answer:
    meter = _native.Meter(job.budget.check)
    exact = Task(count_by_negation(replace(job, bounds=Bounds()), meter), meter)
    is_small = len(job.formula._packed.clauses) <= _SMALL_DNF
    return (is_small and finish(exact.until(_HEAD_START))) or estimate_dnf(job)


def _run(job: Job) -> Answer:
    if job.workers is not None and job.workers.is_remote:
        job.notes.append(
            "auto runs on this machine: to use the workers, choose a method such as exact"
        )
        job = replace(job, workers=None)
    if job.formula._is_signed or job.options[PRECISION.name] != "auto":
        job.trace("counting exactly, for a signed weight or the precision that was asked")
        return EXACT.run(job)
    return _count_dnf(job) if job.is_dnf else race(job, _HEAD_START)


AUTO = Method(
    name="auto",
    run=_run,
    guarantee="pac",
    accepts=EVERYTHING,
    summary="the best answer that the time allows",
    source="docs/methods.md",
    options=(PRECISION, CACHE_KEYS),
)
