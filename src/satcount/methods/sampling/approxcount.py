"""An estimate from the shares of sampled models (Wei and Selman 2005).

Guarantee: none. It trusts the samples to be uniform, and they need not be.
"""

from __future__ import annotations

from satcount.codes.tails import median
from satcount.methods.answer import Answer
from satcount.methods.job import Job
from satcount.methods.method import UNPROJECTED_CNF, Method
from satcount.methods.sampling.decimation import OPTIONS, SOURCE, Coin, decimate
from satcount.methods.sampling.samplecount import SAMPLES, Samples
from satcount.numerals import two_to

_TRIALS = 5


def _run(job: Job) -> Answer:
    found = decimate(job, Samples(job.options[SAMPLES.name], pairs=False), Coin.MAJORITY, _TRIALS)
    if isinstance(found, Answer):
        return found
    prepared, estimates = found
    return job.guess(round(two_to(median(estimates))) * prepared.factor)


APPROXCOUNT = Method(
    name="approxcount",
    run=_run,
    guarantee="heuristic",
    accepts=UNPROJECTED_CNF,
    summary="an estimate from models that local search samples",
    source=f"{SOURCE}.1",
    options=(SAMPLES, *OPTIONS),
)
