"""Model counting, weighted model counting and projected model counting: which strategies `auto`,
`exact` and `approx` run.

`exact` is exact. With hashed cache keys, two components could be mistaken for each other; the
chance is about lookups * entries / 2^128, which is below 1e-18 for a search of 10^10 of each.

The others give an exact count, or a PAC estimate, or bounds if they are stopped. Which of these a
user gets may depend on their random choices, so they share delta.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from satcount.core import tuning
from satcount.core.numerals import decimal_context
from satcount.core.option import PRECISION
from satcount.engine.answer import Answer
from satcount.engine.context import Context
from satcount.engine.method import EVERYTHING, Method
from satcount.engine.question import Question
from satcount.methods.exact.search import CACHE_KEYS
from satcount.portfolio.query import Query, schedule
from satcount.portfolio.strategies.annealing import PopulationAnnealing
from satcount.portfolio.strategies.beam import Beam
from satcount.portfolio.strategies.cells import Cells
from satcount.portfolio.strategies.dnf import Coverage, Negation
from satcount.portfolio.strategies.groups import Groups
from satcount.portfolio.strategies.kept_circuit import KeptCircuit
from satcount.portfolio.strategies.network import NetworkCount
from satcount.portfolio.strategies.on_structure import answering
from satcount.portfolio.strategies.oracle_enumeration import OracleEnumeration
from satcount.portfolio.strategies.refinement import refining
from satcount.portfolio.strategies.relaxation import RelaxationBounds
from satcount.portfolio.strategy import Strategies
from satcount.portfolio.subproblems import COUNTERS, ESTIMATORS

BOUNDS: Strategies[Answer] = (
    OracleEnumeration,
    RelaxationBounds,
    Beam,
    PopulationAnnealing,
    Cells,
    Groups,
)
ON_STRUCTURE: Strategies[Answer] = (
    NetworkCount,
    KeptCircuit,
    *answering(
        lambda compiled, question: Answer.counted(
            *compiled.count(question.options.get("precision", "auto"))
        )
    ),
)
_STEADY_DIGITS = 12


def _steadied(answer: Answer) -> Answer:
    """A sum of floats depends on how it was divided. So a long count, shared or not, is rounded to
    digits that this hardly ever changes."""
    if answer.relative_error is None or not isinstance(answer.count, Decimal):
        return answer
    count = decimal_context(_STEADY_DIGITS).normalize(answer.count)
    digits = math.ceil(math.log10(answer.relative_error + 0.51 * 10.0 ** (1 - _STEADY_DIGITS)))
    return Answer.counted(count, 10.0**digits, answer.satisfiable)


def _exact(question: Question) -> Query[Answer]:
    is_dnf = question.instance.formula.is_dnf
    return Query(
        strategies=[Negation] if is_dnf else [*ON_STRUCTURE, *COUNTERS], steadied=_steadied
    )


def _auto(question: Question) -> Query[Answer]:
    formula, will_do = question.instance.formula, question.accuracy.epsilon > 0
    if question.instance.is_signed or question.options.get("precision", "auto") != "auto":
        return _exact(question)
    if formula.is_dnf:
        is_small = len(formula.clauses) <= tuning.small_dnf
        delay = tuning.exact_delay if is_small else 1e18 if will_do else 1000
        rival = Coverage if will_do else refining(Coverage)
        return Query(strategies=[Negation, rival], exact_delay=delay, prefers_estimate=will_do)
    # Feature models and the like are nearly always easy, and their users expect every digit.
    is_model = formula.legend is not None and not formula.legend.fields
    exact = [*ON_STRUCTURE, *COUNTERS]
    return Query(
        strategies=[*exact, *(ESTIMATORS if will_do else [refining(*ESTIMATORS)]), *BOUNDS],
        exact_delay=tuning.model_exact_delay if is_model else tuning.exact_delay,
        steadied=_steadied,
        fallbacks=(exact, ESTIMATORS) if will_do else (exact,),
    )


def _approx(question: Question) -> Query[Answer]:
    question.require_unsigned()
    if question.instance.formula.is_dnf and question.accuracy.epsilon:
        return Query(strategies=[Coverage])
    # Where the models weigh too little to be sampled, counting is often the fastest strategy.
    if question.instance.is_weighted or not question.accuracy.epsilon:
        return replace(_auto(question), exact_delay=0)
    # A narrow formula with many variables is far easier to count than to estimate.
    return Query(
        strategies=[*ON_STRUCTURE, *COUNTERS, *ESTIMATORS],
        exact_delay=tuning.approx_exact_delay,
        prefers_estimate=True,
        steadied=_steadied,
    )


def _scheduling(query: Callable[[Question], Query[Answer]]) -> Callable[[Context], Answer]:
    return lambda context: schedule(
        query(context.question), context.question, context.resources, context.bounds
    )


AUTO = Method(
    name="auto",
    run=_scheduling(_auto),
    guarantee="pac",
    accepts=EVERYTHING,
    summary="the best answer that the time allows",
    source="docs/methods.md",
    options=(PRECISION, CACHE_KEYS),
)
EXACT = Method(
    name="exact",
    run=_scheduling(_exact),
    guarantee="exact",
    accepts=EVERYTHING,
    summary="search with components, caching and learning, along a tree decomposition",
    source="Gomes, Sabharwal and Selman 2009, section 20.2.1",
    options=(PRECISION, CACHE_KEYS),
)
APPROX = Method(
    name="approx",
    run=_scheduling(_approx),
    guarantee="pac",
    accepts=EVERYTHING,
    summary="the fastest sound estimator for the formula",
    source="docs/methods.md",
)
