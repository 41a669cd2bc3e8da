"""Computations that can be paused, so that several strategies can share the time.

A computation is a generator that yields after each step of work. Steps are measured in ticks, so
the order of events, and with it the answer, is the same on every run.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from typing import Generic, Protocol, TypeVar, cast

from satcount.core import tuning

T = TypeVar("T")
Steps = Generator[None, None, T]

TICKS_A_SECOND = 125_000_000
"""Roughly, for the options that users give in seconds."""


class Metered(Protocol):
    @property
    def ticks(self) -> int: ...


def sliced(attempt: Callable[[int], T | None]) -> Steps[T]:
    """Calls a kernel with growing budgets until it gives an answer. It must resume, not restart."""
    budget = tuning.first_step
    while (answer := attempt(budget)) is None:
        yield
        budget = min(budget + budget // 4, tuning.longest_step)
    return answer


def until_done(run: Callable[[int], bool]) -> Steps[bool]:
    """The same, for a kernel that says whether it has finished."""
    return sliced(lambda ticks: run(ticks) or None)


def finish(steps: Steps[T]) -> T:
    while True:
        try:
            next(steps)
        except StopIteration as done:
            return done.value  # type: ignore[no-any-return]


class Task(Generic[T]):
    """A computation and the ticks that it has used."""

    def __init__(self, steps: Steps[T], meter: Metered) -> None:
        self._steps = steps
        self._meter = meter
        self.ticks = 0
        self.answer: T | None = None
        self.is_done = self.has_failed = False

    def step(self) -> None:
        before = self._meter.ticks
        try:
            next(self._steps)
        except StopIteration as done:
            self.answer, self.is_done = done.value, True
        except BaseException:
            self.has_failed = True
            raise
        self.ticks += max(1, self._meter.ticks - before)

    def until(self, ticks: float) -> Steps[T | None]:
        """Goes on until it has an answer or has used so many ticks in all."""
        while not self.is_done and self.ticks < ticks:
            self.step()
            yield
        return self.answer

    def to_its_end(self) -> Steps[T]:
        yield from self.until(math.inf)
        return cast(T, self.answer)
