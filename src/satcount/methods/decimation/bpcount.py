"""Counting by belief propagation (Kroc, Sabharwal and Selman 2008).

`bpcount` only lets it guide the decimation, so its lower bound is above the truth with chance at
most delta. `bethe` takes its word for the count, and has no guarantee.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count

from satcount import _native
from satcount.core import tuning
from satcount.core.numerals import two_to
from satcount.core.option import Option
from satcount.engine.answer import Answer
from satcount.engine.context import Context
from satcount.engine.method import UNPROJECTED_CNF, UNWEIGHTED_CNF, Method
from satcount.methods.decimation.trials import OPTIONS, SOURCE, Coin, Decimator, Splits
from satcount.methods.hashing.cells import first_models
from satcount.runtime.streams import Stream

# With less, the messages swing to extremes on formulas with many short cycles.
DAMPING = Option("damping", 0.9, "the share of each old message that stays", least=0, most=0.99)


@dataclass(frozen=True)
class Belief:
    damping: float

    def start(self, state: _native.Decimation, stream: Stream) -> Splits:
        seeds = (stream.child(step).seed() for step in count())
        return lambda how_many: state.splits_by_belief(how_many, self.damping, next(seeds))


def _bpcount(context: Context) -> Answer:
    question = context.question
    guide = Belief(question.options[DAMPING.name])
    return Decimator(
        question, context.resources, context.preprocessor, context.count_part
    ).lower_bound(guide, Coin.BIASED)


def _bethe(context: Context) -> Answer:
    bounds = context.bounds
    prepared = context.preprocessor.at_level(0)
    if first_models(bounds, prepared, 1, 20 * prepared.time_slice) == (0, True):
        return Answer.exact(prepared, 0)
    beliefs = _native.Beliefs(prepared.clausal, prepared.meter)
    if not beliefs.run(context.option("damping"), tuning.belief_sweeps, 1e-10):
        bounds.notes.append(f"the messages had not settled after {tuning.belief_sweeps} sweeps")
    if (log2 := beliefs.log2_count()) < -1:
        bounds.notes.append(
            "belief propagation gives less than one model, so this figure says nothing: "
            "use the method bpcount"
        )
    # Messages that diverge can give any figure at all.
    return bounds.guess(prepared, two_to(min(max(log2, -2), prepared.support_size)))


BPCOUNT = Method(
    name="bpcount",
    run=_bpcount,
    guarantee="bounds",
    accepts=UNWEIGHTED_CNF,
    summary="a lower bound from decisions that belief propagation finds balanced",
    source=f"{SOURCE}.2",
    options=(DAMPING, *OPTIONS),
)

BETHE = Method(
    name="bethe",
    run=_bethe,
    guarantee="heuristic",
    accepts=UNPROJECTED_CNF,
    summary="an estimate from one fixed point of belief propagation",
    source=f"{SOURCE}.2",
    options=(DAMPING,),
)
