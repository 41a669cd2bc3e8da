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
from typing import NamedTuple

from satcount.core import tuning
from satcount.core.numerals import simplest
from satcount.engine.answer import Answer, zero_count
from satcount.engine.bounds import Bounds
from satcount.engine.context import Context, EstimatePart
from satcount.engine.method import ANY_CNF, Method
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.methods.weighted.gadgets import Gadgets, at_most
from satcount.prepare.export import extended
from satcount.prepare.prepared import Instance, Prepared
from satcount.runtime.steps import Steps, finish


@lru_cache(maxsize=4096)
def short_ratio(ratio: Fraction, slack: float) -> Fraction:
    """With the fewest bits below the bar that is within a factor 1 + slack of a ratio up to 1."""
    bits = max(0, ratio.denominator.bit_length() - ratio.numerator.bit_length() - 1)
    while True:
        short = ratio.limit_denominator(1 << bits)
        if short and max(short / ratio, ratio / short) - 1 <= slack:
            return short
        bits += 1


class Chained(NamedTuple):
    plain: Instance
    """It has no weights. Its first variables are the problem's."""
    unit: Fraction
    """The weight that each of its models stands for."""
    log_errors: list[float]
    """How far rounding may have lowered, and raised, the weight of a model."""


def chained(prepared: Prepared, epsilon: float) -> Chained:
    """The rounding takes a part of this tolerance."""
    problem, weights = prepared.problem, prepared.problem.weights()
    slack = tuning.chain_rounding * math.log1p(min(epsilon, 1)) / max(1, len(weights))
    gadgets, shown = Gadgets(problem.num_vars), problem.support()
    heavier = denominators = 1
    log_errors = [0.0, 0.0]
    for var, (yes, no) in weights:
        prepared.meter.poll()
        heavy, ratio = var if yes > no else -var, Fraction(min(yes, no), max(yes, no))
        short = short_ratio(ratio, slack)
        if short != ratio:  # an error that underflows must still show that there was one
            log_errors[short > ratio] += max(abs(math.log1p(short / ratio - 1)), math.ulp(0))
        bits = gadgets.fresh((short.denominator - 1).bit_length())
        gadgets.clauses += at_most(bits, short.denominator - 1)
        gadgets.clauses += at_most(bits, short.numerator - 1, [heavy])
        shown += bits
        heavier, denominators = heavier * max(yes, no), denominators * short.denominator
    plain = extended(prepared, gadgets.num_vars, shown, gadgets.clauses)
    return Chained(plain, Fraction(heavier, denominators), log_errors)


def estimate_by_chains(
    question: Question,
    resources: Resources,
    bounds: Bounds,
    prepared: Prepared,
    estimate_part: EstimatePart,
) -> Steps[Answer]:
    plain, unit, log_errors = chained(prepared, question.accuracy.epsilon)
    epsilon = math.expm1(math.log1p(question.accuracy.epsilon) - max(log_errors)) * (1 - 1e-9)
    part = question.about(plain, "chains", epsilon, question.accuracy.delta)
    answer = yield from estimate_part(part, resources, prepared.meter)
    if not answer.count:
        return (yield from zero_count(prepared))
    count = Fraction(answer.real_count) * unit
    if answer.guarantee == "exact" and not any(log_errors):
        return Answer.counted(simplest(count * prepared.factor), None, True)
    return bounds.estimate(prepared, count, question.accuracy)


def _run(context: Context) -> Answer:
    question = context.question
    question.require_unsigned()
    prepared = context.preprocessor.at_level(1)
    return finish(
        estimate_by_chains(
            question, context.resources, context.bounds, prepared, context.estimate_part
        )
    )


CHAIN = Method(
    name="chain",
    run=_run,
    guarantee="pac",
    accepts=ANY_CNF,
    summary="turns weights into numbers of models, and estimates those",
    source="Chakraborty, Meel and Vardi 2021, section 26.5.2",
)
