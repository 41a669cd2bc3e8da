"""The exact count of a DNF formula: all assignments, less the models of its negation.

The difference can be tiny beside its terms, so weights are always exact fractions here.
"""

from __future__ import annotations

import decimal
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from satcount import _native
from satcount.complex import Complex, minus
from satcount.formula import Formula
from satcount.methods.answer import Answer
from satcount.methods.bounds import Bounds
from satcount.methods.exact.engine import count_exactly
from satcount.methods.job import Job
from satcount.numerals import FLOAT_DIGITS, Number, decimal_context, to_decimal
from satcount.prepare.schedule import Prepared, load
from satcount.steps import Steps


def count_by_negation(job: Job, meter: _native.Meter) -> Steps[Answer]:
    packed = job.formula._packed
    if not set(job.assume).isdisjoint(-literal for literal in job.assume):
        return Answer.exact(0)
    clauses = _native.negated_cubes(packed.clauses, packed.shown, job.assume, meter)
    if not clauses:
        return Answer.exact(0)

    def with_clauses(flat: memoryview) -> Formula:
        return job.formula._with(clauses=flat, is_dnf=False)

    everything = Prepared(load(with_clauses(clauses[:0]), job.assume, meter), meter)
    total = 0 if everything.problem.unsatisfiable else everything.times_factor((1, 0))
    options = {**job.options, "precision": "exact"}
    negation = replace(job, formula=with_clauses(clauses), options=options, bounds=Bounds())
    job.bounds.satisfiable = True
    try:
        answer = yield from count_exactly(negation, negation.prepare(meter=meter))
    finally:
        if not isinstance(total, Complex) and not job.formula._is_signed:
            _note_rest(job, total, negation.bounds)
    assert answer.count is not None and not isinstance(answer.count, Decimal)
    return Answer.counted(minus(total, answer.count, meter.poll), None, True)


def _note_rest(job: Job, total: int | Fraction, taken: Bounds) -> None:
    def rest(part: Number, rounding: str) -> Number:
        if isinstance(part, Decimal) or job.is_weighted:
            context = decimal_context(FLOAT_DIGITS, rounding)
            return context.subtract(to_decimal(total, 40, rounding), Decimal(str(part)))
        return total - part

    if taken.upper is not None:
        job.bounds.at_least(max(0, rest(taken.upper, decimal.ROUND_FLOOR)))
        job.bounds.at_most(rest(taken.lower or 0, decimal.ROUND_CEILING))
