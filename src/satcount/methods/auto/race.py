"""The exact counter against an estimator, with the same winner on any number of threads.

Each route has its own clock, which depends only on its own ticks and never goes back. The exact
counter wins if its last step starts no later than the estimator ends. The estimator's answer is
fixed by the seed, and the race can only replace it by the truth, so the race adds nothing to its
chance of failure.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from satcount import _native
from satcount.budget import POLL_SECONDS, Budget, Stopped
from satcount.errands import Errand, Errands
from satcount.methods.answer import Answer
from satcount.steps import Outlook, Steps
from satcount.workers.threads import started

_WORTH_THREADS = 3_000_000
_MOST_THREADS = 12
_RATE_IN_SIGHT, _RATE_WHEN_STUCK = 1 / 6, 3
"""Of a route's clock. These also bound what a wrong outlook can cost."""


class Route:
    """It runs when its clock is the lowest. That starts at `delay`, and gains `pace` for a tick."""

    def __init__(
        self,
        start: Callable[[_native.Meter, Outlook], Steps[Answer | None]],
        budget: Budget,
        *,
        pace: Callable[[], float] = lambda: 1,
        delay: float = 0,
    ) -> None:
        self._budget, self._pace = budget, pace
        self._meter, self._outlook = _native.Meter(self._poll), Outlook()
        self._steps: Steps[Answer | None] | None = start(self._meter, self._outlook)
        self.answer: Answer | None = None
        self.clock = self.step_start = self._spent = delay
        self._counted_ticks, self._rate = 0, pace()
        self.is_running = self.is_cancelled = self.is_essential = False

    @property
    def is_ready(self) -> bool:
        return self._steps is not None and not self.is_running

    def _read_clock(self) -> None:
        fresh = self._meter.ticks - self._counted_ticks
        self.clock = max(self.clock, self._spent + fresh * self._rate)

    def _plan_next_step(self) -> None:
        outlook, fresh = self._outlook, self._meter.ticks - self._counted_ticks
        self._spent += fresh * self._rate
        self._counted_ticks += fresh
        if outlook.ends_by > self._counted_ticks:
            self._rate = self._pace() * _RATE_IN_SIGHT
        else:
            self._rate = self._pace() * (_RATE_WHEN_STUCK if outlook.is_stuck else 1)
        self.clock = max(self.clock, self._spent + outlook.next_step * self._rate)
        self.step_start, outlook.next_step = self.clock, 0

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
            # Its memory is freed, and the other routes no longer wait for it.
            self._steps, self.clock = None, math.inf
        else:
            self._plan_next_step()

    def close(self) -> None:
        """The meter's poll holds the route, so without this neither would ever be freed."""
        if self._steps is not None:
            self._steps.close()
        del self._steps, self._meter


class Race:
    """Further routes only narrow the bounds. The errands are the estimator's."""

    def __init__(self, exact: Route, estimator: Route, *others: Route, errands: Errands) -> None:
        self._errands, exact.is_essential = errands, True
        self._exact, self._estimator, self._routes = exact, estimator, (exact, estimator, *others)
        self._changed = threading.Condition()
        self._error: BaseException | None = None

    def _winner(self) -> Answer | None:
        exact, estimator = self._exact, self._estimator
        # The answers are read first, since a route's clock is final by the time that it has one.
        counted, estimated = exact.answer, estimator.answer
        if exact.step_start <= estimator.clock:
            return counted
        return estimated

    def _next_route(self) -> Route | None:
        return min(
            (route for route in self._routes if route.is_ready),
            key=lambda route: route.clock,
            default=None,
        )

    def _next_work(self) -> Route | Errand[object] | None:
        route = self._next_route()
        if route is None or self._estimator.clock < route.clock:
            return self._errands.next_for_a_helper() or route
        return route

    def run(self, threads: int, budget: Budget) -> Answer:
        try:
            while (winner := self._winner()) is None:
                route = self._next_route()
                assert route is not None
                if threads > 1 and route.clock > _WORTH_THREADS:
                    if winner := self._run_threads(min(threads, _MOST_THREADS), budget):
                        return winner
                    threads = 1
                route.step()
            return winner
        except (Stopped, MemoryError):
            if (at_hand := self._exact.answer or self._estimator.answer) is None:
                raise
            return at_hand
        finally:
            self._errands.close()
            for route in self._routes:
                route.close()

    def _work(self, budget: Budget) -> None:
        with budget.enforced():
            self._take_turns()

    def _take_turns(self) -> None:
        work = None
        try:
            while True:
                with self._changed:
                    if work is not None:
                        work.is_running = False
                    if self._winner() is not None or self._exact.is_cancelled:
                        return self._changed.notify_all()
                    if (work := self._next_work()) is None:
                        self._changed.wait(POLL_SECONDS)
                        continue
                    work.is_running = True
                work.step()
        except BaseException as error:
            with self._changed:
                self._error = self._error or error
                self._changed.notify_all()

    def _run_threads(self, threads: int, budget: Budget) -> Answer | None:
        """This thread only waits, so that it can take signals and report progress. None if there is
        no room for another."""
        workers = [w for _ in range(threads) if (w := started(partial(self._work, budget)))]
        if not workers:
            return None
        try:
            while (winner := self._winner()) is None:
                with suppress(MemoryError):  # that is for the routes to notice
                    budget.check()
                with self._changed:
                    if self._error is not None:
                        raise self._error
                    if self._winner() is None:
                        self._changed.wait(POLL_SECONDS)
            return winner
        finally:
            for route in self._routes:
                route.is_cancelled = True
            self._errands.close()
            with self._changed:
                self._changed.notify_all()
            for worker in workers:
                worker.join()
