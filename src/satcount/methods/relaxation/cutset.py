"""Draws the first variables from a relaxation, and counts the rest exactly (cutset sampling;
Bidyuk and Dechter 2007). All draws share one search, so its cache makes the later ones cheaper.

Guarantee: a lower bound at confidence 1 - delta. A draw's count over its chance has the true count
as its mean. One whose count is given up stands as zero, which can only lower the bound.
"""

from __future__ import annotations

import math

from satcount import _native
from satcount.codes.markov import usual_trials
from satcount.core import tuning
from satcount.core.numerals import log2_of
from satcount.core.option import TRIALS
from satcount.engine.answer import Answer
from satcount.engine.context import Context
from satcount.engine.method import ANY_CNF, Method
from satcount.engine.question import Question
from satcount.engine.unbiased import Unbiased
from satcount.methods.exact.search import Techniques
from satcount.methods.relaxation.mini_buckets import WIDTH, Relaxation, with_a_model
from satcount.prepare.prepared import Prepared
from satcount.runtime.budget import Budget
from satcount.runtime.steps import Steps, Task, finish, until_done


class Cutset:
    """It leaves as many variables to the search as that can count quickly."""

    def __init__(
        self, question: Question, budget: Budget, prepared: Prepared, buckets: _native.MiniBuckets
    ) -> None:
        problem, meter, stream = (
            buckets.problem,
            prepared.meter,
            question.stream.child(f"cutset {prepared.stage}"),
        )
        self._budget, self.prepared, self._size = budget, prepared, problem.num_vars
        self._sampler = _native.ImportanceSampler(buckets, stream.child("draws").seed(), meter)
        options = _native.CountOptions(
            **vars(Techniques(dead_variables=True)), seed=stream.child("keys").seed()
        )
        self._search = _native.FloatSearch(problem, options, meter)
        decomposer = _native.Decomposer(problem, stream.child("tree").seed(), meter)
        decomposer.improve(prepared.time_slice // 8)
        self._search.restart(decomposer.scores(100))
        self.most_open = self._size / 8

    def draw(self, ticks: float) -> Steps[tuple[float, bool]]:
        """log2 of an estimate, and whether its count was finished."""
        if (drawn := self._sampler.draw_cube(int(self.most_open))) is None:
            self.most_open = min(self._size, 1.01 * self.most_open + 0.2)
            return -math.inf, True
        search, (cube, log_chance) = self._search, drawn
        search.limit_cache(max(1 << 20, search.peak_cache_bytes + self._budget.spare_memory(0.5)))
        search.restart_under(cube)
        task = Task(until_done(search.run), self.prepared.meter)
        yield from task.until(8 * ticks)
        self.most_open = (
            min(self._size, 1.04 * self.most_open + 1)
            if task.ticks < ticks
            else self.most_open / (1.04 if task.is_done else 1.2)
        )
        total = search.result() if task.is_done else None
        return -math.inf if total is None else log2_of(total) - log_chance, task.is_done


def _run(context: Context) -> Answer:
    question, resources, bounds = context.question, context.resources, context.bounds
    if isinstance(prepared := with_a_model(question, context.preprocessor), Answer):
        return prepared
    buckets = finish(
        Relaxation(question, resources.budget, bounds, prepared).within(
            math.inf, context.option("width")
        )
    )
    cutset = Cutset(question, resources.budget, prepared, buckets)
    estimates = Unbiased(bounds, "cutset", question.accuracy.delta)
    for _ in range(context.option("trials") or 10 * usual_trials(question.accuracy.delta)):
        log2, is_finished = finish(
            cutset.draw(tuning.leaf_ticks + 20 * prepared.problem.num_literals)
        )
        estimates.add(prepared, log2, is_finished)
    return bounds.answer()


CUTSET = Method(
    name="cutset",
    run=_run,
    guarantee="bounds",
    accepts=ANY_CNF,
    summary="draws some variables from a relaxation, and counts the rest exactly",
    source="Bidyuk and Dechter 2007; Lai, Meel and Yap 2023",
    options=(WIDTH, TRIALS),
)
