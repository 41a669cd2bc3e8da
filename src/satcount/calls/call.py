"""One call of any query: its limits, its threads or workers, its progress and its checkpoint."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

from satcount.calls.resuming import kept
from satcount.core.errors import UsageError
from satcount.core.option import SEED
from satcount.core.progress import Progress
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.checkpoint import Checkpoint
from satcount.engine.question import Accuracy, Question
from satcount.engine.resources import Resources
from satcount.formats.source import Path
from satcount.portfolio.query import Query, schedule
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget
from satcount.runtime.record import Record
from satcount.runtime.streams import Stream
from satcount.runtime.threads import Threads, thread_count
from satcount.runtime.workers import Workers

T = TypeVar("T")


@dataclass(frozen=True)
class Settings:
    """What every query takes. They are checked at once, so that a typing error costs no time."""

    seed: int = 1
    threads: int | None = None
    progress: Callable[[Progress], object] | None = None
    executor: object = None
    checkpoint: Path | None = None
    record: Record = field(default_factory=Record)

    def __post_init__(self) -> None:
        SEED.checked(self.seed)
        thread_count(self.threads)
        if self.progress is not None and not callable(self.progress):
            raise UsageError(f"progress must be a function, not {self.progress!r}")


class Call:
    def __init__(self, settings: Settings, budget: Budget) -> None:
        self.settings, self.budget, self.seed = settings, budget, int(settings.seed)
        self._checkpoint = None if settings.checkpoint is None else Checkpoint(settings.checkpoint)
        self._workers: Workers | None = None
        self.notes: list[str] = []

    @contextmanager
    def running(self) -> Iterator[Resources]:
        """A limit raises Stopped or MemoryError."""
        settings, budget, threads = self.settings, self.budget, thread_count(self.settings.threads)
        if settings.progress is not None:
            budget.watch(self._report)
        with ExitStack() as stack:
            if settings.executor is not None:
                from satcount.runtime.remote import workers_of

                self._workers = stack.enter_context(closing(workers_of(settings.executor, budget)))
            elif threads > 1:
                self._workers = stack.enter_context(closing(Threads(threads, budget)))
            stack.enter_context(budget.enforced())
            yield Resources(budget, settings.record, threads, self._workers, None, self._checkpoint)

    def question(
        self, instance: Instance, accuracy: Accuracy, options: Mapping[str, Any], state: Any = None
    ) -> Question:
        return Question(instance, accuracy, Stream(self.seed), options, state)

    def ask(self, name: str, query: Query[T], question: Question, resources: Resources) -> T:
        """Runs a query under the checkpoint. The name tells its checkpoint from another's."""
        with kept(resources, name, question):
            return self.schedule(query, question, resources)

    def schedule(self, query: Query[T], question: Question, resources: Resources) -> T:
        bounds = Bounds(question.instance.for_goal(query.goal), question.accuracy.delta)
        return schedule(query, question, resources, bounds)

    def known(self) -> Answer:
        """What a stop at this moment would say about the count, for a query that is about one."""
        return Answer(None, None, None, None, "bounds", None)

    def mishaps(self) -> Iterator[str]:
        if self._workers is not None and self._workers.last_loss is not None:
            yield f"some work was done on this machine instead: {self._workers.last_loss}"
        if self._checkpoint is not None and self._checkpoint.failure is not None:
            yield f"the checkpoint is out of date, since writing failed: {self._checkpoint.failure}"

    def _report(self) -> None:
        assert self.settings.progress is not None
        known, record = self.known(), self.settings.record
        share, seconds_left = record.pace.reading()
        self.settings.progress(
            Progress(
                phase=record.phase,
                lower=known.lower,
                upper=known.upper,
                confidence=known.confidence,
                seconds=self.budget.seconds,
                share=share,
                seconds_left=seconds_left,
            )
        )
