"""What the samplers with and without weights share: a pilot that predicts their cost."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

from satcount import _native
from satcount.codes.stopping import hits_needed
from satcount.methods.answer import Answer
from satcount.methods.job import Job
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps
from satcount.streams import Stream

_PILOT_HITS = 8
_DEAR_TICKS_A_HIT = 2000


class Piloted(ABC):
    """The pilot has a random stream of its own, so acting on what it sees biases nothing."""

    def __init__(self, job: Job, prepared: Prepared, most_trials: float = math.inf) -> None:
        self._job, self._prepared, self._most_trials = job, prepared, most_trials
        self._hits = hits_needed(job.epsilon, job.delta)
        self._pilot = self._trials(job.stream.child(f"pilot trials {prepared.rung}"))
        self.cost = math.inf
        """The ticks that `answer` is likely to take."""

    @abstractmethod
    def _trials(self, stream: Stream) -> _native.UniformTrials: ...

    @abstractmethod
    def _saw_model(self) -> None: ...

    @abstractmethod
    def answer(self) -> Steps[Answer]: ...

    @property
    def is_barren(self) -> bool:
        """The pilot has settled whole batches without a model."""
        return not self._pilot.hits and self._pilot.trials > 2 << _native.LOG_LANES

    def predict(self, ticks: int) -> float:
        """Sets `cost` by so many ticks of piloting, and returns it."""
        job, meter, pilot = self._job, self._prepared.meter, self._pilot
        before = meter.ticks
        pilot.run(_PILOT_HITS, int(min(self._most_trials, _native.UNLIMITED)), ticks)
        if not pilot.trials:
            return self.cost
        # A batch is paid for in full even if the pilot needed only its first lanes.
        paid_for = pilot.trials if pilot.hits < _PILOT_HITS else max(pilot.trials, pilot.settled)
        ticks_a_trial = (meter.ticks - before) / paid_for
        trials = math.inf
        if pilot.hits:
            self._saw_model()
            if ticks_a_trial * pilot.trials > _DEAR_TICKS_A_HIT * pilot.hits:
                self._hits = hits_needed(job.epsilon, job.delta, are_dear=True)
            trials = self._hits * pilot.trials / pilot.hits
        if (trials := min(trials, self._most_trials)) < _native.UNLIMITED:
            self.cost = ticks_a_trial * max(paid_for, trials)
        return self.cost
