"""The one description of work that threads and clusters share.

A task is a module-level function of a large shared value and a small item. Its result depends on
nothing else, so it does not matter where it runs, or how often.
"""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from itertools import islice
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

    losses: int
    """How many tasks in a row were lost. Their work is done again here."""
    last_loss: str | None

    @property
    def size(self) -> int:
        """It may change at any time, and may be 0."""

    def submit(self, task: Callable[[S, A], R], shared: S, item: A) -> Ticket[R]: ...

    def close(self) -> None:
        """Stops all that was submitted."""


spare_for_task: ContextVar[Callable[[], int] | None] = ContextVar("spare_for_task", default=None)
"""In a worker: by how many bytes the running task may still grow."""

_MOST_LOSSES = 8


class LostError(OSError):
    """The fault is the workers', not the task's."""


def capacity(workers: Workers | None) -> int:
    """How many tasks it pays to have with the workers now."""
    return 0 if workers is None or workers.losses >= _MOST_LOSSES else workers.size


def run_task(task: Callable[[S, A], R], shared: S, item: A, poll: Poll) -> R:
    poll()
    return task(shared.for_task(poll), item)


def result_of(ticket: Ticket[R]) -> R:
    from concurrent.futures import BrokenExecutor, CancelledError

    try:
        return ticket.future.result()
    except (BrokenExecutor, CancelledError) as error:
        raise LostError(f"the workers were lost: {error!r}") from error
    except Exception as error:
        if type(error).__module__.startswith("distributed"):
            raise LostError(f"the cluster failed: {error}") from error
        raise


def collected(workers: Workers, ticket: Ticket[R]) -> list[R]:
    """The result of a task that is done, or nothing if it was lost."""
    try:
        result = result_of(ticket)
    except LostError as error:
        workers.losses, workers.last_loss = workers.losses + 1, str(error)
        return []
    workers.losses = 0
    return [result]


def awaited(workers: Workers, ticket: Ticket[R], budget: Budget) -> list[R]:
    """The same, after waiting for as long as there are workers."""
    while not ticket.future.done():
        if not capacity(workers):
            ticket.cancel()
            return []
        wait_for_one([ticket], budget)
    return collected(workers, ticket)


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
    """Work runs a little ahead of the reader, and is cancelled when the reader stops. It is done
    here while there are no workers, and where they lose it."""
    rest, started = iter(items), time.perf_counter()
    sent = deque[tuple[A, Ticket[R]]]()
    try:
        while True:
            if workers is not None and time.perf_counter() - started > tuning.spread_after:
                for item in islice(rest, max(0, 3 * capacity(workers) - len(sent))):
                    sent.append((item, workers.submit(task, shared, item)))
            if workers is not None and sent:
                result, item = awaited(workers, sent[0][1], budget), sent.popleft()[0]
            elif following := list(islice(rest, 1)):
                result, item = [], following[0]
            else:
                return
            yield result[0] if result else run_task(task, shared, item, budget.check)
    finally:
        for _, ticket in reversed(sent):
            ticket.cancel()
