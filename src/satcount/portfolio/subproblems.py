"""The exact strategies or the estimators on their own, for a whole question or a part of one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from satcount import _native
from satcount.core import tuning
from satcount.core.numerals import Number
from satcount.engine.answer import Answer
from satcount.engine.ledger import Ledger
from satcount.engine.preprocessor import Advance, Preprocessor
from satcount.engine.question import Accuracy, Question
from satcount.engine.resources import Resources
from satcount.portfolio.scheduler import by_levels
from satcount.portfolio.strategies.chains import Chains
from satcount.portfolio.strategies.diagrams import Diagrams
from satcount.portfolio.strategies.hashing import HashCounter
from satcount.portfolio.strategies.lanes import LaneSearch
from satcount.portfolio.strategies.relaxation import ImportanceEstimator
from satcount.portfolio.strategies.sampling import UniformSampler, WeightedSampler
from satcount.portfolio.strategies.search import Search
from satcount.portfolio.strategies.tables import Tables
from satcount.portfolio.strategies.walk import Walk
from satcount.portfolio.strategy import Context, Strategies
from satcount.prepare import passes
from satcount.prepare.prepared import Goal, Prepared
from satcount.runtime.budget import Budget
from satcount.runtime.record import Record
from satcount.runtime.steps import Steps, Task
from satcount.runtime.streams import Stream

T = TypeVar("T")

COUNTERS: Strategies[Answer] = (Walk, Search, Tables, Diagrams, LaneSearch)
ESTIMATORS: Strategies[Answer] = (
    UniformSampler,
    HashCounter,
    WeightedSampler,
    ImportanceEstimator,
    Chains,
)


def context_for(
    question: Question, resources: Resources, ledger: Ledger, advance: Advance = passes.next_stage
) -> Context:
    return Context(
        question, resources, Preprocessor(ledger, resources, advance), count_part, estimate_part
    )


def alone(
    kinds: Strategies[T],
    question: Question,
    resources: Resources,
    ledger: Ledger,
    meter: _native.Meter,
    goal: Goal = Goal.COUNT,
) -> Steps[T]:
    context = context_for(question, resources, ledger)
    return by_levels(kinds, context, context.preprocessor.at_level(0, goal, meter))


def estimate_part(question: Question, resources: Resources, meter: _native.Meter) -> Steps[Answer]:
    return alone(ESTIMATORS, question, resources, Ledger(question.instance), meter)


def counting_apart(
    part: Prepared, options: Mapping[str, Any], memory: int, inherited_level: int = 0
) -> tuple[Ledger, Steps[Answer]]:
    """The problem is used up. Its meter's limits hold, and `memory` only sizes the cache.

    A part of a problem that was preprocessed up to `inherited_level` repeats only the first level,
    which takes in what fixing variables has opened up. The others would find little that is new.
    """

    def advance(below: Prepared, record: Record) -> Prepared:
        if 0 < below.level < inherited_level:
            return replace(below, stage=below.stage + 2)
        return passes.next_stage(below, record)

    question, ledger = (
        Question(part.instance, Accuracy(), Stream("part"), options),
        Ledger(part.instance),
    )
    context = context_for(question, Resources(Budget(memory=memory)), ledger, advance)
    return ledger, by_levels(COUNTERS, context, passes.first_stage(part))


def count_part(
    problem: _native.Problem, meter: _native.Meter, ticks: float
) -> Steps[tuple[Number, bool]]:
    """See `CountPart`."""
    ledger, steps = counting_apart(
        Prepared.derived(problem, meter), {"precision": "float"}, tuning.part_memory
    )
    answer = yield from Task(steps, meter).until(ticks)
    return (ledger.lower or 0, False) if answer is None else (answer.real_count, True)
