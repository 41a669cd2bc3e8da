"""Listing the models, 512 nodes of the search at a time: for millions of them with no structure."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial

from satcount import _native
from satcount.core import tuning
from satcount.core.numerals import exact_binary
from satcount.engine.answer import Answer, zero_count
from satcount.methods.exact.counting import needs_floats, rounded_answer, rounding_error
from satcount.methods.exact.search import Count
from satcount.parallel.bit_search import BitSearchPlan
from satcount.parallel.run import SharedRun, saved_search
from satcount.portfolio.strategy import Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, Task, until_done

_SUMS = 600
"""The further roundings of a term; see native/bit_parallel/search.hpp."""


class BitParallelSearch(Strategy[Answer]):
    """A run that takes far longer than its forecast is paused, and may go on at the next level."""

    name = "bit-parallel search"
    _own: Prepared | None = None
    _run: SharedRun[Answer] | None = None

    def is_ready(self, prepared: Prepared) -> bool:
        question = self.context.question
        return (
            prepared.level > 1
            and not prepared.is_halfway
            and prepared.support_size <= tuning.widest_bit_search
            and (not question.instance.is_weighted or needs_floats(question, prepared))
            and not question.instance.is_signed
        )

    def _choose(self, prepared: Prepared, cost: float) -> None:
        if self._run is not None and prepared is not self._own:
            self._run.close()
            self._run = None
        self._own, self.cost = prepared, cost
        self.context.position.marks[self.name] = prepared.stage, cost

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        self._rival_cost = rival_cost
        # A forecast that is far out of reach would not come within it by one more level.
        if math.inf > self.cost > 1000 * tuning.bit_search_cost_limit * prepared.time_slice:
            return
        search = _native.BitParallelSearch(prepared.clausal, prepared.meter)
        seed = self.context.question.stream.child(f"lanes {prepared.level}").seed()
        forecast = search.forecast(seed, int(tuning.bit_search_pilot * prepared.time_slice))
        if forecast is not None:
            # A sample that met no model has probably missed the deepest parts of the tree.
            cost = 1 + forecast[0] * (1 if forecast[1][0] else tuning.forecast_margin**2)
            if 2 * cost < self.cost:  # it takes a clear gain to drop the work done so far
                self._choose(prepared, cost)
        yield

    def cost_limit(self, prepared: Prepared) -> float:
        return tuning.bit_search_cost_limit if self.cost <= self._rival_cost else 0

    def resume(self, prepared: Prepared) -> None:
        if (cost := self.context.position.mark(self.name, prepared.stage, math.inf)) < math.inf:
            self._choose(prepared, cost)
            if saved := saved_search(self.context.pool, self.name, prepared):
                self._started(prepared).resume(saved)

    def _started(self, own: Prepared) -> SharedRun[Answer]:
        plan = BitSearchPlan(
            prepared=replace(own, problem=own.clausal), is_weighted=own.instance.is_weighted
        )
        budget, pool = self.context.resources.budget, self.context.pool
        self._run = self._run or SharedRun(self.name, plan, partial(_answer, own), budget, pool)
        return self._run

    def run(self, prepared: Prepared) -> Steps[Answer | None]:
        assert self._own is not None
        own, context = self._own, self.context
        context.forecast.expect_end(prepared.meter, self.cost)
        run = self._started(own)
        task = Task(until_done(run.advance), prepared.meter)
        while task.ticks <= tuning.forecast_margin * self.cost + tuning.first_step:
            task.step()
            if task.is_done:
                return run.answer() or (yield from zero_count(own))
            error = Fraction(rounding_error(own, _SUMS + run.sums))
            context.bounds.at_least(own, exact_binary(*run.bounds()[0]) * (1 - error))
            if task.ticks < self.cost:
                context.resources.record.pace.note(task.ticks / self.cost)
            yield
        run.pause()
        self._choose(own, self.cost * tuning.forecast_margin)
        return None


def _answer(own: Prepared, total: Count, sums: int, meter: _native.Meter) -> Answer:
    if isinstance(total, int):
        return Answer.exact(replace(own, meter=meter), total)
    return rounded_answer(own, total, _SUMS + sums)
