"""Variable elimination on a network's own tables, for each query that it can answer."""

from __future__ import annotations

import math
from typing import ClassVar, TypeVar

from satcount.core import tuning
from satcount.encode.networks.network import Network
from satcount.engine.answer import Answer
from satcount.engine.question import Question
from satcount.methods.exact.network import Elimination, has_float_weights
from satcount.portfolio.strategy import Strategy
from satcount.prepare.prepared import Prepared, Unencoded
from satcount.runtime.record import Facts
from satcount.runtime.steps import TICKS_A_SECOND, Steps

T = TypeVar("T")


class OnNetwork(Strategy[T]):
    """Where an estimate will do, a long elimination waits until the estimators have had a
    chance."""

    name, needs_clauses = "variable elimination", False
    keeps_tables: ClassVar[bool] = True
    _elimination: Elimination | None = None

    @staticmethod
    def applies(question: Question) -> bool:
        instance = question.instance
        is_rounded = question.options.get("precision") != "exact"
        return (
            isinstance(instance.structure, Network) and is_rounded and has_float_weights(instance)
        )

    def _most_ticks(self, prepared: Prepared) -> float:
        context, structure = self.context, prepared.instance.structure
        if not isinstance(prepared, Unencoded) or structure is None:
            return tuning.network_ticks
        most = tuning.network_ticks
        if context.estimate_will_do and not self.keeps_tables:
            most = min(most, tuning.network_first_ticks + 3 * structure.encoding_ticks)
        # A run that is bound to be stopped had better have bounds.
        left = context.resources.budget.seconds_left
        return most if left is None else min(most, 2 * left * TICKS_A_SECOND)

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        yield from ()
        budget, instance = self.context.resources.budget, self.context.question.instance
        self._elimination = self._elimination or Elimination(instance, budget, self.keeps_tables)
        before, most = self._elimination.meter.ticks, self._most_ticks(prepared)
        ticks = self._elimination.plan(most)
        prepared.meter.charge(self._elimination.meter.ticks - before)
        is_in_reach = ticks <= most and self._elimination.bytes <= budget.spare_memory(0.9)
        self.cost = 1 + ticks if is_in_reach else math.inf

    def run(self, prepared: Prepared) -> Steps[T]:
        assert self._elimination is not None
        self.context.forecast.expect_end(prepared.meter, self.cost)
        self.context.forecast.next_step = self.cost
        yield
        self._elimination.meter = prepared.meter
        return self.answer(self._elimination)

    def answer(self, elimination: Elimination) -> T:
        raise NotImplementedError

    def achieved(self) -> Facts:
        return {"bytes": self._elimination and self._elimination.bytes}


class NetworkCount(OnNetwork[Answer]):
    keeps_tables = False

    def answer(self, elimination: Elimination) -> Answer:
        return elimination.count()
