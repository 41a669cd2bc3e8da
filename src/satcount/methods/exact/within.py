"""The exact counter as a part of other methods, under a budget."""

from __future__ import annotations

from satcount import _native
from satcount.budget import Budget
from satcount.formula import Formula
from satcount.methods.exact.engine import count_exactly
from satcount.methods.job import Job
from satcount.prepare.schedule import prepare
from satcount.steps import Task, finish
from satcount.streams import Stream

_PART_MEMORY = 256 << 20


def count_within(problem: _native.Problem, meter: _native.Meter, ticks: float) -> tuple[int, bool]:
    """The count of a problem without weights and True, or a certain lower bound and False.

    The problem is used up. The meter's own limits still hold.
    """
    job = Job(Formula(), (), 0, 0, Stream("part"), Budget(memory=_PART_MEMORY), 1, {})
    prepared = prepare(problem, meter, has_xors=problem.num_xors > 0)
    answer = finish(Task(count_exactly(job, prepared), meter).until(ticks))
    return (int(job.bounds.lower or 0), False) if answer is None else (int(answer.count or 0), True)
