"""`auto`, `exact` and `approx`: which strategies each runs.

`exact` is exact. With hashed cache keys, two components could be mistaken for each other; the
chance is about lookups * entries / 2^128, which is below 1e-18 for a search of 10^10 of each.
The others give an exact count, or a PAC estimate, or bounds if they are stopped. Which of these a
user gets may depend on their random choices, so they share delta.
"""

from __future__ import annotations

from contextlib import suppress

from satcount.core import tuning
from satcount.core.option import PRECISION
from satcount.engine.answer import Answer
from satcount.engine.ledger import Ledger
from satcount.engine.method import EVERYTHING, Method
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.methods.dnf.karp_luby import estimate_dnf
from satcount.methods.exact.search import CACHE_KEYS
from satcount.portfolio.dnf import count_by_negation
from satcount.portfolio.groups import RETRY_SHARE, schedule
from satcount.portfolio.strategies.beam import Beam
from satcount.portfolio.strategies.cells import Cells
from satcount.portfolio.strategies.decimation import Decimation, SampledDecimation
from satcount.portfolio.strategies.relaxation import RelaxationBounds
from satcount.portfolio.strategy import Strategies
from satcount.portfolio.subproblems import COUNTERS, ESTIMATORS, alone
from satcount.runtime.steps import Task, finish

BOUNDS: Strategies[Answer] = (RelaxationBounds, Beam, Decimation, SampledDecimation, Cells)

_EXACT = COUNTERS
_APPROX = (*COUNTERS, *ESTIMATORS)
_AUTO = (*COUNTERS, *ESTIMATORS, *BOUNDS)


def _schedule_all(
    question: Question, resources: Resources, ledger: Ledger, exact_delay: float
) -> Answer:
    """If the exact group runs out of memory, the others may have held it, so each then goes
    alone."""
    with suppress(MemoryError):
        return schedule(_AUTO, question, resources, ledger, exact_delay)
    with suppress(MemoryError):
        return finish(alone(COUNTERS, question, resources, ledger, resources.budget.meter()))
    accuracy = question.accuracy._replace(delta=RETRY_SHARE * question.accuracy.delta)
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
    if question.instance.formula.is_dnf:
        return finish(count_by_negation(question, resources, ledger, resources.budget.meter()))
    return schedule(_EXACT, question, resources, ledger)


def _approx(question: Question, resources: Resources, ledger: Ledger) -> Answer:
    question.require_unsigned()
    if question.instance.formula.is_dnf:
        return estimate_dnf(question, resources, ledger)
    # Where the models weigh too little to be sampled, counting is often the fastest route.
    if question.instance.is_weighted:
        return _schedule_all(question, resources, ledger, 0)
    # A narrow formula with many variables is far easier to count than to estimate.
    return schedule(
        _APPROX, question, resources, ledger, tuning.approx_exact_delay, prefers_estimate=True
    )


def _auto(question: Question, resources: Resources, ledger: Ledger, precision: str) -> Answer:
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
