"""A tighter estimate from a rough one, by copies (Stockmeyer 1983; Chakraborty, Meel and Vardi
2021, section 26.2.3.1).

Guarantee: within a factor 1 + epsilon with chance at least 1 - delta. The conjunction of k copies
that share no variable has the k-th power of the count, so the k-th root of an estimate within a
factor c is within c^(1/k).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from satcount import _native
from satcount.codes.families import DENSE
from satcount.codes.rounds import classic_plan
from satcount.core.numerals import logarithm, two_to
from satcount.engine.answer import Answer, zero_count
from satcount.engine.bounds import Bounds
from satcount.engine.context import Context, EstimatePart
from satcount.engine.method import UNWEIGHTED_CNF, Method
from satcount.engine.preprocessor import Preprocessor
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.methods.hashing.approxmc import Hashing
from satcount.methods.hashing.cells import prepare_for_models
from satcount.oracle.native import NativeOracle
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import finish

_ROUGH_FACTOR = 2
_ROUNDING = 1e-7
"""Of the root, which goes through a logarithm."""


def amplifying(
    estimate: Callable[[Question, Resources, Prepared, EstimatePart], int | Fraction], factor: float
) -> Callable[..., Answer]:
    """A method that meets any epsilon, from an estimator that is within `factor` but for delta."""

    def run(context: Context) -> Answer:
        question, bounds, preprocessor = context.question, context.bounds, context.preprocessor
        question.require_unsigned()
        # From this many models on, rounding to a whole number costs a tenth of the tolerance.
        fewest = math.ceil(10 / math.log1p(min(question.accuracy.epsilon, 1)))
        prepared, found = prepare_for_models(preprocessor, preprocessor.at_level(2), fewest)
        if not found:
            return finish(zero_count(prepared))
        if found < fewest and not prepared.problem.is_weighted:
            return Answer.exact(prepared, found)

        log_tolerance = (
            math.log1p(question.accuracy.epsilon) * (1 if question.instance.is_weighted else 0.9)
            - _ROUNDING
        )
        copies = max(1, math.ceil(math.log(factor) / log_tolerance))
        through = f", and to its root through {copies} copies" if copies > 1 else ""
        bounds.notes.append(f"the estimator is proved to a factor {factor:.2f}{through}")
        meter = prepared.meter
        power = Prepared.derived(
            _native.power(prepared.problem, copies, meter), meter, prepared.level
        )
        rough = question.about(power.instance, "copies", factor - 1, question.accuracy.delta)
        total = estimate(rough, context.resources, power, context.estimate_part)
        root = two_to(logarithm(total, 2) / copies) if total else Fraction(0)
        return bounds.estimate(prepared, root, question.accuracy)

    return run


def _by_hashing(
    question: Question, resources: Resources, prepared: Prepared, _: EstimatePart
) -> int:
    bounds, plan = Bounds(question.instance), classic_plan(*question.accuracy[:2])
    hashing = Hashing(question, resources, bounds, plan, DENSE, NativeOracle)
    return int(hashing.run(prepared, Preprocessor(bounds, resources)).real_count)


STOCKMEYER = Method(
    name="stockmeyer",
    run=amplifying(_by_hashing, _ROUGH_FACTOR),
    guarantee="pac",
    accepts=UNWEIGHTED_CNF,
    summary="the root of a rough estimate for several copies of the formula",
    source="Chakraborty, Meel and Vardi 2021, section 26.2.3.1",
)
