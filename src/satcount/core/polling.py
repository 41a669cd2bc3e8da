"""Keeping long stretches of Python open to limits and signals."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, TypeVar

T = TypeVar("T")
Poll = Callable[[], None]
"""It is called now and then, and stops the work by raising."""


def no_poll() -> None:
    pass


def batches(items: Iterable[T], poll: Poll, size: int = 10_000) -> Iterator[list[T]]:
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch
        if len(batch) == size:
            poll()


def polled(items: Iterable[T], poll: Poll) -> Iterator[T]:
    return chain.from_iterable(batches(items, poll, 1000))


def joined(items: Iterable[object], separator: str, poll: Poll) -> Iterator[str]:
    """Like `separator.join`, in pieces."""
    for number, batch in enumerate(batches(items, poll)):
        yield separator * bool(number) + separator.join(map(str, batch))


def started(work: Callable[[], None], name: str = "satcount") -> threading.Thread | None:
    """None if the system has no room for another thread."""
    thread = threading.Thread(target=work, name=name)
    try:
        thread.start()
    except RuntimeError:
        return None
    return thread


def offloaded(work: Callable[[], T], poll: Poll) -> T:
    """Polls while another thread does work that cannot. If the poll raises, that thread is left to
    finish unheard."""
    outcome: list[Any] = []

    def run() -> None:
        try:
            outcome.append(work())
        except BaseException as error:
            outcome.extend((None, error))

    if (thread := started(run, "satcount helper")) is None:
        return work()
    while thread.is_alive():
        poll()
        thread.join(0.02)
    if len(outcome) > 1:
        raise outcome.pop()
    return outcome[0]  # type: ignore[no-any-return]
