"""What a method may use up."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from satcount.runtime.budget import Budget
from satcount.runtime.record import UNRECORDED, Record
from satcount.runtime.subtasks import Subtasks
from satcount.runtime.workers import A, R, S, Workers, in_order


class Resources(NamedTuple):
    budget: Budget
    record: Record = UNRECORDED
    threads: int = 1
    workers: Workers | None = None
    subtasks: Subtasks | None = None
    """In place of `workers` while the scheduler compares clocks, since workers count no ticks."""

    def spread(self, task: Callable[[S, A], R], shared: S, items: Iterable[A]) -> Iterator[R]:
        return in_order(self.workers, self.budget, task, shared, items)
