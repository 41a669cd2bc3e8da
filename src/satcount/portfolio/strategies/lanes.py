"""Listing the models, 512 nodes of the search at a time: for millions of them with no structure."""

from __future__ import annotations

import math
from fractions import Fraction

from satcount import _native
from satcount.core import tuning
from satcount.core.numerals import exact_binary
from satcount.engine.answer import Answer, zero_count
from satcount.methods.exact.counting import needs_floats, rounded_answer, rounding_error
from satcount.portfolio.strategy import Role, Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, Task, until_done

_SUMS = 600
"""The further roundings of a term; see native/sample/lane_search.hpp."""


class LaneSearch(Strategy[Answer]):
    """A run that takes far longer than its forecast is paused, and may go on at the next level."""

    name, role = "lanes", Role.EXACT
    _best: tuple[Prepared, _native.LaneSearch] | None = None

    def is_ready(self, prepared: Prepared) -> bool:
        question = self.context.question
        return (
            prepared.level > 1
            and not prepared.is_halfway
            and prepared.support_size <= tuning.widest_lanes
            and (not question.instance.is_weighted or needs_floats(question, prepared))
            and not question.instance.is_signed
        )

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        self._rival_cost = rival_cost
        # A forecast that is far out of reach would not come within it by one more level.
        if math.inf > self.cost > 1000 * tuning.lane_patience * prepared.time_slice:
            return
        search = _native.LaneSearch(prepared.clausal, prepared.meter)
        seed = self.context.question.stream.child(f"lanes {prepared.level}").seed()
        forecast = search.forecast(seed, int(tuning.lane_pilot * prepared.time_slice))
        if forecast is not None:
            # A sample that met no model has probably missed the deepest parts of the tree.
            cost = forecast[0] * (1 if forecast[1][0] else tuning.forecast_margin**2)
            if 2 * cost < self.cost:  # it takes a clear gain to drop the work done so far
                self._best, self.cost = (prepared, search), cost
        yield

    def patience(self, prepared: Prepared) -> float:
        return tuning.lane_patience if self.cost <= self._rival_cost else 0

    def run(self, prepared: Prepared) -> Steps[Answer | None]:
        assert self._best is not None
        (own, search), context = self._best, self.context
        context.forecast.expect_end(prepared.meter, self.cost)
        task = Task(until_done(search.run), prepared.meter)
        error = Fraction(rounding_error(own, _SUMS))
        while not task.is_done:
            if task.ticks > tuning.forecast_margin * self.cost:
                self.cost *= tuning.forecast_margin
                return None
            task.step()
            context.ledger.at_least(own, exact_binary(*search.weight) * (1 - error))
            yield
        if not search.num_models:
            return (yield from zero_count(own))
        if own.instance.is_weighted:
            return rounded_answer(own, search.weight, _SUMS)
        return Answer.exact(own, search.num_models)
