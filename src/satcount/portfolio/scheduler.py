"""The one place that decides what runs next, and for how long.

Strategies run in groups: one of the exact strategies, one of the estimators, and one for each
strategy that finds bounds. Within a group, `by_levels` alternates the strategies with more
preprocessing. Between groups, the one whose clock is lowest takes the next step.

A clock depends only on its group's own ticks, and never goes back. The exact group wins if its last
step starts no later than the estimators end, so the winner is the same on any number of threads.
The seed fixes the estimate, and the exact group can only replace it by the truth, so running both
adds nothing to the chance of failure.

Once the exact search is shared, its ticks depend on timing, and a close race may go either way.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from satcount import _native
from satcount.core import tuning
from satcount.parallel.pool import Job
from satcount.portfolio.strategy import GroupContext
from satcount.portfolio.threaded import Work, on_threads
from satcount.runtime.budget import Budget, Stopped
from satcount.runtime.steps import Steps
from satcount.runtime.subtasks import Subtasks

T = TypeVar("T")


class _Help:
    """One step of a shared search, which an idle thread takes."""

    def __init__(self, job: Job) -> None:
        self.step, self.is_running = job.help, False


class _OvertakenError(Exception):
    """A group's helpers have found its answer."""


class Group(Generic[T]):
    """Its clock starts at `delay`, and gains `rate` for each tick. The forecast scales the rate
    within fixed limits, which bounds what a wrong forecast can cost."""

    def __init__(
        self,
        start: Callable[[_native.Meter], Steps[T | None]],
        context: GroupContext,
        rate: Callable[[int], float] = lambda _ticks: 1,
        delay: float = 0,
    ) -> None:
        self._budget, self.forecast, self._base_rate = (
            context.resources.budget,
            context.forecast,
            rate,
        )
        self._meter = _native.Meter(self._poll)
        self._steps: Steps[T | None] | None = start(self._meter)
        self.pool = context.pool
        self._answer: T | None = None
        self.clock = self.step_start = self._spent = delay
        self._counted_ticks, self._rate = 0, rate(0)
        self.is_running = self.is_cancelled = self.is_essential = self._is_closed = False

    @property
    def is_ready(self) -> bool:
        return self._steps is not None and not self.is_running and self.answer is None

    @property
    def answer(self) -> T | None:
        delivered = self.pool.answer if self.pool else None
        return delivered if self._answer is None else self._answer

    @property
    def is_long(self) -> bool:
        return self.pool is not None and self.pool.is_of_use and self.pool.is_long(self._meter)

    @property
    def clock_with_helpers(self) -> float:
        job = self.pool.job if self.pool else None
        return self.clock + (job.uncharged * self._rate if job else 0)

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
        elif forecast.is_stuck and self._counted_ticks < tuning.stuck_ticks:
            self._rate *= tuning.stuck_rate
        self.clock = max(self.clock, self._spent + forecast.next_step * self._rate)
        self.step_start, forecast.next_step = self.clock, 0

    def _poll(self) -> None:
        self._budget.check()
        if self._is_closed:  # an answer, such as a source of samples, may go on with the meter
            return
        self._read_clock()
        if self.is_cancelled:
            raise Stopped("interrupt")
        if self.pool is not None and self.pool.answer is not None:
            raise _OvertakenError

    def step(self) -> None:
        assert self._steps is not None
        try:
            self._meter.charge(100)
            next(self._steps)
        except StopIteration as done:
            self._read_clock()
            self._end()
            self._answer = done.value
        except _OvertakenError:
            self._end()
        except MemoryError:
            if self.is_essential:
                raise
            self.drop()
        else:
            self._plan_next_step()

    def _end(self) -> None:
        """What helpers have done goes on the clock, and they do no more."""
        self.clock, self._steps = self.clock_with_helpers, None
        if self.pool is not None:
            self.pool.dismiss()

    def drop(self) -> None:
        """Frees its memory. The other groups no longer wait for it."""
        if self.pool is not None:
            self.pool.dismiss()
        if self._steps is not None:
            self._steps.close()
        self._steps, self.clock, self.step_start = None, math.inf, math.inf

    def close(self) -> None:
        """The meter's poll holds the group, so without this neither would ever be freed."""
        self.drop()
        self._is_closed = True
        del self._meter


class Scheduler(Generic[T]):
    def __init__(
        self,
        exact: Group[T],
        estimators: Group[T] | None,
        bounds: list[Group[Any]],
        subtasks: Subtasks,
    ) -> None:
        self._exact, self._estimators, self._subtasks = exact, estimators, subtasks
        self._groups = [group for group in (exact, estimators, *bounds) if group is not None]

    def winner(self) -> T | None:
        exact, estimators = self._exact, self._estimators
        if estimators is None:
            return exact.answer
        # The answers are read first, since a group's clock is final by the time that it has one.
        counted, estimated = exact.answer, estimators.answer
        lead = max(exact.step_start, exact.clock_with_helpers * exact.is_long) - estimators.clock
        # Many threads can count far ahead of the estimators, and waiting would undo their gain.
        if counted and not estimated and exact.is_long:
            lead = 0 if lead > max(estimators.clock, tuning.longest_wait) else lead
        return counted if lead <= 0 else estimated

    def _next_group(self) -> Group[Any] | None:
        ready = (group for group in self._groups if group.is_ready)
        return min(ready, key=lambda group: group.clock, default=None)

    def next_work(self) -> Work | None:
        """Gives an idle thread its work. If a group is behind but busy, it helps that group."""
        exact, estimators, group = self._exact, self._estimators, self._next_group()
        offers: list[tuple[float, Work]] = [(group.clock, group)] if group else []
        if estimators is not None and (subtask := self._subtasks.next_for_a_helper()):
            offers.append((estimators.clock, subtask))
        if exact.pool and (job := exact.pool.job) and not exact.is_ready and job.wants_help:
            offers.append((exact.clock_with_helpers, _Help(job)))
        return min(offers, key=lambda offer: offer[0])[1] if offers else None

    def cancel(self) -> None:
        for group in self._groups:
            group.is_cancelled = True
        if self._exact.pool is not None:
            self._exact.pool.dismiss()
        self._subtasks.close()

    def run(self, threads: int, budget: Budget, *, prefers_estimate: bool) -> T:
        """With `prefers_estimate`, the exact group only runs until an estimator is affordable."""
        exact, estimators = self._exact, self._estimators
        exact.is_essential = True
        if estimators is not None:
            estimators.is_essential = prefers_estimate
        try:
            while (winner := self.winner()) is None:
                if prefers_estimate and estimators and estimators.forecast.is_committed:
                    exact.drop()
                if (group := self._next_group()) is None:
                    continue  # a worker has just found the answer
                if exact.pool is not None and self._subtasks.uses_workers:
                    exact.pool.gives_way = group is not exact
                has_company = group.clock > tuning.threads_after if estimators else exact.is_long
                if threads > 1 and has_company:
                    if (winner := on_threads(self, threads, budget)) is not None:
                        return winner
                    threads = 1
                group.step()
            return winner
        except (Stopped, MemoryError):
            if (at_hand := exact.answer or (estimators.answer if estimators else None)) is None:
                raise
            return at_hand
        finally:
            self._subtasks.close()
            for group in self._groups:
                group.close()
