"""Takes a scheduler's steps on several threads."""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol, TypeVar

from satcount.core.polling import started
from satcount.runtime.budget import POLL_SECONDS, Budget

T_co = TypeVar("T_co", covariant=True)


class Work(Protocol):
    is_running: bool

    @property
    def step(self) -> Callable[[], None]: ...


class Schedule(Protocol[T_co]):
    def winner(self) -> T_co | None: ...
    def next_work(self) -> Work | None: ...
    def cancel(self) -> None: ...


def on_threads(schedule: Schedule[T_co], threads: int, budget: Budget) -> T_co | None:
    """The calling thread only waits, so that it can take signals and report progress. None if there
    is no room for another thread."""
    changed, is_over, has_ended = threading.Condition(), threading.Event(), threading.Event()
    errors: list[BaseException] = []

    def take_turns() -> None:
        work: Work | None = None
        while True:
            with changed:
                if work is not None:
                    work.is_running = False
                    changed.notify()  # the step may have left work for another thread
                if schedule.winner() is not None or is_over.is_set():
                    return
                if (work := schedule.next_work()) is None:
                    changed.wait(POLL_SECONDS)
                    continue
                work.is_running = True
            work.step()

    def serve() -> None:
        try:
            with budget.enforced():
                take_turns()
        except BaseException as error:
            errors.append(error)
        has_ended.set()

    workers = [worker for _ in range(threads) if (worker := started(serve))]
    if not workers:
        return None
    try:
        while (winner := schedule.winner()) is None:
            with suppress(MemoryError):  # that is for the groups to notice
                budget.check()
            if errors:
                raise errors[0]
            has_ended.wait(POLL_SECONDS)
        return winner
    finally:
        is_over.set()
        schedule.cancel()
        with changed:
            changed.notify_all()
        for worker in workers:
            worker.join()
        errors.clear()
