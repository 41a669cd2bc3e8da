"""The exact strategies or the estimators on their own, for a whole question or a part of one."""

from __future__ import annotations

from functools import partial
from typing import TypeVar

from satcount import _native
from satcount.core import tuning
from satcount.core.numerals import Number
from satcount.engine.answer import Answer
from satcount.engine.ledger import Ledger
from satcount.engine.method import CountPart
from satcount.engine.preprocessor import Advance, Preprocessor
from satcount.engine.question import Accuracy, Question
from satcount.engine.resources import Resources
from satcount.methods.exact.search import CACHE_KEYS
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
from satcount.portfolio.turns import by_levels
from satcount.prepare import passes
from satcount.prepare.prepared import Goal, Prepared
from satcount.runtime.budget import Budget
from satcount.runtime.steps import Steps, Task
from satcount.runtime.streams import Stream
from satcount.runtime.workers import spare_for_task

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
        question,
        resources,
        Preprocessor(ledger, resources, advance),
        part_counter(question),
        estimate_part,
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


def part_counter(question: Question) -> CountPart:
    """It takes no chance that the question does not allow."""
    keys = question.options.get(CACHE_KEYS.name, CACHE_KEYS.default)
    return count_part if keys == CACHE_KEYS.default else partial(count_part, cache_keys=keys)


def count_part(
    problem: _native.Problem, meter: _native.Meter, ticks: float, **options: str
) -> Steps[tuple[Number, bool]]:
    """See `CountPart`. The problem is used up. The meter's limits hold, and the budget only sizes
    the cache."""
    part, spare = Prepared.derived(problem, meter), spare_for_task.get()
    memory = tuning.part_memory if spare is None else max(min(tuning.part_memory, spare()), 1 << 20)
    question = Question(
        part.instance, Accuracy(), Stream("part"), {"precision": "float", **options}
    )
    ledger = Ledger(part.instance)
    context = context_for(question, Resources(Budget(memory=memory)), ledger)
    steps = by_levels(COUNTERS, context, passes.first_stage(part))
    answer = yield from Task(steps, meter).until(ticks)
    return (ledger.lower or 0, False) if answer is None else (answer.real_count, True)
