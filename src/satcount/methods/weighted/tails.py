"""A weighted count from the numbers of models above each weight (Chakraborty, Fremont, Meel, Seshia
and Vardi 2014; de Colnet and Meel 2019).

A model's cost is -log2 of its weight, in whole units, and a pseudo-Boolean constraint bounds it.
Let t_j models cost at most j bits more than the least possible. The sum of t_j / 2^(j+1) takes each
model at more than half its weight, and at most all. Stopping n + 5 bits down loses an eighth of
that sum at most.

Guarantee: centred, within FACTOR; and within 1 + epsilon through copies.
"""

from __future__ import annotations

import math
from fractions import Fraction

from satcount.core.numerals import two_to
from satcount.engine.context import EstimatePart
from satcount.engine.method import ANY_CNF, Method
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.methods.hashing.stockmeyer import amplifying
from satcount.methods.weighted.gadgets import Gadgets, at_most
from satcount.methods.weighted.wish import heaviest
from satcount.prepare.export import extended
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import finish

_SPREAD = 2.125
_TAIL_EPSILON = 0.12
_ROUNDING_BITS = 0.05
FACTOR = math.sqrt(_SPREAD) * (1 + _TAIL_EPSILON) * 2**_ROUNDING_BITS * 1.0001


def _estimate(
    question: Question, resources: Resources, prepared: Prepared, estimate_part: EstimatePart
) -> Fraction:
    problem, weights = prepared.problem, prepared.problem.weights()
    units = max(1, math.ceil(len(weights) / (2 * _ROUNDING_BITS)))
    costs = [
        (var if yes < no else -var, round(units * abs(math.log2(yes) - math.log2(no))))
        for var, (yes, no) in weights
    ]
    ideal = math.fsum(math.log2(max(pair)) for _, pair in weights)
    least = max(0, math.floor(units * (ideal - heaviest(prepared) - _ROUNDING_BITS) - 1e-6))
    most = sum(cost for _, cost in costs)
    steps = min(prepared.support_size + 5, math.ceil((most - least) / units) + 1)

    gadgets = Gadgets(problem.num_vars)
    bits, total = gadgets.total(costs, resources.budget.check), Fraction(0)
    for step in range(steps):
        clauses = gadgets.clauses + at_most(bits, least + step * units)
        tail = extended(prepared, gadgets.num_vars, problem.support(), clauses)
        part = question.about(tail, f"tail {step}", _TAIL_EPSILON, question.accuracy.delta / steps)
        count = Fraction(
            finish(estimate_part(part, resources, resources.budget.meter())).real_count
        )
        # The last tail stands for all the later ones too.
        total += count / 2 ** (step + (step < steps - 1))
    return total * two_to(ideal - least / units + math.log2(_SPREAD) / 2)


TAILS = Method(
    name="tails",
    run=amplifying(_estimate, FACTOR),
    guarantee="pac",
    accepts=ANY_CNF,
    summary="estimates how many models are above each weight",
    source="Chakraborty, Meel and Vardi 2021, section 26.5.2",
)
