"""Lower bounds by decimation on what is most balanced in sampled models (Gomes, Hoffmann, Sabharwal
and Selman 2007).

Guarantee: the bound is above the truth with chance at most delta, however poor the samples are.
"""

from __future__ import annotations

from dataclasses import dataclass

from satcount import _native
from satcount.core.option import Option
from satcount.engine.answer import Answer
from satcount.engine.context import Context
from satcount.engine.method import UNWEIGHTED_CNF, Method
from satcount.methods.decimation.trials import OPTIONS, SOURCE, Coin, Decimator, Splits
from satcount.runtime.streams import Stream

SAMPLES = Option("samples", 64, "models that guide each decision", least=2, most=500)


@dataclass(frozen=True)
class Samples:
    """From SampleSat, or from a randomised solver where local search finds no model."""

    count: int
    pairs: bool

    def start(self, state: _native.Decimation, stream: Stream) -> Splits:
        return _native.SampleGuide(state, self.count, self.pairs, stream.seed()).splits


def _run(context: Context) -> Answer:
    question = context.question
    guide = Samples(question.options[SAMPLES.name], question.options["equivalences"])
    coin = Coin.BIASED if question.options["biased_coin"] else Coin.FAIR
    return Decimator(
        question, context.resources, context.preprocessor, context.count_part
    ).lower_bound(guide, coin)


SAMPLECOUNT = Method(
    name="samplecount",
    run=_run,
    guarantee="bounds",
    accepts=UNWEIGHTED_CNF,
    summary="a lower bound from decisions that sampled models find balanced",
    source=f"{SOURCE}.2",
    options=(
        SAMPLES,
        Option("equivalences", True, "also split on whether two variables are equal"),
        Option("biased_coin", True, "follow the samples' shares, rather than a fair coin"),
        *OPTIONS,
    ),
)
