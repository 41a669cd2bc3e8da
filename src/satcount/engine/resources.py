"""What a method may use up."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, tee
from typing import Any, NamedTuple

from satcount.engine.checkpoint import Checkpoint, fingerprint
from satcount.engine.question import Question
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
    checkpoint: Checkpoint | None = None

    @property
    def remote(self) -> Workers | None:
        return self.workers if self.workers is not None and self.workers.is_remote else None

    def page(self, kind: str, *work: object) -> dict[str, Any]:
        """Where to keep the results of this work, which must depend on nothing else."""
        if self.checkpoint is None:
            return {}
        return self.checkpoint.saved.results.setdefault(f"{kind} {fingerprint(*work)}", {})

    def for_this_attempt(self, question: Question) -> Question:
        """For work whose statements depend on timing: each attempt has its own draws and delta."""
        if self.checkpoint is None:
            return question
        attempt, (epsilon, delta, _) = self.checkpoint.attempt, question.accuracy
        share = delta / (attempt * (attempt + 1))
        return question.about(question.instance, f"attempt {attempt}", epsilon, share)

    def spread(
        self,
        task: Callable[[S, A], R],
        shared: S,
        items: Iterable[A],
        revive: Callable[[Any], R] = lambda stored: stored,
    ) -> Iterator[R]:
        """`revive` makes a result from its form in a checkpoint, where tuples have no names."""
        if self.checkpoint is None:
            yield from in_order(self.workers, self.budget, task, shared, items)
            return
        results, rest = self.page("tasks", task.__name__, shared), iter(items)
        for item in rest:
            if (key := fingerprint(item)) not in results:
                break
            yield revive(results[key])
        else:
            return
        named, given = tee(chain([item], rest))
        for result in in_order(self.workers, self.budget, task, shared, given):
            results[fingerprint(next(named))] = result
            yield result
