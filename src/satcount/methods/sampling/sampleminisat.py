"""Importance sampling over the backtrack-free search space (Gogate and Dechter 2007).

A trial tosses a fair coin wherever both branches have a model, so it weighs 2^d after d tosses. The
estimate is the mean weight. Guarantee: none for the estimate. With exact weights, the lower bound
is above the truth with chance at most delta.
"""

from __future__ import annotations

from dataclasses import replace

from satcount import _native
from satcount.methods.answer import Answer
from satcount.methods.job import Job
from satcount.methods.method import UNWEIGHTED_CNF, Method
from satcount.methods.sampling.decimation import OPTIONS, SOURCE, Coin, Splits, decimate
from satcount.numerals import two_to
from satcount.option import Option
from satcount.streams import Stream


class InOrder:
    def start(self, state: _native.Decimation, stream: Stream) -> Splits:
        return state.splits_in_order


def _run(job: Job) -> Answer:
    has_exact_weights = job.options["exact_weights"]
    found = decimate(job, InOrder(), Coin.FAIR if has_exact_weights else Coin.UNCHECKED)
    if isinstance(found, Answer):
        return found
    prepared, estimates = found
    guess = job.guess(round(sum(map(two_to, estimates)) / len(estimates)) * prepared.factor)
    if not has_exact_weights:
        return guess
    job.notes.append("the count is an estimate: only the interval is promised")
    return replace(job.bounds.answer(), count=guess.count)


SAMPLEMINISAT = Method(
    name="sampleminisat",
    run=_run,
    guarantee="bounds",
    accepts=UNWEIGHTED_CNF,
    summary="an estimate and a lower bound from random paths that never backtrack",
    source=f"{SOURCE}.1",
    options=(
        Option("exact_weights", True, "prove that the branch not taken has a model"),
        *OPTIONS,
    ),
)
