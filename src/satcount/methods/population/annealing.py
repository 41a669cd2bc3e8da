"""Population annealing (Hukushima and Iba 2003). It needs no first model.

Random assignments are cooled step by step, with the number of false clauses as their energy. The
product of the steps' mean weights, times the share of models at the end, estimates the count.

Guarantee: a lower bound at confidence 1 - delta. A pilot fixes the temperatures, so each trial is
unbiased, and `codes.markov` applies. When to resample may follow the trial's own weights, since
resampling keeps the mean at whatever moment it is done.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from satcount import _native
from satcount.codes.markov import usual_trials
from satcount.core.option import TRIALS, Option
from satcount.engine.answer import Answer, zero_count
from satcount.engine.context import Context
from satcount.engine.method import Method
from satcount.engine.unbiased import Unbiased
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, finish
from satcount.runtime.streams import Stream

STEP = Option("step", 0.1, "how fast to cool; half of it takes twice as long", least=1e-6, most=1)
_PARTICLES = 1 << _native.LOG_LANES
_COLDEST = 60.0
_TICKS_A_STEP = 1000
"""Python's own work, which matters on a small formula."""


class Annealing:
    def __init__(self, prepared: Prepared) -> None:
        """The problem must have no hidden variable."""
        self.prepared = prepared
        self._population = _native.Population(prepared.clausal, prepared.meter)

    def pilot(self, step: float, stream: Stream) -> Steps[list[float] | None]:
        """Inverse temperatures at which the weights spread by about `step` each time, up to where
        half the particles are models. None if it found no model."""
        population, schedule = self._population, list[float]()

        def adapted() -> Iterator[float]:
            beta = 0.0
            while population.share_of_models < 0.5 and beta < _COLDEST:
                beta += step / max(population.energy_deviation, 2 / max(beta, 2))
                schedule.append(beta)
                yield beta

        return schedule if (yield from self.trial(adapted(), stream)) > -math.inf else None

    def trial(self, schedule: Iterable[float], stream: Stream) -> Steps[float]:
        """log2 of an estimate."""
        population = self._population
        population.restart(stream.seed())
        for beta in schedule:
            population.cool_to(beta)
            if population.effective_size < _PARTICLES / 2:
                population.resample()
            population.sweep()
            self.prepared.meter.charge(_TICKS_A_STEP)
            yield
        return population.log2_count


def _run(context: Context) -> Answer:
    question, bounds = context.question, context.bounds
    question.require_unsigned()
    # More preprocessing would resolve away the groups that move as one.
    prepared = context.preprocessor.at_level(0)
    if prepared.problem.unsatisfiable:
        return finish(zero_count(prepared))
    annealing, delta = Annealing(prepared), question.accuracy.delta
    schedule = finish(annealing.pilot(context.option(STEP.name), question.stream.child("pilot")))
    if schedule is None:
        has_model = prepared.problem.copy().decide(prepared.time_slice, prepared.meter)
        if has_model is False:
            return finish(zero_count(prepared))
        bounds.saw_models(prepared, bool(has_model))
        bounds.notes.append("the pilot found no model: a smaller step may find one")
        return bounds.answer()
    bounds.saw_models(prepared)
    estimates = Unbiased(bounds, "annealing", delta)
    for number in range(context.option(TRIALS.name) or usual_trials(delta)):
        estimates.add(prepared, finish(annealing.trial(schedule, question.stream.child(number))))
    return bounds.answer()


ANNEALING = Method(
    name="annealing",
    run=_run,
    guarantee="bounds",
    accepts=("cnf", "weighted", "xor"),
    summary="a lower bound and a guess from cooling random assignments; needs no first model",
    source="Hukushima and Iba 2003",
    options=(STEP, TRIALS),
)
