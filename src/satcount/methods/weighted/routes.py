"""A PAC estimate of a weighted CNF formula: by sampling where that is affordable, else by chains.

Pilots on their own random streams choose, and the chosen route runs to its end.
"""

from __future__ import annotations

from satcount.methods.answer import Answer
from satcount.methods.exact.counting import no_weighty_model
from satcount.methods.job import Job
from satcount.methods.weighted.chain import estimate_by_chains
from satcount.methods.weighted.sampling import WeightedSampling
from satcount.prepare.schedule import Prepared
from satcount.steps import TICKS_A_SECOND, Steps

_PATIENCE = 16
_FEW_WEIGHTS = 30
"""Each weight adds several variables to the hash, so with more, sampling gets longer to prove
itself."""


def estimate_weighted(
    job: Job, prepared: Prepared, *, only_sampling: bool = False
) -> Steps[Answer]:
    best: WeightedSampling | None = None
    while prepared.problem.is_weighted:
        allowance = prepared.allowance
        sampling = WeightedSampling(job, prepared)
        if sampling.predict(allowance) < (best.cost if best else float("inf")):
            best = sampling
        if best and best.cost <= _PATIENCE * allowance:
            job.trace("sampling by the weights is affordable")
            job.outlook.expect_end(prepared.meter, best.cost + allowance)
            yield
            return (yield from best.answer())
        yield
        is_few = len(prepared.problem.weights()) <= _FEW_WEIGHTS and prepared.effort > 0
        if not only_sampling and (is_few or (best is None and allowance > 2 * TICKS_A_SECOND)):
            break
        if (
            not job.bounds.satisfiable
            and prepared.problem.copy().decide(allowance, prepared.meter) is False
        ):
            return (yield from no_weighty_model(job, prepared))
        prepared = job.escalate(prepared)
    return (yield from estimate_by_chains(job, prepared))
