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
from satcount.methods.answer import Answer
from satcount.methods.exact.counting import no_weighty_model
from satcount.methods.hashing.approxmc import Hashing
from satcount.methods.hashing.cells import prepare_for_models
from satcount.methods.job import Job
from satcount.methods.method import UNWEIGHTED_CNF, Method
from satcount.numerals import logarithm, simplest, two_to
from satcount.oracle.native import NativeOracle
from satcount.prepare.schedule import Prepared
from satcount.steps import finish

_ROUGH_FACTOR = 2
_ROUNDING = 1e-7
"""Of the root, which goes through a logarithm."""


def amplifying(
    estimate: Callable[[Job, Prepared], int | Fraction], factor: float
) -> Callable[[Job], Answer]:
    """A method that meets any epsilon, from an estimator that is within `factor` but for delta."""

    def run(job: Job) -> Answer:
        job.require_no_negative_weight()
        # From this many models on, rounding to a whole number costs a tenth of the tolerance.
        fewest = math.ceil(10 / math.log1p(min(job.epsilon, 1)))
        prepared, found = prepare_for_models(job, job.escalate(job.escalate(job.prepare())), fewest)
        if not found:
            return finish(no_weighty_model(job, prepared))
        if found < fewest and not prepared.problem.is_weighted:
            return Answer.exact(simplest(found * prepared.factor))

        log_tolerance = math.log1p(job.epsilon) * (1 if job.is_weighted else 0.9) - _ROUNDING
        copies = max(1, math.ceil(math.log(factor) / log_tolerance))
        through = f", and to its root through {copies} copies" if copies > 1 else ""
        job.notes.append(f"the estimator is proved to a factor {factor:.2f}{through}")
        power = _native.power(prepared.problem, copies, prepared.meter)
        total = estimate(
            job.part("copies", epsilon=factor - 1), Prepared(power, prepared.meter, prepared.effort)
        )
        root = two_to(logarithm(total, 2) / copies) if total else Fraction(0)
        return job.estimate((root if job.is_weighted else round(root)) * prepared.factor)

    return run


def _by_hashing(job: Job, prepared: Prepared) -> int:
    hashing = Hashing(job, classic_plan(job.epsilon, job.delta), DENSE, NativeOracle)
    return int(hashing.run(prepared).real_count)


STOCKMEYER = Method(
    name="stockmeyer",
    run=amplifying(_by_hashing, _ROUGH_FACTOR),
    guarantee="pac",
    accepts=UNWEIGHTED_CNF,
    summary="the root of a rough estimate for several copies of the formula",
    source="Chakraborty, Meel and Vardi 2021, section 26.2.3.1",
)
