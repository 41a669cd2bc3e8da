"""The one description of work that threads and clusters share.

A task is a module-level function of a prepared problem and a small item. Its result depends on
nothing else, so it does not matter where it runs, or how often.
"""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Generic, NamedTuple, Protocol, TypeVar

from satcount import _native
from satcount.budget import POLL_SECONDS, Budget
from satcount.prepare.schedule import Prepared

if TYPE_CHECKING:
    from concurrent.futures import Future

A = TypeVar("A")
R = TypeVar("R")

_WORTH_SPREADING = 0.01
"""Seconds of work that are done on the spot before any is handed out."""


class Ticket(NamedTuple, Generic[R]):
    future: Future[R]
    cancel: Callable[[], object]
    """Stops the task soon, even if it has started."""


class Workers(Protocol):
    is_remote: bool
    """The user has asked for these, where threads are only allowed."""

    @property
    def size(self) -> int: ...

    def submit(
        self, task: Callable[[Prepared, A], R], prepared: Prepared, item: A
    ) -> Ticket[R]: ...

    def close(self) -> None:
        """Stops all that was submitted."""


def run_task(
    task: Callable[[Prepared, A], R], prepared: Prepared, item: A, poll: Callable[[], None]
) -> R:
    """The task sees nothing that another has left in the problem's solvers."""
    poll()
    return task(replace(prepared, meter=_native.Meter(poll)), item)


def result_of(ticket: Ticket[R]) -> R:
    from concurrent.futures import BrokenExecutor, CancelledError

    try:
        return ticket.future.result()
    except (BrokenExecutor, CancelledError) as error:
        raise OSError(f"the workers were lost: {error!r}") from error
    except Exception as error:
        if type(error).__module__.startswith("distributed"):
            raise OSError(f"the cluster failed: {error}") from error
        raise


def wait_for_one(tickets: Iterable[Ticket[R]], budget: Budget) -> None:
    """Returns once one is done, or after a moment."""
    from concurrent.futures import FIRST_COMPLETED, wait

    wait([ticket.future for ticket in tickets], POLL_SECONDS, FIRST_COMPLETED)
    budget.check()


def in_order(
    workers: Workers | None,
    budget: Budget,
    task: Callable[[Prepared, A], R],
    prepared: Prepared,
    items: Iterable[A],
) -> Iterator[R]:
    """Work runs a little ahead of the reader, and is cancelled when the reader stops."""
    rest, started = iter(items), time.perf_counter()
    for item in rest:
        if workers is not None and time.perf_counter() - started > _WORTH_SPREADING:
            break
        yield run_task(task, prepared, item, budget.check)
    else:
        return

    tickets = deque([workers.submit(task, prepared, item)])
    try:
        while tickets:
            while len(tickets) < 3 * workers.size and (following := next(rest, None)) is not None:
                tickets.append(workers.submit(task, prepared, following))
            while not tickets[0].future.done():
                wait_for_one([tickets[0]], budget)
            yield result_of(tickets.popleft())
    finally:
        for ticket in reversed(tickets):
            ticket.cancel()
