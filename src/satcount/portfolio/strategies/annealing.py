"""A probabilistic lower bound and a guess from population annealing, ever more slowly cooled."""

from __future__ import annotations

from itertools import pairwise

from satcount.engine.answer import Answer
from satcount.engine.unbiased import Unbiased
from satcount.methods.population.annealing import Annealing
from satcount.portfolio.strategy import GroupContext, Role, Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps, Task

_FIRST_STEP = 2.0
"""A large formula gets a poor bound soon, and a small one loses little by it."""


class PopulationAnnealing(Strategy[Answer]):
    name, role = "annealing", Role.BOUND
    _annealing: Annealing | None = None
    _schedule: list[float] | None = None

    def __init__(self, context: GroupContext) -> None:
        super().__init__(context)
        delta = context.question.accuracy.delta
        self._estimates = Unbiased(context.bounds, self.name, delta, is_improving=True)
        self._step, self._rounds = 2 * _FIRST_STEP, 0

    def run(self, prepared: Prepared) -> Steps[None]:
        context, meter = self.context, prepared.meter
        if self._annealing is None:
            # Preprocessing resolves away the groups that move as one, so less of it is better.
            usable = (p for p in (context.first, prepared) if p and not p.problem.num_hidden)
            if (earliest := next(usable, None)) is None:
                meter.charge(prepared.time_slice)
                return
            self._annealing = Annealing(earliest)
        annealing, self._rounds = self._annealing, self._rounds + 1
        stream = context.question.stream.child(f"{self.name} {self._rounds}")
        if self._schedule is None:
            self._step /= 2
            self._schedule = yield from annealing.pilot(self._step, stream)
            if self._schedule is not None:
                context.bounds.saw_models(annealing.prepared)
            return
        trial = Task(annealing.trial(self._schedule, stream), meter)
        self._estimates.add(annealing.prepared, (yield from trial.to_its_end()))
        if self._estimates.wants_longer_trials(trial.ticks, meter.ticks):
            self._step /= 2
            steps = pairwise([0, *self._schedule])
            self._schedule = [beta for low, high in steps for beta in ((low + high) / 2, high)]

    def achieved(self) -> Facts:
        return {"trials": self._estimates.trials, "step": self._step}
