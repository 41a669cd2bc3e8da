"""A statistical upper bound from the depths at which a solver finds models (Kroc, Sabharwal and
Selman 2008).

With random signs and no restarts, a model found under d decisions was reached with chance about
2^-d at least, so the mean of 2^d is about the count or more. Rare deep runs carry that mean, so it
cannot be read off a sample. If d is normal, the logarithm of the mean is mu + sigma^2 / 2, and the
sample bounds both terms, each with half of delta.

Guarantee: statistical. Normality is tested, not proved; where the test rejects it there is no
bound.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean, variance

from satcount import _native
from satcount.codes.normal_samples import chi_square_below, shapiro_wilk, student_above
from satcount.core.numerals import two_to
from satcount.core.option import Option
from satcount.engine.answer import Answer
from satcount.engine.context import Context
from satcount.engine.method import UNPROJECTED_CNF, Method
from satcount.methods.decimation.trials import SOURCE
from satcount.prepare.prepared import Prepared

_SIGNIFICANCE = 0.05
_LARGEST_DELTA = 0.01
"""The mean lies far out in the tail, where a sample that passes the test can still mislead. With
the margin for delta 0.2, the bound was below the truth on Latin squares of order 10 and 11."""


def _depth(prepared: Prepared, seed: int) -> int | None:
    return _native.model_depth(prepared.problem, seed, prepared.meter)


def objection(depths: Sequence[int]) -> str | None:
    """Why the depths do not look normal."""
    if len(set(depths)) < 3:
        return "they take fewer than three values"
    chance = shapiro_wilk(depths)
    return (
        f"the Shapiro-Wilk test rejects that (p = {chance:.2g})" if chance < _SIGNIFICANCE else None
    )


def log2_mean_at_most(depths: Sequence[float], delta: float) -> float:
    freedom, spread = len(depths) - 1, variance(depths)
    mean = fmean(depths) + student_above(delta / 2, freedom) * math.sqrt(spread / len(depths))
    return mean + math.log(2) / 2 * spread * freedom / chi_square_below(delta / 2, freedom)


def _run(context: Context) -> Answer:
    question, resources, bounds = context.question, context.resources, context.bounds
    prepared, depths = context.preprocessor.at_level(0), []
    seeds = (question.stream.child(number).seed() for number in range(question.options["trials"]))
    for depth in resources.spread(_depth, prepared, seeds):
        if depth is None:
            return Answer.exact(prepared, 0)
        bounds.at_least(prepared, 1)
        depths.append(depth)
    if why := objection(depths):
        bounds.notes.append(
            f"no statistical bound: it needs the decision depths to be normal, but {why}"
        )
        return bounds.answer()
    log2 = min(
        log2_mean_at_most(depths, min(question.accuracy.delta, _LARGEST_DELTA)),
        prepared.support_size,
    )
    bounds.at_most(prepared, two_to(log2), is_probabilistic=True)
    answer = bounds.answer()
    return answer if answer.confidence == 1 else replace(answer, guarantee="statistical")


MINICOUNT = Method(
    name="minicount",
    run=_run,
    guarantee="statistical",
    accepts=UNPROJECTED_CNF,
    summary="an upper bound from the depths at which a solver finds models",
    source=f"{SOURCE}.2",
    options=(Option("trials", 100, "solver runs", least=10, most=5000),),
)
