"""Weighted mini-bucket elimination (Liu and Ihler 2011).

Guarantee: a certain upper bound; native/relax/mini_buckets.hpp says why.
"""

from __future__ import annotations

import math
from dataclasses import replace

from satcount import _native
from satcount.core import tuning
from satcount.core.option import Option
from satcount.engine.answer import Answer, zero_count
from satcount.engine.bounds import Bounds
from satcount.engine.context import Context
from satcount.engine.method import ANY_CNF, Method
from satcount.engine.preprocessor import Preprocessor
from satcount.engine.question import Question
from satcount.prepare.passes import has_model
from satcount.prepare.prepared import Prepared
from satcount.runtime.budget import Budget
from satcount.runtime.steps import Steps, finish, until_done

SOURCE = "Liu and Ihler 2011"
NARROWEST, _WIDEST = 6, 28
WIDTH = Option("width", 14, "the most variables in a table", least=NARROWEST, most=_WIDEST)
BYTES_AN_ENTRY = 16


class Relaxation:
    """Mini-buckets of one problem, as wide as the ticks and the memory allow."""

    def __init__(
        self, question: Question, budget: Budget, bounds: Bounds, prepared: Prepared
    ) -> None:
        self.prepared, self._budget, self._bounds = prepared, budget, bounds
        self._problem = _native.with_short_clauses(prepared.clausal, prepared.meter)
        self._decomposer = _native.Decomposer(
            self._problem, question.stream.child("relaxation").seed(), prepared.meter
        )
        self.width = NARROWEST

    def _buckets(self, width: int) -> _native.MiniBuckets:
        return _native.MiniBuckets(self._problem, self._decomposer, width, self.prepared.meter)

    def within(self, ticks: float, widest: int | None = None) -> Steps[_native.MiniBuckets]:
        """It makes one pass however few the ticks are, and enters its bounds in the bounds."""
        self._decomposer.improve(int(min(ticks / 8, 1000 * self._problem.num_literals)))
        # If the room depended on what other threads hold, the seed would not fix an estimate.
        buckets, room = self._buckets(self.width), self._budget.allowed_memory / 8 / BYTES_AN_ENTRY
        while buckets.is_split and self.width < (widest or tuning.widest_relaxation):
            yield
            wider = self._buckets(self.width + 1)
            if tuning.relax_passes * wider.ticks_a_pass > ticks or wider.entries > room:
                break
            buckets, self.width = wider, self.width + 1
        bounds = [math.inf] * 3
        while True:
            yield from until_done(buckets.tighten)
            self._bounds.log2_at_most(self.prepared, buckets.log_bound)
            bounds.append(buckets.log_bound)
            ticks -= buckets.ticks_a_pass
            if (
                ticks < buckets.ticks_a_pass
                or not buckets.is_split
                or not bounds[-4] - bounds[-1] > 0.05
            ):
                return buckets


def with_a_model(question: Question, preprocessor: Preprocessor) -> Prepared | Answer:
    """The problem at level 1 once it is known to have a model, or the count of zero."""
    question.require_unsigned()
    prepared = preprocessor.at_level(1)
    if not finish(has_model(replace(prepared, problem=prepared.problem.copy()))):
        return finish(zero_count(prepared))
    preprocessor.bounds.saw_models(prepared)
    return prepared


def _run(context: Context) -> Answer:
    question, bounds, preprocessor = context.question, context.bounds, context.preprocessor
    question.require_unsigned()
    # The bound does not wait for a model, which may be far harder to find.
    finish(
        Relaxation(question, context.resources.budget, bounds, preprocessor.at_level(1)).within(
            math.inf, context.option("width")
        )
    )
    found = with_a_model(question, preprocessor)
    return found if isinstance(found, Answer) else bounds.answer()


MINI_BUCKETS = Method(
    name="mini-buckets",
    run=_run,
    guarantee="bounds",
    accepts=ANY_CNF,
    summary="a certain upper bound, from a relaxation of small width",
    source=SOURCE,
    options=(WIDTH,),
)
