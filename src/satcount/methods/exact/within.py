"""The exact counter as a part of other methods, under a budget."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from satcount import _native
from satcount.budget import Budget
from satcount.formula import Formula
from satcount.methods.answer import Answer
from satcount.methods.bounds import Bounds
from satcount.methods.exact.engine import count_exactly
from satcount.methods.job import Job
from satcount.numerals import Number
from satcount.prepare.schedule import Prepared, prepare
from satcount.steps import Steps, Task, finish
from satcount.streams import Stream

_PART_MEMORY = 256 << 20


def counting_apart(
    problem: _native.Problem,
    meter: _native.Meter,
    options: Mapping[str, Any],
    memory: int,
    inherited_effort: int = 0,
) -> tuple[Bounds, Steps[Answer]]:
    """The problem is used up. The meter's limits hold, and `memory` only sizes the cache.

    A part of a problem that was prepared up to `inherited_effort` repeats only the first level,
    which takes in what fixing variables has opened up. The others would find little that is new.
    """

    def climb(below: Prepared) -> Prepared:
        if 0 < below.effort < inherited_effort:
            return replace(below, effort=below.effort + 1)
        return below.next_rung()

    outline = Formula(weights={} if problem.is_weighted else None)
    job = Job(outline, (), 0, 0, Stream("part"), Budget(memory=memory), 1, options, climb=climb)
    return job.bounds, count_exactly(job, prepare(problem, meter, has_xors=problem.num_xors > 0))


def counting_within(
    problem: _native.Problem, meter: _native.Meter, ticks: float
) -> Steps[tuple[Number, bool]]:
    """The count and True, or a certain lower bound and False. No weight may be negative."""
    bounds, steps = counting_apart(problem, meter, {"precision": "float"}, _PART_MEMORY)
    answer = yield from Task(steps, meter).until(ticks)
    return (bounds.lower or 0, False) if answer is None else (answer.real_count, True)


def count_within(problem: _native.Problem, meter: _native.Meter, ticks: float) -> tuple[int, bool]:
    """For a problem without weights."""
    count, is_exact = finish(counting_within(problem, meter, ticks))
    return int(count), is_exact
