"""Weights as numbers of models, by chain formulas (Chakraborty, Fried, Meel and Vardi 2015; Dudek,
Fried and Meel 2020).

A variable whose weights are as a to b gets fresh variables, which may spell a numbers if it is true
and b if it is false. Guarantee: within a factor 1 + epsilon with chance at least 1 - delta. A ratio
is rounded to a short one where that changes every model's weight by little, and the estimate gets
what is left of epsilon.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache

from satcount.methods.answer import Answer
from satcount.methods.exact.counting import no_weighty_model
from satcount.methods.job import Job
from satcount.methods.method import ANY_CNF, Method
from satcount.methods.unweighted import estimate_unweighted
from satcount.methods.weighted.gadgets import Gadgets, at_most
from satcount.numerals import simplest
from satcount.prepare.export import extended
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps, finish

_SHARE_FOR_ROUNDING = 0.25


@lru_cache(maxsize=4096)
def short_ratio(ratio: Fraction, slack: float) -> Fraction:
    """With the fewest bits below the bar that is within a factor 1 + slack of a ratio up to 1."""
    bits = max(0, ratio.denominator.bit_length() - ratio.numerator.bit_length() - 1)
    while True:
        short = ratio.limit_denominator(1 << bits)
        if short and max(short / ratio, ratio / short) - 1 <= slack:
            return short
        bits += 1


def estimate_by_chains(job: Job, prepared: Prepared) -> Steps[Answer]:
    problem, weights = prepared.problem, prepared.problem.weights()
    slack = _SHARE_FOR_ROUNDING * math.log1p(min(job.epsilon, 1)) / max(1, len(weights))
    gadgets, shown = Gadgets(problem.num_vars), problem.support()
    heavier = denominators = 1
    log_errors = [0.0, 0.0]
    for var, (yes, no) in weights:
        job.budget.check()
        heavy, ratio = var if yes > no else -var, Fraction(min(yes, no), max(yes, no))
        short = short_ratio(ratio, slack)
        log_errors[short > ratio] += abs(math.log1p(short / ratio - 1))
        bits = gadgets.fresh((short.denominator - 1).bit_length())
        gadgets.clauses += at_most(bits, short.denominator - 1) + at_most(
            bits, short.numerator - 1, [heavy]
        )
        shown += bits
        heavier, denominators = heavier * max(yes, no), denominators * short.denominator

    epsilon = math.expm1(math.log1p(job.epsilon) - max(log_errors)) * (1 - 1e-9)
    plain = job.part(
        "chains",
        epsilon=epsilon,
        formula=extended(problem, gadgets.num_vars, shown, prepared.meter, gadgets.clauses),
    )
    job.trace(f"chain formulas add {gadgets.num_vars - problem.num_vars} variables")
    answer = yield from estimate_unweighted(plain, plain.prepare(meter=prepared.meter))
    if not answer.count:
        return (yield from no_weighty_model(job, prepared))
    count = Fraction(answer.real_count) * heavier / denominators * prepared.factor
    if answer.guarantee == "exact" and not any(log_errors):
        return Answer.counted(simplest(count), None, True)
    return job.estimate(count)


def _run(job: Job) -> Answer:
    job.require_no_negative_weight()
    return finish(estimate_by_chains(job, job.escalate(job.prepare())))


CHAIN = Method(
    name="chain",
    run=_run,
    guarantee="pac",
    accepts=ANY_CNF,
    summary="turns weights into numbers of models, and estimates those",
    source="Chakraborty, Meel and Vardi 2021, section 26.5.2",
)
