"""The one place that decides what runs next, and for how long.

Strategies run in groups: one of the exact strategies, one of the estimators, and one for each
strategy that finds bounds. Within a group, `by_levels` alternates the strategies with more
preprocessing. Between groups, the one whose clock is lowest takes the next step.

A clock depends only on its group's own ticks, and never goes back. The exact group wins if its last
step starts no later than the estimators end, so the winner is the same on any number of threads.
The seed fixes the estimate, and the exact group can only replace it by the truth, so running both
adds nothing to the chance of failure.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, TypeVar

from satcount import _native
from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.portfolio.strategy import Context, Role, Strategies, Strategy
from satcount.portfolio.threaded import on_threads
from satcount.prepare.prepared import Prepared
from satcount.runtime.budget import Budget, Stopped
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps
from satcount.runtime.subtasks import Subtask, Subtasks

T = TypeVar("T")


def by_levels(kinds: Strategies[T], context: Context, prepared: Prepared) -> Steps[T]:
    """Pilots each strategy, runs those that are affordable, and preprocesses further."""
    strategies = [kind(context) for kind in kinds if kind.applies(context.question)]
    while True:
        ready, cheapest = (
            [strategy for strategy in strategies if strategy.is_ready(prepared)],
            math.inf,
        )
        for strategy in ready:
            answer = yield from _recorded(
                "pilot", strategy, prepared, strategy.pilot(prepared, cheapest)
            )
            if answer is not None:
                return answer
            cheapest = min(cheapest, strategy.cost)
        for strategy in sorted(ready, key=lambda strategy: strategy.cost):
            if strategy.cost <= strategy.patience(prepared) * prepared.time_slice:
                answer = yield from _recorded("run", strategy, prepared, strategy.run(prepared))
                if answer is not None:
                    return answer
        if kinds[0].role is Role.EXACT:  # which must not hold up an estimate that is nearly done
            context.forecast.next_step = tuning.stage_forecast * prepared.problem.num_literals
        yield
        prepared = context.preprocessor.next_stage(prepared)
        yield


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


class Group:
    """Its clock starts at `delay`, and gains `rate` for each tick. The forecast scales the rate
    within fixed limits, which bounds what a wrong forecast can cost."""

    def __init__(
        self,
        start: Callable[[_native.Meter], Steps[Answer | None]],
        context: Context,
        rate: Callable[[int], float] = lambda _ticks: 1,
        delay: float = 0,
    ) -> None:
        self._budget, self.forecast, self._base_rate = (
            context.resources.budget,
            context.forecast,
            rate,
        )
        self._meter = _native.Meter(self._poll)
        self._steps: Steps[Answer | None] | None = start(self._meter)
        self.answer: Answer | None = None
        self.clock = self.step_start = self._spent = delay
        self._counted_ticks, self._rate = 0, rate(0)
        self.is_running = self.is_cancelled = self.is_essential = False

    @property
    def is_ready(self) -> bool:
        return self._steps is not None and not self.is_running

    def _read_clock(self) -> None:
        fresh = self._meter.ticks - self._counted_ticks
        self.clock = max(self.clock, self._spent + fresh * self._rate)

    def _plan_next_step(self) -> None:
        forecast, fresh = self.forecast, self._meter.ticks - self._counted_ticks
        self._spent += fresh * self._rate
        self._counted_ticks += fresh
        self._rate = self._base_rate(self._counted_ticks)
        if forecast.ends_by > self._counted_ticks:
            self._rate *= tuning.finishing_rate
        elif forecast.is_stuck:
            self._rate *= tuning.stuck_rate
        self.clock = max(self.clock, self._spent + forecast.next_step * self._rate)
        self.step_start, forecast.next_step = self.clock, 0

    def _poll(self) -> None:
        self._read_clock()
        self._budget.check()
        if self.is_cancelled:
            raise Stopped("interrupt")

    def step(self) -> None:
        assert self._steps is not None
        try:
            self._meter.charge(100)
            next(self._steps)
        except StopIteration as done:
            self._read_clock()
            self._steps, self.answer = None, done.value
        except MemoryError:
            if self.is_essential:
                raise
            self.drop()
        else:
            self._plan_next_step()

    def drop(self) -> None:
        """Frees its memory. The other groups no longer wait for it."""
        if self._steps is not None:
            self._steps.close()
        self._steps, self.clock, self.step_start = None, math.inf, math.inf

    def close(self) -> None:
        """The meter's poll holds the group, so without this neither would ever be freed."""
        self.drop()
        del self._meter


class Scheduler:
    def __init__(
        self, exact: Group, estimators: Group, bounds: list[Group], subtasks: Subtasks
    ) -> None:
        self._exact, self._estimators, self._subtasks = exact, estimators, subtasks
        self._groups = [exact, estimators, *bounds]

    def winner(self) -> Answer | None:
        # The answers are read first, since a group's clock is final by the time that it has one.
        counted, estimated = self._exact.answer, self._estimators.answer
        return counted if self._exact.step_start <= self._estimators.clock else estimated

    def _next_group(self) -> Group | None:
        ready = (group for group in self._groups if group.is_ready)
        return min(ready, key=lambda group: group.clock, default=None)

    def next_work(self) -> Group | Subtask[object] | None:
        """For an idle thread. If the estimators are behind but busy, it helps them."""
        group = self._next_group()
        if group is None or self._estimators.clock < group.clock:
            return self._subtasks.next_for_a_helper() or group
        return group

    def cancel(self) -> None:
        for group in self._groups:
            group.is_cancelled = True
        self._subtasks.close()

    def run(self, threads: int, budget: Budget, *, prefers_estimate: bool) -> Answer:
        """With `prefers_estimate`, the exact group only runs until an estimator is affordable."""
        self._exact.is_essential, self._estimators.is_essential = True, prefers_estimate
        try:
            while (winner := self.winner()) is None:
                if prefers_estimate and self._estimators.forecast.is_committed:
                    self._exact.drop()
                group = self._next_group()
                assert group is not None
                if threads > 1 and group.clock > tuning.threads_after:
                    if winner := on_threads(self, min(threads, tuning.most_threads), budget):
                        return winner
                    threads = 1
                group.step()
            return winner
        except (Stopped, MemoryError):
            if (at_hand := self._exact.answer or self._estimators.answer) is None:
                raise
            return at_hand
        finally:
            self._subtasks.close()
            for group in self._groups:
                group.close()
