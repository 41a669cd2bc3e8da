"""A PAC estimate by whichever sound route is fastest for the formula."""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace

from satcount.methods.answer import Answer
from satcount.methods.auto.auto import race
from satcount.methods.auto.race import Route
from satcount.methods.dnf.karp_luby import estimate_dnf
from satcount.methods.exact.engine import count_exactly
from satcount.methods.job import Job
from satcount.methods.ladder import Ladder
from satcount.methods.method import EVERYTHING, Method
from satcount.methods.unweighted import choose_estimator
from satcount.steps import Task, finish

_EXACT_PACE = 3
_EXACT_DELAY = 2_000_000


def _estimate_or_count(job: Job) -> Answer:
    """Until an estimator is affordable, the exact counter has a small share of the time: a narrow
    formula with many variables is far easier to count than to estimate."""
    prepared = job.prepare()
    job = replace(job, climb=Ladder(prepared, job.trace, is_weighted=False).climb)
    choosing = Task(choose_estimator(job, prepared), prepared.meter)
    counting = Route(
        lambda meter, outlook: count_exactly(
            replace(job, outlook=outlook), replace(prepared, meter=meter)
        ),
        job.budget,
        pace=lambda: _EXACT_PACE,
        delay=_EXACT_DELAY,
    )
    with closing(counting):
        while choosing.answer is None:
            (counting if counting.clock < choosing.ticks else choosing).step()
            if counting.answer is not None:
                return counting.answer
    return finish(choosing.answer.answer())


def _run(job: Job) -> Answer:
    job.require_no_negative_weight()
    if job.is_dnf:
        return estimate_dnf(job)
    # Where the models weigh too little to be sampled, counting is often the fastest route.
    return race(job, head_start=0) if job.is_weighted else _estimate_or_count(job)


APPROX = Method(
    name="approx",
    run=_run,
    guarantee="pac",
    accepts=EVERYTHING,
    summary="the fastest sound estimator for the formula",
    source="docs/methods.md",
)
