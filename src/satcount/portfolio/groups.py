"""Puts a portfolio's strategies into groups, and gives each its share of delta, of the helpers and
of the checkpoint."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

from satcount import _native
from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.engine.ledger import Ledger
from satcount.engine.preprocessor import Preprocessor
from satcount.engine.question import Accuracy, Question
from satcount.engine.resources import Resources
from satcount.portfolio.crew import Crew, steadied
from satcount.portfolio.levels import Levels
from satcount.portfolio.remote_bounds import by_tasks
from satcount.portfolio.scheduler import Group, Scheduler
from satcount.portfolio.strategy import Context, Role, Strategies, Strategy
from satcount.portfolio.subproblems import context_for, part_counter
from satcount.portfolio.turns import by_levels, by_rounds
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps
from satcount.runtime.subtasks import Subtasks
from satcount.runtime.workers import Workers

_ESTIMATE_SHARE, _INTERIM_SHARE, _BOUNDS_SHARE, RETRY_SHARE = 0.88, 0.02, 0.08, 0.02
"""Of delta, in a portfolio with bounds. They add up to 1."""


def _crew(resources: Resources, threads: int) -> tuple[Crew, bool]:
    """And whether the run goes on from the middle. A short one starts again, which gives the very
    answer that it would have given."""
    checkpoint = resources.checkpoint
    earlier = checkpoint.earlier("exact ticks", 0) if checkpoint else 0
    return Crew(
        resources, threads, earlier
    ), checkpoint is not None and earlier >= tuning.shared_after


def _exact_steps(kinds: Strategies[Answer], context: Context, first: Prepared) -> Steps[Answer]:
    crew = context.crew
    assert crew is not None
    if crew.resources.checkpoint is not None:
        crew.resources.checkpoint.follow("exact ticks", partial(crew.ticks, first.meter))
    answer = yield from by_levels(kinds, context, first)
    return steadied(answer) if crew.is_long(first.meter) else answer


def schedule(
    kinds: Strategies[Answer],
    question: Question,
    resources: Resources,
    ledger: Ledger,
    exact_delay: float = 0,
    *,
    prefers_estimate: bool = False,
) -> Answer:
    by_role = {role: [k for k in kinds if k.role is role and k.applies(question)] for role in Role}
    (epsilon, delta, _), bounds = question.accuracy, by_role[Role.BOUND]
    budget, remote, checkpoint = resources.budget, resources.remote, resources.checkpoint
    threads = 1 if prefers_estimate or remote else resources.threads
    first = Preprocessor(ledger, resources).at_level(0)
    levels = Levels(first, part_counter(question) if by_role[Role.ESTIMATE] else None)
    subtasks, (crew, is_resumed) = Subtasks(budget, remote), _crew(resources, threads)
    if checkpoint is not None:
        levels.keep_in(checkpoint, are_free=is_resumed)
    relaxations: dict[str, tuple[float, Prepared, _native.MiniBuckets]] = {}
    unaided = resources._replace(workers=None, checkpoint=None)

    def context(own_question: Question, own: Resources) -> Context:
        # A group's own bounds enter its estimate, so they must not depend on the other groups.
        private = context_for(own_question, own, ledger.child(), levels.advance)
        return replace(private, relaxations=relaxations)

    def counting() -> Group:
        own = replace(context(question, unaided), crew=crew)
        own.ledger.note(first)
        if checkpoint is not None:
            own.place = checkpoint.page("exact place")
            if not is_resumed:
                own.place.clear()
        return Group(
            lambda meter: _exact_steps(by_role[Role.EXACT], own, replace(first, meter=meter)),
            own,
            lambda _: tuning.approx_exact_rate if prefers_estimate else 1,
            exact_delay,
        )

    def estimating() -> Group:
        """Every attempt repeats its pilots, so it chooses the same route and makes one estimate."""
        shared = Accuracy(epsilon, _ESTIMATE_SHARE * delta, _INTERIM_SHARE * delta)
        own = context(
            question._replace(accuracy=shared) if bounds else question,
            resources if prefers_estimate else resources._replace(workers=None, subtasks=subtasks),
        )
        own.ledger.note(first)
        if checkpoint is not None:
            forecast, was_committed = own.forecast, checkpoint.earlier("is committed", False)
            forecast.ends_by = math.inf if was_committed and is_resumed else 0
            checkpoint.follow("is committed", lambda: was_committed or forecast.is_committed)
        steps = partial(by_levels, by_role[Role.ESTIMATE], own)
        return Group(lambda meter: steps(replace(first, meter=meter)), own)

    def bounds_rate(own: Ledger, ticks: int) -> float:
        if not budget.is_watched:
            return tuning.bounds_rate
        trails = ticks > tuning.grace_ticks and own.trails()
        return tuning.bounds_rate_watched * (tuning.trailing_rate if trails else 1)

    def bounds_context(share: float) -> Context:
        accuracy = Accuracy(epsilon, _BOUNDS_SHARE * delta * share)
        return context(resources.for_this_attempt(question._replace(accuracy=accuracy)), unaided)

    def bounding(kind: type[Strategy[Answer]]) -> Group:
        own = bounds_context(1 / len(bounds))
        return Group(
            lambda meter: by_rounds(kind(own), partial(levels.highest, meter)),
            own,
            partial(bounds_rate, own.ledger),
            tuning.bounds_delay,
        )

    def bounding_on(workers: Workers) -> Group:
        own = bounds_context(1)
        return Group(
            lambda meter: by_tasks(bounds, own, workers, partial(levels.highest, meter), meter),
            own,
            lambda _: bounds_rate(own.ledger, 0) / len(bounds),
            tuning.bounds_delay,
        )

    return Scheduler(
        counting(),
        estimating() if by_role[Role.ESTIMATE] else None,
        [bounding_on(remote)] if remote and bounds else [bounding(kind) for kind in bounds],
        subtasks,
    ).run(threads, budget, prefers_estimate=prefers_estimate)
