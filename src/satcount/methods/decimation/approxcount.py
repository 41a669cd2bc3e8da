"""An estimate from the shares of sampled models (Wei and Selman 2005).

Guarantee: none. It trusts the samples to be uniform, and they need not be.
"""

from __future__ import annotations

from satcount.codes.tails import median
from satcount.core.numerals import two_to
from satcount.engine.answer import Answer
from satcount.engine.context import Context
from satcount.engine.method import UNPROJECTED_CNF, Method
from satcount.methods.decimation.samplecount import SAMPLES, Samples
from satcount.methods.decimation.trials import OPTIONS, SOURCE, Coin, Decimator

_TRIALS = 5


def _run(context: Context) -> Answer:
    preprocessor = context.preprocessor
    decimator = Decimator(context.question, context.resources, preprocessor, context.count_part)
    found = decimator.run(Samples(context.option("samples"), pairs=False), Coin.MAJORITY, _TRIALS)
    if isinstance(found, Answer):
        return found
    prepared, estimates = found
    return preprocessor.bounds.guess(prepared, two_to(median(estimates)))


APPROXCOUNT = Method(
    name="approxcount",
    run=_run,
    guarantee="heuristic",
    accepts=UNPROJECTED_CNF,
    summary="an estimate from models that local search samples",
    source=f"{SOURCE}.1",
    options=(SAMPLES, *OPTIONS),
)
