"""The exact counter as a part of other methods, under a budget."""

from __future__ import annotations

from satcount import _native
from satcount.budget import Budget
from satcount.formula import Formula
from satcount.methods.exact.engine import count_exactly
from satcount.methods.job import Job
from satcount.numerals import Number
from satcount.prepare.schedule import prepare
from satcount.steps import Steps, Task, finish
from satcount.streams import Stream

_PART_MEMORY = 256 << 20


def counting_within(
    problem: _native.Problem, meter: _native.Meter, ticks: float
) -> Steps[tuple[Number, bool]]:
    """The count and True, or a certain lower bound and False. No weight may be negative.

    The problem is used up. The meter's own limits still hold.
    """
    outline = Formula(weights={} if problem.is_weighted else None)
    job = Job(
        outline, (), 0, 0, Stream("part"), Budget(memory=_PART_MEMORY), 1, {"precision": "float"}
    )
    prepared = prepare(problem, meter, has_xors=problem.num_xors > 0)
    answer = yield from Task(count_exactly(job, prepared), meter).until(ticks)
    return (job.bounds.lower or 0, False) if answer is None else (answer.count or 0, True)


def count_within(problem: _native.Problem, meter: _native.Meter, ticks: float) -> tuple[int, bool]:
    """For a problem without weights."""
    count, is_exact = finish(counting_within(problem, meter, ticks))
    return int(count), is_exact
