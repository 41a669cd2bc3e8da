"""How the strategies of one group take turns with each other and with preprocessing."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from satcount.core import tuning
from satcount.portfolio.strategy import GroupContext, Role, Strategies, Strategy
from satcount.prepare.prepared import Prepared, Unencoded
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps

T = TypeVar("T")


def made(types: Strategies[T], context: GroupContext) -> list[Strategy[T]]:
    return [each(context) for each in types if each.applies(context.question)]


def by_levels(strategies: list[Strategy[T]], context: GroupContext, prepared: Prepared) -> Steps[T]:
    """Pilots each strategy, runs those that are affordable, and preprocesses further."""
    position = context.position
    while True:
        for strategy in strategies:
            strategy.resume(prepared)
        if prepared.stage >= position.stage:
            finished = position.finished
            ready = [s for s in strategies if s.is_ready(prepared) and s.name not in finished]
            if (answer := (yield from at_stage(ready, prepared, finished))) is not None:
                return answer
            position.finished, position.stage = [], prepared.stage + 1
            if strategies[0].role is Role.EXACT:  # it must not hold up a nearly finished estimate
                context.forecast.next_step = tuning.stage_forecast * prepared.size
        yield
        if isinstance(prepared, Unencoded):
            prepared = replace(prepared, stage=prepared.stage + 1)
        else:
            prepared = context.preprocessor.next_stage(prepared)
        yield


def at_stage(ready: list[Strategy[T]], prepared: Prepared, finished: list[str]) -> Steps[T | None]:
    cheapest, waiting = math.inf, list[Strategy[T]]()

    def run(strategy: Strategy[T]) -> Steps[T | None]:
        answer = yield from _recorded("run", strategy, prepared, strategy.run(prepared))
        finished.extend([strategy.name] * (answer is None and not strategy.keeps_its_place))
        return answer

    for strategy in ready:
        yield from _recorded("pilot", strategy, prepared, strategy.pilot(prepared, cheapest))
        if strategy.cost > 0:
            cheapest = min(cheapest, strategy.cost)
            waiting.append(strategy)
        elif (answer := (yield from run(strategy))) is not None:
            return answer
    limits = {s: s.cost_limit(prepared) * prepared.time_slice for s in waiting}
    affordable = [s for s in waiting if s.cost <= limits[s] and s.cost < math.inf]
    finished += [s.name for s in waiting if s not in affordable and not s.keeps_its_place]
    for strategy in sorted(affordable, key=lambda strategy: strategy.cost):
        if (answer := (yield from run(strategy))) is not None:
            return answer
    return None


def by_rounds(strategy: Strategy[Any], highest: Callable[[], Prepared]) -> Steps[None]:
    """Repeats a strategy for bounds, on the highest level that the other groups have reached."""

    def is_wide() -> bool:
        lower, upper = strategy.context.bounds.log2_bounds()
        return not upper - lower < tuning.narrow_enough

    def rounds(prepared: Prepared) -> Steps[None]:
        while is_wide() and highest().stage == prepared.stage:
            yield from strategy.run(prepared)
            yield

    strategy.context.forecast.next_step = tuning.search_start * highest().problem.num_literals
    yield
    while is_wide():
        prepared = highest()
        yield from _recorded("run", strategy, prepared, rounds(prepared))


def _recorded(kind: str, strategy: Strategy[Any], prepared: Prepared, steps: Steps[T]) -> Steps[T]:
    def achieved() -> Facts:
        forecast = strategy.cost if kind == "pilot" and strategy.cost < math.inf else None
        return strategy.achieved() | {"forecast": forecast} | strategy.context.bounds.facts()

    heading = {"kind": kind, "name": strategy.name, "level": prepared.stage / 2}
    return strategy.context.resources.record.of_steps(heading, prepared.meter, steps, achieved)
