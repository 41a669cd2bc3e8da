"""Independent parts of a computation, which idle threads or workers may do ahead of their turn.

Each has a meter of its own, and logs the ticks of each of its steps. When the computation reaches
the subtask, that log is replayed on the computation's meter. So its ticks and pauses are the same
whether or not another thread did the work.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from typing import Any, Generic, Protocol, TypeVar

from satcount import _native
from satcount.runtime.budget import Budget, Stopped
from satcount.runtime.steps import Steps, Task
from satcount.runtime.workers import Shared, Workers, awaited, capacity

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
        self.has_its_turn = self.is_running = False

    @property
    def wants_help(self) -> bool:
        return not (self.has_its_turn or self.is_running or self._task.is_done or self._error)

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
        self.has_its_turn = True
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


class _Metered(Shared, Protocol):
    @property
    def meter(self) -> _native.Meter: ...


M = TypeVar("M", bound=_Metered)
Start = Callable[[M, _native.Meter], Steps[T]]


def _logged(shared: M, start: Start[M, T]) -> tuple[list[int], T | None]:
    task, log = Task(start(shared, shared.meter), shared.meter), []
    while not task.is_done:
        before = task.ticks
        task.step()
        log.append(task.ticks - before)
    return log, task.answer


class Subtasks:
    def __init__(self, budget: Budget, remote: Workers | None = None) -> None:
        self._budget, self._remote = budget, remote
        self._added: list[Subtask[Any]] = []
        self._is_closed = self.uses_workers = False

    def _poll(self) -> None:
        self._budget.check()
        if self._is_closed:
            raise Stopped("interrupt")

    def add(self, start: Callable[[_native.Meter], Steps[T]]) -> Subtask[T]:
        subtask = Subtask(start, self._poll)
        self._added = [*(other for other in self._added if not other.has_its_turn), subtask]
        return subtask

    @property
    def capacity(self) -> int:
        return capacity(self._remote)

    def offer(self, start: Start[M, T], shared: M) -> Callable[[_native.Meter], Steps[T]]:
        """To the workers, or else to idle threads. Call the result when its turn has come."""
        remote = self._remote
        if remote is None or not capacity(remote):
            return self.add(partial(start, shared)).in_turn
        ticket, self.uses_workers = remote.submit(_logged, shared, start), True

        def in_turn(meter: _native.Meter) -> Steps[T]:
            if not (results := awaited(remote, ticket, self._budget)):
                return (yield from self.add(partial(start, shared)).in_turn(meter))
            [(log, answer)] = results
            for ticks in log:
                meter.charge(ticks)
                yield
            assert answer is not None
            return answer

        return in_turn

    def next_for_a_helper(self) -> Subtask[Any] | None:
        return next((subtask for subtask in self._added if subtask.wants_help), None)

    def close(self) -> None:
        """Stops the subtasks, and lets go of them: their meters hold this object."""
        self._is_closed, self._added = True, []
