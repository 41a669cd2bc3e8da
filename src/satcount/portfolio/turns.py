"""How the strategies of one group take turns with each other and with preprocessing."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, TypeVar

from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.portfolio.strategy import Context, Role, Strategies, Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps

T = TypeVar("T")


def by_levels(kinds: Strategies[T], context: Context, prepared: Prepared) -> Steps[T]:
    """Pilots each strategy, runs those that are affordable, and preprocesses further."""
    strategies = [kind(context) for kind in kinds if kind.applies(context.question)]
    first_stage, finished = context.place.get("at", (0, []))
    while True:
        for strategy in strategies:
            strategy.resume(prepared)
        if prepared.stage >= first_stage:
            ready = [s for s in strategies if s.is_ready(prepared) and s.name not in finished]
            if (answer := (yield from _at_stage(ready, prepared, finished))) is not None:
                return answer
            context.place["at"] = prepared.stage + 1, (finished := [])
            if kinds[0].role is Role.EXACT:  # it must not hold up an estimate that is nearly done
                context.forecast.next_step = tuning.stage_forecast * prepared.problem.num_literals
        yield
        prepared = context.preprocessor.next_stage(prepared)
        yield


def _at_stage(ready: list[Strategy[T]], prepared: Prepared, finished: list[str]) -> Steps[T | None]:
    cheapest = math.inf
    for strategy in ready:
        pilot = strategy.pilot(prepared, cheapest)
        if (answer := (yield from _recorded("pilot", strategy, prepared, pilot))) is not None:
            return answer
        cheapest = min(cheapest, strategy.cost)
    affordable = [s for s in ready if s.cost <= s.patience(prepared) * prepared.time_slice]
    finished += [s.name for s in ready if s not in affordable and not s.keeps_its_place]
    for strategy in sorted(affordable, key=lambda strategy: strategy.cost):
        run = strategy.run(prepared)
        if (answer := (yield from _recorded("run", strategy, prepared, run))) is not None:
            return answer
        if not strategy.keeps_its_place:
            finished.append(strategy.name)
    return None


def by_rounds(strategy: Strategy[Answer], highest: Callable[[], Prepared]) -> Steps[None]:
    """Repeats a strategy for bounds, on the highest level that the other groups have reached."""

    def is_wide() -> bool:
        lower, upper = strategy.context.ledger.log2_bounds()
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
        return strategy.achieved() | {"forecast": forecast} | strategy.context.ledger.facts()

    heading = {"kind": kind, "name": strategy.name, "level": prepared.stage / 2}
    return strategy.context.resources.record.of_steps(heading, prepared.meter, steps, achieved)
