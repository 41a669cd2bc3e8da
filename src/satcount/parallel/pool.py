"""The idle threads and the workers that can help the exact strategies."""

from __future__ import annotations

from typing import Any, Protocol

from satcount.core import tuning
from satcount.engine.resources import Resources
from satcount.runtime.steps import Metered


class Job(Protocol):
    """Work that any number of threads may take steps of."""

    @property
    def wants_help(self) -> bool: ...

    @property
    def uncharged(self) -> int:
        """The helpers' ticks that the strategy's meter does not show yet."""

    def help(self) -> None: ...

    def dismiss(self) -> None:
        """Ends the helpers' steps soon."""


class WorkerPool:
    """Helpers get work only once the run is long. Until then it is the same, tick for tick, with
    them or without."""

    def __init__(self, resources: Resources, threads: int) -> None:
        self.resources, self.threads = resources, threads
        checkpoint = resources.checkpoint
        self._earlier_ticks = checkpoint.saved.position.ticks if checkpoint else 0
        self._jobs: list[Job] = []
        self.answer: Any = None
        """That of a job which the helpers have finished."""
        self.takes_answers = True
        """False while the jobs belong to a subproblem, whose answer is not the query's."""
        self.gives_way = False
        """True while the estimators need the workers, and it is their turn."""

    @property
    def is_of_use(self) -> bool:
        resources = self.resources
        return self.threads > 1 or resources.remote is not None or resources.checkpoint is not None

    @property
    def is_resumed(self) -> bool:
        """A short run starts again instead, which gives the very answer that it would have."""
        return self.resources.checkpoint is not None and self._earlier_ticks >= tuning.shared_after

    def ticks(self, meter: Metered) -> int:
        """Returns those of this attempt and all earlier ones."""
        return self._earlier_ticks + meter.ticks

    def is_long(self, meter: Metered) -> bool:
        return self.ticks(meter) >= tuning.shared_after

    @property
    def job(self) -> Job | None:
        """The one that helpers work on."""
        return next(iter(self._jobs[-1:]), None)

    def engage(self, job: Job) -> None:
        if self.job is not job:
            self._jobs = [*(other for other in self._jobs if other is not job), job]

    def set_aside(self, job: Job) -> None:
        self._jobs = sorted(self._jobs, key=lambda other: other is not job)

    def dismiss(self, job: Job | None = None) -> None:
        """Dismisses all of them, unless one is named."""
        leaving = self._jobs if job is None else [job]
        self._jobs = [other for other in self._jobs if other not in leaving]
        for one in leaving:
            one.dismiss()
