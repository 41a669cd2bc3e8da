"""An exact count without search: trying every assignment to a small support, 512 at a time."""

from __future__ import annotations

from functools import partial

from satcount import _native
from satcount.methods.answer import Answer
from satcount.methods.job import Job
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps, Task, sliced

_PATIENCE = 16
"""In allowances: about what the next level of preparation and its search would take."""
_LITERALS_A_TICK = 16
"""For a batch, if most of its lanes fail early."""


def count_by_walking(job: Job, prepared: Prepared) -> Steps[Answer | None]:
    """None as soon as the part that is done shows that the whole would take too long."""
    affordable = _PATIENCE * prepared.allowance
    batches = 1 << max(0, prepared.support_size - _native.LOG_LANES)
    if (
        job.is_weighted
        or batches * (1 + prepared.problem.num_literals // _LITERALS_A_TICK) > affordable
    ):
        return None
    walk = _native.CellWalk(prepared.sieve, _native.HashRows(prepared.support_size), 0)
    task = Task(sliced(partial(walk.count, _native.UNLIMITED)), prepared.meter)
    # The first lanes are the dearest, since the sieve has learnt nothing yet.
    while task.ticks <= affordable * (walk.progress + 1 / 50):
        task.step()
        if task.answer is not None:
            return Answer.exact(task.answer * prepared.factor)
        job.bounds.at_least(walk.found * prepared.factor)
        yield
    return None
