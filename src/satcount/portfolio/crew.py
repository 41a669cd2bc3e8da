"""How the exact group gets help from idle threads and from workers."""

from __future__ import annotations

import math
from decimal import Decimal
from typing import Protocol

from satcount.core import tuning
from satcount.core.numerals import decimal_context
from satcount.engine.answer import Answer
from satcount.engine.resources import Resources
from satcount.runtime.steps import Metered

_STEADY_DIGITS = 12


class Job(Protocol):
    """Work that any number of threads may take steps of."""

    @property
    def wants_help(self) -> bool: ...

    @property
    def uncharged(self) -> int:
        """The helpers' ticks that the group's meter does not show yet."""

    def help(self) -> None: ...

    def dismiss(self) -> None:
        """Ends the helpers' steps soon."""


class Help:
    """One step of a job, for the scheduler."""

    def __init__(self, job: Job) -> None:
        self._job, self.is_running = job, False

    def step(self) -> None:
        self._job.help()


class Crew:
    """Helpers get work only once the run is long. Until then it is the same, tick for tick, with
    them or without."""

    def __init__(self, resources: Resources, threads: int, earlier_ticks: int = 0) -> None:
        self.resources, self.threads, self._earlier_ticks = resources, threads, earlier_ticks
        self._jobs: list[Job] = []
        self.answer: Answer | None = None
        self.gives_way = False
        """The estimators need the workers, and it is their turn."""

    @property
    def is_of_use(self) -> bool:
        resources = self.resources
        return self.threads > 1 or resources.remote is not None or resources.checkpoint is not None

    def ticks(self, meter: Metered) -> int:
        """Of all attempts."""
        return self._earlier_ticks + meter.ticks

    def is_long(self, meter: Metered) -> bool:
        return self.ticks(meter) >= tuning.shared_after

    @property
    def job(self) -> Job | None:
        """Helpers work on the latest."""
        return next(iter(self._jobs[-1:]), None)

    def engage(self, job: Job) -> None:
        self._jobs.append(job)

    def dismiss(self, job: Job | None = None) -> None:
        """All of them, unless one is named."""
        leaving = self._jobs if job is None else [job]
        self._jobs = [other for other in self._jobs if other not in leaving]
        for one in leaving:
            one.dismiss()

    def deliver(self, answer: Answer) -> None:
        self.answer = steadied(answer)


def steadied(answer: Answer) -> Answer:
    """A sum of floats depends on how it was divided. So a long count, shared or not, is rounded to
    digits that this hardly ever changes."""
    if answer.relative_error is None or not isinstance(answer.count, Decimal):
        return answer
    count = decimal_context(_STEADY_DIGITS).normalize(answer.count)
    error = 10.0 ** math.ceil(
        math.log10(answer.relative_error + 0.51 * 10.0 ** (1 - _STEADY_DIGITS))
    )
    return Answer.counted(count, error, answer.satisfiable)
