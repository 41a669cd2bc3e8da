"""`auto`, `exact` and `approx`: which strategies each runs.

`exact` is exact. With hashed cache keys, two components could be mistaken for each other; the
chance is about lookups * entries / 2^128, which is below 1e-18 for a search of 10^10 of each.
The others give an exact count, or a PAC estimate, or bounds if they are stopped. Which of these a
user gets may depend on their random choices, so they share delta.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

from satcount import _native
from satcount.core import tuning
from satcount.core.option import PRECISION
from satcount.engine.answer import Answer
from satcount.engine.ledger import Ledger
from satcount.engine.method import EVERYTHING, Method
from satcount.engine.preprocessor import Preprocessor
from satcount.engine.question import Accuracy, Question
from satcount.engine.resources import Resources
from satcount.methods.dnf.karp_luby import estimate_dnf
from satcount.methods.exact.search import CACHE_KEYS
from satcount.portfolio.divide import count_divided
from satcount.portfolio.dnf import count_by_negation
from satcount.portfolio.levels import Levels
from satcount.portfolio.scheduler import Group, Scheduler, by_levels, by_rounds
from satcount.portfolio.strategies.beam import Beam
from satcount.portfolio.strategies.cells import Cells
from satcount.portfolio.strategies.decimation import Decimation, SampledDecimation
from satcount.portfolio.strategies.relaxation import RelaxationBounds
from satcount.portfolio.strategy import Context, Role, Strategies, Strategy
from satcount.portfolio.subproblems import COUNTERS, ESTIMATORS, alone, context_for
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Task, finish
from satcount.runtime.subtasks import Subtasks

BOUNDS: Strategies[Answer] = (RelaxationBounds, Beam, Decimation, SampledDecimation, Cells)

_EXACT = COUNTERS
_APPROX = (*COUNTERS, *ESTIMATORS)
_AUTO = (*COUNTERS, *ESTIMATORS, *BOUNDS)

_ESTIMATE_SHARE, _INTERIM_SHARE, _BOUNDS_SHARE, _RETRY_SHARE = 0.88, 0.02, 0.08, 0.02
"""Of delta, in a portfolio with bounds. They add up to 1."""


def _schedule(
    kinds: Strategies[Answer],
    question: Question,
    resources: Resources,
    ledger: Ledger,
    exact_delay: float,
    *,
    prefers_estimate: bool = False,
) -> Answer:
    first = Preprocessor(ledger, resources).at_level(0)
    levels, budget, subtasks = Levels(first), resources.budget, Subtasks(resources.budget)
    by_role = {role: [k for k in kinds if k.role is role and k.applies(question)] for role in Role}
    (epsilon, delta, _), bounds = question.accuracy, by_role[Role.BOUND]
    relaxations: dict[str, tuple[float, Prepared, _native.MiniBuckets]] = {}
    unaided = resources._replace(workers=None)

    def context(accuracy: Accuracy, own: Resources) -> Context:
        # A group's own bounds enter its estimate, so they must not depend on the other groups.
        child = ledger.child()
        private = context_for(question._replace(accuracy=accuracy), own, child, levels.advance)
        return replace(private, relaxations=relaxations)

    def levelled(role: Role, own: Context, rate: float = 1, delay: float = 0) -> Group:
        own.ledger.note(first)
        return Group(
            lambda meter: by_levels(by_role[role], own, replace(first, meter=meter)),
            own,
            lambda _: rate,
            delay,
        )

    def bounds_rate(own: Ledger, ticks: int) -> float:
        if not budget.is_watched:
            return tuning.bounds_rate
        trails = ticks > tuning.grace_ticks and own.trails()
        return tuning.bounds_rate_watched * (tuning.trailing_rate if trails else 1)

    def bounding(kind: type[Strategy[Answer]]) -> Group:
        own = context(Accuracy(epsilon, _BOUNDS_SHARE * delta / len(bounds)), unaided)
        return Group(
            lambda meter: by_rounds(kind(own), partial(levels.highest, meter)),
            own,
            partial(bounds_rate, own.ledger),
            tuning.bounds_delay,
        )

    shared = Accuracy(epsilon, _ESTIMATE_SHARE * delta, _INTERIM_SHARE * delta)
    helped = resources if prefers_estimate else unaided._replace(subtasks=subtasks)
    exact_rate = tuning.approx_exact_rate if prefers_estimate else 1
    return Scheduler(
        levelled(Role.EXACT, context(question.accuracy, unaided), exact_rate, exact_delay),
        levelled(Role.ESTIMATE, context(shared if bounds else question.accuracy, helped)),
        [bounding(kind) for kind in bounds],
        subtasks,
    ).run(1 if prefers_estimate else resources.threads, budget, prefers_estimate=prefers_estimate)


def _schedule_all(
    question: Question, resources: Resources, ledger: Ledger, exact_delay: float
) -> Answer:
    """If the exact group runs out of memory, the others may have held it, so each then goes
    alone."""
    with suppress(MemoryError):
        return _schedule(_AUTO, question, resources, ledger, exact_delay)
    with suppress(MemoryError):
        return finish(alone(COUNTERS, question, resources, ledger, resources.budget.meter()))
    accuracy = question.accuracy._replace(delta=_RETRY_SHARE * question.accuracy.delta)
    return finish(
        alone(
            ESTIMATORS,
            question._replace(accuracy=accuracy),
            resources,
            ledger,
            resources.budget.meter(),
        )
    )


def _exact(question: Question, resources: Resources, ledger: Ledger) -> Answer:
    meter, workers = resources.budget.meter(), resources.workers
    if question.instance.formula.is_dnf:
        return finish(count_by_negation(question, resources, ledger, meter))
    # A sum of floats depends on how it is divided, and threads must not change an answer.
    if workers is not None and (workers.is_remote or not question.instance.is_weighted):
        return count_divided(question, resources, ledger, workers)
    return finish(alone(_EXACT, question, resources, ledger, meter))


def _approx(question: Question, resources: Resources, ledger: Ledger) -> Answer:
    question.require_unsigned()
    if question.instance.formula.is_dnf:
        return estimate_dnf(question, resources, ledger)
    # Where the models weigh too little to be sampled, counting is often the fastest route.
    if question.instance.is_weighted:
        return _schedule_all(question, resources, ledger, 0)
    # A narrow formula with many variables is far easier to count than to estimate.
    return _schedule(
        _APPROX, question, resources, ledger, tuning.approx_exact_delay, prefers_estimate=True
    )


def _auto(question: Question, resources: Resources, ledger: Ledger, precision: str) -> Answer:
    if resources.workers is not None and resources.workers.is_remote:
        ledger.notes.append(
            "auto runs on this machine: to use the workers, choose a method such as exact"
        )
        resources = resources._replace(workers=None)
    formula = question.instance.formula
    if question.instance.is_signed or precision != "auto":
        return _exact(question, resources, ledger)
    if not formula.is_dnf:
        # Feature models and the like are nearly always easy, and their users expect every digit.
        is_model = formula.legend is not None and not formula.legend.fields
        return _schedule_all(
            question,
            resources,
            ledger,
            tuning.model_exact_delay if is_model else tuning.exact_delay,
        )
    meter = resources.budget.meter()
    exact = Task(count_by_negation(question, resources, Ledger(question.instance), meter), meter)
    ticks = -tuning.exact_delay if len(formula.clauses) <= tuning.small_dnf else 0
    return finish(exact.until(ticks)) or estimate_dnf(question, resources, ledger)


AUTO = Method(
    name="auto",
    run=_auto,
    guarantee="pac",
    accepts=EVERYTHING,
    summary="the best answer that the time allows",
    source="docs/methods.md",
    options=(PRECISION, CACHE_KEYS),
)
EXACT = Method(
    name="exact",
    run=_exact,
    guarantee="exact",
    accepts=EVERYTHING,
    summary="search with components, caching and learning, along a tree decomposition",
    source="Gomes, Sabharwal and Selman 2009, section 20.2.1",
    options=(PRECISION, CACHE_KEYS),
)
APPROX = Method(
    name="approx",
    run=_approx,
    guarantee="pac",
    accepts=EVERYTHING,
    summary="the fastest sound estimator for the formula",
    source="docs/methods.md",
)
