"""Importance sampling over the backtrack-free search space (Gogate and Dechter 2007).

A trial tosses a fair coin wherever both branches have a model, so it weighs 2^d after d tosses. The
estimate is the mean weight. Guarantee: none for the estimate. With exact weights, the lower bound
is above the truth with chance at most delta.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from satcount import _native
from satcount.core.numerals import two_to
from satcount.core.option import Option
from satcount.engine.answer import Answer
from satcount.engine.context import Context
from satcount.engine.method import UNWEIGHTED_CNF, Method
from satcount.methods.decimation.trials import OPTIONS, SOURCE, Coin, Decimator, Splits
from satcount.runtime.streams import Stream


class InOrder:
    def start(self, state: _native.Decimation, stream: Stream) -> Splits:
        return state.splits_in_order


def _run(context: Context) -> Answer:
    question, preprocessor = context.question, context.preprocessor
    has_exact_weights = question.options["exact_weights"]
    decimator, bounds = (
        Decimator(question, context.resources, preprocessor, context.count_part),
        preprocessor.bounds,
    )
    found = decimator.run(InOrder(), Coin.FAIR if has_exact_weights else Coin.UNCHECKED)
    if isinstance(found, Answer):
        return found
    prepared, estimates = found
    guess = bounds.guess(prepared, Fraction(sum(map(two_to, estimates)), len(estimates)))
    if not has_exact_weights:
        return guess
    bounds.notes.append("the count is an estimate: only the interval is promised")
    return replace(bounds.answer(), count=guess.count)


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
