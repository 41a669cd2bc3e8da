"""Counting by belief propagation (Kroc, Sabharwal and Selman 2008).

`bpcount` only lets it guide the decimation, so its lower bound is above the truth with chance at
most delta. `bethe` takes its word for the count, and has no guarantee.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count

from satcount import _native
from satcount.methods.answer import Answer
from satcount.methods.hashing.cells import first_models
from satcount.methods.job import Job
from satcount.methods.method import UNPROJECTED_CNF, UNWEIGHTED_CNF, Method
from satcount.methods.sampling.decimation import OPTIONS, SOURCE, Coin, Splits, lower_bound
from satcount.numerals import two_to
from satcount.option import Option
from satcount.streams import Stream

# With less, the messages swing to extremes on formulas with many short cycles.
DAMPING = Option("damping", 0.9, "the share of each old message that stays", least=0, most=0.99)
_MOST_SWEEPS = 1000


@dataclass(frozen=True)
class Belief:
    damping: float

    def start(self, state: _native.Decimation, stream: Stream) -> Splits:
        seeds = (stream.child(step).seed() for step in count())
        return lambda how_many: state.splits_by_belief(how_many, self.damping, next(seeds))


def _bethe(job: Job) -> Answer:
    prepared = job.prepare()
    if first_models(job, prepared, 1, 20 * prepared.allowance) == (0, True):
        return Answer.exact(0)
    beliefs = _native.Beliefs(prepared.clausal, prepared.meter)
    if not beliefs.run(job.options[DAMPING.name], _MOST_SWEEPS, 1e-10):
        job.notes.append(f"the messages had not settled after {_MOST_SWEEPS} sweeps")
    # Messages that diverge can give any figure at all.
    log2 = min(max(beliefs.log2_count(), -2), prepared.support_size)
    return job.guess(round(two_to(log2)) * prepared.factor)


BPCOUNT = Method(
    name="bpcount",
    run=lambda job: lower_bound(job, Belief(job.options[DAMPING.name]), Coin.BIASED),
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
