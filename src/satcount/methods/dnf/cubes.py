"""What the DNF estimators share: loading, the trivial cases, and turning a probability into a
count."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from satcount import _native
from satcount.core.numerals import exact_binary
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.context import Context
from satcount.runtime.streams import Stream

SOURCE = "Chakraborty, Meel and Vardi 2021, section 26.4"
_ROUNDING = Fraction(1, 10**6)
"""Above the relative error of sums and products over any formula within the limits."""


class Cubes(NamedTuple):
    dnf: _native.Dnf
    meter: _native.Meter
    sum: Fraction
    """The cubes' probabilities add up to this."""
    epsilon: float
    """What is left of the tolerance after rounding."""
    delta: float
    stream: Stream


def _after_rounding(epsilon: float, bounds: Bounds) -> float:
    if bounds.instance.is_weighted:
        return float((1 + epsilon) / (1 + _ROUNDING) - 1)
    # Rounding to a whole number either lands on the count, or at most doubles the error.
    least = min(int(bounds.lower or 1), 1 << 19)
    return max((1 + epsilon) / (1 + 1 / least) - 1, epsilon / (2.001 * (1 + epsilon)))


def estimating(
    probability: Callable[[Cubes], Fraction],
) -> Callable[[Context], Answer]:
    """A method, from a function that estimates the formula's probability."""

    def run(context: Context) -> Answer:
        question, bounds = context.question, context.bounds
        question.require_unsigned()
        instance, accuracy, meter = (
            question.instance,
            question.accuracy,
            context.resources.budget.meter(),
        )
        dnf = instance.load_with(_native.load_dnf, meter)
        if not dnf.num_cubes:
            return Answer.counted(0, None, dnf.satisfiable)
        total, cubes_sum = exact_binary(*dnf.total), exact_binary(*dnf.sum)
        slack = _ROUNDING * instance.is_weighted
        bounds.at_least(instance, total * exact_binary(*dnf.largest) * (1 - slack))
        bounds.at_most(
            instance, total * min(Fraction(1), cubes_sum * (1 + _ROUNDING)) * (1 + slack)
        )
        if instance.is_weighted:
            bounds.at_most(instance, exact_binary(*dnf.total_weight))
        epsilon = _after_rounding(accuracy.epsilon, bounds)
        cubes = Cubes(dnf, meter, cubes_sum, epsilon, accuracy.delta, question.stream)
        return bounds.estimate(instance, total * probability(cubes), accuracy)

    return run
