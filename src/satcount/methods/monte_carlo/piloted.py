"""What the samplers with and without weights share: a pilot that predicts their cost."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

from satcount import _native
from satcount.codes.stopping import hits_needed
from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.question import Question
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps
from satcount.runtime.streams import Stream


class Piloted(ABC):
    """The pilot has a random stream of its own, so acting on what it sees biases nothing."""

    def __init__(
        self, question: Question, bounds: Bounds, prepared: Prepared, most_trials: float = math.inf
    ) -> None:
        self._question, self._bounds, self._prepared = question, bounds, prepared
        self._most_trials = most_trials
        self._hits = hits_needed(question.accuracy.epsilon, question.accuracy.delta)
        self._pilot = self._trials(question.stream.child(f"pilot trials {prepared.stage}"))
        self.cost = math.inf
        """The ticks that `answer` is likely to take."""

    @abstractmethod
    def _trials(self, stream: Stream) -> _native.UniformTrials: ...

    @abstractmethod
    def answer(self) -> Steps[Answer]: ...

    @property
    def found_no_model(self) -> bool:
        """The pilot has settled whole batches without a model."""
        return not self._pilot.hits and self._pilot.trials > 2 << _native.LOG_LANES

    def predict(self, ticks: int) -> float:
        """Sets `cost` by so many ticks of piloting, and returns it."""
        meter, pilot, enough = self._prepared.meter, self._pilot, tuning.sampling_pilot_hits
        before = meter.ticks
        pilot.run(enough, int(min(self._most_trials, _native.UNLIMITED)), ticks)
        if not pilot.trials:
            return self.cost
        # A batch is paid for in full even if the pilot needed only its first lanes.
        paid_for = pilot.trials if pilot.hits < enough else max(pilot.trials, pilot.settled)
        ticks_a_trial = (meter.ticks - before) / paid_for
        trials = math.inf
        if pilot.hits:
            self._bounds.saw_models(self._prepared)
            if ticks_a_trial * pilot.trials > tuning.expensive_hit * pilot.hits:
                self._hits = hits_needed(*self._question.accuracy[:2], are_expensive=True)
            trials = self._hits * pilot.trials / pilot.hits
        if (trials := min(trials, self._most_trials)) < _native.UNLIMITED:
            self.cost = ticks_a_trial * max(paid_for, trials)
        return self.cost
