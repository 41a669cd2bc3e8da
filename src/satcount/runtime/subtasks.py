"""Independent parts of a computation, which idle threads may work on ahead of their turn.

Each has a meter of its own, and logs the ticks of each of its steps. When the computation reaches
the subtask, that log is replayed on the computation's meter. So its ticks and pauses are the same
whether or not another thread did the work.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Any, Generic, TypeVar

from satcount import _native
from satcount.runtime.budget import Budget, Stopped
from satcount.runtime.steps import Steps, Task

T = TypeVar("T")


class Subtask(Generic[T]):
    def __init__(
        self, start: Callable[[_native.Meter], Steps[T]], poll: Callable[[], None]
    ) -> None:
        meter = _native.Meter(poll)
        self._task = Task(start(meter), meter)
        self._log: list[int] = []
        self._error: BaseException | None = None
        self._lock = threading.Lock()
        self._has_its_turn = self.is_running = False

    @property
    def wants_help(self) -> bool:
        return not (self._has_its_turn or self.is_running or self._task.is_done or self._error)

    def _advance(self) -> None:
        # A generator that has raised looks as if it had finished.
        if self._error is not None:
            raise self._error
        if not self._task.is_done:
            before = self._task.ticks
            try:
                self._task.step()
            except BaseException as error:
                self._error = error
                raise
            self._log.append(self._task.ticks - before)

    def step(self) -> None:
        """A helper's. Running out of memory is left for the owner to find in its turn."""
        with self._lock, suppress(MemoryError):
            self._advance()

    def in_turn(self, meter: _native.Meter) -> Steps[T]:
        self._has_its_turn = True
        for index in count():
            with self._lock:
                if index == len(self._log):
                    self._advance()
                if index == len(self._log):
                    break
            meter.charge(self._log[index])
            yield
        assert self._task.answer is not None
        return self._task.answer


class Subtasks:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._added: list[Subtask[Any]] = []
        self._is_closed = False

    def _poll(self) -> None:
        self._budget.check()
        if self._is_closed:
            raise Stopped("interrupt")

    def add(self, start: Callable[[_native.Meter], Steps[T]]) -> Subtask[T]:
        self._added.append(subtask := Subtask(start, self._poll))
        return subtask

    def next_for_a_helper(self) -> Subtask[Any] | None:
        return next((subtask for subtask in self._added if subtask.wants_help), None)

    def close(self) -> None:
        """Stops the subtasks, and lets go of them: their meters hold this object."""
        self._is_closed, self._added = True, []
