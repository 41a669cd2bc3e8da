"""The one description of work that threads and clusters share.

A task is a module-level function of a large shared value and a small item. Its result depends on
nothing else, so it does not matter where it runs, or how often.
"""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Generic, NamedTuple, Protocol, Self, TypeVar

from satcount.core import tuning
from satcount.core.polling import Poll
from satcount.runtime.budget import POLL_SECONDS, Budget

if TYPE_CHECKING:
    from concurrent.futures import Future


class Shared(Protocol):
    """It can be pickled, and is sent to each worker once."""

    def for_task(self, poll: Poll) -> Self:
        """A copy that holds nothing that another task has left behind."""


S = TypeVar("S", bound=Shared)
A = TypeVar("A")
R = TypeVar("R")


class Ticket(NamedTuple, Generic[R]):
    future: Future[R]
    cancel: Callable[[], object]
    """Stops the task soon, even if it has started."""


class Workers(Protocol):
    is_remote: bool
    """The user has asked for these, where threads are only allowed."""

    @property
    def size(self) -> int: ...

    def submit(self, task: Callable[[S, A], R], shared: S, item: A) -> Ticket[R]: ...

    def close(self) -> None:
        """Stops all that was submitted."""


def run_task(task: Callable[[S, A], R], shared: S, item: A, poll: Poll) -> R:
    poll()
    return task(shared.for_task(poll), item)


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
    task: Callable[[S, A], R],
    shared: S,
    items: Iterable[A],
) -> Iterator[R]:
    """Work runs a little ahead of the reader, and is cancelled when the reader stops."""
    rest, started = iter(items), time.perf_counter()
    for item in rest:
        if workers is not None and time.perf_counter() - started > tuning.spread_after:
            break
        yield run_task(task, shared, item, budget.check)
    else:
        return

    tickets = deque([workers.submit(task, shared, item)])
    try:
        while tickets:
            while len(tickets) < 3 * workers.size and (following := next(rest, None)) is not None:
                tickets.append(workers.submit(task, shared, following))
            while not tickets[0].future.done():
                wait_for_one([tickets[0]], budget)
            yield result_of(tickets.popleft())
    finally:
        for ticket in reversed(tickets):
            ticket.cancel()
