"""Dynamic programming over the variables in order, whose states are the layers of a diagram."""

from __future__ import annotations

import math
from collections.abc import Iterable

from satcount import _native
from satcount.circuit.compiled import Compiled
from satcount.core import tuning
from satcount.engine.question import Question
from satcount.methods.relaxation.outages import is_whole_graph, sweep_of
from satcount.portfolio.strategy import GroupContext, Strategy
from satcount.prepare.csp import (
    csp_of,
    has_had_time_to_recover,
    is_cheap_to_recover,
    is_stated,
    may_have_csp,
)
from satcount.prepare.prepared import Prepared, Unencoded
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps, Task, until_done


class _Attempt:
    def __init__(self, builder: _native.DiagramBuilder, meter: _native.Meter) -> None:
        self.builder, self.task = builder, Task(until_done(builder.run), meter)
        self.forecast = builder.forecast()

    def step(self) -> None:
        self.task.step()
        self.forecast = 0 if self.task.is_done else 1 + self.builder.forecast()


class Layered(Strategy[Compiled]):
    """It tries a few orders side by side, and gives most time to the one with the best forecast.
    They go on from one level to the next."""

    needs_clauses = False

    def __init__(self, context: GroupContext) -> None:
        super().__init__(context)
        self._attempts: list[_Attempt] = []
        self._meter = context.resources.budget.meter()
        self.is_settled = False
        """No later level would give other builders."""

    def builders(
        self, prepared: Prepared, meter: _native.Meter
    ) -> Iterable[_native.DiagramBuilder]:
        raise NotImplementedError

    def is_ready(self, prepared: Prepared) -> bool:
        if isinstance(prepared, Unencoded):
            return prepared.instance.structure is not None
        return prepared.level > 0 and not prepared.is_halfway

    def cost_limit(self, prepared: Prepared) -> float:
        structure = prepared.instance.structure
        if not isinstance(prepared, Unencoded) or structure is None:
            return tuning.layered_cost_limit
        first = tuning.layered_first_ticks * (1 if self.context.estimate_will_do else 4)
        return (first + 3 * structure.encoding_ticks) / prepared.time_slice

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        before = self._meter.ticks
        if not self.is_settled:
            self.is_settled = True
            self._attempts = [
                _Attempt(x, self._meter) for x in self.builders(prepared, self._meter)
            ]
        prepared.meter.charge(self._meter.ticks - before)
        limit = self.cost_limit(prepared) * prepared.time_slice
        ticks = tuning.layered_share * limit
        if isinstance(prepared, Unencoded):  # no earlier level has made a forecast
            yield from self._go_on(prepared, ticks / 8, math.inf)
        is_hopeless = tuning.hopeless_layers * limit < self.cost < math.inf
        yield from self._go_on(prepared, ticks / 8 if is_hopeless else ticks, math.inf)

    def run(self, prepared: Prepared) -> Steps[Compiled | None]:
        limit = self.cost_limit(prepared) * prepared.time_slice
        self.context.forecast.expect_end(prepared.meter, self.cost)
        yield from self._go_on(prepared, 2 * limit, 2 * limit)
        self.context.forecast.ends_by = 0
        if not (done := [each for each in self._attempts if each.task.is_done]):
            return None
        self._attempts = []
        context = self.context
        return Compiled(done[0].builder.take(), context.question.instance, context.resources.budget)

    def _go_on(self, prepared: Prepared, ticks: float, highest_forecast: float) -> Steps[None]:
        until, budget = prepared.meter.ticks + ticks, self.context.resources.budget
        while self._attempts:
            best = min(self._attempts, key=lambda attempt: attempt.forecast)
            self.cost = best.forecast if best.task.is_done else 1 + best.forecast
            if not self.cost or self.cost > highest_forecast or prepared.meter.ticks >= until:
                return
            behind = min(self._attempts, key=lambda attempt: attempt.task.ticks)
            is_due = behind.task.ticks < tuning.rival_order_share * best.task.ticks
            attempt, before = behind if is_due else best, self._meter.ticks
            try:
                if attempt.builder.bytes > budget.spare_memory(0.9):
                    raise MemoryError
                attempt.step()
            except MemoryError:
                self._attempts.remove(attempt)
            prepared.meter.charge(1 + self._meter.ticks - before)
            yield
        self.cost = math.inf

    def achieved(self) -> Facts:
        return {"progress": max((each.builder.progress for each in self._attempts), default=None)}


class LayeredDiagram(Layered):
    """For linear constraints and variables with many values, whether a model states them or its
    clauses encode them."""

    name = "layered diagram"

    @staticmethod
    def applies(question: Question) -> bool:
        return may_have_csp(question.instance)

    def is_ready(self, prepared: Prepared) -> bool:
        """Clauses are only looked at between the levels, after the search has had a try."""
        if is_stated(prepared.instance):
            return super().is_ready(prepared)
        is_between = not isinstance(prepared, Unencoded) and prepared.is_halfway
        return is_between and prepared.stage > 1 and is_cheap_to_recover(prepared)

    def builders(
        self, prepared: Prepared, meter: _native.Meter
    ) -> Iterable[_native.DiagramBuilder]:
        if (csp := csp_of(prepared, tuning.recovery_slices)) is None:
            return []
        self.is_settled = csp.is_settled or has_had_time_to_recover(prepared)
        if prepared.instance.structure is None and csp.structured_share < tuning.structured_share:
            return []
        orders = _native.promising_orders(csp, prepared.time_slice, meter)
        return [_native.TopDown(csp, order, meter) for order in orders]


class GraphDiagram(Layered):
    """For the failures that cut a graph's terminals apart."""

    name = "frontier"

    @staticmethod
    def applies(question: Question) -> bool:
        return is_whole_graph(question.instance)

    def builders(
        self, prepared: Prepared, meter: _native.Meter
    ) -> Iterable[_native.DiagramBuilder]:
        sweep = sweep_of(prepared.instance, meter)
        return [_native.CutDiagram(sweep, prepared.instance.assume, meter)] if sweep.fits else []
