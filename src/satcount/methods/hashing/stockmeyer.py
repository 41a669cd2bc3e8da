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
from satcount.methods.hashing.approxmc import Hashing
from satcount.methods.hashing.cells import prepare_for_models
from satcount.methods.job import Answer, Job
from satcount.methods.method import UNWEIGHTED_CNF, Method
from satcount.numerals import logarithm, two_to
from satcount.oracle.native import NativeOracle
from satcount.prepare.schedule import Prepared

_ROUGH_FACTOR = 2
_ROUNDING = 1 + 1e-7
"""Of the root, which goes through a logarithm."""


def copies_needed(factor: float, tolerance: float) -> int:
    return max(1, math.ceil(math.log(factor) / math.log(tolerance / _ROUNDING)))


def amplified(
    prepared: Prepared, copies: int, estimate: Callable[[Prepared], int | Fraction]
) -> Fraction:
    """The root of an estimate for so many copies. The problem's own factor is left out."""
    power = _native.power(prepared.problem, copies, prepared.meter)
    total = estimate(Prepared(power, prepared.meter, prepared.effort))
    return two_to(logarithm(total, 2) / copies) if total else Fraction(0)


def _run(job: Job) -> Answer:
    # From this many models on, rounding to a whole number costs a tenth of the tolerance at most.
    fewest = math.ceil(10 / math.log1p(min(job.epsilon, 1)))
    prepared, found = prepare_for_models(job, job.escalate(job.escalate(job.prepare())), fewest)
    if found < fewest:
        return Answer.exact(found * prepared.factor)
    copies = copies_needed(_ROUGH_FACTOR, (1 + job.epsilon) ** 0.9)
    rough = job.part("copies", epsilon=_ROUGH_FACTOR - 1)

    def estimate(power: Prepared) -> int:
        hashing = Hashing(rough, classic_plan(rough.epsilon, rough.delta), DENSE, NativeOracle)
        return int(hashing.run(power).count or 0)

    return job.estimate(round(amplified(prepared, copies, estimate)) * prepared.factor)


STOCKMEYER = Method(
    name="stockmeyer",
    run=_run,
    guarantee="pac",
    accepts=UNWEIGHTED_CNF,
    summary="the root of a rough estimate for several copies of the formula",
    source="Chakraborty, Meel and Vardi 2021, section 26.2.3.1",
)
