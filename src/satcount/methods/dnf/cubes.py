"""What the DNF estimators share: loading, the trivial cases, and turning a probability into a
count."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from satcount import _native
from satcount.methods.answer import Answer
from satcount.methods.job import Job
from satcount.numerals import exact_binary
from satcount.prepare.schedule import load_cubes

SOURCE = "Chakraborty, Meel and Vardi 2021, section 26.4"
_ROUNDING = Fraction(1, 10**6)
"""Above the relative error of sums and products over any formula within the limits."""


class Cubes(NamedTuple):
    dnf: _native.Dnf
    meter: _native.Meter
    sum: Fraction
    """Of the cubes' probabilities."""
    epsilon: float
    """What is left of the tolerance after rounding."""


def _after_rounding(job: Job) -> float:
    if job.is_weighted:
        return float((1 + job.epsilon) / (1 + _ROUNDING) - 1)
    # Rounding to a whole number either lands on the count, or at most doubles the error.
    least = min(int(job.bounds.lower or 1), 1 << 19)
    return max((1 + job.epsilon) / (1 + 1 / least) - 1, job.epsilon / (2.001 * (1 + job.epsilon)))


def estimating(probability: Callable[[Job, Cubes], Fraction]) -> Callable[[Job], Answer]:
    """A method, from a function that estimates the formula's probability."""

    def run(job: Job) -> Answer:
        job.require_no_negative_weight()
        meter = _native.Meter(job.budget.check)
        dnf = load_cubes(job.formula, job.assume, meter)
        if not dnf.num_cubes:
            return Answer.counted(0, None, dnf.satisfiable)
        total, cubes_sum = exact_binary(*dnf.total), exact_binary(*dnf.sum)
        least = total * exact_binary(*dnf.largest)
        most = total * min(Fraction(1), cubes_sum * (1 + _ROUNDING))
        if job.is_weighted:
            job.bounds.within(least * (1 - _ROUNDING), most * (1 + _ROUNDING))
            job.bounds.within(0, exact_binary(*dnf.total_weight))
        else:
            job.bounds.at_least(math.ceil(least))
            job.bounds.at_most(math.floor(most))
        count = total * probability(job, Cubes(dnf, meter, cubes_sum, _after_rounding(job)))
        return job.estimate(count if job.is_weighted else round(count))

    return run
