"""An estimate from the shares of sampled models (Wei and Selman 2005).

Guarantee: none. It trusts the samples to be uniform, and they need not be.
"""

from __future__ import annotations

from satcount.codes.tails import median
from satcount.core.numerals import two_to
from satcount.engine.answer import Answer
from satcount.engine.method import UNPROJECTED_CNF, CountPart, Method
from satcount.engine.preprocessor import Preprocessor
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.methods.sampling.decimation import OPTIONS, SOURCE, Coin, Decimator
from satcount.methods.sampling.samplecount import SAMPLES, Samples

_TRIALS = 5


def _run(
    question: Question,
    resources: Resources,
    preprocessor: Preprocessor,
    count_part: CountPart,
    samples: int,
) -> Answer:
    decimator = Decimator(question, resources, preprocessor, count_part)
    found = decimator.run(Samples(samples, pairs=False), Coin.MAJORITY, _TRIALS)
    if isinstance(found, Answer):
        return found
    prepared, estimates = found
    return preprocessor.ledger.guess(prepared, two_to(median(estimates)))


APPROXCOUNT = Method(
    name="approxcount",
    run=_run,
    guarantee="heuristic",
    accepts=UNPROJECTED_CNF,
    summary="an estimate from models that local search samples",
    source=f"{SOURCE}.1",
    options=(SAMPLES, *OPTIONS),
)
