"""Ever tighter estimates as bounds, for a count that is to go on until it is exact.

Estimate k has its own random stream and 1 / (k (k + 1)) of delta, so all their intervals hold
together.
"""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar

from satcount.core.option import EPSILON
from satcount.engine.answer import Answer
from satcount.engine.question import Accuracy
from satcount.engine.saved import Position
from satcount.portfolio.strategy import Forecast, Role, Strategies, Strategy
from satcount.portfolio.turns import by_levels, made
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps

_TIGHTENING = 2.5
"""Each estimate then takes about six times as long as the one before."""


class _Refinement(Strategy[Answer]):
    name, role, needs_clauses = "refinement", Role.ESTIMATE, False
    estimators: ClassVar[Strategies[Answer]]

    def run(self, prepared: Prepared) -> Steps[Answer]:
        context, question = self.context, self.context.question
        epsilon, number = float(EPSILON.default), 1
        while epsilon >= EPSILON.least:
            share = 1 / (number * (number + 1))
            accuracy = Accuracy(epsilon, *(share * delta for delta in question.accuracy[1:]))
            own = question._replace(accuracy=accuracy, stream=question.stream.child(number))
            # Its forecasts stay its own, since the end of one estimate is not the end of the run.
            inner = replace(context, question=own, forecast=Forecast(), position=Position())
            before = prepared.meter.ticks
            answer = yield from by_levels(made(self.estimators, inner), inner, prepared)
            if answer.guarantee == "exact":
                return answer
            context.bounds.enter(answer, number)
            epsilon, number = epsilon / _TIGHTENING, number + 1
            spent = max(prepared.meter.ticks - before, prepared.time_slice / epsilon)
            context.forecast.next_step = spent
            yield
        while True:
            prepared.meter.charge(1 << 40)
            yield


_MADE: dict[Strategies[Answer], type[Strategy[Answer]]] = {}
"""Making a class is slow beside a small count, so each is made once."""


def refining(*estimators: type[Strategy[Answer]]) -> type[Strategy[Answer]]:
    if estimators not in _MADE:
        _MADE[estimators] = type("Refinement", (_Refinement,), {"estimators": estimators})
    return _MADE[estimators]
