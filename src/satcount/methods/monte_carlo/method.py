"""Independent assignments, until the k-th model.

Guarantee: within a factor 1 + epsilon with chance at least 1 - delta; `codes.stopping` has the
proof.
"""

from __future__ import annotations

import math

from satcount.core import tuning
from satcount.engine.answer import Answer, zero_count
from satcount.engine.context import Context
from satcount.engine.method import EVERYTHING, Method
from satcount.methods.dnf.karp_luby import sample_dnf
from satcount.methods.monte_carlo.piloted import Piloted
from satcount.methods.monte_carlo.uniform import Sampling
from satcount.methods.monte_carlo.weighted import WeightedSampling
from satcount.methods.weighted.chain import estimate_by_chains
from satcount.runtime.steps import finish


def _run(context: Context) -> Answer:
    question, resources, bounds, preprocessor = (
        context.question,
        context.resources,
        context.bounds,
        context.preprocessor,
    )
    question.require_unsigned()
    if question.instance.formula.is_dnf:
        return sample_dnf(context)
    prepared, is_weighted = preprocessor.at_level(0), question.instance.is_weighted
    best: Piloted | None = None
    while prepared.problem.is_weighted or not is_weighted:
        ticks = prepared.time_slice
        sampling = (WeightedSampling if is_weighted else Sampling)(question, bounds, prepared)
        if sampling.predict(ticks) < (best.cost if best and is_weighted else math.inf):
            best = sampling
        if best and best.cost <= tuning.estimate_cost_limit * ticks / (1 if is_weighted else 2):
            return finish(best.answer())
        # No number of misses would show that there is no model.
        if (
            not bounds.satisfiable
            and prepared.problem.copy().decide(ticks, prepared.meter) is False
        ):
            return finish(zero_count(prepared))
        prepared = preprocessor.next_level(prepared)
    return finish(estimate_by_chains(question, resources, bounds, prepared, context.estimate_part))


MONTE_CARLO = Method(
    name="monte-carlo",
    run=_run,
    guarantee="pac",
    accepts=EVERYTHING,
    summary="tests random assignments, 512 at a time; for formulas dense on their support",
    source="Chakraborty, Meel and Vardi 2021, section 26.4.1",
)
