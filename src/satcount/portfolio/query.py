"""A query, and how its strategies are put into groups for the scheduler. Each group gets its share
of delta, of the threads and workers, and of the checkpoint here, whatever the query."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, TypeVar

from satcount import _native
from satcount.core import tuning
from satcount.engine.bounds import Bounds
from satcount.engine.question import Accuracy, Question
from satcount.engine.resources import Resources
from satcount.engine.saved import Position, Saved
from satcount.methods.relaxation.importance import Proposal
from satcount.parallel.pool import WorkerPool
from satcount.portfolio.bounds_shares import BoundsRates, share_of_delta
from satcount.portfolio.levels import Levels
from satcount.portfolio.remote_bounds import by_tasks
from satcount.portfolio.scheduler import Group, Scheduler
from satcount.portfolio.strategy import GroupContext, Role, Strategies, Strategy
from satcount.portfolio.subproblems import context_for
from satcount.portfolio.turns import at_stage, by_levels, by_rounds, made
from satcount.prepare.prepared import Goal, Prepared, Unencoded
from satcount.runtime.steps import Steps, finish
from satcount.runtime.subtasks import Subtasks

T = TypeVar("T")

_ESTIMATE_SHARE, _INTERIM_SHARE, _BOUNDS_SHARE, _RETRY_SHARE = 0.88, 0.02, 0.08, 0.02
"""Of delta, in a query with strategies for bounds. They add up to 1."""


@dataclass(frozen=True, kw_only=True)
class Query(Generic[T]):
    strategies: Strategies[Any]
    """Those for bounds give no answer."""
    goal: Goal = Goal.COUNT
    exact_delay: float = 0
    """Where the exact group's clock starts. The estimators' starts at 0."""
    prefers_estimate: bool = False
    """The exact group runs only until an estimator is affordable."""
    spreads_exact_work: bool = False
    """The exact group's strategies give tasks to threads and workers, and its search is shared
    only for a cluster or a checkpoint. Samples would otherwise depend on the number of threads."""
    steadied: Callable[[T], T] = lambda answer: answer
    """Makes the answer of a long run independent of how its work was divided."""
    fallbacks: tuple[Strategies[Any], ...] = ()
    """If memory runs out, others may have held it, so each of these then goes alone."""


def schedule(query: Query[T], question: Question, resources: Resources, bounds: Bounds) -> T:
    """Raises Stopped or MemoryError at a limit. The bounds are of the instance for its goal."""
    attempt: Callable[[], T] = _Run(query, question, resources, bounds).answer
    for types in query.fallbacks:
        with suppress(MemoryError):
            return attempt()
        epsilon, delta, _ = question.accuracy
        share = _RETRY_SHARE if any(each.role is Role.BOUND for each in query.strategies) else 1
        retry = question._replace(accuracy=Accuracy(epsilon, share * delta))
        attempt = partial(finish, alone(types, query.goal, retry, resources, bounds))
    return attempt()


def _first_stage(
    strategies: list[Strategy[Any]], context: GroupContext, goal: Goal, meter: _native.Meter
) -> Prepared:
    if any(strategy.needs_clauses for strategy in strategies):
        return context.preprocessor.at_level(0, goal, meter)
    return Unencoded.of(context.question.instance, meter)


def _before_encoding(strategies: list[Strategy[T]], meter: _native.Meter) -> Steps[T | None]:
    early = [strategy for strategy in strategies if not strategy.needs_clauses]
    if not early or len(early) == len(strategies):
        return None
    stage = Unencoded.of(early[0].context.question.instance, meter)
    return (yield from at_stage([s for s in early if s.is_ready(stage)], stage, []))


def alone(
    types: Strategies[T],
    goal: Goal,
    question: Question,
    resources: Resources,
    bounds: Bounds,
    meter: _native.Meter | None = None,
) -> Steps[T]:
    """Runs the strategies of one group in steps that the caller takes."""
    context, meter = context_for(question, resources, bounds), meter or resources.budget.meter()
    strategies = made(types, context)
    if (answer := (yield from _before_encoding(strategies, meter))) is not None:
        return answer
    return (
        yield from by_levels(strategies, context, _first_stage(strategies, context, goal, meter))
    )


class _Run(Generic[T]):
    def __init__(
        self, query: Query[T], question: Question, resources: Resources, bounds: Bounds
    ) -> None:
        self._query, self._question, self._resources, self._bounds = (
            query,
            question,
            resources,
            bounds,
        )
        self._types: dict[Role, list[type[Strategy[Any]]]] = {role: [] for role in Role}
        for each in query.strategies:
            if each.applies(question):
                self._types[each.role].append(each)
        is_alone = query.prefers_estimate or query.spreads_exact_work or resources.remote
        self._threads = 1 if is_alone else resources.threads
        self._pool = WorkerPool(resources, self._threads)
        self._unaided = resources._replace(workers=None, checkpoint=None)
        self._relaxations: dict[str, tuple[float, Prepared, Proposal]] = {}

    def _context(self, question: Question, resources: Resources) -> GroupContext:
        # A group's own bounds enter its estimate, so they must not depend on the other groups.
        context = context_for(question, resources, self._bounds.child(), self._levels.advance)
        context.relaxations = self._relaxations
        return context

    def answer(self) -> T:
        query, question, resources = self._query, self._question, self._resources
        exact_types, estimator_types, bound_types = self._types.values()
        if not exact_types:
            only: Strategies[T] = estimator_types
            return finish(alone(only, query.goal, question, resources, self._bounds))
        own = resources._replace(checkpoint=None) if query.spreads_exact_work else self._unaided
        context = context_for(question, own, self._bounds)
        context.pool = self._pool
        context.estimate_will_do = bool(estimator_types) and question.accuracy.epsilon > 0
        strategies: list[Strategy[T]] = [each(context) for each in exact_types]
        if (answer := finish(_before_encoding(strategies, resources.budget.meter()))) is not None:
            return answer
        first = _first_stage(strategies, context, query.goal, resources.budget.meter())
        removes_easy_parts = estimator_types and query.goal is Goal.COUNT
        self._levels = Levels(first, context.count_part if removes_easy_parts else None)
        if resources.checkpoint is not None:
            self._levels.keep_in(resources.checkpoint.saved.levels, are_free=self._pool.is_resumed)
        context.preprocessor = self._context(question, own).preprocessor
        subtasks, exact = (
            Subtasks(resources.budget, resources.remote),
            self._exact(strategies, first),
        )
        answer = Scheduler[T](
            exact,
            self._estimators(first, subtasks) if estimator_types else None,
            self._bounding(bound_types, first),
            subtasks,
        ).run(self._threads, resources.budget, prefers_estimate=query.prefers_estimate)
        return query.steadied(answer) if answer is self._pool.answer else answer

    def _exact(self, strategies: list[Strategy[T]], first: Prepared) -> Group[T]:
        context, checkpoint, pool = strategies[0].context, self._resources.checkpoint, self._pool
        context.bounds.note(first)
        if checkpoint is not None:
            if not pool.is_resumed:
                checkpoint.saved.position = Position(checkpoint.saved.position.ticks)
            context.position = checkpoint.saved.position

        def steps(meter: _native.Meter) -> Steps[T]:
            def note_ticks(saved: Saved) -> None:
                saved.position.ticks = pool.ticks(meter)

            if checkpoint is not None:
                checkpoint.follow("ticks", note_ticks)
            answer = yield from by_levels(strategies, context, replace(first, meter=meter))
            return self._query.steadied(answer) if pool.is_long(meter) else answer

        rate = tuning.approx_exact_rate if self._query.prefers_estimate else 1
        return Group(steps, context, lambda _: rate, self._query.exact_delay)

    def _estimators(self, first: Prepared, subtasks: Subtasks) -> Group[T]:
        """Every attempt repeats its pilots, so it chooses the same one and makes one estimate."""
        question, resources = self._question, self._resources
        if self._types[Role.BOUND]:
            epsilon, delta, _ = question.accuracy
            shared = Accuracy(epsilon, _ESTIMATE_SHARE * delta, _INTERIM_SHARE * delta)
            question = question._replace(accuracy=shared)
        if not self._query.prefers_estimate:
            resources = resources._replace(workers=None, subtasks=subtasks)
        context = self._context(question, resources)
        context.bounds.note(first)
        if (checkpoint := resources.checkpoint) is not None:
            forecast, was_chosen = context.forecast, checkpoint.saved.estimator_is_chosen
            forecast.ends_by = math.inf if was_chosen and self._pool.is_resumed else 0

            def note_choice(saved: Saved) -> None:
                saved.estimator_is_chosen |= forecast.is_committed

            checkpoint.follow("estimator", note_choice)
        steps = partial(by_levels, made(self._types[Role.ESTIMATE], context), context)
        return Group(lambda meter: steps(replace(first, meter=meter)), context)

    def _bounding(self, types: Strategies[Any], first: Prepared) -> list[Group[Any]]:
        """One group for each strategy, or one for all of them that gives tasks to a cluster."""
        remote, highest = self._resources.remote, self._levels.highest
        rates = BoundsRates(self._resources.budget, self._bounds)

        def group(own_types: Strategies[Any]) -> Group[Any]:
            epsilon, delta, _ = self._question.accuracy
            accuracy = Accuracy(epsilon, _BOUNDS_SHARE * delta * share_of_delta(own_types, types))
            question = self._resources.for_this_attempt(self._question._replace(accuracy=accuracy))
            context = self._context(question, self._unaided)

            def steps(meter: _native.Meter) -> Steps[None]:
                if remote is not None:
                    return by_tasks(own_types, context, remote, partial(highest, meter), meter)
                context.first = replace(first, meter=meter)
                return by_rounds(own_types[0](context), partial(highest, meter))

            rate = rates.of_cluster if remote else rates.of_strategy(own_types[0], context.bounds)
            return Group(steps, context, rate, tuning.bounds_delay)

        return [group(types)] if remote and types else [group([each]) for each in types]
