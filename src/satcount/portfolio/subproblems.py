"""The exact strategies or the estimators on their own, for a whole question or a part of one."""

from __future__ import annotations

from functools import partial

from satcount import _native
from satcount.core import tuning
from satcount.core.numerals import Number
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.context import CountPart
from satcount.engine.preprocessor import Advance, Preprocessor
from satcount.engine.question import Accuracy, Question
from satcount.engine.resources import Resources
from satcount.methods.exact.search import CACHE_KEYS
from satcount.portfolio.strategies.bdd import Bdd
from satcount.portfolio.strategies.bit_search import BitParallelSearch
from satcount.portfolio.strategies.bucket_elimination import BucketElimination
from satcount.portfolio.strategies.conditioning import RecursiveConditioning
from satcount.portfolio.strategies.enumeration import Enumeration
from satcount.portfolio.strategies.hashing import HashCounter
from satcount.portfolio.strategies.inclusion_exclusion import InclusionExclusion
from satcount.portfolio.strategies.monte_carlo import UniformSampler, WeightedSampler
from satcount.portfolio.strategies.rare_failures import OutageEstimator, StratifiedSampler
from satcount.portfolio.strategies.refutation import Refutation
from satcount.portfolio.strategies.relaxation import ImportanceEstimator, MatchingEstimator
from satcount.portfolio.strategies.search import Search
from satcount.portfolio.strategy import GroupContext, Strategies
from satcount.portfolio.turns import by_levels, made
from satcount.prepare import passes
from satcount.prepare.prepared import Prepared
from satcount.runtime.budget import Budget
from satcount.runtime.steps import Steps, Task
from satcount.runtime.streams import Stream
from satcount.runtime.workers import spare_for_task

COUNTERS: Strategies[Answer] = (
    Enumeration,
    Search,
    BucketElimination,
    InclusionExclusion,
    RecursiveConditioning,
    Bdd,
    BitParallelSearch,
)
ESTIMATORS: Strategies[Answer] = (
    OutageEstimator,
    UniformSampler,
    HashCounter,
    WeightedSampler,
    StratifiedSampler,
    MatchingEstimator,
    ImportanceEstimator,
    Refutation,
)


def context_for(
    question: Question, resources: Resources, bounds: Bounds, advance: Advance = passes.next_stage
) -> GroupContext:
    return GroupContext(
        question,
        resources,
        Preprocessor(bounds, resources, advance),
        part_counter(question),
        estimate_part,
    )


def estimate_part(question: Question, resources: Resources, meter: _native.Meter) -> Steps[Answer]:
    context = context_for(question, resources, Bounds(question.instance))
    first = context.preprocessor.at_level(0, meter=meter)
    return by_levels(made(ESTIMATORS, context), context, first)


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
    bounds = Bounds(part.instance)
    context = context_for(question, Resources(Budget(memory=memory)), bounds)
    steps = by_levels(made(COUNTERS, context), context, passes.first_stage(part))
    answer = yield from Task(steps, meter).until(ticks)
    return (bounds.lower or 0, False) if answer is None else (answer.real_count, True)
