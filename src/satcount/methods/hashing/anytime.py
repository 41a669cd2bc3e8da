"""Hashing that yields early: a first model, then coarse bounds from single SAT calls in epochs
whose budgets grow, and then the hash counter.

Guarantee: that of `approxmc`. The epochs have a share of delta of their own, so the bounds of a run
that is stopped hold too.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import count

from satcount.codes.families import DENSE, Family, Ldpc
from satcount.codes.rounds import cheapest_plan
from satcount.codes.tails import least_chance
from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.context import Context
from satcount.engine.method import UNWEIGHTED_CNF, Method
from satcount.engine.question import Accuracy, Question
from satcount.engine.unbiased import Unbiased
from satcount.methods.hashing.approxmc import Hashing
from satcount.methods.hashing.cells import prepare_for_models
from satcount.methods.relaxation.groups import GroupsBound
from satcount.oracle.native import Cell, NativeOracle
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, finish

_ESTIMATE_SHARE, _INTERIM_SHARE, _EPOCHS_SHARE = 0.8, 0.05, 0.15
"""These are shares of delta. They add up to 1."""
_UNKNOWN_LOSS = 8.0


class Epoch:
    """Number k, from 1, gets a share 1 / (k (k + 1)) of the question's delta, half for each end. It
    chooses its levels by pilots, before its real trials are drawn."""

    def __init__(self, question: Question, bounds: Bounds, prepared: Prepared, number: int) -> None:
        self._bounds, self._prepared, self._oracle = bounds, prepared, NativeOracle(prepared)
        self._delta = question.accuracy.delta / (2 * number * (number + 1))
        self._ticks = (tuning.epoch_ticks + 5 * prepared.problem.num_literals) * 3 ** min(
            number - 1, 20
        )
        self._trials = math.ceil(-math.log2(self._delta)) + 2 * number
        self._streams = map(question.stream.child(f"epoch {number}").child, count())

    def run(self) -> Steps[None]:
        yield from self._lower()
        yield from self._upper()
        self._prepared.meter.charge(tuning.epoch_ticks)

    def _cell(self, family: Family, level: int, limit: int) -> Steps[Cell]:
        prepared = self._prepared
        hashing = family.draw(prepared.support_size, level, next(self._streams), prepared.meter)
        return self._oracle.count_within(hashing, level, limit, self._ticks)

    def _bisect(
        self, family: Family, low: int, high: int, is_low: Callable[[Cell], bool]
    ) -> Steps[int]:
        while high - low > 1:
            middle = (low + high) // 2
            cell = yield from self._cell(family, middle, 1)
            low, high = (middle, high) if is_low(cell) else (low, middle)
        return low

    def _levels(self) -> tuple[int, int]:
        low, high = (max(0, end - self._prepared.log2_factor) for end in self._bounds.log2_bounds())
        return int(low), math.ceil(min(high, self._prepared.support_size))

    def _lower(self) -> Steps[None]:
        (known, most), short_rows = self._levels(), Ldpc(tuning.epoch_degree)
        level = yield from self._bisect(short_rows, known, most, lambda cell: cell.found > 0)
        if level < known + 2:
            return
        limit = tuning.epoch_cell_limit
        estimates = Unbiased(self._bounds, "cells", self._delta)
        for _ in range(self._trials):
            found, is_settled = yield from self._cell(short_rows, level - 2, limit)
            self._bounds.at_least(self._prepared, found)
            # A cell that is full, or was given up, may have any number of models.
            loss = 0 if is_settled and found < limit else _UNKNOWN_LOSS
            log2 = math.log2(found) + level - 2 if found else -math.inf
            estimates.add(self._prepared, log2, loss=loss)

    def _upper(self) -> Steps[None]:
        """It works as `mbound` does. A cell that is given up never counts as empty."""
        least, known = self._levels()
        level = 2 + (yield from self._bisect(DENSE, least, known, lambda cell: cell != (0, True)))
        if level >= known:
            return
        empty = 0
        for done in range(1, self._trials + 1):
            empty += (yield from self._cell(DENSE, level, 1)) == (0, True)
            if done - empty > self._trials // 2:
                return
        odds = 1 / least_chance(empty, self._trials, self._delta) - 1
        self._bounds.at_most(
            self._prepared, math.ceil(odds * 2**20) << level >> 20, is_probabilistic=True
        )


def _run(context: Context) -> Answer:
    question, bounds, preprocessor = context.question, context.bounds, context.preprocessor
    prepared, found = prepare_for_models(preprocessor, preprocessor.at_level(0), 1)
    if not found:
        return Answer.exact(prepared, 0)
    epsilon, delta, _ = question.accuracy
    coarse = question._replace(accuracy=Accuracy(epsilon, _EPOCHS_SHARE * delta))
    fine = Accuracy(epsilon, _ESTIMATE_SHARE * delta, _INTERIM_SHARE * delta)
    plan = cheapest_plan(epsilon, fine.delta)
    hashing = Hashing(
        question._replace(accuracy=fine), context.resources, bounds, plan, DENSE, NativeOracle
    )
    epochs, groups = count(1), GroupsBound(bounds)
    while True:
        groups.improve(prepared)
        finish(Epoch(coarse, bounds, prepared, next(epochs)).run())
        prepared = preprocessor.next_level(prepared)
        finish(hashing.pilot(prepared, 2 * prepared.time_slice))
        if hashing.cost <= tuning.estimate_cost_limit * prepared.time_slice:
            return finish(hashing.answer())


ANYTIME_HASHING = Method(
    name="anytime-hashing",
    run=_run,
    guarantee="pac",
    accepts=UNWEIGHTED_CNF,
    summary="a model first, then ever closer bounds from random cells, then the hash counter",
    source="docs/methods.md",
)
